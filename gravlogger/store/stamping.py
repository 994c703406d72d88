"""The computer's clocks, as an entry records them."""

import time
from functools import cache
from pathlib import Path

from gravlogger.engine.journal import Stamp


def stamp_now() -> Stamp:
    return Stamp(_boot(), time.monotonic(), time.time())


@cache
def _boot() -> str:
    try:
        return Path("/proc/sys/kernel/random/boot_id").read_text().strip()
    except OSError:
        # Elsewhere a boot is known by the minute at which its monotonic clock stood at zero.
        return f"minute {round((time.time() - time.monotonic()) / 60)}"
