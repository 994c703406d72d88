"""A driver for a made-up meter that prints lines such as ``G=+012345 B=12.4;``."""

import re

from gravlogger_drivers import Driver, DriverOptions, Reading, Record, Skipped

LINE = re.compile(rb"G=([-+]\d{6}) B=(\d\d\.\d);")


class BenchOptions(DriverOptions):
    mgal_per_count: float = 0.001
    """From the meter's certificate."""


class BenchMeter(Driver):
    kind = "bench"
    Options = BenchOptions
    baud = 19200
    silence_s = 10.0

    def parse(self, line: bytes) -> list[Record]:
        match = LINE.fullmatch(line)
        if not match:
            return [Skipped("not a line of the bench meter")]
        counts = int(match[1])
        return [Reading(counts, counts * self.options.mgal_per_count, battery_v=float(match[2]))]

    # The pattern runs from "G=" to ";", so no piece of a line can pass for a whole one.
    def proves_start(self, line: bytes) -> bool:
        return True

    def proves_end(self, line: bytes) -> bool:
        return True
