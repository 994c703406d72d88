"""The errors of the occupations, and the variance that they give to any sum of them."""

from dataclasses import dataclass
from math import tau

import numpy as np

from gravlogger.survey.arrays import Flags, Floats, Integers, changes, row_squares, totals
from gravlogger.survey.loops.sums import Sums
from gravlogger.survey.meter_kinds import meter_kind
from gravlogger.survey.places import Places
from gravlogger.survey.solution import Ties

STATED, UNSTATED, SETUP, WANDER, RATE, TIDE = range(6)
_HALF_DAILY_PERIOD_S = 44714.0
# Of the variance of a drift rate: the part that changes from run to run.
_RUN_SHARE = 0.25


@dataclass(frozen=True)
class Noise:
    """Variances in mGal². The first four have a row for each occupation."""

    stated: Floats
    unstated: Floats
    """Of readings that come with no error."""
    setup: Floats
    wander: Floats
    """Of the drift's random walk since the occupation before."""
    meter_rate: Floats
    """For each meter, per hour squared: of the drift rate that its runs have in common."""
    run_rate: Floats
    """Likewise, of what each run adds to that rate."""

    @property
    def white(self) -> Floats:
        """What each occupation shares with no other."""
        return self.stated + self.unstated + self.setup

    @classmethod
    def starting(cls, ties: Ties) -> "Noise":
        rows = ties.observations
        kinds = [meter_kind(meter.kind) for meter in ties.meters]
        reading, setup, wander, rate = np.square(
            [
                [kind.reading_sd_mgal for kind in kinds],
                [kind.setup_sd_mgal for kind in kinds],
                [kind.wander_mgal_per_root_h for kind in kinds],
                [kind.drift_sd_mgal_per_h for kind in kinds],
            ]
        )
        stated = np.isfinite(rows.sd_mgal)
        step_h = np.diff(rows.time_s, prepend=rows.time_s[:1]) / 3600 * ~changes(rows.run)
        return cls(
            stated=np.where(stated, rows.sd_mgal**2, 0),
            unstated=np.where(stated, 0, reading[rows.meter] / rows.count),
            setup=setup[rows.meter],
            wander=wander[rows.meter] * step_h,
            meter_rate=rate * (1 - _RUN_SHARE),
            run_rate=rate * _RUN_SHARE,
        )


@dataclass(frozen=True)
class Spread:
    """The errors of some sums, with a row for each sum."""

    variance: Floats
    """A column for each of STATED to TIDE."""
    scale_mgal: Floats
    """A column for each meter: the signed effect of one standard error of its scale."""
    bases: Sums
    """The signed effect of one standard error of each known value. Sources are stations."""

    @property
    def scale_variance(self) -> Floats:
        return row_squares(self.scale_mgal)

    @property
    def base_variance(self) -> Floats:
        return totals(self.bases.row, self.bases.coefficient**2, len(self.variance))

    @property
    def total(self) -> Floats:
        return np.asarray(self.variance.sum(axis=1) + self.scale_variance + self.base_variance)


class Propagation:
    """Gives the errors of sums whose sources are the occupations and, after them, the stations.

    A station stands in a sum only if it is a known base, or if its own sum was too long to be
    written out. The errors of the latter are taken to go together, which errs on the safe side.
    """

    def __init__(self, ties: Ties, places: Places, noise: Noise, long_sums: list[Sums]) -> None:
        self._rows = rows = ties.observations
        self._noise, self._meters = noise, len(ties.meters)
        self._known: Flags = places.known
        self._base_sd = places.known_sd_mgal
        self._scale_sd = np.array([meter.scale_sd / meter.scale for meter in ties.meters])
        self._wandered = noise.wander.cumsum()
        self._hours = (rows.time_s - rows.time_s[:1]) / 3600
        phase = self._hours * (3600 * tau / _HALF_DAILY_PERIOD_S)
        self._tide = rows.tide_sd_mgal * np.array([np.cos(phase), np.sin(phase)])
        self._resolve(long_sums)

    def _resolve(self, long_sums: list[Sums]) -> None:
        """Find the errors of the long sums. Each batch may hold stations of the earlier ones."""
        stations = [batch.row[changes(batch.row)] for batch in long_sums]
        count = sum(map(len, stations))
        self._slot = np.zeros(len(self._known), dtype=np.int64)
        self._long_sd = np.zeros((count, TIDE + 1))
        self._long_scale = np.zeros((count, self._meters))
        done = 0
        for batch, own in zip(long_sums, stations, strict=True):
            numbered = Sums(own.searchsorted(batch.row), batch.source, batch.coefficient)
            spread = self.spread(numbered, len(own))
            slots = self._slot[own] = np.arange(done, done + len(own))
            self._long_sd[slots] = np.sqrt(spread.variance)
            self._long_scale[slots] = spread.scale_mgal
            done += len(own)

    def spread(self, sums: Sums, count: int) -> Spread:
        """``sums`` has ``count`` rows. A row's entries lie together, in order of their source."""
        own, held = self._own_spread(sums, count)
        if not len(held.row):
            return own
        slot, coefficient = self._slot[held.source], held.coefficient[:, None]
        inherited = _add_rows(held.row, np.abs(coefficient) * self._long_sd[slot], count)
        scale_mgal = _add_rows(held.row, coefficient * self._long_scale[slot], count)
        return Spread(own.variance + inherited**2, own.scale_mgal + scale_mgal, own.bases)

    def _own_spread(self, sums: Sums, count: int) -> tuple[Spread, Sums]:
        """The errors from occupations and known bases, and the entries that remain."""
        is_station = sums.source >= len(self._rows)
        stations = sums.take(is_station.nonzero()[0])
        stations = Sums(stations.row, stations.source - len(self._rows), stations.coefficient)
        known = self._known[stations.source]
        bases = stations.take(known)
        bases = Sums(bases.row, bases.source, bases.coefficient * self._base_sd[bases.source])
        variance, scale_mgal = self._of_occupations(sums.take((~is_station).nonzero()[0]), count)
        return Spread(variance, scale_mgal, bases), stations.take(~known)

    def _of_occupations(self, sums: Sums, count: int) -> tuple[Floats, Floats]:
        variance = np.zeros((count, TIDE + 1))
        if not len(sums.row):
            return variance, np.zeros((count, self._meters))
        row, source, coefficient, noise = sums.row, sums.source, sums.coefficient, self._noise
        squared = coefficient**2
        for term, each in (STATED, noise.stated), (UNSTATED, noise.unstated), (SETUP, noise.setup):
            variance[:, term] = totals(row, squared * each[source], count)
        # A step of the walk moves all later readings. Each stretch's coefficients add up to 0,
        # so the running total is 0 wherever a new stretch or row begins.
        moved = coefficient.cumsum()[:-1] ** 2 * np.abs(np.diff(self._wandered[source]))
        variance[:, WANDER] = totals(row[1:], moved * (row[1:] == row[:-1]), count)

        starts = (changes(row) | changes(self._rows.run[source])).nonzero()[0]
        row, meter = row[starts], self._rows.meter[source[starts]]

        def by_run(values: Floats) -> Floats:
            return np.add.reduceat(coefficient * values[source], starts)

        def by_meter(values: Floats) -> Floats:
            cells = totals(row * self._meters + meter, values, count * self._meters)
            return cells.reshape(count, self._meters)

        hours = by_run(self._hours)
        variance[:, RATE] = totals(row, hours**2 * noise.run_rate[meter], count)
        variance[:, RATE] += by_meter(hours) ** 2 @ noise.meter_rate
        cosine, sine = map(by_run, self._tide)
        variance[:, TIDE] = totals(row, cosine**2 + sine**2, count)
        return variance, by_meter(by_run(self._rows.reading_mgal)) * self._scale_sd


def _add_rows(row: Integers, values: Floats, count: int) -> Floats:
    return np.column_stack([totals(row, each, count) for each in values.T])
