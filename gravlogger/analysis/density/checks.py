"""What can spoil a density from many stations, each with its warning."""

import numpy as np

from gravlogger.analysis.density.regression import Regression, levelled, parasnis
from gravlogger.analysis.density.relief import Relief
from gravlogger.analysis.density.result import ENOUGH_RELIEF_M, DensityAnalysis
from gravlogger.analysis.layout import column_of
from gravlogger.analysis.statistics import chance_of_gain, neighbour_correlation, widening
from gravlogger.physics.constants import FREE_AIR_MGAL_PER_M, SLAB_MGAL_PER_M
from gravlogger.survey.arrays import Floats

EXACT_MGAL = 1e-4
"""Residuals below this are rounding, and their pattern means nothing."""


def height_error_m(relief: Relief) -> float:
    """The heights' root mean square error, as far as it is known."""
    sd_m = np.nan_to_num(column_of(relief.stations, "station_height_sd_m"))
    return float(np.sqrt(np.mean(sd_m**2)))


def check_relief(relief: Relief, fit: Regression, result: DensityAnalysis) -> None:
    if (relief_m := np.ptp(relief.height_m)) < ENOUGH_RELIEF_M:
        result.warn(
            "relief",
            f"There is little relief: the heights span {relief_m:.1f} m. "
            f"Add stations until they span {ENOUGH_RELIEF_M:.0f} m or more.",
        )
    error_m, spread_m = height_error_m(relief), float(np.std(relief.height_m))
    if error_m > 0.05 * spread_m:
        # A wrong height looks like rock whose attraction cancels the free-air gradient.
        bias = (FREE_AIR_MGAL_PER_M / SLAB_MGAL_PER_M - fit.density) * (error_m / spread_m) ** 2
        result.warn(
            "heights",
            f"The heights are too poor: errors of {error_m:.2g} m raise the density by about "
            f"{bias:.2f} g/cm³. Measure them to {0.05 * spread_m:.2g} m or better.",
        )
    if not relief.has_terrain:
        result.warn(
            "no_terrain",
            "There is no terrain correction, so on steep ground the density is off by more than "
            "its error, and too low on a hill. Set dem, or give terrain_mgal.",
        )


def check_residuals(relief: Relief, fit: Regression, result: DensityAnalysis) -> float:
    """Returns the factor by which the intervals must be widened."""
    if np.std(fit.residual_mgal) < EXACT_MGAL:
        return 1.0
    neighbours, unknowns = relief.neighbours(), len(relief.height_m) - fit.freedom
    factor = widening(fit.residual_mgal, fit.influence, neighbours, unknowns)
    correlation = neighbour_correlation(fit.residual_mgal, neighbours)
    result.add_finding("correlation of neighbouring residuals", correlation)
    if factor > 1:
        result.warn(
            "correlated",
            f"The residuals of neighbours are correlated ({correlation:+.2f}), so density_sd is "
            f"too small. The intervals, and an adopted error, are widened {factor:.1f} times. "
            "Another hill helps more than more stations on this one.",
        )
    return factor


def check_trend(relief: Relief, fit: Regression, fitted: bool, result: DensityAnalysis) -> None:
    if (positions_m := relief.positions_m()) is None:
        return
    attraction = relief.attraction_mgal - relief.attraction_mgal.mean()
    apart = levelled(attraction, positions_m)
    shared = 1 - (apart @ apart) / (attraction @ attraction)
    if shared > 0.5:
        cost = (
            "The fitted trend takes up most of the relief's effect."
            if fitted
            else f"Each mGal of it across the stations shifts the density by about "
            f"{1 / np.ptp(attraction):.2g} g/cm³, with no trace in the error."
        )
        result.warn(
            "trend_follows_height",
            f"The ground rises to one side, so a regional trend would follow the height. {cost} "
            "Cross a whole hill or valley.",
        )
    if fitted or shared > 0.999 or fit.freedom < 2 + positions_m.shape[1]:
        return
    fuller = parasnis(relief.free_air_mgal, relief.attraction_mgal, positions_m)
    squares = [float(each.residual_mgal @ each.residual_mgal) for each in (fit, fuller)]
    chance = chance_of_gain(squares[0], squares[1], positions_m.shape[1], fuller.freedom)
    if chance < 0.01 and np.std(fit.residual_mgal) > EXACT_MGAL:
        result.warn(
            "trend",
            f"The anomalies have a regional trend. With --trend the density is "
            f"{fuller.density:.3f} ± {fuller.density_sd:.3f} g/cm³.",
        )


def check_influence(
    relief: Relief, fit: Regression, trend: Floats | None, result: DensityAnalysis
) -> None:
    """Leave out each station in turn, in closed form (Belsley, Kuh and Welsch 1980)."""
    count, residual = len(relief.height_m), fit.residual_mgal
    leverage = np.full(count, 1 / count)
    if trend is not None:
        leverage += np.sum(np.linalg.qr(trend - trend.mean(axis=0))[0] ** 2, axis=1)
    share = fit.influence**2 / (fit.influence @ fit.influence)
    spare = np.maximum(1 - leverage - share, 1e-12)
    shift = -fit.influence * residual / spare
    relief_left = spare / np.maximum(1 - leverage, 1e-12)
    variance = np.maximum(residual @ residual - residual**2 / spare, 0) / (fit.freedom - 1)
    sd_without = np.sqrt(variance * (fit.influence @ fit.influence) / relief_left)
    decisive = (relief_left < 0.25) | (np.abs(shift) > np.maximum(2 * sd_without, 0.02))
    result.add_finding(
        "least density with one station left out", fit.density + shift.min(), "g/cm3"
    )
    result.add_finding("most density with one station left out", fit.density + shift.max(), "g/cm3")
    if decisive.any():
        row = int(np.argmax(np.where(decisive, np.abs(shift), -1)))
        station = relief.stations["station"][row]
        evidence = (
            "it holds most of the relief"
            if relief_left[row] < 0.25
            else f"without it the density is {fit.density + shift[row]:.2f} g/cm³"
        )
        result.warn(
            "decisive_station",
            f"Station {station} decides the result: {evidence}. "
            "Check its height and reading, and add stations at its height.",
            station,
        )
