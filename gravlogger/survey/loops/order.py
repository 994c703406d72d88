"""The order in which stations get their values, and from which occupations.

An occupation of a station that has a value is an *anchor*: the meter's offset is known there.
A *stretch* is a run, or its part between marked tares. Each step gives values to the stations
that the anchors so far reach, and their occupations become anchors in turn. A step looks only
at what the step before it changed, so a long chain costs no more than its length.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gravlogger.survey.arrays import Flags, Floats, Integers, changes, distinct, ranges
from gravlogger.survey.places import Places
from gravlogger.survey.solution import Observations

# Two occupations in a row say nothing about the drift unless they are this far apart.
_SHORTEST_EMPTY_LOOP_S = 1200.0


@dataclass(frozen=True)
class Step:
    """Occupations whose offset is offset[near] + lever · (offset[last] − offset[first]).

    In a loop ``near`` and ``first`` open it and ``last`` closes it. Outside one, ``near`` is the
    nearest anchor and the other two give the drift rate.
    """

    rows: Integers
    near: Integers
    first: Integers
    last: Integers
    lever: Floats
    bracketed: bool
    provisional: bool


class Order:
    """The steps in which stations get their values. It needs times and names, but no readings."""

    def __init__(self, observations: Observations, places: Places) -> None:
        self._observations, self._base = observations, places.base
        self._station, self._time_s = observations.station, observations.time_s
        opens = changes(observations.run) | observations.tare
        self.stretch: Integers = opens.cumsum() - 1
        self._start = opens.nonzero()[0]
        self._end = np.r_[self._start[1:], len(observations)][: len(self._start)]
        self._by_station = self._station.argsort(kind="stable")
        self._counts = np.bincount(self._station, minlength=len(places))
        self._first_of_station = self._counts.cumsum() - self._counts
        self._valued = np.zeros(len(places), dtype=bool)
        # Each stretch's first and last anchor. With none, the first lies after the last.
        self._low, self._high = self._end.copy(), self._start - 1
        self._base_to_base = self._longest_returns()
        self._provisional = False
        self.steps = list(self._walk(np.flatnonzero(places.known)))
        self.anchors: Flags = self._valued[self._station]
        """The occupations that did not go into their station's value."""
        self._anchors_of = np.zeros((3, len(observations)), dtype=np.int64)
        self.provisional = np.zeros(len(observations), dtype=bool)
        self.bracketed = self.provisional.copy()
        for step in self.steps:
            self.anchors[step.rows] = False
            self._anchors_of[:, step.rows] = step.near, step.first, step.last
            self.provisional[step.rows] = step.provisional
            self.bracketed[step.rows] = step.bracketed
        self.unused = self._unused_repeats()

    def step_of(self, rows: Integers) -> Step:
        """Gather occupations from any of the steps."""
        near, first, last = self._anchors_of[:, rows]
        lever = self._lever(rows, near, first, last)
        bracketed, provisional = self.bracketed[rows].all(), self.provisional[rows].any()
        return Step(rows, near, first, last, lever, bool(bracketed), bool(provisional))

    def _walk(self, stations: Integers) -> Iterator[Step]:
        """Bases with no value go first, since the other stations' loops end at them."""
        waiting: list[Integers] = []
        while True:
            waiting.append(self._anchor(stations))
            step = self._bracket(waiting[-1], only_bases=True)
            if step is None:
                rows = waiting[0] if len(waiting) == 1 else distinct(np.concatenate(waiting))
                waiting = []
                step = self._bracket(rows, only_bases=False) or self._extrapolate()
            if step is None:
                return
            yield step
            stations = distinct(self._station[step.rows])

    def _anchor(self, stations: Integers) -> Integers:
        """Take these stations as valued, and return the rows that this puts between anchors."""
        self._valued[stations] = True
        rows = self._by_station[ranges(self._first_of_station[stations], self._counts[stations])]
        if not len(rows):
            return rows
        rows.sort()
        starts = changes(self.stretch[rows]).nonzero()[0]
        touched = self.stretch[rows[starts]]
        old_low, old_high = self._low[touched], self._high[touched]
        low = self._low[touched] = np.minimum(old_low, rows[starts])
        high = self._high[touched] = np.maximum(old_high, np.maximum.reduceat(rows, starts))
        before_end = np.minimum(old_low, high)
        after_start = np.maximum(old_high, before_end + 1)
        return ranges(
            np.array([low, after_start]).T.ravel(),
            np.array([before_end - low + 1, high - after_start + 1]).T.ravel(),
        )

    def _bracket(self, rows: Integers, *, only_bases: bool) -> Step | None:
        station = self._station[rows]
        anchored = self._valued[station]
        wanted = self._base[station] & ~anchored if only_bases else ~anchored
        if not wanted.any():
            return None
        anchors, rows = rows[anchored], rows[wanted]
        after = anchors.searchsorted(rows)
        first, last = anchors[after - 1], anchors[after]
        lever = self._lever(rows, first, first, last)
        return Step(rows, first, first, last, lever, True, self._provisional)

    def _extrapolate(self) -> Step | None:
        tied = np.flatnonzero(self._low <= self._high)
        start, low, high, end = (
            each[tied] for each in (self._start, self._low, self._high, self._end)
        )
        rows = np.sort(ranges(np.r_[start, high + 1], np.r_[low - start, end - high - 1]))
        if not len(rows):
            return None
        # A base that was read only once closes no loop.
        bases = self._base[self._station[rows]] & (self._counts[self._station[rows]] > 1)
        if bases.any():
            rows = rows[bases]
        else:
            self._provisional = True
        return self._beyond_anchors(rows)

    def _unused_repeats(self) -> Step | None:
        """Repeats at either end of a stretch that no value rests on, each seen by itself."""
        used = self._base[self._station] & self._valued[self._station]
        solved = self._valued[self._station] & ~self.anchors
        used[solved] = used[self._anchors_of[:, solved]] = True
        spare = np.flatnonzero(~used & self.anchors)
        self._low, self._high = self._end.copy(), self._start - 1
        anchors = np.flatnonzero(used)
        np.minimum.at(self._low, self.stretch[anchors], anchors)
        np.maximum.at(self._high, self.stretch[anchors], anchors)
        low, high = self._low[self.stretch[spare]], self._high[self.stretch[spare]]
        rows = spare[(low <= high) & ((spare < low) | (spare > high))]
        return self._beyond_anchors(rows) if len(rows) else None

    def _beyond_anchors(self, rows: Integers) -> Step:
        stretch = self.stretch[rows]
        near = np.clip(rows, self._low[stretch], self._high[stretch])
        first, last = (each[self._observations.run[rows]] for each in self._drift_pairs())
        first, last = np.where(first < 0, near, first), np.where(last < 0, near, last)
        lever = self._lever(rows, near, first, last)
        return Step(rows, near, first, last, lever, False, self._provisional)

    def _lever(self, rows: Integers, near: Integers, first: Integers, last: Integers) -> Floats:
        span_s = self._time_s[last] - self._time_s[first]
        return (self._time_s[rows] - self._time_s[near]) / np.where(span_s > 0, span_s, np.inf)

    def _longest_returns(self) -> tuple[Integers, Integers]:
        """The first and last occupation of each base in each stretch, which need no value."""
        rows = self._by_station[self._base[self._station[self._by_station]]]
        opens = changes(self._station[rows]) | changes(self.stretch[rows])
        return rows[opens], rows[np.roll(opens, -1)]

    def _drift_pairs(self) -> tuple[Integers, Integers]:
        """For each run, the two occupations that best show the drift so far, or −1.

        They are its own furthest apart, or else those of the meter's latest run that has any.
        """
        run, meter = self._observations.run, self._observations.meter
        spanned = self._low < self._high
        first = np.r_[self._base_to_base[0], self._low[spanned]]
        last = np.r_[self._base_to_base[1], self._high[spanned]]
        span_s = self._time_s[last] - self._time_s[first]
        telling = np.flatnonzero(shows_drift(first, last, span_s))
        telling = telling[span_s[telling].argsort(kind="stable")]
        best = np.full(run[-1] + 1, -1)
        best[run[first[telling]]] = telling
        meter_of_run = np.full(len(best), -1)
        meter_of_run[run[self._start]] = meter[self._start]
        for each in distinct(meter[first[telling]]):
            runs = np.flatnonzero(meter_of_run == each)
            latest = np.maximum.accumulate(np.where(best[runs] >= 0, runs, -1))
            best[runs] = np.where(latest >= 0, best[latest], -1)
        return np.r_[first, -1][best], np.r_[last, -1][best]


def shows_drift(first: Integers, last: Integers, span_s: Floats) -> Flags:
    """Whether two occupations have another between them, or lie far enough apart in time."""
    return ((last - first > 1) & (span_s > 0)) | (span_s >= _SHORTEST_EMPTY_LOOP_S)
