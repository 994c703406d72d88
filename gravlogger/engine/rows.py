"""Readings that name their station, from files and from meters, pooled and edited."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gravlogger.engine import actions
from gravlogger.engine.clock import offset_s
from gravlogger.engine.ledger import Ledger, Recorded
from gravlogger.engine.library import Source
from gravlogger.engine.stream import Stream
from gravlogger.survey.arrays import Flags, Integers, alphabetical_codes, changes, codes, texts
from gravlogger.survey.duplicates import originals
from gravlogger.survey.occupations import LONGEST_GAP_S
from gravlogger.survey.readings import Readings


@dataclass(frozen=True, eq=False)
class Pool:
    readings: Readings
    """With no duplicates, by occupation and in order of time."""
    starts: Integers
    """The first reading of each occupation."""
    new_run: Flags
    """For each occupation."""
    kinds: dict[str, str]
    """Of the meters."""
    new_counts: list[int]
    """How many of each file's readings came in no file before it."""


def timed(readings: Readings, ledger: Ledger, origin: str) -> Readings:
    """With arrival in UTC, which is also the time of a reading that carries none."""
    arrival_s = readings.arrival_s + offset_s(ledger.offsets.get(origin, []), readings.entry)
    time_s = np.where(np.isnan(readings.time_s), arrival_s, readings.time_s)
    return readings.with_columns(time_s=time_s, arrival_s=arrival_s)


def make_pool(
    sources: list[Source], received: list[tuple[Stream, Readings]], ledger: Ledger
) -> Pool:
    kinds = {meter: kind for s in sources for meter, kind in s.contents.meter_kinds.items()}
    aliases: dict[str, str] = {}
    live = [_named(stream, rows, sources, kinds, aliases, ledger) for stream, rows in received]
    filed = [_with_aliases(source.contents.readings, aliases) for source in sources]
    everything = Readings.join([*filed, *live])
    original = originals(everything)
    editor = _Editor(everything, original, sources)
    for recorded in ledger.edits:
        editor.apply(recorded)
    readings, new_run = editor.finish()

    # A file's readings are new unless a port or an earlier file brought them.
    ends = np.cumsum([len(part) for part in filed], dtype=np.int64)
    fresh = original == np.arange(len(original))
    fresh[original[sum(map(len, filed)) :]] = False
    new_counts = [int(part.sum()) for part in np.split(fresh, ends)[:-1]]

    rows = np.flatnonzero(original == np.arange(len(original)))
    meters, runs = (alphabetical_codes(each)[0][rows] for each in (readings.meter, readings.run))
    order = np.lexsort((readings.time_s[rows], runs, meters))
    readings, new_run = readings.take(rows[order]), new_run[rows[order]]
    starts = changes(meters[order], runs[order], codes(readings.station)[0])
    starts |= readings.tare | readings.new_occupation
    starts[1:] |= np.diff(readings.time_s) > LONGEST_GAP_S
    first_rows = np.flatnonzero(starts | new_run)
    return Pool(readings, first_rows, new_run[first_rows], kinds, new_counts)


def _named(
    stream: Stream,
    rows: Readings,
    sources: list[Source],
    kinds: dict[str, str],
    aliases: dict[str, str],
    ledger: Ledger,
) -> Readings:
    """One name for a meter, whether its rows came through a port or in a dump."""
    kind = stream.state.driver
    serials = [name for name in codes(rows.meter)[1] if name] or _meters_with(rows, sources)
    if stream.source != kind:  # The operator named it.
        name = stream.source
        aliases.update(dict.fromkeys(serials, name))
    else:
        same_kind = [meter for meter, each in kinds.items() if each == kind]
        name = serials[0] if serials else same_kind[0] if len(same_kind) == 1 else kind
    meters = np.where((rows.meter == "") | (stream.source != kind), name, rows.meter)
    kinds.update(dict.fromkeys([name, *serials], kind))
    stations = np.where(rows.station == "", "unnamed", rows.station)
    return timed(rows, ledger, stream.origin).with_columns(meter=meters, station=stations)


def _meters_with(rows: Readings, sources: list[Source]) -> list[str]:
    """A link that was joined after the header has no serial number, but a dump of it has."""
    sent = set(zip(rows.time_s.tolist(), rows.meter_value.tolist(), strict=True))
    for source in sources if sent else ():
        filed = source.contents.readings
        for row in np.flatnonzero(np.isin(filed.time_s, rows.time_s)):
            if (filed.time_s[row], filed.meter_value[row]) in sent:
                return [filed.meter[row]]
    return []


def _with_aliases(readings: Readings, aliases: dict[str, str]) -> Readings:
    numbers, names = codes(readings.meter)
    if aliases.keys().isdisjoint(names):
        return readings
    return readings.with_columns(meter=texts(aliases.get(name, name) for name in names)[numbers])


class _Editor:
    """An edit of a duplicate goes to the reading that stands for it."""

    def __init__(self, readings: Readings, original: Integers, sources: list[Source]) -> None:
        self._readings, self._original, self._sources = readings, original, sources
        self._changed: dict[str, NDArray[Any]] = {}
        self._new_run = np.zeros(len(readings), dtype=bool)
        self._by_entry: dict[tuple[str, int], slice] | None = None

    def apply(self, recorded: Recorded) -> None:
        action = recorded.action
        if not len(self._readings):
            return
        if isinstance(action, actions.Amend):
            found = [self._rows(target) for target in action.targets]
            self._amend(np.unique(self._original[np.concatenate(found)]), action)
        elif isinstance(action, actions.Rename):
            stations = self._column("station")
            earlier = self._original[self._before(recorded)]
            stations[earlier[stations[earlier] == action.station]] = action.to
        elif isinstance(action, actions.Run | actions.Tare):
            marks = self._column("tare") if isinstance(action, actions.Tare) else self._new_run
            marks[self._original[self._next_rows(recorded, action.meters)]] = True

    def finish(self) -> tuple[Readings, Flags]:
        return self._readings.with_columns(**self._changed), self._new_run

    def _column(self, name: str) -> NDArray[Any]:
        if name not in self._changed:
            self._changed[name] = np.array(getattr(self._readings, name))
        return self._changed[name]

    def _rows(self, target: actions.Target) -> Integers:
        readings = self._readings
        if self._by_entry is None:
            starts = np.flatnonzero(changes(readings.entry, codes(readings.origin)[0])).tolist()
            self._by_entry = {
                (readings.origin[start], int(readings.entry[start])): slice(start, stop)
                for start, stop in zip(starts, [*starts[1:], len(readings)], strict=True)
            }
        part = self._by_entry.get((target.origin, target.entry), slice(0, 0))
        rows = np.arange(part.start, part.stop)
        if target.meter is not None:
            rows = rows[readings.meter[rows] == target.meter]
        if target.indexes is not None:
            rows = rows[np.isin(readings.index[rows], target.indexes)]
        return rows

    def _amend(self, rows: Integers, amend: actions.Amend) -> None:
        if not len(rows):
            return
        for name in ("station", "rejected", "instrument_height_m"):
            if (value := getattr(amend, name)) is not None:
                self._column(name)[rows] = value
        first = rows[np.argmin(self._readings.time_s[rows])]
        if amend.tare is not None:
            self._column("tare")[rows] = False
            self._column("tare")[first] = amend.tare
        if amend.new_run is not None:
            self._new_run[first] = amend.new_run
        if amend.shift_s:
            self._column("time_s")[rows] += amend.shift_s
            self._column("tide_mgal")[rows] = np.nan  # It was computed for the wrong time.
        if amend.dial_cu is not None:
            dial_cu, value = self._column("dial_cu"), self._column("meter_value")
            unknown = self._readings.unit_unknown[rows]
            value[rows[unknown | (value[rows] == dial_cu[rows])]] = amend.dial_cu
            dial_cu[rows[np.isfinite(dial_cu[rows])]] = amend.dial_cu

    def _before(self, recorded: Recorded) -> Flags:
        readings, entry = self._readings, recorded.entry
        before = (readings.origin != entry.origin) | (readings.entry < entry.number)
        start = 0
        for source in self._sources:
            stop = start + len(source.contents.readings)
            before[start:stop] = source.imported.order < recorded.order
            start = stop
        return np.asarray(before)

    def _next_rows(self, recorded: Recorded, meters: tuple[str, ...]) -> Integers:
        """The first row that each meter sent after an entry. A serial number names it too."""
        readings, entry = self._readings, recorded.entry
        later = (readings.origin == entry.origin) & (readings.entry > entry.number)
        later &= np.isfinite(readings.arrival_s)
        sent = codes(readings.meter[later])[1]
        names = [name for name in sent if name in meters] or sent[: len(sent) == 1]
        firsts = [np.argmax(later & (readings.meter == name)) for name in names]
        return np.array(firsts, dtype=np.int64)
