"""The meters and the receiver that ``log`` is given, as settings for the survey to remember."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from gravlogger.daemon.transport import check_port
from gravlogger.engine.gate import check_settings
from gravlogger.errors import InputError
from gravlogger.survey.settings import Settings
from gravlogger.survey.settings.meters import BY_EYE_KINDS
from gravlogger_drivers import driver_class


class MeterChoice(NamedTuple):
    name: str
    kind: str
    port: str


@dataclass(frozen=True)
class Sources:
    meters: tuple[MeterChoice, ...] = ()
    gnss_port: str = ""

    @classmethod
    def parse(cls, meters: Sequence[str], gnss_port: str | None) -> "Sources":
        """Each meter is ``[NAME=]KIND:PORT``, or ``[NAME=]KIND`` if it is read by eye."""
        sources = cls(tuple(map(_meter, meters)), _port(gnss_port) if gnss_port else "")
        ports = [port for port in (*(m.port for m in sources.meters), sources.gnss_port) if port]
        for what, given in (("port", ports), ("name", [m.name for m in sources.meters if m.name])):
            if twice := next((each for each in given if given.count(each) > 1), None):
                raise InputError(
                    f"the {what} {twice} is given twice: each instrument needs its own"
                )
        check_settings({}, sources.changes(Settings()))
        return sources

    @property
    def ports(self) -> set[str]:
        return {*(meter.port for meter in self.meters), self.gnss_port} - {""}

    def changes(self, settings: Settings) -> dict[str, Any]:
        present = settings.by_key()
        ports = self.ports
        # A port that is given to one instrument is taken from whichever had it.
        wanted: dict[str, Any] = {
            key: None for key, port in present.items() if key.endswith("port") and port in ports
        }
        taken = {meter.name for meter in self.meters}
        for name, kind, port in self.meters:
            name = name or _free_name(kind, settings, taken)
            taken.add(name)
            wanted |= {f"meters.{name}.kind": kind, f"meters.{name}.port": port or None}
        if self.gnss_port:
            wanted["gnss_port"] = self.gnss_port
        return {key: value for key, value in wanted.items() if present.get(key) != value}


def _meter(text: str) -> MeterChoice:
    head, _, port = text.partition(":")
    name, _, kind = head.rpartition("=")
    kind = kind.strip().lower()
    if not port and kind in BY_EYE_KINDS:
        return MeterChoice(name.strip(), kind, "")
    if not port or "/" in kind:
        raise InputError(
            f"--meter {text}: the port is missing: write KIND:PORT, as in aliod:/dev/ttyUSB0"
        )
    if kind == "nmea":
        raise InputError(f"--meter {text}: a receiver is no meter: give its port with --gnss")
    kind = "aliod" if kind == "lacoste" else kind  # Its feedback unit is what has the port.
    try:
        driver_class(kind)
    except ValueError as error:
        raise InputError(f"--meter {text}: {error}") from None
    return MeterChoice(name.strip(), kind, _port(port))


def _port(port: str) -> str:
    check_port(port)
    if port.startswith("file:"):
        return f"file:{Path(port.removeprefix('file:')).expanduser().absolute()}"
    return port


def _free_name(kind: str, settings: Settings, taken: set[str]) -> str:
    """The survey's meter of that kind if it has one, and else the kind itself."""
    known = [name for name, meter in settings.meters.items() if meter.kind == kind]
    made_up = [kind, *(f"{kind}{number}" for number in range(2, len(taken) + 3))]
    return next(name for name in [*known, *made_up] if name not in taken)
