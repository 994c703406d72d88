"""Guess the driver and the baud rate from what a port sent."""

from collections.abc import Mapping
from dataclasses import dataclass

from gravlogger_drivers.framing import LineFramer
from gravlogger_drivers.registry import DUMP_KINDS, driver_class, driver_kinds

BAUD_RATES = (9600, 4800, 115200, 57600, 38400, 19200, 2400, 1200)
"""The likeliest first."""

_TEXT_BYTES = bytes(range(0x20, 0x7F)) + b"\t\r\n"
_TEXT_SHARE = 0.9
_PARITY_SHARE = 0.97
_SEVEN_BITS = bytes(range(128)) * 2
# Kinds that name themselves come before the Aliod, whose lines are only numbers.
_ORDER = ("askania", "nmea", *DUMP_KINDS, "aliod")


@dataclass(frozen=True)
class Guess:
    kind: str
    """`line` for text that no driver knows."""
    baud: int
    line_count: int
    example: str
    framing: str = "8N1"
    """Data bits, parity and stop bits."""

    @property
    def is_known(self) -> bool:
        return self.kind != "line"


def guess(samples: Mapping[int, bytes]) -> Guess | None:
    """The best guess from the bytes heard at each rate. None if there were no lines of text."""
    guesses = [found for baud, data in samples.items() if (found := _guess_at(baud, data))]
    return max(guesses, key=lambda found: (found.is_known, found.line_count), default=None)


def _guess_at(baud: int, data: bytes) -> Guess | None:
    framing = _framing(data)
    lines = LineFramer().feed(data if framing == "8N1" else data.translate(_SEVEN_BITS))
    lines = lines[1:] or lines  # The first may be the end of a line, or bytes at the last rate.
    size = sum(map(len, lines))
    noise = sum(len(line.translate(None, _TEXT_BYTES)) for line in lines)
    if size < 8 or noise > (1 - _TEXT_SHARE) * size:
        return None
    texts = [line.decode("ascii", "replace") for line in lines]
    return Guess(_kind_of("\n".join(texts)), baud, len(lines), texts[-1], framing)


def _framing(data: bytes) -> str:
    """Seven bits with parity, heard as eight without, have the parity in their top bit."""
    if not data.isascii():
        odd_share = sum(byte.bit_count() % 2 for byte in data) / len(data)
        if max(odd_share, 1 - odd_share) > _PARITY_SHARE:
            return "7O1" if odd_share > 0.5 else "7E1"
    return "8N1"


def _kind_of(text: str) -> str:
    for kind in dict.fromkeys([*_ORDER, *driver_kinds()]):
        try:
            if driver_class(kind).recognises(text):
                return kind
        except Exception:  # A broken plug-in must not hide the other drivers.
            continue
    return "line"
