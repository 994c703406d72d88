"""The vertical gradient at stations that were read at several heights.

Each height becomes a station of its own in the network, which takes out drift and tares. The
readings already carry height × the station's assumed gradient, so with g(h) their adjusted values

    gradient = assumed gradient − dg/dh

which is positive where gravity falls upward. The slope is that of a weighted straight line.
"""

from dataclasses import asdict, dataclass, replace

import numpy as np

from gravlogger.errors import InputError
from gravlogger.survey.arrays import Floats, Integers, totals
from gravlogger.survey.network.adjustment import treated_fit
from gravlogger.survey.network.fit import Fit
from gravlogger.survey.places import Places
from gravlogger.survey.settings.adjustment import AdjustmentSettings
from gravlogger.survey.solution import Ties
from gravlogger.survey.table import Table

LEAST_SPAN_M = 0.2
_SAME_LEVEL_M = 0.05
_HEIGHT_SD_M = 0.002


@dataclass(frozen=True)
class Gradient:
    station: str
    gradient_mgal_per_m: float
    gradient_sd_mgal_per_m: float
    change_mgal_per_m2: float
    """How the gradient grows with height, from a parabola through three levels or more."""
    change_sd_mgal_per_m2: float
    levels: int
    lowest_m: float
    highest_m: float


def vertical_gradients(ties: Ties, places: Places, settings: AdjustmentSettings) -> list[Gradient]:
    """``ties`` holds single readings, since the height can change within an occupation."""
    settings = settings.model_copy(update={"observations": "readings"})
    height_m = ties.observations.instrument_height_m
    station, ladders = ties.observations.station.copy(), []
    origin = list(range(len(places)))
    for row in _stations_with_levels(station, height_m, len(places)):
        rows = np.flatnonzero(station == row)
        rows = rows[np.argsort(height_m[rows], kind="stable")]
        level = np.cumsum(np.diff(height_m[rows], prepend=-np.inf) > _SAME_LEVEL_M) - 1
        # The lowest level keeps the station's row, and with it any known value.
        ladder = np.r_[row, len(origin) + np.arange(level[-1])]
        origin += [row] * level[-1]
        station[rows] = ladder[level]
        ladders.append((ladder, totals(level, height_m[rows]) / np.bincount(level)))
    if not ladders:
        return []
    levels = places.take(np.array(origin))
    levels = levels.with_columns(base=levels.base & (np.arange(len(origin)) < len(places)))
    split = replace(ties, observations=ties.observations.with_columns(station=station))
    fit = treated_fit(split, levels, settings).fit
    return [found for ladder in ladders if (found := _gradient(fit, *ladder))]


def gradient_table(found: list[Gradient]) -> Table:
    """A row for each station. Refuses a survey that gave none."""
    if not found:
        raise InputError(
            f"no station was read at instrument heights {LEAST_SPAN_M} m or more apart: "
            "give all levels one station name, and each reading its instrument_height_m"
        )
    return Table.from_rows([asdict(each) for each in found])


def _stations_with_levels(station: Integers, height_m: Floats, count: int) -> Integers:
    lowest, highest = np.full(count, np.inf), np.full(count, -np.inf)
    np.minimum.at(lowest, station, height_m)
    np.maximum.at(highest, station, height_m)
    return np.flatnonzero(highest - lowest >= LEAST_SPAN_M - 1e-9)


def _gradient(fit: Fit, ladder: Integers, height_m: Floats) -> Gradient | None:
    model = fit.model
    # A level that no tie joins to the others says nothing, so the largest joined group is used.
    joined = model.joined(ladder[:, None], ladder[None, :])
    used = joined[joined.sum(axis=1).argmax()]
    if used.sum() < 2:
        return None
    station, ladder, height_m = ladder[0], ladder[used], height_m[used]
    root_weight = np.sqrt(totals(model.observations.station, fit.system.weights[: model.count]))
    # Rows of coefficients that give the slope of a line, and the second derivative of a parabola.
    coefficients = np.array(
        [
            degree * np.polyfit(height_m, np.eye(len(ladder)), degree, w=root_weight[ladder])[0]
            for degree in range(1, min(len(ladder), 3))
        ]
    )
    wanted = np.zeros((len(model.places), len(coefficients)))
    wanted[ladder] = coefficients.T
    gravity_mgal = (model.start_mgal + fit.estimate.gravity)[ladder]
    slopes = coefficients @ (gravity_mgal - gravity_mgal[0])
    gradient = model.places.gradient_mgal_per_m[station] - slopes[0]
    from_heights = gradient * _HEIGHT_SD_M * np.linalg.norm(coefficients, axis=1)
    sd = np.hypot(fit.sd_mgal(fit.system.influence_on_stations(wanted)), from_heights)
    curved = len(coefficients) > 1
    return Gradient(
        station=model.places.station[station],
        gradient_mgal_per_m=gradient,
        gradient_sd_mgal_per_m=sd[0],
        change_mgal_per_m2=-slopes[1] if curved else np.nan,
        change_sd_mgal_per_m2=sd[1] if curved else np.nan,
        levels=len(ladder),
        lowest_m=height_m[0],
        highest_m=height_m[-1],
    )
