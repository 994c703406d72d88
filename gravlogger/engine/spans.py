"""Occupations as the operator opens and closes them: ranges of entries, with what was entered."""

from bisect import bisect_right
from itertools import pairwise
from typing import NamedTuple

from gravlogger.engine import actions
from gravlogger.engine.clock import ENDLESS
from gravlogger.engine.journal import Entry


class Span(NamedTuple):
    """One meter's entries from an ``open`` to its ``close``. Times are system times."""

    origin: str
    meter: str
    station: str
    first: int
    opened_s: float
    last: int = ENDLESS
    closed_s: float | None = None
    after: int = 0
    """The entry that closed the meter's last station."""
    dials: tuple[tuple[int, float], ...] = ()
    """The dial values entered for this station, each with its entry."""
    carried_dial_cu: float | None = None
    """Where the dial stood at the last station."""
    values: tuple[tuple[int, float, float], ...] = ()
    """Readings by eye: entry, time and value."""
    instrument_height_m: float | None = None
    operator: str = ""
    new_run: bool = False
    tare: bool = False
    rejected: bool = False
    shift_s: float = 0.0
    verdicts: tuple[tuple[int, tuple[int, ...] | None, bool], ...] = ()
    """Single readings that were rejected or restored: entry, indexes, and whether rejected."""

    @property
    def is_open(self) -> bool:
        return self.last == ENDLESS

    @property
    def dial_cu(self) -> float | None:
        return self.dials[-1][1] if self.dials else self.carried_dial_cu


class Spans:
    def __init__(self) -> None:
        self.all: list[Span] = []
        self.stations: list[str] = []
        """The station of each."""
        self.dial_meters: set[str] = set()
        """Those for which a dial value or a reading by eye was entered."""
        self._rows: dict[tuple[str, str], list[int]] = {}
        self._next: dict[tuple[str, str], Span] = {}
        """What was entered between stations, for the next one."""

    def latest(self, origin: str, meter: str) -> Span | None:
        row = self.latest_row(origin, meter)
        return None if row is None else self.all[row]

    def latest_row(self, origin: str, meter: str) -> int | None:
        rows = self._rows.get((origin, meter))
        return rows[-1] if rows else None

    def sources(self) -> list[tuple[str, str]]:
        """The origins and meters that have a span."""
        return list(self._rows)

    def open(self, origin: str) -> list[Span]:
        latest = (self.all[rows[-1]] for (whose, _), rows in self._rows.items() if whose == origin)
        return [span for span in latest if span.is_open]

    def apply(self, entry: Entry, action: actions.MeterAction, operator: str) -> None:
        for meter in action.meters:
            key = entry.origin, meter
            latest = self.latest(*key)
            if isinstance(action, actions.Dial | actions.Read):
                self.dial_meters.add(meter)
            if isinstance(action, actions.Open):
                self._open(entry, action, meter, operator)
            elif latest and latest.is_open:
                self.all[self._rows[key][-1]] = _entered(latest, entry, action)
            elif isinstance(action, actions.Dial | actions.Run | actions.Tare):
                waiting = _entered(self._next.get(key) or Span(*key, "", 0, 0.0), entry, action)
                self._next[key] = waiting._replace(dials=waiting.dials[-1:])

    def rename(self, station: str, to: str) -> None:
        self.all = [s._replace(station=to) if s.station == station else s for s in self.all]
        self.stations = [span.station for span in self.all]

    def amend(self, amend: actions.Amend) -> None:
        for target in amend.targets:
            for (origin, meter), rows in self._rows.items():
                if origin != target.origin or target.meter not in (None, meter):
                    continue
                place = bisect_right(rows, target.entry, key=lambda row: self.all[row].first) - 1
                span = self.all[rows[place]]
                if place < 0 or target.entry > span.last:
                    continue
                if target.entry == span.first:
                    self.all[rows[place]] = _amended(span, amend)
                    self.stations[rows[place]] = self.all[rows[place]].station
                    self._carry_dial(rows[place:])
                    self.dial_meters |= {meter} if amend.dial_cu is not None else set()
                else:
                    self.all[rows[place]] = _reading_amended(span, target, amend)

    def _open(self, entry: Entry, action: actions.Open, meter: str, operator: str) -> None:
        key = entry.origin, meter
        before = self.latest(*key)
        if before and before.is_open:  # Its close was undone.
            self.all[self._rows[key][-1]] = _entered(before, entry, actions.Close())
        waiting = self._next.pop(key, None) or Span(*key, "", 0, 0.0)
        if action.dial_cu is not None and meter not in action.without_dial:
            waiting = waiting._replace(dials=((entry.number, action.dial_cu),))
            self.dial_meters.add(meter)
        self._rows.setdefault(key, []).append(len(self.all))
        self.stations.append(action.station)
        self.all.append(
            waiting._replace(
                station=action.station,
                first=entry.number,
                opened_s=entry.system_s,
                after=min(before.last, entry.number) if before else 0,
                carried_dial_cu=before.dial_cu if before else None,
                instrument_height_m=action.instrument_height_m,
                operator=operator,
            )
        )

    def _carry_dial(self, rows: list[int]) -> None:
        for before, row in pairwise(rows):
            dial_cu = self.all[before].dial_cu
            if self.all[row].carried_dial_cu == dial_cu:
                return
            self.all[row] = self.all[row]._replace(carried_dial_cu=dial_cu)


def _entered(span: Span, entry: Entry, action: actions.MeterAction) -> Span:
    match action:
        case actions.Dial():
            return span._replace(dials=(*span.dials, (entry.number, action.dial_cu)))
        case actions.Read():
            value = entry.number, entry.system_s, action.value
            return span._replace(values=(*span.values, value))
        case actions.Height():
            return span._replace(instrument_height_m=action.instrument_height_m)
        case actions.Run():
            return span._replace(new_run=True)
        case actions.Tare():
            return span._replace(tare=True)
        case _:
            return span._replace(last=entry.number, closed_s=entry.system_s)


def _amended(span: Span, amend: actions.Amend) -> Span:
    plain = {"station", "rejected", "tare", "new_run", "instrument_height_m"}
    span = span._replace(
        **amend.model_dump(include=plain, exclude_none=True),
        shift_s=span.shift_s + (amend.shift_s or 0.0),
    )
    if amend.dial_cu is None:
        return span
    if span.values:
        return span._replace(values=tuple((*value[:2], amend.dial_cu) for value in span.values))
    entry = span.dials[-1][0] if span.dials else span.first
    return span._replace(dials=(*span.dials[:-1], (entry, amend.dial_cu)))


def _reading_amended(span: Span, target: actions.Target, amend: actions.Amend) -> Span:
    if amend.rejected is not None:
        verdict = target.entry, target.indexes, amend.rejected
        span = span._replace(verdicts=(*span.verdicts, verdict))
    if amend.dial_cu is not None:
        span = span._replace(
            values=tuple(
                (entry, time_s, amend.dial_cu if entry == target.entry else value)
                for entry, time_s, value in span.values
            )
        )
    return span
