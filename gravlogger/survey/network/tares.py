"""Finds tares that nobody marked.

A suspect step is marked, and the network is adjusted again. The meter's errors are then learned
without the step, which would otherwise hide among the errors that it inflates.
"""

from dataclasses import dataclass, replace
from statistics import NormalDist

import numpy as np

from gravlogger.survey.advice import Advice
from gravlogger.survey.arrays import Floats, Integers, totals
from gravlogger.survey.network.fit import Fit
from gravlogger.survey.network.model import Model, opens_occupation
from gravlogger.survey.network.robust import fair_shrink
from gravlogger.survey.network.suspects import find_suspects
from gravlogger.survey.places import Places
from gravlogger.survey.settings.adjustment import AdjustmentSettings
from gravlogger.survey.solution import Ties
from gravlogger.survey.table import format_time

_FALSE_ALARMS_A_SURVEY = 0.05
_MOST_ROUNDS = 5
_FEW_REPEATS = 100
_CHECKS_FOR_CERTAINTY = 2
# Real meters make small jumps far more often than a normal distribution does.
_SMALLEST_MGAL = 0.025
# A run's first occupation is often off while the meter settles, which looks just like a step.
_SMALLEST_AFTER_ONE_TIE_MGAL = 0.06


@dataclass(frozen=True)
class Tare:
    before: int
    after: int
    """The rows of the observations between which it lies. Those in between could be either side."""
    size_mgal: float
    """Positive if the readings jumped up."""
    sd_mgal: float
    certain: bool
    """False where one bad occupation could look the same: a run's first, or among few repeats."""

    @property
    def row(self) -> int:
        """Where it is marked when it is applied."""
        return (self.before + self.after) // 2 + 1

    def advice(self, ties: Ties, places: Places, applied: bool = False) -> Advice:
        rows = ties.observations
        first, last = (
            f"{places.station[rows.station[row]]} at {format_time(rows.time_s[row])}"
            for row in (self.before, self.after)
        )
        if applied:
            action = "It has been applied, as tares=apply asks"
        elif self.certain:
            action = "Mark it as a tare, or set tares=apply with method=network"
        else:
            action = "Or one of the two is bad: mark a tare, or reject that occupation"
        if (
            self.after - self.before > 1
            and len(set(rows.station[self.before : self.after + 1])) > 2
        ):
            action += ". The stations in between may lie on either side of it: reoccupy them"
        message = (
            f"meter {ties.meters[rows.meter[self.after]].name} jumped by {self.size_mgal:+.3f} ± "
            f"{self.sd_mgal:.3f} mGal between {first} and {last}. {action}"
        )
        station = places.station[rows.station[self.after]]
        return Advice("tare", message, station, float(rows.time_s[self.after]))


def find_tares(ties: Ties, places: Places, settings: AdjustmentSettings) -> list[Tare]:
    """The unmarked tares in order of their rows. The search always uses the full error model."""
    if not len(ties.observations):
        return []
    first = np.arange(len(ties.observations))
    if settings.observations == "readings":
        ties, first = _as_occupations(ties)
    last = np.r_[first[1:] - 1, -1]
    settings = settings.model_copy(update={"error_model": "full", "observations": "occupations"})
    return [
        replace(tare, before=int(last[tare.before]), after=int(first[tare.after]))
        for tare in tares_in(Fit(Model(ties, places, settings)))
    ]


def tares_in(unmarked: Fit) -> list[Tare]:
    """The same for a fit of occupations with the full error model."""
    if not unmarked.freedom:
        return []
    ties = np.flatnonzero(unmarked.first_system.redundancy[: unmarked.model.count])
    limit = -NormalDist().inv_cdf(_FALSE_ALARMS_A_SURVEY / 2 / max(len(ties) - 2, 1))
    # With few repeats the meter's errors are known poorly so far, so weaker suspects get a trial.
    least_gain = limit**2 * (1 - 0.4 * _FEW_REPEATS / (_FEW_REPEATS + unmarked.freedom))
    fit = unmarked
    found: list[Tare] = []
    for _ in range(_MOST_ROUNDS):
        suspects = find_suspects(fit, least_gain)
        if not len(suspects.steps):
            break
        shrink = fit.shrink.copy()
        shrink[suspects.blunders] = fair_shrink(fit)[suspects.blunders]
        rows = np.union1d(suspects.steps, [tare.after for tare in found]).astype(np.int64)
        fit, confirmed = _confirm(unmarked, ties, rows, shrink, limit)
        known, found = found, confirmed
        if {tare.after for tare in found} <= {tare.after for tare in known}:
            break
    return found


def with_tares(model: Model, rows: Integers) -> Model:
    """The same model with a tare marked before each of these rows."""
    marks = model.observations.tare.copy()
    marks[rows] = True
    ties = replace(model.ties, observations=model.observations.with_columns(tare=marks))
    return Model(ties, model.places, model.settings)


def step_sizes(fit: Fit, rows: Integers) -> tuple[Floats, Floats]:
    """The size and error of the marked tare before each row. NaN if no tie spans it."""
    model, stretch = fit.model, fit.model.stretch[rows]
    wanted = np.zeros((len(fit.estimate.unknowns), len(rows)))
    wanted[stretch, np.arange(len(rows))], wanted[stretch - 1, np.arange(len(rows))] = 1, -1
    if model.estimated.any():
        # The scale multiplies readings less their stretch's mean, and the offsets hold the rest.
        readings = model.observations.reading_mgal
        mean = readings - model.about_stretch_mean(readings)
        meter = model.observations.meter[rows]
        wanted[model.scale_column[meter], np.arange(len(rows))] = model.estimated[meter] * (
            mean[rows] - mean[rows - 1]
        )
    taken_out = model.stretch_level_mgal[rows] - model.stretch_level_mgal[rows - 1]
    size_mgal = fit.estimate.unknowns @ wanted + taken_out
    station = model.observations.station
    size_mgal[~model.joined(station[rows - 1], station[rows])] = np.nan
    return size_mgal, fit.sd_mgal(fit.system.influence_on_unknowns(wanted))


def _confirm(
    unmarked: Fit, ties: Integers, rows: Integers, shrink: Floats, limit: float
) -> tuple[Fit, list[Tare]]:
    """Mark the steps, and take back those that are too small until all that remain stand."""
    stretch = unmarked.model.stretch
    while len(rows):
        fit = Fit(with_tares(unmarked.model, rows), shrink)
        size_mgal, sd_mgal = step_sizes(fit, rows)
        place = np.searchsorted(ties, rows)
        inside = (place > 1) & (stretch[ties[place - 2]] == stretch[rows])
        smallest = np.where(inside, _SMALLEST_MGAL, _SMALLEST_AFTER_ONE_TIE_MGAL)
        stands = np.abs(size_mgal) > np.maximum(limit * sd_mgal, smallest)
        if stands.all():
            certain = inside & (fit.freedom >= _CHECKS_FOR_CERTAINTY)
            found = ties[place - 1], rows, size_mgal, sd_mgal, certain
            return fit, [Tare(*row) for row in zip(*(each.tolist() for each in found), strict=True)]
        # One false step can spoil a true one beside it, so only the weakest of each run goes.
        doubtful = np.flatnonzero(~stands)
        doubtful = doubtful[np.argsort(np.nan_to_num(np.abs(size_mgal / sd_mgal))[doubtful])]
        rows = np.delete(rows, doubtful[np.unique(stretch[rows[doubtful]], return_index=True)[1]])
    return unmarked, []


def _as_occupations(ties: Ties) -> tuple[Ties, Integers]:
    """The means of consecutive readings at a station, and the first row of each."""
    rows = ties.observations
    opens = opens_occupation(rows)
    group, first = np.cumsum(opens) - 1, np.flatnonzero(opens)
    count = np.bincount(group)
    means = {
        name: totals(group, getattr(rows, name)) / count
        for name in ("time_s", "reading_mgal", "correction_mgal")
    }
    sd_mgal = np.sqrt(totals(group, rows.sd_mgal**2)) / count
    means_of = rows.take(first).with_columns(count=count, sd_mgal=sd_mgal, **means)
    return replace(ties, observations=means_of), first
