"""How each instrument is connected, and which daemon has the right to its port."""

import os
import tempfile
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from gravlogger.daemon.transport import is_device
from gravlogger.engine.gate import driver_of
from gravlogger.engine.journal import GNSS
from gravlogger.errors import InputError
from gravlogger.store.folders import short_name
from gravlogger.store.lock import FileLock, HeldError
from gravlogger.survey.settings import Settings
from gravlogger.survey.settings.meters import MeterSettings
from gravlogger_drivers import Driver, make_driver

_FRAMING = {"baud", "bytesize", "parity", "stopbits", "flow_control"}


@dataclass(frozen=True)
class Wiring:
    source: str
    kind: str
    port: str
    framing: MeterSettings
    baud: int
    silence_s: float | None
    """Nothing for an instrument that may well be silent for hours."""
    poll: bytes | None
    poll_interval_s: float

    @property
    def is_file(self) -> bool:
        return self.port.startswith("file:")


def wirings(settings: Settings) -> dict[str, Wiring]:
    def wire(source: str, meter: MeterSettings, driver: Driver | type[Driver]) -> Wiring:
        silence_s = driver.silence_s
        if silence_s and settings.silence_s and "silence_s" not in meter.driver_options:
            silence_s = settings.silence_s
        return Wiring(
            source,
            meter.kind,
            meter.port or "",
            MeterSettings(**meter.model_dump(include=_FRAMING)),
            meter.baud or driver.baud,
            silence_s,
            driver.poll,
            driver.poll_interval_s,
        )

    found = {
        name: wire(name, meter, _driver(settings, name))
        for name, meter in settings.meters.items()
        if meter.port
    }
    if settings.gnss_port:
        receiver = MeterSettings(kind="nmea", port=settings.gnss_port, baud=settings.gnss_baud)
        found[GNSS] = wire(GNSS, receiver, make_driver(receiver.kind))
    return found


def _driver(settings: Settings, name: str) -> Driver | type[Driver]:
    """The bytes of a meter whose plug-in is gone or broken are recorded all the same."""
    with suppress(Exception):
        return driver_of(settings, name) or Driver
    return Driver


class PortClaim:
    """Two readers of one port would each get half its lines. A file can have any number."""

    def __init__(self, port: str, survey: Path) -> None:
        self._port, self._holder = port, f"the daemon of {survey.absolute()}"
        self._name = ""
        self._lock: FileLock | None = None

    def renew(self) -> None:
        """Raises HeldError, which names the other daemon. A link's target may have changed."""
        port = self._port
        name = os.path.realpath(port) if is_device(port) and os.name == "posix" else port.lower()
        if port.startswith("file:") or (self._lock and name == self._name):
            return
        self.release()
        try:
            path = Path(tempfile.gettempdir(), f"gravlogger-port-{short_name(name)}")
            self._lock, self._name = FileLock(path, port, self._holder), name
        except HeldError:
            raise
        except (InputError, OSError):
            pass  # No folder for the lock must not stop the logging.

    def release(self) -> None:
        lock, self._lock = self._lock, None
        if lock:
            lock.release()


def require_free(ports: set[str], survey: Path) -> None:
    for port in sorted(ports):
        claim = PortClaim(port, survey)
        claim.renew()
        claim.release()
