"""A thread for one port: it reads, and opens the port again whenever the link is lost."""

import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial

from gravlogger.daemon.link_log import LinkLog
from gravlogger.daemon.recorder import Recorder
from gravlogger.daemon.resuming import Bookmark
from gravlogger.daemon.transport import Link, PortError, open_port
from gravlogger.daemon.wiring import PortClaim
from gravlogger.engine.clock_advice import describe_span
from gravlogger.engine.journal import BYTES
from gravlogger.errors import InputError
from gravlogger.store.stamping import stamp_now

_FIRST_RETRY_S = 0.1
_LONGEST_RETRY_S = 2.0
_LONGEST_SILENCE_S = 60.0
"""A silent port is opened again ever less often, down to this."""
_HOLD_S = 0.05
"""How long the start of a line waits for its end, so that a slow port makes few entries."""
_HOLD_STEP_S = 0.01
_ENTRY_BYTES = 2048
_BYTES_PER_S = 2**20
"""Ten times the fastest serial port. A flood is read no faster, and leaves room for the others."""
_ASLEEP_S = 5.0
_FULL = "the memory buffer is full, so what arrives is lost until the survey can be written"


class _DismissedError(Exception):
    """The thread has been given up on, and must touch nothing more."""


class LinkReader:
    """The thread changes ``link_log`` only under ``guard``, and only until it is dismissed."""

    def __init__(
        self, link_log: LinkLog, claim: PortClaim, recorder: Recorder, room: Callable[[], float]
    ) -> None:
        self.tried = threading.Event()
        """Set once the port is open, or has failed to open."""
        self.beats = 0
        """Counts up for as long as the port's calls return."""
        self.is_opening = True
        self._log, self._wiring = link_log, link_log.wiring
        self._claim, self._recorder, self._room = claim, recorder, room
        self._link: Link | None = None
        self._mid_line_possible = False
        self._guard, self._dismissed = threading.Lock(), False
        self._stopping = threading.Event()
        self._retry_s, self._patience_s = _FIRST_RETRY_S, self._wiring.silence_s
        self._thread = threading.Thread(target=self._run, name=self._wiring.source, daemon=True)
        self._thread.start()

    @property
    def is_alive(self) -> bool:
        return self._thread.is_alive()

    def ask_to_stop(self) -> None:
        self._stopping.set()

    def dismiss(self, wait_s: float = 0.0) -> None:
        """Never hangs, whatever the port does."""
        self._stopping.set()
        self._thread.join(wait_s)
        with self._guard:
            self._dismissed = True
        if self.is_alive and (link := self._link):
            # That often ends the call that hangs, but it may hang as well.
            threading.Thread(target=link.close, daemon=True).start()

    def _run(self) -> None:
        with suppress(_DismissedError):
            while not self._stopping.is_set():
                try:
                    self._open_and_read()
                except (PortError, InputError) as error:
                    self._fail(str(error))
                except _DismissedError:
                    raise
                except Exception as error:  # A port's library can raise anything.
                    self._fail(f"{self._wiring.port}: reading it failed: {error!r}")

    def _fail(self, cause: str) -> None:
        self._report(lambda: self._log.lose(cause))
        self.tried.set()
        self._stopping.wait(self._retry_s)
        self._retry_s = min(2 * self._retry_s, _LONGEST_RETRY_S)

    def _report(self, change: Callable[[], object]) -> None:
        with self._guard:
            if self._dismissed:
                raise _DismissedError
            self.beats += 1
            change()

    def _open_and_read(self) -> None:
        wiring, self.is_opening = self._wiring, True
        self._report(self._claim.renew)
        bookmark = self._log.bookmark._asdict()
        with open_port(wiring.port, wiring.framing, usual_baud=wiring.baud, **bookmark) as link:
            self._link, self.is_opening = link, False
            self._report(lambda: self._opened(link))
            self.tried.set()
            self._read(link)

    def _opened(self, link: Link) -> None:
        self._log.bookmark = Bookmark(link.identity, link.offset, link.tail)
        self._mid_line_possible = link.mid_line_possible
        # A silence ends with the next byte, not with the port's opening.
        if self._log.state != "silent":
            self._log.connect(link, mid_line_possible=link.mid_line_possible)

    def _read(self, link: Link) -> None:
        """Until it is time to stop, or to open the port afresh."""
        wiring = self._wiring
        opened_s = heard_s = poll_due_s = time.monotonic()
        awake = stamp_now()
        while True:
            stopping = self._stopping.is_set()
            if wiring.poll and not stopping and time.monotonic() >= poll_due_s:
                poll_due_s = time.monotonic() + wiring.poll_interval_s
                link.write(wiring.poll)
            # A file keeps its bytes, so it can wait for room in memory. A port does not.
            waiting = wiring.is_file and not self._recorder.wait_for_room(0.2, self._room())
            data = b"" if waiting else link.read_waiting() if stopping else _read_lines(link)
            before, awake = awake, stamp_now()
            if (
                asleep_s := awake.monotonic_s - before.monotonic_s
            ) > _ASLEEP_S and not wiring.is_file:
                cause = f"the computer slept or stalled for {describe_span(asleep_s)}"
                self._report(partial(self._log.lose, cause, since=before))
                self._mid_line_possible = True
            self._report(partial(self._take, link, data))
            now_s = time.monotonic()
            if stopping or (not (data or waiting) and self._gives_up(now_s - heard_s)):
                return
            if data or waiting:
                heard_s = now_s
            if now_s - opened_s > _LONGEST_RETRY_S or b"\n" in data:
                self._retry_s = _FIRST_RETRY_S
            if len(data) > _ENTRY_BYTES:
                self._stopping.wait(len(data) / _BYTES_PER_S)

    def _take(self, link: Link, data: bytes) -> None:
        link_log = self._log
        # Half the room must be free again, or a gap would open and close with every line.
        room = self._room() / (1 if link_log.state == "connected" else 2)
        if self._recorder.buffered_bytes >= room and not self._wiring.is_file:
            if data:
                link_log.lose(_FULL)
                self._mid_line_possible = True
            return
        if link_log.state == "lost" or (data and link_log.state == "silent"):
            link_log.connect(link, mid_line_possible=self._mid_line_possible)
        if data:
            for start in range(0, len(data), _ENTRY_BYTES):
                self._recorder.add(BYTES, self._wiring.source, data[start : start + _ENTRY_BYTES])
            link_log.bookmark = Bookmark(link.identity, link.offset, link.tail)
            link_log.hear(data)
            self._patience_s = self._wiring.silence_s
            self._mid_line_possible = not data.endswith((b"\n", b"\r"))

    def _gives_up(self, silent_s: float) -> bool:
        """A port that a USB reset or a lost radio link left dead shows nothing but silence."""
        limit_s, port = self._wiring.silence_s, self._wiring.port
        if not (limit_s and self._patience_s and silent_s > self._patience_s):
            return False
        cause = f"{port}: nothing came for {limit_s:g} s: check the power and the cable"
        self._report(lambda: self._log.lose(cause, "silent"))
        self._patience_s = min(2 * self._patience_s, max(limit_s, _LONGEST_SILENCE_S))
        return True


def _read_lines(link: Link) -> bytes:
    data = link.read()
    until_s = time.monotonic() + _HOLD_S
    while 0 < len(data) < _ENTRY_BYTES and not data.endswith(b"\n") and time.monotonic() < until_s:
        time.sleep(_HOLD_STEP_S)
        more = link.read_waiting()
        if not more and data.endswith(b"\r"):
            break
        data += more
    return data
