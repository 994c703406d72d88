"""Each station's value as a sum of the occupations and known values that it rests on."""

import numpy as np

from gravlogger.survey.arrays import Floats, Integers, changes, ranges
from gravlogger.survey.loops.noise import Noise, Propagation
from gravlogger.survey.loops.order import Order
from gravlogger.survey.loops.sums import Sums
from gravlogger.survey.loops.values import Terms, gravity_terms
from gravlogger.survey.places import Places
from gravlogger.survey.solution import Ties

# A longer sum is not copied into those that build on it, or a chain would cost its length squared.
_LONGEST_COPIED = 32


class Lineage:
    def __init__(self, ties: Ties, places: Places, order: Order, share: Floats) -> None:
        rows = ties.observations
        self._ties, self._places, self._count = ties, places, len(rows)
        known = places.known
        self._known_source = np.concatenate([np.zeros(len(rows), dtype=bool), known])
        self._copies = _Copies(len(rows) + len(places))
        self._long_sums: list[Sums] = []
        bases = np.flatnonzero(known)
        parts = [Sums(bases, len(rows) + bases, np.ones(len(bases)))]
        for step in order.steps:
            sources, coefficients = gravity_terms(rows, step)
            terms = sources, coefficients * share[step.rows]
            parts.append(self.written_out(terms, rows.station[step.rows]))
            self._keep(parts[-1])
        self.sums = Sums.join(parts)
        """A row for each station."""

    def propagation(self, noise: Noise) -> Propagation:
        return Propagation(self._ties, self._places, noise, self._long_sums)

    def written_out(self, terms: Terms, row: Integers | None = None) -> Sums:
        """With stations replaced by the sums that gave them. Columns of one ``row`` are added."""
        sources, coefficients = terms
        row = np.arange(sources.shape[1]) if row is None else row
        flat = Sums(row.repeat(len(sources)), sources.T.ravel(), coefficients.T.ravel())
        return self._copies.substitute(flat.collected())

    def _keep(self, sums: Sums) -> None:
        stations, lengths = _lengths(sums)
        long = lengths > _LONGEST_COPIED
        if long.any():
            # The station stands in for its sum, but for the known values, which all may share.
            hidden = long.repeat(lengths) & ~self._known_source[sums.source]
            self._long_sums.append(sums.take(hidden))
            names = Sums(stations[long], self._count + stations[long], np.ones(long.sum()))
            sums = Sums.join([sums.take(~hidden), names]).collected()
            stations, lengths = _lengths(sums)
        self._copies.define(self._count + stations, lengths, sums)


def _lengths(sums: Sums) -> tuple[Integers, Integers]:
    starts = changes(sums.row).nonzero()[0]
    return sums.row[starts], np.concatenate([starts[1:], [len(sums.row)]]) - starts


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
