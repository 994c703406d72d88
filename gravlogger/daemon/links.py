"""A thread for each port: it reads, and opens the port again whenever the link is lost."""

import logging
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from gravlogger.daemon.recorder import Recorder
from gravlogger.daemon.transport import Link, PortError, open_port
from gravlogger.engine import actions
from gravlogger.engine.gate import driver_of
from gravlogger.engine.journal import BYTES, GNSS
from gravlogger.errors import InputError
from gravlogger.survey.settings import Settings
from gravlogger.survey.settings.meters import MeterSettings
from gravlogger_drivers import make_driver

_FIRST_RETRY_S = 0.1
_LONGEST_RETRY_S = 2.0

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Wiring:
    """How one source is connected."""

    source: str
    kind: str
    port: str
    meter: MeterSettings
    baud: int
    poll: bytes | None = None
    poll_interval_s: float = 1.0


def wirings(settings: Settings) -> dict[str, Wiring]:
    found = {}
    for name, meter in settings.meters.items():
        if meter.port:
            driver = driver_of(settings, name)
            polling = (driver.poll, driver.poll_interval_s) if driver else (None, 1.0)
            baud = driver.baud if driver else 9600
            framing = MeterSettings(**meter.model_dump(include=_FRAMING))
            found[name] = Wiring(name, meter.kind, meter.port, framing, baud, *polling)
    if settings.gnss_port:
        kind = make_driver("nmea").kind
        found[GNSS] = Wiring(GNSS, kind, settings.gnss_port, MeterSettings(), settings.gnss_baud)
    return found


_FRAMING = {"baud", "bytesize", "parity", "stopbits", "flow_control"}


class LinkReader:
    def __init__(
        self, wiring: Wiring, recorder: Recorder, record: Callable[[actions.Link], object]
    ) -> None:
        self.wiring = wiring
        self._recorder, self._record = recorder, record
        self._connected, self._cause = False, "opening"
        self._received_bytes = 0
        self._heard_s: float | None = None
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name=wiring.source, daemon=True)
        self._thread.start()

    def status(self) -> dict[str, Any]:
        return {
            "source": self.wiring.source,
            "kind": self.wiring.kind,
            "port": self.wiring.port,
            "state": "connected" if self._connected else "lost",
            "cause": self._cause,
            "received_bytes": self._received_bytes,
            "silent_s": None if self._heard_s is None else time.monotonic() - self._heard_s,
        }

    def stop(self) -> None:
        self._stopping.set()
        self._thread.join(2.0)

    def _run(self) -> None:
        wiring, retry_s, identity = self.wiring, _FIRST_RETRY_S, ""
        while not self._stopping.is_set():
            try:
                with open_port(
                    wiring.port, wiring.meter, usual_baud=wiring.baud, identity=identity
                ) as link:
                    identity, retry_s = link.identity, _FIRST_RETRY_S
                    self._read(link)
                self._lose("logging stopped")
            except (PortError, InputError) as error:
                self._lose(str(error))
                self._stopping.wait(retry_s)
                retry_s = min(2 * retry_s, _LONGEST_RETRY_S)

    def _read(self, link: Link) -> None:
        wiring = self.wiring
        self._record(
            actions.Link(
                source=wiring.source,
                state="connected",
                driver=wiring.kind,
                port=link.port,
                mid_line_possible=link.mid_line_possible,
                continues=link.continues,
            )
        )
        self._connected, self._cause = True, ""
        log.info("%s: connected to %s", wiring.source, link.port)
        poll_due_s = 0.0
        while not self._stopping.is_set():
            if wiring.poll and time.monotonic() >= poll_due_s:
                poll_due_s = time.monotonic() + wiring.poll_interval_s
                link.write(wiring.poll)
            if self._recorder.wait_for_room(0.2) and (data := link.read()):
                self._recorder.add(BYTES, wiring.source, data)
                self._received_bytes += len(data)
                self._heard_s = time.monotonic()

    def _lose(self, cause: str) -> None:
        """One outage is one entry and one line, however often the port is tried."""
        if self._connected or self._cause == "opening":
            self._record(actions.Link(source=self.wiring.source, state="lost", cause=cause))
            if not self._stopping.is_set():
                log.warning("%s: %s; trying again", self.wiring.source, cause)
        self._connected, self._cause = False, cause
