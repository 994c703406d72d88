"""The stations' values, each kept also as a sum of the occupations and bases that it rests on."""

import numpy as np

from gravlogger.survey.arrays import Floats, Integers
from gravlogger.survey.loops.noise import Noise, Propagation
from gravlogger.survey.loops.order import Order, Step
from gravlogger.survey.loops.sums import Sums, distinct, ranges, totals
from gravlogger.survey.places import Places
from gravlogger.survey.solution import ASSUMED_BASE_SD_MGAL, Ties

# A longer sum is not copied into those that build on it, or a chain would cost its length squared.
_LONGEST_COPIED = 32
_LEAST_VARIANCE = 1e-12


class Values:
    def __init__(self, ties: Ties, places: Places, order: Order, noise: Noise) -> None:
        self._ties, self._places, self._noise = ties, places, noise
        self._rows = rows = ties.observations
        self._count = len(rows)
        self._known = places.base & np.isfinite(places.gravity_mgal)
        # The sources of the sums: corrected readings, and then the stations' values so far.
        self._sources = np.r_[
            rows.reading_mgal + rows.correction_mgal, np.where(self._known, places.gravity_mgal, 0)
        ]
        self._white = noise.white + _LEAST_VARIANCE
        self._wandered = noise.wander.cumsum()
        self._rough_variance = np.nan_to_num(places.gravity_sd_mgal, nan=ASSUMED_BASE_SD_MGAL) ** 2
        self._copies = _Copies(self._count + len(places))
        self.occupation_mgal = np.full(self._count, np.nan)
        self.share = np.zeros(self._count)
        """Each occupation's weight in its station's value."""
        self.variance = np.full(self._count, np.nan)
        """The variance that this weight stands for."""

        bases = np.flatnonzero(self._known)
        self._sums = [Sums(bases, self._count + bases, np.ones(len(bases)))]
        self._long_sums = [self._sums[0].take(bases[:0])]
        valued = self._known.copy()
        for step in order.steps:
            self._take(step)
            valued[rows.station[step.rows]] = True
        self.gravity_mgal: Floats = np.where(valued, self._sources[self._count :], np.nan)
        self.occupation_mgal[order.anchors] = self.gravity_mgal[rows.station[order.anchors]]
        if order.unused:
            self.occupation_mgal[order.unused.rows] = self.evaluate(*self.terms(order.unused))
        self.sums = Sums.join(self._sums)
        """A row for each station."""

    def propagation(self, noise: Noise) -> Propagation:
        return Propagation(self._ties, self._places, noise, Sums.join(self._long_sums))

    def terms(self, step: Step) -> tuple[Integers, Floats]:
        """The sources and coefficients of gravity according to each of these occupations."""
        anchors = np.array([step.first, step.last, step.near])
        coefficients = np.array([step.lever, -step.lever, np.full(len(step.rows), -1.0)])
        sources, coefficients = self.offsets(anchors, coefficients)
        return np.vstack([step.rows, sources]), np.vstack([np.ones(len(step.rows)), coefficients])

    def offsets(self, rows: Integers, coefficients: Floats) -> tuple[Integers, Floats]:
        """Sums, one to a column, of the meter's offsets: the reading less the station's value."""
        stations = self._count + self._rows.station[rows]
        return np.concatenate([rows, stations]), np.concatenate([coefficients, -coefficients])

    def evaluate(self, sources: Integers, coefficients: Floats) -> Floats:
        return np.asarray((self._sources[sources] * coefficients).sum(axis=0))

    def written_out(self, row: Integers, sources: Integers, coefficients: Floats) -> Sums:
        """Add each column to its ``row``, with stations replaced by the sums that gave them."""
        flat = Sums(row.repeat(len(sources)), sources.T.ravel(), coefficients.T.ravel())
        return self._copies.substitute(flat.collected())

    def _take(self, step: Step) -> None:
        station = self._rows.station[step.rows]
        stations = distinct(station)
        member = stations.searchsorted(station)
        own, inherited = self._rough_variances(step)
        # What all of a station's occupations inherit has no bearing on their weights.
        common = np.full(len(stations), np.inf)
        np.minimum.at(common, member, inherited)
        self.variance[step.rows] = own + (inherited - common[member])
        weight = 1 / self.variance[step.rows]
        total = totals(member, weight)
        self._rough_variance[stations] = common + 1 / total
        share = self.share[step.rows] = weight / total[member]

        sources, coefficients = self.terms(step)
        values = self.occupation_mgal[step.rows] = self.evaluate(sources, coefficients)
        self._sources[self._count + stations] = totals(member, share * values)
        self._keep(self.written_out(station, sources, coefficients * share), stations)

    def _rough_variances(self, step: Step) -> tuple[Floats, Floats]:
        """For the weights: each occupation's own variance, and that of its anchors' values."""
        white, lever, rows = self._white, np.abs(step.lever), self._rows
        wander = np.abs(self._wandered[step.rows] - self._wandered[step.near])
        near, last = self._rough_variance[rows.station[np.array([step.near, step.last])]]
        if step.bracketed:
            anchors = (1 - lever) ** 2 * white[step.near] + lever**2 * white[step.last]
            return white[step.rows] + anchors + wander * (1 - lever), near + lever * (last - near)
        hours = (rows.time_s[step.rows] - rows.time_s[step.near]) / 3600
        unmeasured = (self._noise.meter_rate + self._noise.run_rate)[rows.meter[step.rows]]
        rate = np.where(
            lever > 0, lever**2 * (white[step.first] + white[step.last]), unmeasured * hours**2
        )
        return white[step.rows] + white[step.near] + wander * (1 + lever) + rate, near

    def _keep(self, sums: Sums, stations: Integers) -> None:
        self._sums.append(sums)
        lengths = np.diff(sums.row.searchsorted(stations), append=len(sums.row))
        if lengths.max() > _LONGEST_COPIED:
            long = lengths > _LONGEST_COPIED
            in_long = long.repeat(lengths)
            station = np.maximum(sums.source - self._count, 0)
            hidden = in_long & ~((sums.source >= self._count) & self._known[station])
            self._long_sums.append(sums.take(hidden))
            names = Sums(stations[long], self._count + stations[long], np.ones(long.sum()))
            sums = Sums.join([sums.take(~hidden), names]).collected()
            lengths = np.diff(sums.row.searchsorted(stations), append=len(sums.row))
        self._copies.define(self._count + stations, lengths, sums)


class _Copies:
    """What each source is replaced by. At first each stands for itself."""

    def __init__(self, count: int) -> None:
        self._start, self._length = np.arange(count), np.ones(count, dtype=np.int64)
        self._source, self._coefficient = np.arange(count), np.ones(count)
        self._defined = np.zeros(count, dtype=bool)
        self._used = count

    def define(self, sources: Integers, lengths: Integers, sums: Sums) -> None:
        start, end = self._used, self._used + len(sums.row)
        if end > len(self._source):
            self._source = np.r_[self._source[:start], np.empty(end, dtype=np.int64)]
            self._coefficient = np.r_[self._coefficient[:start], np.empty(end)]
        self._source[start:end], self._coefficient[start:end] = sums.source, sums.coefficient
        self._start[sources], self._length[sources] = start + lengths.cumsum() - lengths, lengths
        self._defined[sources], self._used = True, end

    def substitute(self, sums: Sums) -> Sums:
        if not self._defined[sums.source].any():
            return sums
        lengths = self._length[sums.source]
        entries = ranges(self._start[sums.source], lengths)
        coefficient = sums.coefficient.repeat(lengths) * self._coefficient[entries]
        return Sums(sums.row.repeat(lengths), self._source[entries], coefficient).collected()
