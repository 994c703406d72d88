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
from gravlogger.store.writer import Writer

GROUP_S = 0.05
"""How long an entry waits for others to share its commit."""
BUFFER_BYTES = 32 * 2**20
"""What is held in memory while the survey cannot be written."""
_ENTRY_BYTES = 250
_RETRY_S = 0.5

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
            number = self._last_numbers.get(self.origin, 0) + 1
            entry = Entry(self.origin, number, *(stamp or self._clock()), kind, source, data)
            self._queue(entry)
        return entry

    def adopt(self, entry: Entry) -> bool:
        """Take an entry under its own name, unless it is here already."""
        with self._changed:
            new = entry.number > self._last_numbers.get(entry.origin, 0)
            if new:
                self._queue(entry)
        return new

    def wait_for_room(self, timeout_s: float, limit_bytes: int = BUFFER_BYTES) -> bool:
        with self._changed:
            return self._changed.wait_for(lambda: self.buffered_bytes < limit_bytes, timeout_s)

    def flush(self) -> None:
        """All that was added is on disk when this returns. After a StoreError it is still held."""
        with self._writing:
            with self._changed:
                entries, size = list(self._pending), self.buffered_bytes
            if not entries:
                return
            try:
                self._writer.append(entries)
            except StoreError as error:
                if not self.fault:
                    log.error("NOT RECORDING: %s", error)
                self.fault, self._due_s = str(error), time.monotonic() + _RETRY_S
                raise
            if self.fault:
                log.warning("recording again; nothing that was held in memory is lost")
            with self._changed:
                del self._pending[: len(entries)]
                self.buffered_bytes -= size
                self.position += len(entries)
                self.fault = ""
                self._changed.notify_all()
        self._on_commit()

    @contextmanager
    def transaction(self) -> Iterator[Any]:
        """For results. Entries that are due go first."""
        with self._writing:
            if self._pending and (self.fault or time.monotonic() >= self._due_s):
                self.flush()
            with self._writer.transaction() as connection:
                yield connection

    def close(self) -> None:
        with self._changed:
            self._closing = True
            self._changed.notify_all()
        self._thread.join()
        self.flush()

    def _queue(self, entry: Entry) -> None:
        self._last_numbers[entry.origin] = entry.number
        self._pending.append(entry)
        self.buffered_bytes += len(entry.data) + _ENTRY_BYTES
        if len(self._pending) == 1:
            self._due_s = time.monotonic() + GROUP_S
            self._changed.notify_all()

    def _run(self) -> None:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._pending or self._closing)
                if self._changed.wait_for(lambda: self._closing, self._due_s - time.monotonic()):
                    return
            self._due_s = time.monotonic() + GROUP_S
            with suppress(StoreError):
                self.flush()
