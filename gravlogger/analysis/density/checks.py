"""What can spoil a density from many stations, each with its warning."""

from math import sqrt

import numpy as np

from gravlogger.analysis.density.regression import Regression, levelled, parasnis
from gravlogger.analysis.density.relief import Relief
from gravlogger.analysis.density.result import ENOUGH_RELIEF_M, DensityAnalysis
from gravlogger.analysis.layout import column_of
from gravlogger.analysis.statistics import chance_of_gain, neighbour_correlation, widening
from gravlogger.physics.constants import FREE_AIR_MGAL_PER_M, SLAB_MGAL_PER_M
from gravlogger.survey.arrays import Floats
from gravlogger.survey.table import as_seconds

EXACT_MGAL = 1e-4
"""Residuals below this are rounding, and their pattern means nothing."""
_SHARED_FOR_S = 1800.0
"""About half a loop."""


def height_error_m(relief: Relief) -> float:
    """The heights' root mean square error, as far as it is known."""
    sd_m = np.nan_to_num(column_of(relief.stations, "station_height_sd_m"))
    return float(np.sqrt(np.mean(sd_m**2)))


def check_relief(relief: Relief, fit: Regression, result: DensityAnalysis) -> None:
    """Warn of little relief, poor heights and a missing terrain correction."""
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


def check_residuals(
    relief: Relief, fit: Regression, fitted: bool, result: DensityAnalysis
) -> float:
    """Returns the factor by which the intervals must be widened."""
    if np.std(fit.residual_mgal) < EXACT_MGAL:
        return 1.0
    factor = _widening(relief, fit)
    correlation = neighbour_correlation(fit.residual_mgal, relief.neighbours())
    result.add_finding("correlation of neighbouring residuals", correlation)
    if not fitted and (fuller := _with_needed_trend(relief, fit)):
        # What a trend does to the density is known, and need not be guessed from the residuals.
        margin95 = abs(fuller.density - fit.density) + _widening(relief, fuller) * fuller.margin95
        result.warn(
            "trend",
            f"The anomalies have a regional trend, so the residuals are correlated "
            f"({correlation:+.2f}). With --trend the density is {fuller.density:.3f} g/cm³.",
        )
        return max(margin95 / fit.margin95, 1.0)
    if factor > 1:
        result.warn(
            "correlated",
            f"The residuals of neighbours are correlated ({correlation:+.2f}), so density_sd is "
            f"too small. The intervals, and an adopted error, are widened {factor:.1f} times. "
            "Another hill helps more than more stations on this one.",
        )
    return factor


def _widening(relief: Relief, fit: Regression) -> float:
    unknowns = len(relief.height_m) - fit.freedom
    return widening(fit.residual_mgal, fit.influence, relief.neighbours(), unknowns)


def _with_needed_trend(relief: Relief, fit: Regression) -> Regression | None:
    """The fit with a trend, if chance cannot explain how much better it is."""
    positions_m = relief.positions_m()
    if positions_m is None or fit.freedom < 2 + positions_m.shape[1]:
        return None
    if _share_in_trend(relief, positions_m) > 0.999:
        return None
    fuller = parasnis(relief.free_air_mgal, relief.attraction_mgal, positions_m)
    squares = [float(each.residual_mgal @ each.residual_mgal) for each in (fit, fuller)]
    chance = chance_of_gain(squares[0], squares[1], positions_m.shape[1], fuller.freedom)
    return fuller if chance < 0.01 else None


def _share_in_trend(relief: Relief, positions_m: Floats) -> float:
    """How much of the relief's attraction a trend can mimic."""
    attraction = relief.attraction_mgal
    return float(1 - np.var(levelled(attraction, positions_m)) / np.var(attraction))


def scale_error(relief: Relief, fit: Regression) -> float:
    """What the meter's scale error does to the density. It leaves no trace in the residuals."""
    sd_mgal = np.nan_to_num(column_of(relief.stations, "scale_sd_mgal"))
    gravity_mgal = column_of(relief.stations, "gravity_mgal")
    # The budget's term grows with the difference in gravity from the base.
    apart_mgal = np.abs(gravity_mgal - gravity_mgal[np.argmin(sd_mgal)]).max()
    scale_sd = np.ptp(sd_mgal) / apart_mgal if apart_mgal else 0.0
    return float(scale_sd * abs(fit.influence @ (gravity_mgal - gravity_mgal.mean())))


def check_trend(relief: Relief, fitted: bool, result: DensityAnalysis) -> None:
    """Warn where the ground rises to one side, so that a trend could pass for rock."""
    positions_m = relief.positions_m()
    if positions_m is not None and _share_in_trend(relief, positions_m) > 0.5:
        cost = (
            "The fitted trend takes up most of the relief's effect."
            if fitted
            else f"Each mGal of it across the stations shifts the density by about "
            f"{1 / np.ptp(relief.attraction_mgal):.2g} g/cm³, with no trace in the error."
        )
        result.warn(
            "trend_follows_height",
            f"The ground rises to one side, so a regional trend would follow the height. {cost} "
            "Cross a whole hill or valley.",
        )


def loop_error(relief: Relief, fit: Regression) -> float:
    """What stations read one after another add by sharing base readings, drift and dial setting.

    Their errors of set-up and drift are taken to correlate as exp(−Δt/τ). Too little of that shows
    in the residuals, since the relief also changes slowly with time.
    """
    stations = relief.stations
    if "last_read_utc" not in stations:
        return 0.0
    time_s = as_seconds(stations["last_read_utc"])
    sd_mgal = np.hypot(column_of(stations, "setup_sd_mgal"), column_of(stations, "drift_sd_mgal"))
    order = np.argsort(time_s)[: np.isfinite(time_s).sum()]
    effects = np.nan_to_num(fit.influence * sd_mgal)[order]
    decays = np.exp(-np.diff(time_s[order]) / _SHARED_FOR_S)
    earlier = covariance = 0.0
    for before, effect, decay in zip(effects, effects[1:], decays, strict=False):
        earlier = (earlier + before) * decay
        covariance += 2 * effect * earlier
    return sqrt(max(covariance, 0.0))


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
