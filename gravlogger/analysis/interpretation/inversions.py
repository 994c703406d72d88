"""Jung's (1937) direct inversions: each route finds a body from two or three features.

e is the extreme, x the distance to a share of it, d a slope and i an integral. The routes work on
magnitudes, and the mass gets its sign at the end.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import combinations, pairwise
from math import atan, cos, hypot, log1p, pi, sin, sqrt, tan

from gravlogger.analysis.interpretation.bodies import Body, G
from gravlogger.analysis.interpretation.features import WIDTH_SHARES

_EXTREME, _SLOPE, _INTEGRAL = "extreme_mgal", "half_slope_mgal_per_m", "integral_mgal_m"
_CENTRE_SLOPE, _SIDE_INTEGRAL = "centre_slope_mgal_per_m", "side_integral_mgal_m"
_LOW_WIDTHS = {name: share for name, share in WIDTH_SHARES.items() if share <= 1 / 4}


class OutOfRangeError(Exception):
    """No body of this kind has such features."""


@dataclass(frozen=True)
class Route:
    name: str
    needs: tuple[str, ...]
    solve: Callable[..., list[Body]]


def _roots(curve: Callable[[float], float], ratio: float, knots: Sequence[float]) -> list[float]:
    """Where a curve, monotonic between its knots, takes the value ``ratio``."""
    from scipy.optimize import brentq

    roots = [
        float(brentq(lambda at: curve(at) - ratio, low, high, xtol=1e-14))
        for low, high in pairwise(knots)
        if (curve(low) > ratio) != (curve(high) > ratio)
    ]
    if not roots:
        ends = [curve(knot) for knot in knots]
        side, limit = ("below", min(ends)) if ratio < min(ends) else ("above", max(ends))
        raise OutOfRangeError(f"the ratio {ratio:.4f} is {side} {limit:.4f}")
    return roots


def _scaling_routes(
    body: str, widths: dict[str, tuple[str, float]], sizes: dict[str, tuple[str, float, int]]
) -> Iterator[Route]:
    """For a body with a depth t and a mass alone, where any two features give both.

    Each width is a factor times t, and each size a factor times G·mass/tⁿ. Both are listed by
    their word in a route's name, with their feature.
    """

    def with_mass(depth_m: float, size: float, word: str) -> list[Body]:
        _, factor, power = sizes[word]
        return [Body(body, depth_m, size * depth_m**power / (factor * G))]

    def from_width(factor: float, word: str, width_m: float, size: float) -> list[Body]:
        return with_mass(width_m / factor, size, word)

    def from_sizes(word: str, other: str, size: float, other_size: float) -> list[Body]:
        (_, factor, power), (_, other_factor, other_power) = sizes[word], sizes[other]
        ratio = (size / factor) / (other_size / other_factor)
        return with_mass(ratio ** (1 / (other_power - power)), size, word)

    for number, (width, (feature, factor)) in enumerate(widths.items()):
        for word in list(sizes)[: 1 if number else None]:
            solve = partial(from_width, factor, word)
            yield Route(f"{width}+{word}", (feature, sizes[word][0]), solve)
    for word, other in combinations(sizes, 2):
        needs = sizes[word][0], sizes[other][0]
        yield Route(f"{word}+{other}", needs, partial(from_sizes, word, other))


def _widths(exponent: float) -> dict[str, tuple[str, float]]:
    """Of a curve that falls as (1 + x²/t²)^−exponent."""
    return {
        name.removesuffix("_m"): (name, sqrt(share ** (-1 / exponent) - 1))
        for name, share in {"half_m": 1 / 2, **_LOW_WIDTHS}.items()
    }


_ANGLES = 1e-5, pi / 2 - 1e-12


def _strip(half_m: float, angle: float, mass: float) -> list[Body]:
    """With ψ = atan(l/t), the half width is √(l² + t²)."""
    return [Body("strip", half_m * cos(angle), mass, half_m * sin(angle))]


def _strip_with_extreme(half_m: float, angle: float, extreme: float) -> list[Body]:
    """e = 4Gμψ"""
    return _strip(half_m, angle, extreme * half_m * sin(angle) / (2 * G * angle))


def _strip_from_integral(half_m: float, extreme: float, integral: float) -> list[Body]:
    """sin ψ/ψ = i/(πxe)"""
    (angle,) = _roots(lambda psi: sin(psi) / psi, integral / (pi * half_m * extreme), _ANGLES)
    return _strip_with_extreme(half_m, angle, extreme)


def _strip_from_slope(half_m: float, extreme: float, slope: float) -> list[Body]:
    """tan ψ/ψ = 2xd/e"""
    (angle,) = _roots(lambda psi: tan(psi) / psi, 2 * half_m * slope / extreme, _ANGLES)
    return _strip_with_extreme(half_m, angle, extreme)


def _strip_from_both(half_m: float, slope: float, integral: float) -> list[Body]:
    """cos ψ = i/(2πx²d)"""
    (angle,) = _roots(cos, integral / (2 * pi * half_m**2 * slope), _ANGLES)
    return _strip(half_m, angle, integral / (2 * pi * G))


def _strip_from_widths(share: float, half_m: float, width_m: float, extreme: float) -> list[Body]:
    """(x_ν/x½)² = sin 2ψ/tan 2νψ − cos 2ψ"""

    def ratio(psi: float) -> float:
        return sqrt(sin(2 * psi) / tan(2 * share * psi) - cos(2 * psi))

    return _strip_with_extreme(half_m, _roots(ratio, width_m / half_m, _ANGLES)[0], extreme)


def _ellipse(share: float, width_m: float, extreme: float, integral: float) -> list[Body]:
    """E x_ν/c = πx_ν e/(2i), solved for τ = t/c, with E = √(1 + τ²) − τ."""

    def peak(tau: float) -> float:
        return 1 / (hypot(1, tau) + tau)

    def width(tau: float) -> float:
        q = share * peak(tau) * (2 * tau + share * peak(tau))
        return (tau + share * peak(tau)) * sqrt((1 - q) / q)

    ratio = pi * width_m * extreme / (2 * integral)
    (tau,) = _roots(lambda tau: peak(tau) * width(tau), ratio, (0, 1e5))
    focus_m = width_m / width(tau)
    return [Body("ellipse", tau * focus_m, integral / (2 * pi * G), focus_m)]


def _strips(extreme_m: float, slope: float, aspect: float) -> Body:
    """With λ = l/t: 3x_e² = l² + t², and d₀ = 4Gμλ²/[t(1 + λ²)]."""
    depth_m = sqrt(3) * extreme_m / hypot(1, aspect)
    return Body("strips", depth_m, slope * depth_m * (1 + aspect**-2) / (4 * G), aspect * depth_m)


def _strips_from_integral(extreme_m: float, slope: float, integral: float) -> list[Body]:
    """i*/(3x_e²d₀) = atan(λ)/λ − ln(1 + λ²)/(2λ²)"""

    def ratio(aspect: float) -> float:
        return atan(aspect) / aspect - log1p(aspect**2) / (2 * aspect**2)

    (aspect,) = _roots(ratio, integral / (3 * extreme_m**2 * slope), (1e-4, 1e8))
    return [_strips(extreme_m, slope, aspect)]


def _strips_from_extreme(extreme_m: float, slope: float, extreme: float) -> list[Body]:
    """e/(x_e d₀) = 4.5w(atan w − π/6)/λ² with 3w² = 1 + λ², which peaks near λ = 1.127."""

    def ratio(aspect: float) -> float:
        w = sqrt((1 + aspect**2) / 3)
        return 4.5 * w * (atan(w) - pi / 6) / aspect**2

    aspects = _roots(ratio, extreme / (extreme_m * slope), (1e-3, 1.127, 1e8))
    return [_strips(extreme_m, slope, aspect) for aspect in aspects]


def _fault(extreme_m: float, extreme: float, p: float) -> list[Body]:
    """With p = (T − t)/(2x_e): x_e² = tT, and e = 2Gμ atan p."""
    depth_m = extreme_m / (hypot(1, p) + p)
    return [Body("fault", depth_m, extreme / (2 * G * atan(p)), 2 * p * extreme_m)]


def _fault_from_slope(extreme_m: float, extreme: float, slope: float) -> list[Body]:
    """e/(x_e d₀) = atan(p)/(2p). Jung's equation lacks the 2, which his table has."""
    (p,) = _roots(lambda p: atan(p) / (2 * p), extreme / (extreme_m * slope), (1e-5, 1e8))
    return _fault(extreme_m, extreme, p)


def _fault_from_halves(
    extreme_m: float, extreme: float, inner_m: float, outer_m: float
) -> list[Body]:
    """Jung's construction with a compass: (t + T)/2 = (x½ + x½′)/2 − x_e."""
    (p,) = _roots(partial(hypot, 1), (inner_m + outer_m) / (2 * extreme_m) - 1, (1e-5, 1e8))
    return _fault(extreme_m, extreme, p)


ROUTES: dict[str, list[Route]] = {
    "sphere": [
        *_scaling_routes(
            "sphere",
            _widths(1.5),
            {
                "extreme": (_EXTREME, 1, 2),
                "slope": (_SLOPE, 3 * sqrt(2 ** (2 / 3) - 1) / 2 ** (5 / 3), 3),
                "integral": ("area_integral_mgal_m2", 2 * pi, 0),
            },
        )
    ],
    "cylinder": [
        *_scaling_routes(
            "cylinder",
            _widths(1),
            {
                "extreme": (_EXTREME, 2, 1),
                "slope": (_SLOPE, 1, 2),
                "integral": (_INTEGRAL, 2 * pi, 0),
            },
        )
    ],
    "strip": [
        Route("extreme+integral", ("half_m", _EXTREME, _INTEGRAL), _strip_from_integral),
        Route("extreme+slope", ("half_m", _EXTREME, _SLOPE), _strip_from_slope),
        Route("slope+integral", ("half_m", _SLOPE, _INTEGRAL), _strip_from_both),
        *(
            Route(name[:-2], ("half_m", name, _EXTREME), partial(_strip_from_widths, share))
            for name, share in _LOW_WIDTHS.items()
        ),
    ],
    "ellipse": [
        Route(name[:-2], (name, _EXTREME, _INTEGRAL), partial(_ellipse, WIDTH_SHARES[name]))
        for name in ("third_m", "half_m", "two_thirds_m")
    ],
    "strips": [
        Route(
            "slope+integral", ("extreme_m", _CENTRE_SLOPE, _SIDE_INTEGRAL), _strips_from_integral
        ),
        Route("extreme+slope", ("extreme_m", _CENTRE_SLOPE, _EXTREME), _strips_from_extreme),
    ],
    "dipole": [
        *_scaling_routes(
            "dipole",
            {"distance": ("extreme_m", 1 / sqrt(3))},
            {
                "extreme": (_EXTREME, 3 * sqrt(3) / 4, 2),
                "slope": (_CENTRE_SLOPE, 4, 3),
                "integral": (_SIDE_INTEGRAL, 2, 1),
            },
        )
    ],
    "fault": [
        Route("extreme+slope", ("extreme_m", _EXTREME, _CENTRE_SLOPE), _fault_from_slope),
        Route(
            "halves", ("extreme_m", _EXTREME, "inner_half_m", "outer_half_m"), _fault_from_halves
        ),
    ],
    "step": [
        *_scaling_routes(
            "step",
            {"quarter": ("step_quarter_m", 1), "third": ("step_third_m", 1 / sqrt(3))},
            {"step": ("step_mgal", 2 * pi, 0), "slope": (_CENTRE_SLOPE, 2, 1)},
        )
    ],
}
