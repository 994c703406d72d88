"""Run a driver on a stream that may be joined, cut or damaged anywhere."""

from collections.abc import Mapping, Sequence
from copy import deepcopy
from typing import Any

from gravlogger_drivers.driver import Driver
from gravlogger_drivers.framing import MAX_LINE_BYTES, LineFramer
from gravlogger_drivers.records import Reading, Record, Skipped

_NO_START = "the link opened in what may be the middle of this line"
_NO_END = "the line has no ending, and may be cut short"
_SAME_STATION_MGAL = 0.1


class Decoder:
    """Bytes in, records out. The records do not depend on how the bytes were split."""

    def __init__(self, driver: Driver) -> None:
        self.driver = driver
        self._framer = LineFramer()
        self._start_in_doubt = False
        self._held_row = b""

    def feed(self, data: bytes) -> list[Record]:
        if self._start_in_doubt and not self._framer.pending:
            # A line ending comes first, so the line after it is seen from its start.
            self._start_in_doubt = data.lstrip(b"\0")[:1] not in (b"\r", b"\n")
        records: list[Record] = []
        for line in self._framer.feed(data):
            records += self._read(line)
        return records

    def connected(self, mid_line_possible: bool) -> None:
        """A link has opened. What is left of a line from before cannot be continued."""
        self._framer.flush()
        self._start_in_doubt = mid_line_possible

    def finish(self) -> list[Record]:
        """The stream has ended: read its last line if that is safe, and what was held back."""
        records: list[Record] = []
        if line := self._framer.flush():
            records += self._read(line, ended=False)
        if self._held_row:
            self._held_row = b""
            records.append(Skipped(_NO_START))
        try:
            return [*records, *self.driver.flush()]
        except Exception as error:  # As in `_read`.
            return [*records, Skipped(f"the {self.driver.kind} driver could not finish: {error!r}")]

    def state(self) -> dict[str, Any]:
        """All that `restore` needs to go on from here, in types that JSON can hold."""
        return {
            "pending": self._framer.pending.decode("latin-1"),
            "start_in_doubt": self._start_in_doubt,
            "held_row": self._held_row.decode("latin-1"),
            "memory": deepcopy(self.driver.memory),
        }

    def restore(self, state: Mapping[str, Any]) -> None:
        self._framer.pending = state["pending"].encode("latin-1")
        self._start_in_doubt = state["start_in_doubt"]
        self._held_row = state["held_row"].encode("latin-1")
        self.driver.memory = deepcopy(state["memory"])

    def _read(self, line: bytes, ended: bool = True) -> Sequence[Record]:
        driver = self.driver
        start_in_doubt, self._start_in_doubt = self._start_in_doubt, False
        try:
            if not ended and not driver.proves_end(line):
                return [Skipped(_NO_END)]
            if len(line) > MAX_LINE_BYTES:
                rescued = driver.parse(line) if driver.proves_start(line) else ()
                return [
                    Skipped(f"no line ending in {MAX_LINE_BYTES} bytes: check the baud rate"),
                    *(record for record in rescued if not isinstance(record, Skipped)),
                ]
            if start_in_doubt and not driver.proves_start(line):
                return self._hold(line)
            records = driver.parse(line)
            return self._release(records) if self._held_row else list(records)
        except Exception as error:  # A plug-in's fault must not stop the logging.
            return [Skipped(f"the {driver.kind} driver could not read the line: {error!r}")]

    def _hold(self, line: bytes) -> list[Record]:
        """A row may have lost the start of its station's name. The next row can tell."""
        if not self.driver.names_stations:
            return [Skipped(_NO_START)]
        earlier, self._held_row = self._held_row, line
        return [Skipped(_NO_START)] if earlier else []

    def _release(self, records: Sequence[Record]) -> list[Record]:
        witness = next((record for record in records if isinstance(record, Reading)), None)
        if witness is None:
            return list(records)
        line, self._held_row = self._held_row, b""
        # A row that turns out to be a fragment must leave no trace in the driver.
        memory = deepcopy(self.driver.memory)
        try:
            held = self.driver.parse(line)
        except Exception:
            held = ()
        self.driver.memory = memory
        confirmed: list[Record] = [
            record
            for record in held
            if isinstance(record, Reading)
            and record.station == witness.station
            and abs(record.meter_value - witness.meter_value) < _SAME_STATION_MGAL
            and record.time_s <= witness.time_s
        ]
        return [*(confirmed or [Skipped(_NO_START)]), *records]
