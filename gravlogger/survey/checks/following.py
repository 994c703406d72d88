"""Follows each meter through its day, and compares every reoccupation with what came before.

A least-squares fit spreads a blunder over its neighbours, and the loop method takes it for drift.
Here a reoccupation that does not fit changes nothing, so that its size stays as it is. If the next
one is off by as much, the step is lasting, and the meter is followed from there.
"""

from dataclasses import dataclass, field
from math import nan, sqrt
from typing import NamedTuple

import numpy as np

from gravlogger.survey.arrays import Floats, Integers, changes, group_medians
from gravlogger.survey.loops.noise import Noise
from gravlogger.survey.meter_kinds import meter_kind
from gravlogger.survey.places import Places
from gravlogger.survey.solution import ASSUMED_BASE_SD_MGAL, Ties

_MISFIT_SDS = 4.0
_SMALLEST_MISFIT_MGAL = 0.03
_ALIKE_SDS = 3.0
_DOUBT_SDS = 2.0
_SMALLEST_DOUBT_MGAL = 0.025
_RATE_CHANGE_SHARE = 0.3
_FEWEST_FOR_A_RATE = 3
_FEWEST_FOR_NOISE = 5
_MEDIAN_OF_SQUARES = 0.455
_WORTH_A_SECOND_PASS = 1.5


class Sight(NamedTuple):
    """An occupation, as far as it matters here."""

    row: int
    station: int
    value_mgal: float
    time_h: float
    variance: float


class Known(NamedTuple):
    gravity_mgal: float
    variance: float
    row: int
    """The occupation that gave it, or −1 for a listed value."""


@dataclass
class Comparison:
    sight: Sight
    earlier: int
    """The occupation that it is compared with, or −1 for a listed value."""
    size_mgal: float
    sd_mgal: float
    hours: float
    unproven: int
    """The occupation that gave the meter's offset, if no reoccupation has borne it out, or −1."""
    next_row: int = -1
    """The reoccupation after a misfit, if it either fits or is off by as much."""
    lasting: bool = False
    earlier_is_wrong: bool = False

    @property
    def fits(self) -> bool:
        return abs(self.size_mgal) <= max(_MISFIT_SDS * self.sd_mgal, _SMALLEST_MISFIT_MGAL)

    @property
    def alone(self) -> bool:
        """The meter was as before at the next reoccupation, so this is no tare."""
        return self.next_row >= 0 and not self.lasting

    def is_like(self, other: "Comparison") -> bool:
        apart_mgal = abs(self.size_mgal - other.size_mgal)
        return apart_mgal <= _ALIKE_SDS * sqrt(self.sd_mgal**2 + other.sd_mgal**2)


@dataclass
class Track:
    """A meter between two tares. The variances are for one hour."""

    rate: float
    rate_variance: float
    least_rate_variance: float
    wander: float
    scale_sd: float
    latest: Sight
    anchor: tuple[Sight, Known] | None = None
    seen: dict[int, Sight] = field(default_factory=dict)
    unchecked: list[Sight] = field(default_factory=list)
    """First visits since the last reoccupation that fitted."""
    suspect: Comparison | None = None
    proven: bool = False

    @property
    def unproven(self) -> int:
        return self.anchor[0].row if self.anchor and not self.proven else -1

    def since(self, earlier: Sight, sight: Sight) -> tuple[float, float]:
        """The difference in gravity, and its variance."""
        hours = sight.time_h - earlier.time_h
        variance = self.wander * abs(hours) + self.rate_variance * hours**2
        difference = sight.value_mgal - earlier.value_mgal - self.rate * hours
        variance += sight.variance + earlier.variance + (self.scale_sd * difference) ** 2
        return difference, variance

    def gravity(self, sight: Sight) -> Known | None:
        if self.anchor is None:
            return None
        difference, variance = self.since(self.anchor[0], sight)
        known = self.anchor[1]
        return Known(known.gravity_mgal + difference, known.variance + variance, sight.row)


class Following:
    """``rows`` names each observation. ``factors`` multiplies each meter's starting variances."""

    def __init__(self, ties: Ties, rows: Integers, places: Places, factors: Floats) -> None:
        self.factors, self._station_count = factors, len(places)
        self.comparisons: list[Comparison] = []
        self.misfits: list[Comparison] = []
        self.tracks: dict[str, Track] = {}
        """The latest of each meter."""
        bases = np.flatnonzero(places.base & np.isfinite(places.gravity_mgal))
        sd_mgal = np.nan_to_num(places.gravity_sd_mgal[bases], nan=ASSUMED_BASE_SD_MGAL)
        listed = bases.tolist(), places.gravity_mgal[bases].tolist(), sd_mgal.tolist()
        self.known = {base: Known(g, sd**2, -1) for base, g, sd in zip(*listed, strict=True)}
        self._disputed: dict[int, Comparison] = {}

        found = ties.observations
        values_mgal, time_h = found.reading_mgal + found.correction_mgal, found.time_s / 3600
        variance = Noise.starting(ties).white * factors[found.meter]
        columns = rows, found.station, values_mgal, time_h, variance
        sights = list(map(Sight, *(each.tolist() for each in columns)))
        starts = np.flatnonzero(changes(found.run) | found.tare).tolist()
        rates = _usual_rates(ties, values_mgal)
        for start, stop in zip(starts, [*starts[1:], len(found)], strict=False):
            meter, factor = ties.meters[found.meter[start]], float(factors[found.meter[start]])
            kind = meter_kind(meter.kind)
            track = self.tracks[meter.name] = Track(
                float(rates[found.run[start]]),
                kind.drift_sd_mgal_per_h**2 * factor,
                (_RATE_CHANGE_SHARE * kind.drift_sd_mgal_per_h) ** 2,
                kind.wander_mgal_per_root_h**2 * factor,
                meter.scale_sd,
                sights[stop - 1],
            )
            for sight in sights[start:stop]:
                self._take(track, sight)

    @property
    def doubted_rows(self) -> list[int]:
        """Reoccupations that are far enough off to be worth a search for a tare."""
        return [
            each.sight.row
            for each in self.comparisons
            if abs(each.size_mgal) > max(_DOUBT_SDS * each.sd_mgal, _SMALLEST_DOUBT_MGAL)
        ]

    def values(self) -> tuple[Floats, Floats]:
        """Each station's gravity and its error, with no misfit in them."""
        values = np.full((self._station_count, 3), nan)
        if self.known:
            values[list(self.known)] = list(self.known.values())
        return values[:, 0], np.sqrt(values[:, 1])

    def compare(self, track: Track, sight: Sight) -> Comparison | None:
        """Nothing if the station, or the meter's offset, is not known yet."""
        if earlier := track.seen.get(sight.station):
            size_mgal, variance = track.since(earlier, sight)
            hours = sight.time_h - earlier.time_h
            return Comparison(sight, earlier.row, size_mgal, sqrt(variance), hours, track.unproven)
        if (known := self.known.get(sight.station)) and (own := track.gravity(sight)):
            assert track.anchor
            size_mgal, variance = own[0] - known[0], own.variance + known.variance
            hours = sight.time_h - track.anchor[0].time_h
            return Comparison(sight, known.row, size_mgal, sqrt(variance), hours, track.unproven)
        return None

    def _take(self, track: Track, sight: Sight) -> None:
        comparison = self.compare(track, sight)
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
        elif disputed and disputed.alone and disputed.is_like(comparison):
            disputed.earlier_is_wrong = True
            self._forget(track, sight.station)
            self._accept(track, sight)
            return
        elif suspect and suspect.is_like(comparison):
            suspect.lasting, suspect.next_row = True, sight.row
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
    factors = group_medians(meters, squares, len(ties.meters)) / _MEDIAN_OF_SQUARES
    factors[np.bincount(meters, minlength=len(factors)) < _FEWEST_FOR_NOISE] = 1
    if (factors < _WORTH_A_SECOND_PASS).all():
        return following
    return Following(ties, rows, places, np.maximum(factors, 1))


def _usual_rates(ties: Ties, values_mgal: Floats) -> Floats:
    """The median drift between repeats in each run that has a few, and otherwise 0."""
    found = ties.observations
    order = np.lexsort((found.station, found.run))
    hours = np.diff(found.time_s[order]) / 3600
    pairs = ~changes(found.run[order], found.station[order])[1:] & (hours > 0.25)
    runs = found.run[order[1:][pairs]]
    rates = np.diff(values_mgal[order])[pairs] / hours[pairs]
    enough = np.bincount(runs, minlength=len(ties.runs)) >= _FEWEST_FOR_A_RATE
    return np.where(enough, group_medians(runs, rates, len(ties.runs)), 0.0)
