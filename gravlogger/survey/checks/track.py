"""A meter's offset and drift rate between two tares, and what they make of a reoccupation."""

from dataclasses import dataclass, field
from math import nan, sqrt
from typing import Any, NamedTuple

from gravlogger.survey.meter_kinds import meter_kind
from gravlogger.survey.solution import Meter

_MISFIT_SDS = 4.0
_SMALLEST_MISFIT_MGAL = 0.03
_ALIKE_SDS = 3.0
_RATE_CHANGE_SHARE = 0.3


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
    next_size_mgal: float = nan
    last_good: int = -1
    """The last occupation that surely lies before a lasting step."""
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
    wander: float
    scale_sd: float
    latest: Sight
    least_rate_variance: float = 0.0
    anchor: tuple[Sight, Known] | None = None
    seen: dict[int, Sight] = field(default_factory=dict)
    unchecked: list[Sight] = field(default_factory=list)
    """First visits since the last reoccupation that fitted."""
    unchecked_states: int = 0
    """How many states were noted since then."""
    suspect: Comparison | None = None
    proven: bool = False
    last_good: int = -1

    @property
    def unproven(self) -> int:
        return self.anchor[0].row if self.anchor and not self.proven else -1

    def state(self) -> tuple[float, ...]:
        """All that ``gravity`` needs."""
        sight, known = self.anchor or (self.latest, Known(nan, nan, -1))
        return self.rate, self.rate_variance, self.wander, self.scale_sd, *sight, *known

    @classmethod
    def of_states(cls, states: Any) -> "Track":
        """With an array in place of each number."""
        sight, known = Sight(*states[4:9]), Known(*states[9:])
        return cls(states[0], states[1], states[2], states[3], sight, anchor=(sight, known))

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


def new_track(meter: Meter, factor: float, rate: float, first: Sight) -> Track:
    kind = meter_kind(meter.kind)
    return Track(
        rate,
        kind.drift_sd_mgal_per_h**2 * factor,
        kind.wander_mgal_per_root_h**2 * factor,
        meter.scale_sd,
        first,
        (_RATE_CHANGE_SHARE * kind.drift_sd_mgal_per_h) ** 2,
        last_good=first.row,
    )


def compare(track: Track, sight: Sight, known: Known | None) -> Comparison | None:
    """Nothing if the station, or the meter's offset, is not known yet."""
    if earlier := track.seen.get(sight.station):
        size_mgal, variance = track.since(earlier, sight)
        row, hours = earlier.row, sight.time_h - earlier.time_h
    elif known and track.anchor and (own := track.gravity(sight)):
        size_mgal, variance = own.gravity_mgal - known.gravity_mgal, own.variance + known.variance
        row, hours = known.row, sight.time_h - track.anchor[0].time_h
    else:
        return None
    return Comparison(sight, row, size_mgal, sqrt(variance), hours, track.unproven)
