"""All the daemon's links, and the watchdog for a port whose calls neither return nor raise."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from gravlogger.daemon.link_log import LinkLog, Record
from gravlogger.daemon.link_reader import LinkReader
from gravlogger.daemon.recorder import Recorder
from gravlogger.daemon.resuming import Bookmark
from gravlogger.daemon.wiring import PortClaim, Wiring
from gravlogger.engine.results import Results

_FIRST_TRY_S = 6.0
_STOP_S = 1.5
_HANG_S = 10.0
_SHORTEST_HANG_S = 3.0
_HUNG_THREADS = 4
"""A thread that hangs cannot be ended, so there is a limit to how many one port may use up."""
_SKIPPED_LINES = 5


@dataclass
class _Line:
    log: LinkLog
    claim: PortClaim
    reader: LinkReader
    beats: int = -1
    still_s: float = 0.0
    hung: list[LinkReader] = field(default_factory=list)


class Links:
    def __init__(
        self,
        survey: Path,
        recorder: Recorder,
        record: Record,
        room: Callable[[], float],
        bookmarks: dict[tuple[str, str], Bookmark],
    ) -> None:
        """``room`` gives the bytes that may be held in memory."""
        self._survey, self._recorder, self._record, self._room = survey, recorder, record, room
        self._bookmarks = bookmarks
        self._lines: dict[str, _Line] = {}
        self._changing = threading.Lock()

    @property
    def ports(self) -> set[str]:
        return {line.log.wiring.port for line in self._lines.values()}

    def wire(self, wanted: dict[str, Wiring], cause: str = "its settings changed") -> None:
        """Returns once each new link has had its first try."""
        with self._changing:
            lines = {s: line for s, line in self._lines.items() if wanted.get(s) == line.log.wiring}
            self._end([line for s, line in self._lines.items() if s not in lines], cause)
            new = {source: self._begin(wanted[source]) for source in wanted if source not in lines}
            self._lines = dict(sorted((lines | new).items()))
        until_s = time.monotonic() + _FIRST_TRY_S
        for line in new.values():
            line.reader.tried.wait(until_s - time.monotonic())

    def close(self) -> None:
        self.wire({}, "logging stopped")

    def status(self) -> list[dict[str, Any]]:
        return [line.log.status() for line in self._lines.values()]

    def observe(self, results: Results) -> None:
        streams = results.engine.reception.streams
        for source, line in self._lines.items():
            if stream := streams.get((self._recorder.origin, source)):
                skipping = stream.state.skipped_in_a_row >= _SKIPPED_LINES
                line.log.unreadable = stream.state.skip_reason if skipping else ""

    def watch(self, tick_s: float) -> None:
        """It counts ticks, not time, so that a pause of the whole process is no hang."""
        with self._changing:
            for line in self._lines.values():
                line.still_s = line.still_s + tick_s if line.beats == line.reader.beats else 0.0
                line.beats = line.reader.beats
                limit_s = max(line.log.wiring.silence_s or _HANG_S, _SHORTEST_HANG_S)
                if line.still_s > (_HANG_S if line.reader.is_opening else min(limit_s, _HANG_S)):
                    self._replace_reader(line)

    def _replace_reader(self, line: _Line) -> None:
        if line.reader not in line.hung:
            line.reader.dismiss()
            line.hung.append(line.reader)
            line.log.lose(f"{line.log.wiring.port}: the port hangs: unplug it and plug it in")
        line.hung = [reader for reader in line.hung if reader.is_alive or reader is line.reader]
        if sum(reader.is_alive for reader in line.hung) < _HUNG_THREADS:
            line.reader, line.still_s = self._reader(line.log, line.claim), 0.0

    def _begin(self, wiring: Wiring) -> _Line:
        bookmark = self._bookmarks.get((wiring.source, wiring.port), Bookmark())
        link_log = LinkLog(wiring, self._record, bookmark)
        claim = PortClaim(wiring.port, self._survey)
        return _Line(link_log, claim, self._reader(link_log, claim))

    def _reader(self, link_log: LinkLog, claim: PortClaim) -> LinkReader:
        return LinkReader(link_log, claim, self._recorder, self._room)

    def _end(self, lines: list[_Line], cause: str) -> None:
        for line in lines:
            line.reader.ask_to_stop()
        until_s = time.monotonic() + _STOP_S
        for line in lines:
            line.reader.dismiss(until_s - time.monotonic())
            line.log.lose(cause, quiet=True)
            line.claim.release()
            self._bookmarks[line.log.wiring.source, line.log.wiring.port] = line.log.bookmark
