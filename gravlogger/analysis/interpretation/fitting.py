"""A body by weighted least squares, with its errors.

The mass and the background are linear, and are solved for at each step (Golub and Pereyra 1973).
The search is over the centre, a size s and, for a body with an extent, a flatness q from 0 to 1:
t = s√(1 − q) and l = s√q, or for a fault t, T = s(1 ∓ √q). The anomaly is smooth in q even where
the extent vanishes, which it is not in the extent itself.
"""

from dataclasses import dataclass
from math import log, nan, pi, sqrt

import numpy as np

from gravlogger.analysis.interpretation.background import Background
from gravlogger.analysis.interpretation.bodies import KINDS, Body
from gravlogger.analysis.interpretation.profile import Profile
from gravlogger.analysis.statistics import in_sequence, student_t95, widening
from gravlogger.survey.arrays import Floats

_FLATNESS = 1e-4, 1 - 1e-6
_SEARCHED_STATIONS = 150
ROUNDING = 1e-5
"""Residuals below this share of the anomaly tell nothing about a body."""


@dataclass(frozen=True, eq=False)
class Fit:
    body: Body
    background: Background
    model_mgal: Floats
    """The body's anomaly at each station."""
    residual_mgal: Floats
    squares: float
    """Of the weighted residuals."""
    freedom: int
    noise: float
    """The stations' errors, as a multiple of the profile's ``sd_mgal``."""
    widened: float
    """By how much correlated residuals have widened the errors."""
    depth95_m: tuple[float, float]
    depth_sd_m: float
    extent_sd_m: float
    mass_sd: float
    size_error: float
    """The relative standard error of the anomaly's width."""
    is_narrow: bool
    """The best extent is none at all."""
    shape: Floats
    """The centre, the size and perhaps the flatness."""
    response: Floats
    """How each weighted station moves the mass and the shape, in the steps of ``_changes``."""

    def change_mgal(self, noise_mgal: Floats, at: Profile) -> Floats:
        """What noise at the stations would do to the fitted body's anomaly, to first order."""
        steps = self.background.weighted(noise_mgal) @ self.response.T
        return np.asarray(steps @ _changes(self.body.name, at, self.shape) * self.body.mass)

    @property
    def misfit_mgal(self) -> float:
        return float(np.sqrt(np.mean(self.residual_mgal**2)))

    @property
    def score(self) -> float:
        """Schwarz's (1978) criterion: the lower, the better the fit for its number of unknowns.

        A trend counts double, as it lets one body pass for another.
        """
        count = len(self.residual_mgal)
        unknowns = count - self.freedom + self.background.has_trend
        return count * log(self.squares) + unknowns * log(count)


def freedom_of(name: str, background: Background) -> int:
    """The stations less the unknowns of this body and the background."""
    return len(background.profile) - background.unknowns - 3 - KINDS[name].has_extent


def fit_body(name: str, background: Background) -> Fit:
    """The best body of this kind: a coarse search, and then least squares from there."""
    from scipy.optimize import least_squares

    profile = background.profile
    centre_m, size_m, flatness = _search(name, background)
    count = 2 + KINDS[name].has_extent
    scale = np.linalg.norm(background.left)

    def shape_of(steps: Floats) -> Floats:
        moved_m, grown = size_m * (steps[0] - 1), np.exp(steps[1] - 1)
        return np.array([centre_m + moved_m, size_m * grown, *steps[2:]])

    def residuals(steps: Floats) -> Floats:
        return np.asarray(background.scaled_fit(_unit(name, profile, *shape_of(steps)))[1] / scale)

    reach = 3 * profile.length_m / size_m
    low = [1 - reach, 1 + log(profile.spacing_m / 50 / size_m), _FLATNESS[0]]
    high = [1 + reach, 1 + log(reach), _FLATNESS[1]]
    found = least_squares(
        residuals,
        [1, 1, flatness][:count],
        bounds=(low[:count], high[:count]),
        method="dogbox",
        ftol=1e-5,
        gtol=1e-14,
        max_nfev=40,
    )
    return _assess(name, background, shape_of(found.x))


def _dimensions_m(name: str, size_m: Floats, flatness: Floats) -> tuple[Floats, Floats]:
    """The depth and the extent."""
    if name == "fault":
        return size_m * (1 - np.sqrt(flatness)), 2 * size_m * np.sqrt(flatness)
    return size_m * np.sqrt(1 - flatness), size_m * np.sqrt(flatness)


def _unit(
    name: str, profile: Profile, centre_m: Floats, size_m: Floats, flatness: Floats | float = 0.0
) -> Floats:
    """The anomaly of a unit mass whose depth counts from the ground above its centre."""
    depth_m, extent_m = _dimensions_m(name, size_m, np.asarray(flatness))
    rise_m = profile.height_m - np.interp(centre_m, profile.distance_m, profile.height_m)
    x = profile.distance_m - centre_m
    if name == "sphere":
        x = np.hypot(x, profile.across_m)
    return KINDS[name].formula(x, depth_m + rise_m, extent_m)


def _search(name: str, background: Background) -> tuple[float, float, float]:
    """The best body on a coarse grid, so that the fit starts in the right valley."""
    profile, left = background.profile, background.left[:-1]
    notable = [np.argmax(left), np.argmin(left), np.argmax(np.abs(np.diff(left)))]
    spread = np.quantile(profile.distance_m, np.linspace(0, 1, 25))
    centres_m = np.r_[spread, profile.distance_m[notable]]
    sizes_m = np.geomspace(profile.spacing_m / 2, profile.length_m, 12)
    flatnesses = [0.3, 0.8, 0.98] if KINDS[name].has_extent else [0.0]
    if len(profile) > _SEARCHED_STATIONS:
        near = np.add.outer(notable, np.arange(-10, 11)).clip(0, len(profile) - 1)
        rows = np.union1d(np.linspace(0, len(profile) - 1, _SEARCHED_STATIONS).astype(int), near)
        profile = profile.take(rows)
        trend = profile.distance_m[:, None] if background.has_trend else None
        background = Background(profile, level=background.has_level, trend=trend)
    grid = [each.reshape(-1, 1) for each in np.meshgrid(centres_m, sizes_m, flatnesses)]
    residuals = background.scaled_fit(_unit(name, profile, *grid))[1]
    best = np.argmin(np.sum(residuals**2, axis=1))
    return grid[0][best, 0], grid[1][best, 0], grid[2][best, 0]


def _changes(name: str, profile: Profile, shape: Floats) -> Floats:
    """The derivatives by the mass, centre and size, each relative, and by the flatness."""
    steps = np.diag(5e-7 * np.r_[shape[1], shape[1], 1][: len(shape)])
    slopes = [_unit(name, profile, *shape + d) - _unit(name, profile, *shape - d) for d in steps]
    return np.vstack([_unit(name, profile, *shape), np.array(slopes) / 1e-6])


def _assess(name: str, background: Background, shape: Floats) -> Fit:
    profile, freedom = background.profile, freedom_of(name, background)
    unit = _unit(name, profile, *shape)
    mass, weighted = background.scaled_fit(unit)
    least = ROUNDING**2 * float(background.left @ background.left)
    squares = max(float(weighted @ weighted), least)
    # Stated errors count as the least there can be.
    noise = max(sqrt(squares / freedom), float(profile.has_errors))

    changes = mass * _changes(name, profile, shape)
    left, strengths, right = np.linalg.svd(background.removed_from(changes), full_matrices=False)
    spread = left / np.maximum(strengths, 1e-12 * strengths[0] + 1e-100)

    response = spread @ right
    widened, count = 1.0, len(profile)
    if squares > least and (not profile.has_errors or squares > freedom / 4):
        widened = widening(
            weighted[:-1], response[2, :-1], in_sequence(np.arange(count)), count - freedom
        )
    errors = noise * widened * spread
    t95 = student_t95(freedom)
    (depth_m, *depth95_m), (extent_m, *extent95_m) = _ranges_m(name, shape, t95 * errors[2:])
    has_extent = KINDS[name].has_extent
    return Fit(
        Body(name, depth_m, float(mass), extent_m if has_extent else nan, float(shape[0])),
        background,
        mass * unit,
        weighted[:-1] * profile.sd_mgal,
        squares,
        freedom,
        noise,
        widened,
        (depth95_m[0], depth95_m[1]),
        max(abs(end - depth_m) for end in depth95_m) / t95,
        max(abs(end - extent_m) for end in extent95_m) / t95 if has_extent else nan,
        abs(float(mass)) * float(np.linalg.norm(errors[0])),
        float(np.linalg.norm(errors[2])),
        has_extent and bool(shape[2] < 2 * _FLATNESS[0]),
        shape,
        response,
    )


def _ranges_m(name: str, shape: Floats, margins: Floats) -> list[tuple[float, float, float]]:
    """The best, least and greatest depth and extent within the confidence ellipse of s and q.

    Only the part of the ellipse with q from 0 to 1 counts, which keeps the ranges honest near a
    body's limiting forms, where linear errors are not.
    """
    size, flatness = np.array([-1.0, 1.0]) * np.linalg.norm(margins[0]), np.zeros(2)
    if len(shape) == 3:
        margin = float(np.linalg.norm(margins[1]))
        along = margins[0] @ margins[1] / margin
        apart = sqrt(max(margins[0] @ margins[0] - along**2, 0))
        ends = np.arcsin(np.clip(np.array([-shape[2], 1 - shape[2]]) / margin, -1, 1))
        angles = np.linspace(ends[0], ends[1], 91)
        angles = np.r_[angles, pi - angles]
        size = along * np.sin(angles) + apart * np.cos(angles)
        flatness = np.clip(shape[2] + margin * np.sin(angles), 0, 1)
    sizes_m = shape[1] * np.maximum(1 + np.r_[0, size], 0)
    dimensions = _dimensions_m(name, sizes_m, np.r_[np.sum(shape[2:]), flatness])
    return [(float(each[0]), float(each.min()), float(each.max())) for each in dimensions]
