"""Numbers entries as they arrive, and commits them in groups. Nothing else holds it up."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from gravlogger.engine.journal import Entry, Stamp
from gravlogger.store.connecting import StoreError
from gravlogger.store.reader import Reader
from gravlogger.store.rescue import put_aside
from gravlogger.store.writer import Writer

GROUP_S = 0.03
"""How long an entry waits for others to share its commit."""
_ENTRY_BYTES = 300
"""What an entry takes in memory beside its data."""
_ENTRIES_IN_A_COMMIT = 2000
_RETRY_S = 0.5
_LAST_TRIES_S = 3.0

log = logging.getLogger(__name__)


class Recorder:
    def __init__(
        self,
        writer: Writer,
        survey: Reader,
        clock: Callable[[], Stamp],
        on_commit: Callable[[], None],
    ) -> None:
        self.origin = survey.origin
        self.position = survey.end()
        """Of the last entry that is on disk."""
        self.fault = ""
        """Why nothing is being recorded."""
        self.buffered_bytes = 0
        self.on_stamp: Callable[[int, Stamp], None] = lambda number, stamp: None
        """Sees each reading of the clock, with the number of the first entry that it bears on."""
        self._writer, self._clock, self._on_commit = writer, clock, on_commit
        self._last_numbers = survey.last_numbers()
        self._pending: list[Entry] = []
        self._due_s = 0.0
        self._closing = False
        self._changed = threading.Condition()
        self._writing = threading.RLock()
        self._thread = threading.Thread(target=self._run, name="recorder", daemon=True)
        self._thread.start()

    def add(self, kind: str, source: str, data: bytes, stamp: Stamp | None = None) -> Entry:
        with self._changed:
            stamp = stamp or self.read_clock()
            entry = Entry(self.origin, self._next_number(), *stamp, kind, source, data)
            self._queue(entry)
        return entry

    def read_clock(self) -> Stamp:
        with self._changed:
            stamp = self._clock()
            self.on_stamp(self._next_number(), stamp)
        return stamp

    def adopt(self, entry: Entry) -> bool:
        """Take an entry under its own name, unless it is here already."""
        with self._changed:
            new = entry.number > self._last_numbers.get(entry.origin, 0)
            if new:
                self._queue(entry)
        return new

    def wait_for_room(self, timeout_s: float, limit_bytes: float) -> bool:
        with self._changed:
            return self._changed.wait_for(lambda: self.buffered_bytes < limit_bytes, timeout_s)

    def flush(self) -> None:
        """All that was added is on disk when this returns. After a StoreError it is still held."""
        with self._writing:
            goal = self.position + len(self._pending)
            while self.position < goal:
                self._commit(self._pending[:_ENTRIES_IN_A_COMMIT])
            if self.fault:
                log.warning("recording again: all that was held in memory is now on disk")
                self.fault = ""

    @contextmanager
    def transaction(self) -> Iterator[Any]:
        """For results. Entries go first."""
        with self._writing:
            self.flush()
            with self._writer.transaction() as connection:
                yield connection

    def close(self) -> None:
        """Raises StoreError if entries are left, and says what became of them."""
        with self._changed:
            self._closing = True
            self._changed.notify_all()
        self._thread.join()
        until_s = time.monotonic() + _LAST_TRIES_S
        with self._writing:
            while self._pending and time.monotonic() < until_s:
                try:
                    self.flush()
                except StoreError:
                    time.sleep(_RETRY_S)
            self._writer.close()
        if self._pending:
            held = f"{len(self._pending):,} entries"
            if path := put_aside(self.origin, self._pending):
                raise StoreError(f"{self.fault}; {held} wait in {path} for the next start")
            raise StoreError(f"{self.fault}; {held} are LOST, as no other disk took them")

    def _commit(self, entries: list[Entry]) -> None:
        try:
            self._writer.append(entries)
        except Exception as error:  # Whatever it is, the entries stay and it is tried again.
            fault = str(error) if isinstance(error, StoreError) else f"writing failed: {error!r}"
            if not self.fault:
                log.error("NOT RECORDING: %s", fault)
            self.fault, self._due_s = fault, time.monotonic() + _RETRY_S
            raise StoreError(fault) from error
        with self._changed:
            del self._pending[: len(entries)]
            self.buffered_bytes -= sum(map(_size, entries))
            self.position += len(entries)
            self._changed.notify_all()
        self._on_commit()

    def _next_number(self) -> int:
        return self._last_numbers.get(self.origin, 0) + 1

    def _queue(self, entry: Entry) -> None:
        self._last_numbers[entry.origin] = entry.number
        self._pending.append(entry)
        self.buffered_bytes += _size(entry)
        if len(self._pending) == 1:
            self._due_s = time.monotonic() + GROUP_S
            self._changed.notify_all()

    def _run(self) -> None:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._pending or self._closing)
                if self._changed.wait_for(lambda: self._closing, self._due_s - time.monotonic()):
                    return
            with suppress(StoreError):
                self.flush()
                self._due_s = time.monotonic() + GROUP_S


def _size(entry: Entry) -> int:
    return len(entry.data) + _ENTRY_BYTES
