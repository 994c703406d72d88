"""From ties to a solution: values, then the errors that the survey shows, then the budget."""

import numpy as np

from gravlogger.survey.arrays import Flags, Floats, changes, texts, totals
from gravlogger.survey.loops.closures import advise_on_drift, list_loops
from gravlogger.survey.loops.learning import Lesson, learn
from gravlogger.survey.loops.lineage import Lineage
from gravlogger.survey.loops.noise import RATE, SETUP, STATED, TIDE, UNSTATED, WANDER, Noise, Spread
from gravlogger.survey.loops.order import Order
from gravlogger.survey.loops.values import Values
from gravlogger.survey.meter_kinds import UNCALIBRATED_SCALE_SD
from gravlogger.survey.places import Places
from gravlogger.survey.solution import (
    MeterValues,
    Observations,
    ObservationValues,
    Solution,
    StationValues,
    Ties,
)
from gravlogger.survey.terms import word_lists

_STATES = texts(["untied", "closed", "provisional", "base"])
_OUTLIER_SDS = 4.0
_WORTHWHILE_GAIN = 1.02
_NEGLIGIBLE_VARIANCE = 1e-14


def close_loops(ties: Ties, places: Places) -> Solution:
    """Station values and their errors by the loop method, with the table of loops."""
    rows = ties.observations
    order, start = Order(rows, places), Noise.starting(ties)
    values = Values(rows, places, order, start)
    lineage = Lineage(ties, places, order, values.share)
    lesson = learn(ties, order, values, lineage, start)
    repeated = ((values.share > 0) & (values.share < 1)).any()
    reweighted = Values(rows, places, order, lesson.noise) if repeated else values
    if _gains(rows, values, reweighted):
        values, lineage = reweighted, Lineage(ties, places, order, reweighted.share)
    propagation = lineage.propagation(lesson.noise)
    spread = propagation.spread(lineage.sums, len(places))
    observations, outlier = _observation_values(rows, order, values, reweighted.variance)
    # Where occupations disagree beyond their errors, it is unknown which of them is wrong.
    disputed = totals(rows.station, outlier, len(places)) > 0
    squares = np.nan_to_num(values.share * observations.residual_mgal**2)
    spread.variance[:, SETUP] += disputed * totals(rows.station, squares, len(places))
    loops = list_loops(ties, places, order, values, lineage, propagation)
    return Solution(
        _station_values(ties, places, order, values.gravity_mgal, spread, lesson),
        observations,
        _meter_values(ties, lesson),
        loops,
        advise_on_drift(ties, places, loops, start),
        {"loops": len(loops), "checks": lesson.checks},
    )


def _gains(rows: Observations, old: Values, new: Values) -> bool:
    """Whether the new weights lower any station's variance by enough to be worth their cost."""
    before, after = (totals(rows.station, each.share**2 * new.variance) for each in (old, new))
    return bool((before > _WORTHWHILE_GAIN * after).any())


def _station_values(
    ties: Ties, places: Places, order: Order, gravity_mgal: Floats, spread: Spread, lesson: Lesson
) -> StationValues:
    rows, variance = ties.observations, spread.variance
    valued = np.isfinite(gravity_mgal)
    provisional = totals(rows.station, order.provisional, len(places)) > 0
    terms = {
        "reading": variance[:, STATED] + variance[:, UNSTATED],
        "setup": variance[:, SETUP],
        "drift": variance[:, WANDER] + variance[:, RATE],
        "tide": variance[:, TIDE],
        "scale": spread.scale_variance,
        "base": spread.base_variance,
    }
    assumed = _assumed(ties, places, spread, lesson)
    occupied = valued & (np.bincount(rows.station, minlength=len(places)) > 0)
    return StationValues.of(
        len(places),
        gravity_mgal=gravity_mgal,
        state=_STATES[valued * np.where(provisional, 2, np.where(places.base, 3, 1))],
        relative_sd_mgal=np.sqrt(_relative_variance(spread, occupied)),
        assumed=word_lists(
            {term: assumed[term] & (terms[term] > _NEGLIGIBLE_VARIANCE) for term in terms}
        ),
        **{f"{term}_sd_mgal": np.sqrt(each) for term, each in terms.items()},
    )


def _assumed(ties: Ties, places: Places, spread: Spread, lesson: Lesson) -> dict[str, Flags]:
    rows, variance, bases = ties.observations, spread.variance, spread.bases

    def read_with(meters: list[bool]) -> Flags:
        return totals(rows.station, np.array(meters)[rows.meter], len(places)) > 0

    setup = read_with([each.setup_assumed for each in lesson.errors])
    wander = read_with([each.wander_assumed for each in lesson.errors])
    unstated = np.isnan(places.gravity_sd_mgal)[bases.source]
    return {
        "reading": setup & (variance[:, UNSTATED] > variance[:, STATED]),
        "setup": setup,
        "drift": wander,
        "tide": np.ones(len(places), dtype=bool),
        "scale": read_with([meter.scale_sd == UNCALIBRATED_SCALE_SD for meter in ties.meters]),
        "base": totals(bases.row, unstated, len(places)) > 0,
    }


def _relative_variance(spread: Spread, occupied: Flags) -> Floats:
    """Bases and scale factors count only as far as they move a station against the mean of all."""
    if not occupied.any():
        return spread.total
    bases, share = spread.bases, occupied / occupied.sum()
    mean = totals(bases.source, bases.coefficient * share[bases.row], len(occupied))
    with_mean = totals(bases.row, bases.coefficient * mean[bases.source], len(occupied))
    base = np.maximum(spread.base_variance - 2 * with_mean + mean @ mean, 0)
    scale = ((spread.scale_mgal - share @ spread.scale_mgal) ** 2).sum(axis=1)
    return np.where(occupied, spread.variance.sum(axis=1) + scale + base, spread.total)


def _observation_values(
    rows: Observations, order: Order, values: Values, variance: Floats
) -> tuple[ObservationValues, Flags]:
    gravity_mgal = values.occupation_mgal
    residual_mgal = gravity_mgal - values.gravity_mgal[rows.station]
    offset_mgal = rows.reading_mgal + rows.correction_mgal - gravity_mgal
    step_mgal = np.nan_to_num(np.diff(offset_mgal, prepend=0) * ~changes(order.stretch))
    drifted_mgal = step_mgal.cumsum()
    opens = changes(rows.run)
    drift_mgal = drifted_mgal[opens][opens.cumsum() - 1] - drifted_mgal

    redundancy = np.where(values.share > 0, np.maximum(1 - values.share, 0), np.nan)
    residual_sd_mgal = np.sqrt(variance * redundancy)
    outlier = (redundancy > 0) & (np.abs(residual_mgal) > _OUTLIER_SDS * residual_sd_mgal)
    provisional = order.provisional.copy()
    if order.unused:
        provisional[order.unused.rows] = True
    observations = ObservationValues(
        np.where(np.isfinite(gravity_mgal), drift_mgal, np.nan),
        gravity_mgal,
        residual_mgal,
        residual_sd_mgal,
        redundancy,
        word_lists({"provisional": provisional, "outlier": outlier, "tare": rows.tare}),
    )
    return observations, outlier


def _meter_values(ties: Ties, lesson: Lesson) -> MeterValues:
    meter, count = ties.observations.meter, len(ties.meters)
    occupations = np.bincount(meter, minlength=count)
    variance = totals(meter, lesson.noise.white, count) / np.where(occupations, occupations, np.nan)
    return MeterValues.from_rows(
        ties.meters, occupation_sd_mgal=np.sqrt(variance), variance_factor=lesson.variance_factor
    )
