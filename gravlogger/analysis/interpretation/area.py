"""The excess mass under stations that cover an area, by Gauss's theorem."""

from dataclasses import dataclass
from math import log, sqrt

import numpy as np

from gravlogger.analysis.interpretation.background import Background
from gravlogger.analysis.interpretation.bodies import KINDS
from gravlogger.analysis.interpretation.mass import gauss_mass
from gravlogger.analysis.interpretation.profile import Profile
from gravlogger.analysis.interpretation.ranking import LEAST_FREEDOM, beats_noise
from gravlogger.survey.arrays import Floats

_RIM_SHARE = 0.3


@dataclass(frozen=True)
class AreaMass:
    within_kg: float
    """From the integral over the stations alone, with the rim as the zero level."""
    mass_kg: float
    """With the tail beyond the stations, which also lifts the rim off the zero level."""
    mass_sd_kg: float
    extreme_mgal: float
    along_m: float
    across_m: float
    depth_m: float
    """Of the point mass that gives the tail."""


def area_mass(stations: Profile, *, level: bool = True, trend: bool = True) -> AreaMass | None:
    """``None`` unless an anomaly stands out, and lies within the stations.

    The anomaly above the rim's level is integrated over a triangulation. The same sum over the
    point mass that fits best tells what share of the whole that is.
    """
    points = np.column_stack([stations.distance_m, stations.across_m])
    if len(stations) < 7 + 2 * LEAST_FREEDOM or (area_m2 := _areas_m2(points)) is None:
        return None
    background = Background(stations, level=level, trend=points if trend else None)
    if not np.any(np.abs(background.left) > 1e-7):
        return None
    centre, depth_m, unit_mgal = _fit_point(points, background, sqrt(np.median(area_m2)))
    mass, residuals = background.scaled_fit(unit_mgal)
    squares, freedom = float(residuals @ residuals), len(stations) - background.unknowns - 4
    rim = unit_mgal <= np.quantile(unit_mgal, _RIM_SHARE)
    is_enclosed = _depth_inside_m(points, centre) > depth_m
    if not (is_enclosed and beats_noise(background, squares, freedom)):
        return None
    terms = background.columns[:, :-1]
    weights = area_m2.copy()
    weights[rim] -= area_m2 @ terms @ np.linalg.pinv(terms[rim])
    integral, unit_integral = float(weights @ stations.anomaly_mgal), float(weights @ unit_mgal)
    noise = max(sqrt(squares / freedom), float(stations.has_errors))
    anomaly_mgal = stations.anomaly_mgal - background.fitted_to(
        stations.anomaly_mgal - mass * unit_mgal
    )
    return AreaMass(
        gauss_mass(integral),
        integral / unit_integral,
        noise * float(np.linalg.norm(weights * stations.sd_mgal)) / abs(unit_integral),
        anomaly_mgal[np.argmax(np.abs(anomaly_mgal))],
        centre[0],
        centre[1],
        depth_m,
    )


def _areas_m2(points: Floats) -> Floats | None:
    """A third of each triangle belongs to each of its corners."""
    from scipy.spatial import Delaunay, QhullError

    try:
        corners = Delaunay(points - points.mean(axis=0)).simplices
    except QhullError:
        return None
    areas = np.abs(np.linalg.det(points[corners[:, 1:]] - points[corners[:, :1]])) / 2
    return np.asarray(np.bincount(corners.ravel(), np.repeat(areas / 3, 3), len(points)), float)


def _depth_inside_m(points: Floats, place: Floats) -> float:
    """How far a place lies inside the outline of the points."""
    from scipy.spatial import ConvexHull

    return float(-np.max(ConvexHull(points).equations @ np.r_[place, 1]))


def _fit_point(
    points: Floats, background: Background, spacing_m: float
) -> tuple[Floats, float, Floats]:
    """The centre and depth of the best point mass, and its anomaly for each kg."""
    from scipy.optimize import least_squares

    left, spacing_m = background.left[:-1], max(spacing_m, 0.01)

    def unit_mgal(guess: Floats) -> Floats:
        distance_m = np.linalg.norm(points - spacing_m * guess[:2], axis=1)
        return KINDS["sphere"].formula(distance_m, spacing_m * np.exp(guess[2]), np.zeros(1))

    def residuals(guess: Floats) -> Floats:
        return np.asarray(background.scaled_fit(unit_mgal(guess))[1] / np.linalg.norm(left))

    starts = [
        np.r_[points[row] / spacing_m, log(depth)]
        for row in (np.argmax(left), np.argmin(left))
        for depth in (0.7, 2, 6, 18)
    ]
    start = min(starts, key=lambda guess: float(np.linalg.norm(residuals(guess))))
    best = least_squares(residuals, start, bounds=([-np.inf, -np.inf, -1], [np.inf, np.inf, 8])).x
    return spacing_m * best[:2], spacing_m * float(np.exp(best[2])), unit_mgal(best)
