"""The computer's clocks, as an entry records them."""

import sys
import time
from functools import cache
from pathlib import Path

from gravlogger.engine.journal import Stamp

_TOGETHER_S = 0.01


def stamp_now() -> Stamp:
    while True:
        before_s, system_s = _steady_s(), time.time()
        # A pause between the two would look like a step of the system's clock.
        if _steady_s() - before_s < _TOGETHER_S:
            return Stamp(_boot(), before_s, system_s)


def _steady_s() -> float:
    """A monotonic clock that runs on while the computer sleeps, so that sleep is no step."""
    if sys.platform == "win32":
        return time.monotonic()
    return time.clock_gettime(getattr(time, "CLOCK_BOOTTIME", time.CLOCK_MONOTONIC))


@cache
def _boot() -> str:
    try:
        return Path("/proc/sys/kernel/random/boot_id").read_text().strip()
    except OSError:
        # Elsewhere a boot is known by the minute at which its monotonic clock stood at zero.
        return f"minute {round((time.time() - _steady_s()) / 60)}"
