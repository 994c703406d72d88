"""Jung's (1937) checks of an interpretation, and those that a fit adds."""

from math import atan2, cos, hypot, isfinite, nan, sin, tan

import numpy as np

from gravlogger.analysis.interpretation.bodies import Body, Family
from gravlogger.analysis.interpretation.curve import LOPSIDED, Curve
from gravlogger.analysis.interpretation.features import WIDTH_SHARES, Features
from gravlogger.analysis.interpretation.fitting import Fit
from gravlogger.analysis.interpretation.routes import Answer
from gravlogger.analysis.result import Analysis

_NEEDED_REACH = 4
"""A body that reaches 4r to each side gives 97 % of an endless one's anomaly."""


def strip_error_coefficients(angle: float) -> dict[str, float]:
    """How relative errors δ of the features move a strip with ψ = atan(l/t), in radians.

    From x, i, e:  Δt/x = α δx + β(δi − δe),  Δl/x = γ δx + δ(δi − δe),  δm = δi.
    From x, e, d:  Δt/x = ε δx + ζ(δe − δd),  Δl/x = η δx + ϑ(δe − δd),  δm = ι δx + κ δe + λ δd.
    """
    sine, cosine, p = sin(angle), cos(angle), tan(angle) / angle
    n = 1 / cosine**2 - p
    a, b, c = tan(angle) / (1 - p), tan(angle) / n, (1 - p) / n
    return {
        "alpha": cosine + a * sine,
        "beta": -a * sine,
        "gamma": sine - a * cosine,
        "delta": a * cosine,
        "epsilon": cosine - b * sine,
        "zeta": b * sine,
        "eta": sine + b * cosine,
        "theta": -b * cosine,
        "iota": 1 + c,
        "kappa": 1 - c,
        "lambda": c,
    }


def strip_worst_errors(
    angle: float, *, half: float, extreme: float, integral: float, slope: float
) -> dict[str, tuple[float, float, float]]:
    """Jung's sums for Δt/x, Δl/x and δm on each route, from the features' relative errors."""
    k = {name: abs(value) for name, value in strip_error_coefficients(angle).items()}
    return {
        "extreme+integral": (
            k["alpha"] * half + k["beta"] * (integral + extreme),
            k["gamma"] * half + k["delta"] * (integral + extreme),
            integral,
        ),
        "extreme+slope": (
            k["epsilon"] * half + k["zeta"] * (extreme + slope),
            k["eta"] * half + k["theta"] * (extreme + slope),
            k["iota"] * half + k["kappa"] * extreme + k["lambda"] * slope,
        ),
    }


def add_strip_errors(strip: Body, features: Features, result: Analysis) -> None:
    """Jung's error coefficients of a strip, and each route's summed errors."""
    angle = atan2(strip.extent_m, strip.depth_m)
    result.add_finding("angle psi of the strip", float(np.degrees(angle)), "deg")
    for name, value in strip_error_coefficients(angle).items():
        result.add_finding(f"error coefficient {name}", value)
    half, extreme, integral, slope = (
        features.sd(name) / abs(features.values.get(name, nan))
        for name in ("half_m", "extreme_mgal", "integral_mgal_m", "half_slope_mgal_per_m")
    )
    half_m = hypot(strip.extent_m, strip.depth_m)
    worst = strip_worst_errors(angle, half=half, extreme=extreme, integral=integral, slope=slope)
    for route, (depth, width, mass) in worst.items():
        result.add_finding(f"{route}: summed error of the depth", depth * half_m, "m")
        result.add_finding(f"{route}: summed error of the half-width", width * half_m, "m")
        result.add_finding(f"{route}: summed error of the mass", 100 * mass, "%")


def finite_share(reach_m: float, distance_m: float) -> float:
    """b/√(b² + r²): the anomaly of a line that reaches b to each side, over an endless one's."""
    return reach_m / hypot(reach_m, distance_m)


def check_two_dimensional(body: Body, strike_length_m: float | None, result: Analysis) -> None:
    """Jung takes r from the body to the outer half-value point, and accepts 3 %."""
    if body.name == "sphere":
        return
    distance_m = hypot(body.reach_m(0.5), body.depth_m)
    needed_m = 2 * _NEEDED_REACH * distance_m
    result.add_finding("length along strike needed to be two-dimensional", needed_m, "m")
    if strike_length_m is None:
        return
    share = finite_share(strike_length_m / 2, distance_m)
    result.add_finding("anomaly of that length over an endless body's", share)
    if strike_length_m < needed_m:
        result.warn(
            "not_two_dimensional",
            f"A body {strike_length_m:g} m long is not two-dimensional: at the half-value point it "
            f"gives {share:.0%} of an endless one's anomaly. It takes {needed_m:.0f} m.",
        )


def check_zero_level(body: Body, features: Features, curve: Curve | None, result: Analysis) -> None:
    """Compare the ratios of the widths with the body's, and find the zero that reconciles them."""
    values = features.values
    if body.name == "fault" and {"inner_half_m", "outer_half_m", "extreme_m"} <= set(values):
        product = values["inner_half_m"] * values["outer_half_m"] / values["extreme_m"] ** 2
        result.add_finding("inner_half * outer_half / extreme distance^2 (1 for a fault)", product)
    if body.kind.family is not Family.SYMMETRIC or "half_m" not in values:
        return
    expected = {
        name: body.reach_m(share) / body.reach_m(0.5) for name, share in WIDTH_SHARES.items()
    }
    for name, ratio in expected.items():
        if name in values and name != "half_m":
            label = f"zero-level check: {name[:-2]}/half ({ratio:.3f} for this {body.name})"
            result.add_finding(label, values[name] / values["half_m"])
    if curve is None or "quarter_m" not in values:
        return
    zeros = np.linspace(-0.25, 0.25, 26) * curve.at(0)
    ratios = np.array([curve.half_width(1 / 4, z) / curve.half_width(1 / 2, z) for z in zeros])
    gap = ratios - expected["quarter_m"]
    if len(rows := np.flatnonzero(gap[:-1] * gap[1:] < 0)):
        row = rows[np.argmin(np.abs(zeros[rows]))]
        shift = zeros[row] - gap[row] * (zeros[1] - zeros[0]) / (gap[row + 1] - gap[row])
        label = "zero-level check: shift of the zero that makes quarter/half agree"
        result.add_finding(label, features.sign * shift, "mGal")


def disagreement(answers: list[Answer]) -> float:
    """The range of the routes' depths beyond twice their errors, over the anomaly's half width.

    Of two solutions the one nearer to the others counts. Unknown with fewer than two routes.
    """
    solved = [(each, each.body) for each in answers if each.body]
    if len({each.route for each, _ in solved}) < 2:
        return nan
    middle_m = float(np.median([body.depth_m for _, body in solved]))
    solved.sort(key=lambda pair: -abs(pair[1].depth_m - middle_m))
    nearest = {each.route: (body, np.nan_to_num(each.depth_sd_m)) for each, body in solved}
    deepest = max(body.depth_m - 2 * sd for body, sd in nearest.values())
    shallowest = min(body.depth_m + 2 * sd for body, sd in nearest.values())
    return float(max(deepest - shallowest, 0) / solved[-1][1].reach_m(0.5))


def check_routes(name: str, answers: list[Answer], result: Analysis) -> None:
    """Warn of routes that have no solution, or that disagree."""
    if failed := [each.route for each in answers if each.body is None]:
        result.warn(
            "out_of_range",
            f"No {name} has the features of the route {', '.join(failed)}: their ratio is out of "
            "range. The model, the zero level or a feature is off.",
        )
    if disagreement(answers) > 0.1:
        depths = [each.body.depth_m for each in answers if each.body]
        result.warn(
            "routes_disagree",
            f"The routes put the {name} between {min(depths):.4g} and {max(depths):.4g} m deep. "
            "That tells against the model or the zero level.",
        )


def check_stations(fit: Fit, features: Features, result: Analysis) -> None:
    """Warn of a lopsided anomaly, correlated or large residuals, and an outlier."""
    profile = fit.background.profile
    if isfinite(lopsided := features.values.get(LOPSIDED, nan)):
        result.add_finding("right flank's slope less the left's", 100 * lopsided, "%")
        if abs(lopsided) > max(0.15, 3 * features.sd(LOPSIDED)):
            result.warn(
                "lopsided",
                f"The anomaly is lopsided: its flanks differ by {abs(lopsided):.0%} in slope, and "
                "were averaged. The body dips, or there is a second one.",
            )
    if fit.widened > 1:
        result.warn(
            "correlated",
            "The residuals of neighbours are correlated, so the fit's errors are widened "
            f"{fit.widened:.1f} times.",
        )
    if profile.has_errors and fit.noise > 4:
        result.warn(
            "scatter",
            f"The stations scatter by {fit.misfit_mgal:.2g} mGal, far more than their errors "
            "allow. The errors of the result follow the scatter.",
        )
    weighted = np.abs(fit.residual_mgal / profile.sd_mgal)
    worst = int(np.argmax(weighted))
    is_far = weighted[worst] > max(10 * np.median(weighted), 4 * profile.has_errors)
    if is_far and abs(fit.residual_mgal[worst]) > 0.05 * np.ptp(fit.model_mgal):
        station = profile.station[worst]
        result.warn(
            "outlier",
            f"The station {station} lies {fit.residual_mgal[worst]:+.3f} mGal off the curve. "
            "Repeat it, or leave it out.",
            station,
        )
    if (relief_m := np.ptp(profile.height_m)) > 0.2 * fit.body.depth_m:
        result.remarks.append(
            f"The ground varies by {relief_m:.1f} m. The fit allows for that, and counts the depth "
            "from the ground above the centre; the direct routes are for level ground."
        )
