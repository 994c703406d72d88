"""Keeps the mean GNSS position of each occupation."""

from dataclasses import asdict, dataclass
from typing import NamedTuple

import numpy as np

from gravlogger.engine.cache import Cache
from gravlogger.engine.growing import Growing, Rows, shared_start
from gravlogger.engine.journal import GNSS
from gravlogger.engine.reception import Reception
from gravlogger.engine.rows import Pool
from gravlogger.engine.spans import Span
from gravlogger.survey.arrays import Integers, Texts
from gravlogger.survey.columns import column
from gravlogger.survey.fixes import average_fixes
from gravlogger.survey.station_list import StationList

_LIVE_ROW_S = 600.0
"""A row that arrives later than this after its time was dumped, and has no GNSS position."""
_ENTRIES_BEFORE_A_ROW = 10
"""A row ends a reading of half a minute or more, so the last few fixes before it count too."""


@dataclass(frozen=True, eq=False)
class MeanFixes(StationList):
    """A row for each stay at a station, named by the entry that its occupation has."""

    origin: Texts = column("")
    entry: Integers = column(0)


class RowStay(NamedTuple):
    """The entries in which an occupation's rows arrived."""

    origin: str
    first: int
    last: int
    station: str


def row_stays(pool: Pool) -> list[RowStay]:
    """Of the rows that were sent as they were measured."""
    if not len(pool.starts):
        return []
    firsts = pool.readings.take(pool.starts)
    lasts = pool.readings.take(np.r_[pool.starts[1:], len(pool.readings)] - 1)
    live = (np.abs(lasts.arrival_s - lasts.time_s) < _LIVE_ROW_S) & (firsts.origin == lasts.origin)
    live &= np.isfinite(firsts.arrival_s)
    columns = firsts.origin, firsts.entry, lasts.entry, firsts.station
    return sorted(map(RowStay, *(values[live].tolist() for values in columns)))


class FixKeeper:
    def __init__(self, reception: Reception, cache: Cache) -> None:
        self._reception, self._cache = reception, cache
        self._stays: list[Span | RowStay] = []
        self._lists: list[Rows] = []
        self._given: object = None
        self._fixes = Growing(MeanFixes)

    def fixes(self, stays: list[Span | RowStay], antenna_height_m: float) -> MeanFixes:
        receivers = {origin for origin, source in self._reception.streams if source == GNSS}
        if not receivers:
            return MeanFixes.of(0)
        given = receivers, antenna_height_m
        same = shared_start(stays, self._stays) if given == self._given else 0
        del self._lists[same:]
        for row, stay in enumerate(stays[same:], same):
            counts = stay.origin in receivers and not (row and _overlap(stays[row - 1], stay))
            ended = not (isinstance(stay, Span) and stay.is_open)
            self._lists.append(self._mean(stay, antenna_height_m) if counts and ended else [])
        self._stays, self._given = stays, given
        return self._fixes.join(self._lists)

    def _mean(self, stay: Span | RowStay, antenna_height_m: float) -> Rows:
        name = f"fix/{stay.origin}/{stay.first}"
        remembered = self._cache.recall(name)
        if not remembered or remembered[0] != [stay.last, antenna_height_m]:
            first = stay.first - (_ENTRIES_BEFORE_A_ROW if isinstance(stay, RowStay) else 0)
            fixes = self._reception.streams[stay.origin, GNSS].fixes(first, stay.last)
            mean = average_fixes(fixes, antenna_height_m)
            remembered = [[stay.last, antenna_height_m], mean and asdict(mean)]
            self._cache.remember(name, remembered)
        if not (fix := remembered[1]):
            return []
        named = {"station": stay.station, "origin": stay.origin, "entry": stay.first}
        return [fix | named | {"height_kind": "orthometric"}]


def _overlap(before: Span | RowStay, stay: Span | RowStay) -> bool:
    """Two meters at one station share its fixes, which must not count twice."""
    same_place = (before.origin, before.station) == (stay.origin, stay.station)
    return same_place and before.first <= stay.first < before.last
