"""Occupations: the mean of a meter's readings in one set-up."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from gravlogger.survey.arrays import Flags, Floats, Integers, Texts
from gravlogger.survey.calibrating import Calibrated
from gravlogger.survey.columns import column
from gravlogger.survey.corrections import Corrections
from gravlogger.survey.readings import Readings
from gravlogger.survey.settling import mean_errors

LONGEST_GAP_S = 3600.0
"""Rows at one station that lie further apart belong to two occupations."""
_PACE_S = 30.0


@dataclass(frozen=True, eq=False)
class Occupations(Corrections):
    """Numbers are means over the readings in use, or over all if none is."""

    meter: Texts = column("")
    station: Texts = column("")
    run: Texts = column("")
    """As a field book names it."""
    time_s: Floats = column()
    start_s: Floats = column()
    end_s: Floats = column()
    count: Integers = column(0)
    """Of the readings in use. With none, the occupation is not used."""
    left_out: Integers = column(0)
    reading_mgal: Floats = column()
    sd_mgal: Floats = column()
    scatter_mgal: Floats = column()
    dial_cu: Floats = column()
    feedback_mgal: Floats = column()
    """What the meter added to the dial."""
    long_level_arcsec: Floats = column()
    cross_level_arcsec: Floats = column()
    battery_v: Floats = column()
    clock_lag_s: Floats = column()
    """How far the meter's clock was behind the computer's, for rows that came as they were read."""
    gap_s: Floats = column(0.0)
    """The longest pause in a stream, if it had an unusual one."""
    moved_s: Floats = column()
    """When the meter was moved, if that happened before the close."""
    settled: Flags = column(True)
    tare: Flags = column(False)
    new_run: Flags = column(False)
    rejected: Flags = column(False)
    problem: Texts = column("")
    """Why some or all of its readings have no value."""
    operator: Texts = column("")
    origin: Texts = column("")
    entry: Integers = column(0)
    """The entry that opened it, or the one that its first row came from."""
    opened: Flags = column(False)
    """The operator opened and closed it. Otherwise it is made of rows that name their station."""


@dataclass(frozen=True)
class Reduced:
    """Readings with all that was computed for each."""

    readings: Readings
    calibrated: Calibrated
    corrections: Corrections
    used: Flags

    @property
    def corrected_mgal(self) -> Floats:
        return self.calibrated.reading_mgal + self.corrections.total_mgal

    @classmethod
    def join(cls, parts: Sequence["Reduced"]) -> "Reduced":
        return cls(
            Readings.join([part.readings for part in parts]),
            Calibrated.join([part.calibrated for part in parts]),
            Corrections.join([part.corrections for part in parts]),
            np.concatenate([part.used for part in parts]),
        )

    def unused(self) -> "Reduced":
        calibrated = self.calibrated.with_columns(problem="")
        return replace(self, calibrated=calibrated, used=np.zeros_like(self.used))

    def take(self, rows: Integers | slice) -> "Reduced":
        return Reduced(
            self.readings.take(rows),
            self.calibrated.take(rows),
            self.corrections.take(rows),
            self.used[rows],
        )


def average(reduced: Reduced, starts: Integers) -> Occupations:
    """The readings come by occupation and in order of time. ``starts`` holds each one's first."""
    readings, calibrated, used = reduced.readings, reduced.calibrated, reduced.used
    if not len(starts):
        return Occupations.of(0)
    sizes = np.diff(np.r_[starts, len(readings)])
    count = np.add.reduceat(used.astype(np.int64), starts)
    shown = used | np.repeat(count == 0, sizes)

    def mean(values: Floats) -> Floats:
        if values.strides == (0,):
            return np.broadcast_to(values[:1], len(starts))
        known = shown & np.isfinite(values)
        totals = np.add.reduceat(np.where(known, values, 0.0), starts)
        with np.errstate(invalid="ignore"):
            return np.asarray(totals / np.add.reduceat(known.astype(float), starts))

    corrected_mgal = reduced.corrected_mgal
    sd_mgal = np.full(len(starts), np.nan)
    used_starts = (np.cumsum(count) - count)[count > 0]
    sd_mgal[count > 0] = mean_errors(used_starts, corrected_mgal[used], readings.sd_mgal[used])
    about_mgal = corrected_mgal - np.repeat(mean(corrected_mgal), sizes)
    start_s = readings.time_s[starts]
    return Occupations.of(
        len(starts),
        **{name: mean(values) for name, values in reduced.corrections.as_dict().items()},
        **{name: getattr(readings, name)[starts] for name in _FROM_FIRST},
        **{name: mean(getattr(readings, name)) for name in _AVERAGED},
        time_s=start_s + mean(readings.time_s - np.repeat(start_s, sizes)),
        start_s=start_s,
        end_s=readings.time_s[starts + sizes - 1],
        count=count,
        left_out=sizes - count,
        reading_mgal=mean(calibrated.reading_mgal),
        sd_mgal=sd_mgal,
        scatter_mgal=np.where(count > 1, np.sqrt(mean(about_mgal**2)), np.nan),
        dial_cu=mean(calibrated.dial_cu),
        feedback_mgal=mean(np.where(np.isfinite(readings.dial_cu), readings.value_mgal, np.nan)),
        clock_lag_s=mean(_clock_lags_s(readings)),
        rejected=np.logical_and.reduceat(readings.rejected, starts),
        problem=_first_problems(reduced, starts),
    )


_FROM_FIRST = ("meter", "station", "run", "tare", "origin", "entry")
_AVERAGED = ("long_level_arcsec", "cross_level_arcsec", "battery_v")


def _clock_lags_s(readings: Readings) -> Floats:
    """Rows that arrive at another pace than their times say are being dumped, and show nothing."""
    if readings.arrival_s.strides == (0,) and np.isnan(readings.arrival_s[0]):
        return readings.arrival_s
    lag_s = readings.arrival_s - readings.time_s - np.nan_to_num(readings.duration_s) / 2
    paced = np.abs(np.diff(lag_s)) < np.minimum(np.diff(readings.time_s) / 2, _PACE_S)
    return np.where(np.r_[False, paced] | np.r_[paced, False], lag_s, np.nan)


def _first_problems(reduced: Reduced, starts: Integers) -> Texts:
    calibrated = reduced.calibrated
    rows = np.flatnonzero(np.isnan(calibrated.reading_mgal) & ~reduced.readings.rejected)[::-1]
    problems = np.full(len(starts), "", dtype=object)
    problems[np.searchsorted(starts, rows, side="right") - 1] = calibrated.problem[rows]
    return problems
