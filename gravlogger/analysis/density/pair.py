"""The analysis of two stations on a slope."""

from math import atan2, degrees, hypot, isfinite, nan

import numpy as np

from gravlogger.analysis.density.relief import Relief
from gravlogger.analysis.density.result import ENOUGH_RELIEF_M, LEAST_RELIEF_M, DensityAnalysis
from gravlogger.analysis.density.slope import (
    GRADIENT_SD_MGAL_PER_M,
    embacher,
    shape_factor,
    slope_density,
)
from gravlogger.analysis.layout import column_of
from gravlogger.analysis.statistics import NORMAL_95
from gravlogger.physics.normal_gravity import normal_gravity_mgal
from gravlogger.survey.arrays import Floats
from gravlogger.survey.chart import Chart, Series
from gravlogger.survey.places import NORMAL_GRADIENT_MGAL_PER_M

_WIDEST_MARGIN = 1.2
_TERRAIN_ERROR = 0.1
"""As a share of the difference between the two corrections."""


def analyse_pair(relief: Relief, distance_m: float | None, result: DensityAnalysis) -> None:
    """Enter ``embacher`` and ``slope`` into the result, or refuse with the reason."""
    upward = np.argsort(relief.height_m)

    def difference(values: Floats) -> float:
        return float(np.diff(values[upward])[0])

    rise_m = difference(relief.height_m)
    if rise_m < LEAST_RELIEF_M:
        result.refuse(
            "relief",
            f"the two stations differ by {rise_m:.2f} m in height. "
            f"Choose a pair {ENOUGH_RELIEF_M:.0f} m or more apart in height.",
        )
        return
    stations = relief.stations
    difference_mgal = difference(column_of(stations, "gravity_mgal"))
    if np.isfinite(latitude := column_of(stations, "latitude")).all():
        normal_mgal = difference(normal_gravity_mgal(latitude))
    else:
        normal_mgal = 0.0
    if distance_m is None and relief.layout:
        distance_m = abs(difference(relief.layout.along_m))
    if distance_m:
        gradients = column_of(stations, "gradient_mgal_per_m")[upward]
        measured = gradients[np.abs(gradients - NORMAL_GRADIENT_MGAL_PER_M) > 1e-9]
        gradient = float(measured[0]) if len(measured) else nan
        _enter_embacher(difference_mgal, rise_m, distance_m, gradient, result)
    else:
        result.warn(
            "no_distance",
            "Embacher's value needs the horizontal distance: give positions, or --distance.",
        )
    terrain_mgal = difference(relief.terrain_mgal)
    _enter_slope(relief, difference_mgal - normal_mgal, rise_m, terrain_mgal, result)


def _enter_embacher(
    difference_mgal: float,
    rise_m: float,
    distance_m: float,
    gradient_mgal_per_m: float,
    result: DensityAnalysis,
) -> None:
    published = embacher(difference_mgal, rise_m, distance_m, gradient_mgal_per_m)
    result.enter("embacher", published.density)
    result.warn(
        "embacher",
        "Embacher's formula does not measure density: it is set mostly by the slope's angle, and "
        "falls as the rock gets denser. It is shown as published and never adopted: use 'slope'.",
    )
    result.add_finding("slope angle", degrees(atan2(rise_m, distance_m)), "deg")
    if isfinite(gradient_mgal_per_m):
        for quantity, value in {
            "outer vertical gradient, measured": gradient_mgal_per_m,
            "outer horizontal gradient": published.outer_horizontal,
            "Embacher's inner vertical gradient": published.inner_vertical,
            "Embacher's inner horizontal gradient": published.inner_horizontal,
            "Embacher's terrain term": published.terrain_term,
        }.items():
            result.add_finding(quantity, value, "mGal/m")


def _enter_slope(
    relief: Relief,
    difference_mgal: float,
    rise_m: float,
    terrain_mgal: float,
    result: DensityAnalysis,
) -> None:
    stations, shape = relief.stations, shape_factor(rise_m, terrain_mgal)
    if not relief.has_terrain:
        result.warn(
            "no_terrain",
            "With no terrain correction, 'slope' holds only on a long straight slope: it is too "
            "low on a ridge or a cone and too high in a valley, by more than its error. Set dem.",
        )
    else:
        result.add_finding("shape factor", shape)
        flaw = f"the pair senses {shape:.0%} of a slab's attraction. Move away from the crest."
        if abs(shape) < 0.1:
            result.refuse("shape", flaw)
            return
        if shape < 0.5:
            result.warn("shape", f"The estimate rests on the terrain model: {flaw}")
    # The base's share of the error drops out of a difference.
    own_sd_mgal = np.fmin(
        column_of(stations, "gravity_sd_mgal"), column_of(stations, "gravity_relative_sd_mgal")
    )
    measurement = {
        "difference_sd_mgal": hypot(*np.nan_to_num(own_sd_mgal)),
        "rise_sd_m": hypot(*np.nan_to_num(column_of(stations, "station_height_sd_m"))),
        "terrain_sd_mgal": _TERRAIN_ERROR * terrain_mgal,
    }
    pair = difference_mgal, rise_m, terrain_mgal
    density, sd = slope_density(*pair, **measurement)
    if rise_m < ENOUGH_RELIEF_M:
        result.warn(
            "relief",
            f"The pair is only {rise_m:.1f} m apart in height. "
            f"{ENOUGH_RELIEF_M:.0f} m or more gives a better density.",
        )
    if not result.accepts(density, NORMAL_95 * sd, _WIDEST_MARGIN):
        return
    result.enter("slope", density, sd, NORMAL_95 * sd)
    result.adoptable["slope"] = density, sd
    measured_sd = slope_density(*pair, **measurement, gradient_sd_mgal_per_m=0.0)[1]
    result.add_finding("error of 'slope' from measurement alone", measured_sd, "g/cm3")
    result.remarks.append(
        f"The error of 'slope' allows for geology that changes the vertical gradient by "
        f"{GRADIENT_SD_MGAL_PER_M} mGal/m."
    )
    trials = np.array([density - 1, density + 1])
    left_mgal = (density - trials) * abs(np.diff(relief.attraction_mgal)[0])
    result.charts.append(
        Chart(
            "The density at which the pair's Bouguer anomalies agree",
            "density (g/cm³)",
            "upper less lower (mGal)",
            [
                Series("difference", trials, np.sign(shape) * left_mgal),
                Series("slope", np.array([density]), np.zeros(1), "points"),
            ],
        )
    )
