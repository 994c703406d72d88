"""All that passes from the simulator to the logger. `time_s` is the POSIX UTC of arrival."""

from dataclasses import dataclass
from typing import Any

GNSS_SOURCE = "gnss"


@dataclass(frozen=True, slots=True)
class Transmission:
    """Bytes from a meter (the source is its name) or from the receiver."""

    time_s: float
    source: str
    data: bytes


@dataclass(frozen=True, slots=True)
class Command:
    """An action of the operator, of kind `open`, `dial`, `read`, `close` or `run`."""

    time_s: float
    action: dict[str, Any]


@dataclass(frozen=True, slots=True)
class Disconnection:
    time_s: float
    source: str


@dataclass(frozen=True, slots=True)
class Reconnection:
    time_s: float
    source: str


Event = Transmission | Command | Disconnection | Reconnection
