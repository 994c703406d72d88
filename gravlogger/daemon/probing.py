"""Listens on one port to tell what is sending. Nothing is ever written to the port."""

import time
from collections.abc import Callable

from gravlogger.daemon.transport import Link, PortError, is_device, open_port
from gravlogger.errors import InputError
from gravlogger_drivers.probe import BAUD_RATES, Guess, guess

_ENOUGH_LINES = 3
_ENOUGH_BYTES = 16_384


def probe(port: str, listen_s: float, trying: Callable[[int], None]) -> Guess:
    """Listen for up to `listen_s` at each rate. A socket or a file has no rate, and gives 0."""
    samples: dict[int, bytes] = {}
    found = None
    for baud in BAUD_RATES if is_device(port) else (0,):
        with open_port(port, usual_baud=baud, timeout_s=min(listen_s, 0.2)) as link:
            trying(baud)
            samples[baud] = _listen(link, baud, listen_s)
        found = guess(samples)
        if found and (found.is_known or found.line_count >= _ENOUGH_LINES):
            break
    if found:
        return found
    if any(samples.values()):
        raise InputError(
            f"{port}: bytes came, but no lines of text: set the instrument to send text"
        )
    raise InputError(
        f"{port}: nothing came: check the power and the cable, or use a longer --listen. "
        "A voltmeter sends nothing until it is asked"
    )


def _listen(link: Link, baud: int, listen_s: float) -> bytes:
    data, until = b"", time.monotonic() + listen_s
    while time.monotonic() < until and len(data) < _ENOUGH_BYTES:
        try:
            data += link.read()
        except PortError:
            if data:
                break
            raise
        found = guess({baud: data})
        if found and found.is_known and found.line_count >= _ENOUGH_LINES:
            break
    return data
