"""Follows each meter through its day, and compares every reoccupation with what came before.

A least-squares fit spreads a blunder over its neighbours, and the loop method takes it for drift.
Here a reoccupation that does not fit changes nothing, so that its size stays as it is. If the next
one is off by as much, the step is lasting, and the meter is followed from there.
"""

from functools import cached_property
from math import isfinite, log, nan, sqrt
from typing import Any

import numpy as np

from gravlogger.survey.arrays import Floats, Integers, changes, group_medians
from gravlogger.survey.checks.track import Comparison, Known, Sight, Track, compare, new_track
from gravlogger.survey.loops.noise import Noise
from gravlogger.survey.meter_errors import MEDIAN_OF_SQUARES
from gravlogger.survey.places import Places
from gravlogger.survey.solution import Observations, Ties

_DOUBT_SDS = 2.0
_SMALLEST_DOUBT_MGAL = 0.025
_FEWEST_FOR_A_RATE = 3
_SHORTEST_REPEAT_H = 0.25
_AGREEING_MGAL = 0.04
_AGREEING_SHARE = 0.75
_FEWEST_FOR_NOISE = 5
_WORTH_A_SECOND_PASS = 1.5


class Following:
    """``rows`` names each observation. ``factors`` multiplies each meter's starting variances."""

    def __init__(self, ties: Ties, rows: Integers, places: Places, factors: Floats) -> None:
        self.factors, self._station_count = factors, len(places)
        self.comparisons: list[Comparison] = []
        self.misfits: list[Comparison] = []
        self.tracks: dict[str, Track] = {}
        """The latest of each meter."""
        bases = np.flatnonzero(places.known)
        sd_mgal = places.known_sd_mgal[bases]
        listed = bases.tolist(), places.gravity_mgal[bases].tolist(), sd_mgal.tolist()
        self.known = {base: Known(g, sd**2, -1) for base, g, sd in zip(*listed, strict=True)}
        self._disputed: dict[int, Comparison] = {}

        found = ties.observations
        values_mgal, time_h = found.reading_mgal + found.correction_mgal, found.time_s / 3600
        variance = Noise.starting(ties).white * factors[found.meter]
        columns: tuple[Any, ...] = rows, found.station, values_mgal, time_h, variance
        starts = changes(found.run) | found.tare
        stretch = np.cumsum(starts) - 1
        latest = np.zeros(len(ties.meters), dtype=np.int64)
        latest[found.meter] = stretch
        # A station that is read once checks nothing, and only needs its value, unless it is read
        # again while the meter is still on this track.
        followed = places.base[found.station] | (np.bincount(found.station)[found.station] > 1)
        followed |= starts | (stretch == latest[found.meter])
        rates = _usual_rates(found, stretch, values_mgal)
        steps = np.flatnonzero(followed)
        sights = map(Sight, *(each[steps].tolist() for each in columns))
        self._states: list[tuple[float, ...]] = []
        for step, opens, sight in zip(steps.tolist(), starts[steps].tolist(), sights, strict=True):
            if opens:
                meter, rate = found.meter[step], float(rates[stretch[step]])
                track = new_track(ties.meters[meter], float(factors[meter]), rate, sight)
                self.tracks[ties.meters[meter].name] = track
            track.latest = sight
            self._take(track, sight)
            self._states.append(track.state())
            track.unchecked_states += 1
        self._columns, self._followed = columns, followed

    @property
    def doubted(self) -> list[Comparison]:
        """Reoccupations that are far enough off to be worth a search for a tare, worst first."""
        # The more there are, the further the worst is off by chance.
        limit = max(_DOUBT_SDS, sqrt(2 * log(len(self.comparisons) + 1)) - 0.5)
        doubted = (
            each
            for each in self.comparisons
            if abs(each.size_mgal) > max(limit * each.sd_mgal, _SMALLEST_DOUBT_MGAL)
        )
        return sorted(doubted, key=lambda each: -abs(each.size_mgal) / each.sd_mgal)

    @cached_property
    def _values(self) -> Floats:
        """A row for each station, with the columns of ``Known``."""
        values = np.full((self._station_count, 3), nan)
        if not self._followed.all():
            once = Sight(*(each[~self._followed] for each in self._columns))
            states = np.array(self._states)[np.cumsum(self._followed)[~self._followed] - 1].T
            values[once.station] = np.array(Track.of_states(states).gravity(once)).T
        if self.known:
            values[list(self.known)] = list(self.known.values())
        return values

    def values(self) -> tuple[Floats, Floats]:
        """Each station's gravity and its error, with no misfit in them."""
        return self._values[:, 0], np.sqrt(self._values[:, 1])

    def compare_next(self, track: Track, sight: Sight) -> Comparison | None:
        """For an occupation that is not among the ties yet."""
        if sight.station < len(self._values) and isfinite(self._values[sight.station, 0]):
            gravity_mgal, variance, row = self._values[sight.station].tolist()
            return compare(track, sight, Known(gravity_mgal, variance, int(row)))
        return compare(track, sight, None)

    def _take(self, track: Track, sight: Sight) -> None:
        comparison = compare(track, sight, self.known.get(sight.station))
        if comparison is None:
            track.unchecked.append(sight)
            self._accept(track, sight)
            return
        suspect, disputed = track.suspect, self._disputed.get(sight.station)
        if comparison.fits:
            if suspect:
                suspect.next_row = sight.row
            self._learn_rate(track, comparison)
            self._accept(track, sight)
            track.suspect, track.unchecked, track.proven = None, [], True
            track.unchecked_states, track.last_good = 0, sight.row
        elif disputed and disputed.alone and disputed.is_like(comparison):
            disputed.earlier_is_wrong = True
            self._forget(track, sight.station)
            self._accept(track, sight)
            return
        elif suspect and suspect.is_like(comparison):
            suspect.lasting, suspect.next_row = True, sight.row
            suspect.next_size_mgal, suspect.last_good = comparison.size_mgal, track.last_good
            self._start_again(track, suspect.sight)
            self._take(track, sight)
            return
        else:
            self.misfits.append(comparison)
            track.suspect = self._disputed[sight.station] = comparison
            if suspect:  # Two unlike misfits in a row: the meter's offset is lost.
                self._start_again(track, sight)
        self.comparisons.append(comparison)

    def _accept(self, track: Track, sight: Sight) -> None:
        track.seen[sight.station] = sight
        known, own = self.known.get(sight.station), track.gravity(sight)
        if known and (own is None or known.variance <= own.variance):
            track.anchor = sight, known
            for earlier in list(track.seen.values()) if own is None else ():
                if value := track.gravity(earlier):
                    self.known.setdefault(earlier.station, value)
        elif own and not (known and known.row < 0):
            self.known[sight.station] = own

    def _learn_rate(self, track: Track, comparison: Comparison) -> None:
        gain = track.rate_variance * comparison.hours / comparison.sd_mgal**2
        track.rate += gain * comparison.size_mgal
        left = track.rate_variance * (1 - gain * comparison.hours)
        track.rate_variance = max(left, track.least_rate_variance)

    def _forget(self, track: Track, station: int) -> None:
        track.seen.pop(station, None)
        if station in self.known and self.known[station].row >= 0:
            del self.known[station]

    def _start_again(self, track: Track, sight: Sight) -> None:
        """The stations since the last good reoccupation may lie on either side of the step."""
        for each in track.unchecked:
            known = self.known.get(each.station)
            if known and known.row == each.row and each.station != sight.station:
                del self.known[each.station]
        for back in range(1, track.unchecked_states + 1):
            self._states[-back] = (nan,) * len(self._states[-back])
        track.unchecked_states, track.last_good = 0, sight.row
        track.anchor, track.seen, track.unchecked, track.suspect = None, {}, [], None
        self._accept(track, sight)


def follow(ties: Ties, rows: Integers, places: Places) -> Following:
    """With larger errors for a meter whose reoccupations show it to be worse than its kind."""
    following = Following(ties, rows, places, np.ones(len(ties.meters)))
    if len(following.comparisons) < _FEWEST_FOR_NOISE:
        return following
    meter_of = dict(zip(rows.tolist(), ties.observations.meter.tolist(), strict=True))
    meters = np.array([meter_of[each.sight.row] for each in following.comparisons])
    squares = np.array([(each.size_mgal / each.sd_mgal) ** 2 for each in following.comparisons])
    factors = group_medians(meters, squares, len(ties.meters)) / MEDIAN_OF_SQUARES
    factors[np.bincount(meters, minlength=len(factors)) < _FEWEST_FOR_NOISE] = 1
    if (factors < _WORTH_A_SECOND_PASS).all():
        return following
    return Following(ties, rows, places, np.maximum(factors, 1))


def _usual_rates(found: Observations, stretch: Integers, values_mgal: Floats) -> Floats:
    """The drift in each stretch, where several repeats agree on it, and otherwise 0."""
    count = int(stretch.max(initial=-1)) + 1
    order = np.lexsort((found.station, stretch))
    hours = np.diff(found.time_s[order]) / 3600
    pairs = ~changes(stretch[order], found.station[order])[1:] & (hours > _SHORTEST_REPEAT_H)
    own, hours, change_mgal = (
        stretch[order[1:][pairs]],
        hours[pairs],
        np.diff(values_mgal[order])[pairs],
    )
    rates = group_medians(own, change_mgal / hours, count)
    agree = np.bincount(own, np.abs(change_mgal - rates[own] * hours) < _AGREEING_MGAL, count)
    needed = np.maximum(_AGREEING_SHARE * np.bincount(own, minlength=count), _FEWEST_FOR_A_RATE)
    return np.where(agree >= needed, rates, 0.0)
