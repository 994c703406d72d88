"""One source's bytes, decoded once and kept in blocks."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any, TypeVar

import numpy as np

from gravlogger.engine import actions
from gravlogger.engine.cache import Block, Cache
from gravlogger.engine.clock import ENDLESS
from gravlogger.engine.journal import GNSS, Entry
from gravlogger.engine.packing import pack, unpack
from gravlogger.survey.arrays import Integers
from gravlogger.survey.columns import column
from gravlogger.survey.fixes import Fixes
from gravlogger.survey.readings import Readings
from gravlogger_drivers import (
    Decoder,
    Doubt,
    Fix,
    Reading,
    ReceiverTime,
    Record,
    Skipped,
    driver_class,
    is_built_in,
)

BLOCK_RECORDS = 2000
_DOUBTS_KEPT = 500


@dataclass(frozen=True, eq=False)
class ReceivedFixes(Fixes):
    entry: Integers = column(0)


Received = TypeVar("Received", Readings, ReceivedFixes)


@dataclass
class StreamState:
    """All that is needed to go on decoding, in types that JSON can hold."""

    driver: str = ""
    forced_driver: str = ""
    options: dict[str, Any] = field(default_factory=dict)
    decoder: dict[str, Any] | None = None
    names_stations: bool = False
    uses_operator_dial: bool = False
    saved_through: int = 0
    """The last entry whose records are in a block."""
    last_entry: int = 0
    """The last entry that brought a reading or a fix."""
    count: int = 0
    skipped: int = 0
    skipped_in_a_row: int = 0
    skip_reason: str = ""
    tares: list[int] = field(default_factory=list)
    """The entries at which the meter's offset changed."""
    doubts: list[dict[str, Any]] = field(default_factory=list)
    fault: str = ""
    """Why there is no driver."""


class Stream:
    def __init__(self, origin: str, source: str, state: StreamState, cache: Cache) -> None:
        self.origin, self.source, self.state = origin, source, state
        self.name = f"{origin}/{source}"
        self.receiver_time: tuple[Entry, float] | None = None
        """The latest time that a receiver reported, with the entry that brought it."""
        self.last_record: tuple[Entry, Reading | Fix] | None = None
        self.unrecorded: list[bytes] = []
        """A plug-in's blocks that are not in the journal yet."""
        self.decoder: Decoder | None = None
        self._cache = cache
        self._pending: list[tuple[Entry, int, Reading | Fix]] = []
        if state.driver:
            self._load_driver(state.driver)
            if self.decoder and state.decoder:
                self.decoder.restore(state.decoder)

    @property
    def pending_count(self) -> int:
        return len(self._pending)

    @property
    def decoding(self) -> object:
        """Changes whenever earlier bytes come to mean something else."""
        state = self.state
        return state.forced_driver, sorted(state.options.items()), state.fault and state.count

    def receive(self, entry: Entry) -> None:
        if self.decoder:
            self._take(entry, self.decoder.feed(entry.data))

    def follow_link(self, entry: Entry, link: actions.Link) -> None:
        # A file's last line may still be growing, however long the pause.
        if self.decoder and not link.continues:
            self._take(entry, self.decoder.finish())
        if link.state == "connected":
            driver = self.state.forced_driver or link.driver
            if driver != self.state.driver:
                self._load_driver(driver)
            if self.decoder and not link.continues:
                self.decoder.connected(link.mid_line_possible)

    def adopt_block(self, data: bytes) -> None:
        """Use what a plug-in once decoded, now that it is gone."""
        readings = unpack(Readings, data)
        if self.decoder or not len(readings):
            return
        state = self.state
        if readings.entry[0] <= state.saved_through:  # It was decoded again, with other options.
            self._cache.drop_blocks(self.name)
            state.count, state.tares = 0, []
        self._add_block(readings, data)
        state.count += len(readings)
        state.last_entry = state.saved_through
        state.tares += readings.entry[readings.tare].tolist()
        state.names_stations = bool((readings.station != "").any())
        state.uses_operator_dial = not state.names_stations

    def save(self) -> dict[str, Any]:
        """Move the pending records into a block, and give the state that goes with it."""
        if self._pending:
            records = self._as_fixes() if self.source == GNSS else self._as_readings()
            data = pack(records)
            self._add_block(records, data)
            self._pending = []
            if not is_built_in(self.state.driver):
                self.unrecorded.append(data)
        if self.decoder:
            self.state.decoder = self.decoder.state()
        return asdict(self.state)

    def readings(self, first: int = 0, last: int = ENDLESS) -> Readings:
        return Readings.join(list(self.reading_blocks(first, last)))

    def reading_blocks(self, first: int, last: int) -> Iterator[Readings]:
        yield from self._saved(Readings, first, last)
        if self._pending and self._pending[0][0].number <= last:
            yield _within(self._as_readings(first), first, last)

    def fixes(self, first: int, last: int) -> ReceivedFixes:
        parts = list(self._saved(ReceivedFixes, first, last))
        if self._pending and self._pending[0][0].number <= last:
            parts.append(_within(self._as_fixes(first), first, last))
        return ReceivedFixes.join(parts)

    def _saved(self, kind: type[Received], first: int, last: int) -> Iterator[Received]:
        if first <= self.state.saved_through:
            for block in self._cache.blocks(self.name, first, min(last, self.state.saved_through)):
                yield _within(unpack(kind, block.data), first, last)

    def _load_driver(self, kind: str) -> None:
        state = self.state
        state.driver = kind
        try:
            made = driver_class(kind)
            known = made.Options.model_fields
            driver = made({key: value for key, value in state.options.items() if key in known})
        except Exception as error:  # A plug-in can raise anything.
            self.decoder, state.fault = None, str(error)
            return
        self.decoder, state.fault = Decoder(driver), ""
        state.names_stations = driver.names_stations
        state.uses_operator_dial = driver.uses_operator_dial

    def _take(self, entry: Entry, records: Sequence[Record]) -> None:
        state = self.state
        index = 0
        for record in records:
            if isinstance(record, Fix if self.source == GNSS else Reading):
                self._pending.append((entry, index, record))
                self.last_record = entry, record
                index += 1
                state.skipped_in_a_row = 0
                if isinstance(record, Reading) and record.tare:
                    state.tares.append(entry.number)
            elif isinstance(record, Skipped):
                state.skipped += 1
                state.skipped_in_a_row += 1
                state.skip_reason = record.reason
            elif isinstance(record, ReceiverTime):
                self.receiver_time = entry, record.time_s
            elif isinstance(record, Doubt) and len(state.doubts) < _DOUBTS_KEPT:
                state.doubts.append(asdict(record))
        if index:
            state.count += index
            state.last_entry = entry.number

    def _add_block(self, records: Readings | ReceivedFixes, data: bytes) -> None:
        block = Block(int(records.entry[0]), int(records.entry[-1]), data)
        self._cache.add_block(self.name, block)
        self.state.saved_through = block.last

    def _as_readings(self, first: int = 0) -> Readings:
        pending = [each for each in self._pending if each[0].number >= first]
        return Readings.from_rows(
            [record for _, _, record in pending],
            origin=self.origin,
            entry=[entry.number for entry, _, _ in pending],
            index=[index for _, index, _ in pending],
            arrival_s=[entry.system_s for entry, _, _ in pending],
        )

    def _as_fixes(self, first: int = 0) -> ReceivedFixes:
        pending = [each for each in self._pending if each[0].number >= first]
        return ReceivedFixes.from_rows(
            [record for _, _, record in pending],
            entry=[entry.number for entry, _, _ in pending],
            time_s=[entry.system_s for entry, _, _ in pending],
        )


def _within(records: Received, first: int, last: int) -> Received:
    start, stop = np.searchsorted(records.entry, [first, last + 1])
    return records.take(slice(int(start), int(stop)))
