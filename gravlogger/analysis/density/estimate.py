"""The density of a survey's stations, with what speaks against it."""

from collections.abc import Sequence
from math import hypot

import numpy as np

from gravlogger.analysis.density import checks
from gravlogger.analysis.density.pair import analyse_pair
from gravlogger.analysis.density.regression import (
    Regression,
    jung,
    jung_error,
    levelled,
    nettleton_correlation,
    parasnis,
)
from gravlogger.analysis.density.relief import Relief, gather_relief
from gravlogger.analysis.density.result import ENOUGH_RELIEF_M, LEAST_RELIEF_M, DensityAnalysis
from gravlogger.analysis.layout import column_of
from gravlogger.analysis.statistics import NORMAL_95
from gravlogger.physics.constants import SLAB_MGAL_PER_M
from gravlogger.survey.arrays import Floats
from gravlogger.survey.chart import Chart, Series
from gravlogger.survey.settings import Settings
from gravlogger.survey.table import Table

TRIAL_DENSITIES = (1.8, 2.0, 2.2, 2.4, 2.6, 2.8, 3.0)
_LEAST_FREEDOM = 2
_WIDEST_MARGIN = 0.6


def estimate_density(
    stations: Table,
    settings: Settings,
    *,
    trend: bool = False,
    trial_densities: Sequence[float] = TRIAL_DENSITIES,
    distance_m: float | None = None,
) -> DensityAnalysis:
    """Rows of ``method density density_sd low95 high95`` for a ``stations`` table.

    Two stations give ``embacher`` and ``slope``, for which ``distance_m`` replaces the distance
    between their positions. More give ``nettleton``, ``jung`` and ``parasnis``; ``trend`` fits a
    regional gradient with them.
    """
    relief, warnings = gather_relief(stations, settings)
    is_pair = len(relief.height_m) == 2
    methods = ("embacher", "slope") if is_pair else ("nettleton", "jung", "parasnis")
    result = DensityAnalysis.unanswered(*methods)
    result.warnings += warnings
    if is_pair:
        analyse_pair(relief, distance_m, result)
        return result
    positions_m = relief.positions_m() if trend else None
    if obstacle := _obstacle(relief, trend, positions_m):
        result.refuse(*obstacle)
        return result
    result.charts += _nettleton_charts(relief, trial_densities, positions_m, result)
    _estimate(relief, positions_m, result)
    return result


def _obstacle(relief: Relief, trend: bool, positions_m: Floats | None) -> tuple[str, str] | None:
    count = len(relief.height_m)
    needed = 2 + _LEAST_FREEDOM + (0 if positions_m is None else positions_m.shape[1])
    if count < needed:
        return "too_few", (
            f"there are too few stations with gravity and a height ({count}) to give an error. "
            f"It takes {needed}, and better 10 or more across a hill or a valley."
        )
    if trend and positions_m is None:
        return "no_positions", "a trend needs the stations' positions. Give them, or fit no trend."
    advice = f"Cross a hill or a valley of {ENOUGH_RELIEF_M:.0f} m or more."
    if (relief_m := np.ptp(relief.height_m)) < LEAST_RELIEF_M:
        return "relief", f"the ground is flat, with {relief_m:.2f} m of relief. {advice}"
    if (error_m := checks.height_error_m(relief)) > 0.5 * np.std(relief.height_m):
        return "heights", (
            f"{relief_m:.1f} m of relief is too little for heights with errors of {error_m:.2g} m. "
            "Improve the heights (or state height_sd_m, if they are better), or find more relief."
        )
    if np.ptp(levelled(relief.height_m, positions_m)) < LEAST_RELIEF_M:
        return "trend_follows_height", f"on an even slope the trend follows the height. {advice}"
    if np.ptp(levelled(relief.attraction_mgal, positions_m)) < checks.EXACT_MGAL:
        return "relief", f"the terrain corrections cancel the effect of the relief. {advice}"
    return None


def _estimate(relief: Relief, trend: Floats | None, result: DensityAnalysis) -> None:
    arrays = relief.free_air_mgal, relief.attraction_mgal
    fit = parasnis(*arrays, trend)
    checks.check_relief(relief, fit, result)
    checks.check_trend(relief, trend is not None, result)
    if not result.accepts(fit.density, fit.margin95, _WIDEST_MARGIN):
        return
    factor = checks.check_residuals(relief, fit, trend is not None, result)
    checks.check_influence(relief, fit, trend, result)
    if shared_sd := hypot(checks.scale_error(relief, fit), checks.loop_error(relief, fit)):
        result.add_finding(
            "error from the scale and the loops, in the intervals", shared_sd, "g/cm3"
        )
    if terrain_shift := fit.influence @ np.nan_to_num(
        column_of(relief.stations, "terrain_sd_mgal")
    ):
        label = "shift if all terrain corrections are off by their error"
        result.add_finding(label, abs(float(terrain_shift)), "g/cm3")

    def enter(method: str, found: Regression, shown_sd: float) -> float:
        margin95 = hypot(factor * found.margin95, NORMAL_95 * shared_sd)
        result.enter(method, found.density, shown_sd, margin95)
        result.adoptable[method] = found.density, hypot(factor * found.density_sd, shared_sd)
        return margin95

    margin95 = enter("parasnis", fit, fit.density_sd)
    uncorrelated = jung(*arrays, relief.height_m, trend)
    enter("jung", uncorrelated, jung_error(*arrays, relief.height_m, trend))
    enter("nettleton", uncorrelated, uncorrelated.density_sd)
    if margin95 > _WIDEST_MARGIN:
        result.adoptable.clear()
        result.refuse(
            "undetermined",
            f"geology outweighs the relief, and the 95 % interval is ±{margin95:.1f} g/cm³. "
            "Choose the stations of one hill or valley.",
        )
    else:
        _recommend(relief, fit, trend, margin95, result)
    _describe(relief, fit, trend, result)


def _recommend(
    relief: Relief, fit: Regression, trend: Floats | None, margin95: float, result: DensityAnalysis
) -> None:
    count = len(relief.height_m)
    result.remarks.append(
        f"Recommended: parasnis, {fit.density:.3f} ± {margin95:.3f} g/cm³ at 95 %, "
        f"from {count} stations. Jung's density_sd is his own measure, not a standard error."
    )
    if relief.uses_cap:
        slab_mgal = SLAB_MGAL_PER_M * relief.height_m - relief.terrain_mgal
        on_slab = parasnis(relief.free_air_mgal, slab_mgal, trend).density
        result.remarks.append(
            f"That levels the anomaly under the spherical cap. With bouguer=slab it is "
            f"{on_slab:.3f}, which is nearer the rock's own unless the terrain correction "
            "reaches 167 km."
        )


def _describe(
    relief: Relief, fit: Regression, trend: Floats | None, result: DensityAnalysis
) -> None:
    scatter_mgal = float(np.sqrt(fit.residual_mgal @ fit.residual_mgal / fit.freedom))
    result.add_finding("scatter of the residuals", scatter_mgal, "mGal")
    anomaly_mgal = relief.free_air_mgal - fit.density * relief.attraction_mgal
    if trend is not None:
        gradient = np.linalg.lstsq(np.column_stack([trend, np.ones(len(trend))]), anomaly_mgal)[0][
            :-1
        ]
        result.add_finding("regional gradient", 1000 * float(np.linalg.norm(gradient)), "mGal/km")
    x = levelled(relief.attraction_mgal, trend)
    ends = np.array([x.min(), x.max()])
    result.charts.append(
        Chart(
            "Parasnis: the slope is the density",
            "attraction of the relief at 1 g/cm³ (mGal)",
            "free-air anomaly (mGal)",
            [
                Series(f"{fit.density:.3f} g/cm³", ends, fit.density * ends),
                Series("stations", x, levelled(relief.free_air_mgal, trend), "points"),
            ],
        )
    )


def _nettleton_charts(
    relief: Relief, densities: Sequence[float], trend: Floats | None, result: DensityAnalysis
) -> list[Chart]:
    if relief.layout is None:
        x, x_label = np.arange(1.0, len(relief.height_m) + 1), "station, in the table's order"
    elif relief.layout.is_line:
        x, x_label = relief.layout.along_m, "distance (m)"
    else:
        x, x_label = np.argsort(np.argsort(relief.height_m)) + 1.0, "station, lowest first"
    order = np.argsort(x)
    profiles = []
    for density in densities:
        correlation = nettleton_correlation(
            relief.free_air_mgal, relief.attraction_mgal, relief.height_m, density, trend
        )
        result.add_finding(f"correlation with height at {density:g} g/cm3", correlation)
        anomaly_mgal = levelled(relief.free_air_mgal - density * relief.attraction_mgal, trend)
        # Drawn from the lowest station, the profiles fan out in the shape of the relief.
        anomaly_mgal -= anomaly_mgal[np.argmin(relief.height_m)]
        label = f"{density:g} (r {np.nan_to_num(correlation):+.2f})"
        profiles.append(Series(label, x[order], anomaly_mgal[order]))
    ground = [
        Series("", x[order], relief.height_m[order]),
        Series("", x, relief.height_m, "points"),
    ]
    title = "Nettleton: profiles at trial densities, and their correlation r with height"
    return [
        Chart(title, x_label, "Bouguer anomaly less the lowest station's (mGal)", profiles),
        Chart("Topography", x_label, "height (m)", ground),
    ]
