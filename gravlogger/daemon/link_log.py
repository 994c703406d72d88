"""One source's condition. It keeps the journal's account: an outage is one entry and one line."""

import logging
import re
import time
from collections.abc import Callable
from typing import Any, Literal

from gravlogger.daemon.resuming import Bookmark
from gravlogger.daemon.transport import Link, is_device
from gravlogger.daemon.wiring import Wiring
from gravlogger.engine import actions
from gravlogger.engine.journal import Stamp

Record = Callable[[actions.Link, Stamp | None], object]
Outage = Literal["lost", "silent"]

_TEXT = re.compile(rb"[ -~]{10}|^[\0\t -~]*[\r\n]+$")
_NOISE_BYTES = 100
_NOISE_S = 2.0

log = logging.getLogger(__name__)


class LinkLog:
    def __init__(self, wiring: Wiring, record: Record, bookmark: Bookmark) -> None:
        self.wiring, self.bookmark = wiring, bookmark
        self.state: Literal["opening", "connected"] | Outage = "opening"
        self.unreadable = ""
        """Why the driver has skipped the last several lines."""
        self._record = record
        self._cause = ""
        self._received_bytes = self._noise_bytes = 0
        self._heard_s: float | None = None
        self._text_s = 0.0

    def connect(self, link: Link, *, mid_line_possible: bool) -> None:
        self.state, self._cause = "connected", ""
        self._noise_bytes, self._text_s = 0, time.monotonic()
        self._note(
            "connected",
            port=link.port,
            mid_line_possible=mid_line_possible and not self.wiring.is_file,
            continues=self.bookmark.offset > 0,
        )
        log.info("%s: connected to %s", self.wiring.source, link.port)

    def lose(
        self, cause: str, state: Outage = "lost", since: Stamp | None = None, *, quiet: bool = False
    ) -> None:
        if self.state in ("opening", "connected"):
            # A file's last line may be finished after any pause.
            self._note("lost", since, cause=cause, continues=self.wiring.is_file)
            if not quiet:
                log.warning(
                    "%s: %s; logging goes on, and it is tried again", self.wiring.source, cause
                )
        self.state, self._cause = state, cause

    def hear(self, data: bytes) -> None:
        self._received_bytes += len(data)
        self._heard_s = time.monotonic()
        if _TEXT.search(data):
            self._noise_bytes, self._text_s = 0, self._heard_s
        else:
            self._noise_bytes += len(data)

    def status(self) -> dict[str, Any]:
        wiring, state, cause = self.wiring, self.state, self._cause
        garbled = self._garbled() if state == "connected" else ""
        return {
            "source": wiring.source,
            "kind": wiring.kind,
            "port": wiring.port,
            "state": "garbled" if garbled else "lost" if state == "opening" else state,
            "cause": "opening" if state == "opening" else garbled or cause,
            "received_bytes": self._received_bytes,
            "silent_s": None if self._heard_s is None else time.monotonic() - self._heard_s,
        }

    def _garbled(self) -> str:
        noisy = self._noise_bytes >= _NOISE_BYTES and time.monotonic() - self._text_s > _NOISE_S
        if not (noisy or self.unreadable):
            return ""
        wiring = self.wiring
        what = (
            "noise arrives, and no text" if noisy else f"its lines are skipped ({self.unreadable})"
        )
        rate = f", now {wiring.baud}," if is_device(wiring.port) else ""
        return f"{what}: check the baud rate{rate} and the driver, with 'gravlogger ports'"

    def _note(self, state: str, stamp: Stamp | None = None, **fields: Any) -> None:
        wiring, (identity, offset, _) = self.wiring, self.bookmark
        known = {"source": wiring.source, "driver": wiring.kind, "port": wiring.port}
        bookmark = {"state": state, "identity": identity, "offset": offset}
        self._record(actions.Link.model_validate(known | bookmark | fields), stamp)
