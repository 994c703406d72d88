"""An Askania Gs 11 with a readout box. The meter has no serial port, so the format is ours:

``$GSASK,sequence,micrometer,galvanometer,range,long level,cross level,battery*hh``

The galvanometer shows what the measuring spring has not balanced, n = S (g − C x), so the reading
is g = C x + n / S for micrometer x, scale constant C and galvanometer sensitivity S.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import hypot, sqrt
from statistics import fmean, variance
from typing import Annotated, NamedTuple

from pydantic import Field

from gravlogger_drivers.driver import Driver, DriverOptions
from gravlogger_drivers.option_types import NonZero
from gravlogger_drivers.records import Reading, Record, Skipped
from gravlogger_drivers.sentence import checked_body

_START = b"$GSASK,"
_NUMBER = rb"[-+]?\d{1,9}(?:\.\d*)?"
_BODY = re.compile(rb"GSASK,\d+,(%b),(%b),([-+]?\d+),(%b)?,(%b)?,(%b)?" % ((_NUMBER,) * 5))
_LEAST_LINES = 3


class AskaniaOptions(DriverOptions):
    scale_constant_mgal: NonZero | None = None
    """mGal for one division of the scale, from the meter's certificate."""
    galvanometer_divisions_per_mgal: NonZero | None = None
    """The galvanometer's sensitivity, positive if it deflects upward when gravity rises."""
    galvanometer_range_divisions: Annotated[float, Field(gt=0)] | None = None
    """A deflection this large is against the stop, and gives no reading."""


class _Readout(NamedTuple):
    micrometer: float
    galvanometer: float
    range_number: float
    long_level_arcsec: float
    cross_level_arcsec: float
    battery_v: float


class Askania(Driver):
    kind = "askania"
    Options = AskaniaOptions
    options: AskaniaOptions
    silence_s = 10.0

    @classmethod
    def recognises(cls, text_head: str) -> bool:
        return _START.decode() in text_head

    def proves_start(self, line: bytes) -> bool:
        return _START in line

    def proves_end(self, line: bytes) -> bool:
        return True

    def parse(self, line: bytes) -> Sequence[Record]:
        if line.rfind(_START) > 0:
            return Skipped("noise, or a line cut short, before a '$'"), self._read(line)
        return (self._read(line),)

    def _read(self, line: bytes) -> Record:
        try:
            readout = _readout(line)
        except ValueError as error:
            return Skipped(str(error))
        constant_mgal = self.options.scale_constant_mgal
        sensitivity = self.options.galvanometer_divisions_per_mgal
        if constant_mgal is None:
            return Skipped("set meters.NAME.scale_constant_mgal, from the meter's certificate")
        if sensitivity is None:
            return Skipped("set meters.NAME.galvanometer_divisions_per_mgal, or measure it")
        stop = self.options.galvanometer_range_divisions
        if stop is not None and abs(readout.galvanometer) >= stop:
            return Skipped("the galvanometer is against its stop: turn the micrometer")
        tare = self.memory.get("range", readout.range_number) != readout.range_number
        self.memory["range"] = readout.range_number
        return Reading(
            readout.micrometer,
            constant_mgal * readout.micrometer + readout.galvanometer / sensitivity,
            long_level_arcsec=readout.long_level_arcsec,
            cross_level_arcsec=readout.cross_level_arcsec,
            battery_v=readout.battery_v,
            tare=tare,
        )


@dataclass(frozen=True)
class Sensitivity:
    divisions_per_mgal: float
    sd_divisions_per_mgal: float
    step_mgal: float


def galvanometer_sensitivity(
    before: Iterable[bytes], after: Iterable[bytes], scale_constant_mgal: float
) -> Sensitivity:
    """Measure S = −Δn / (C Δx) from the lines before and after a step of the micrometer.

    Gravity is the same for both, so the galvanometer moves by what the spring took up. The error
    comes from the scatter of both values, taken as independent from line to line. Damaged lines
    are passed over. Raises ValueError, with what to do, if the step cannot give the sensitivity.
    """
    first, second = _readouts(before, "before"), _readouts(after, "after")
    if len({readout.range_number for readout in first + second}) > 1:
        raise ValueError("the range was reset during the step: repeat it within one range")
    step, step_sd = _difference([r.micrometer for r in first], [r.micrometer for r in second])
    swing, swing_sd = _difference([r.galvanometer for r in first], [r.galvanometer for r in second])
    if abs(step) <= 10 * step_sd + 1e-9:
        raise ValueError("the micrometer hardly moved, or was still moving: turn it, then wait")
    if abs(swing) <= 10 * swing_sd + 1e-9:
        raise ValueError("the galvanometer hardly moved: check the lamp and clamp, or step further")
    step_mgal = scale_constant_mgal * step
    sensitivity = -swing / step_mgal
    relative_sd = hypot(step_sd / step, swing_sd / swing)
    return Sensitivity(sensitivity, abs(sensitivity) * relative_sd, step_mgal)


def _readout(line: bytes) -> _Readout:
    start = line.rfind(_START)
    if start < 0:
        raise ValueError("not a $GSASK line: damaged, or the wrong baud rate or driver")
    match = _BODY.fullmatch(checked_body(line[start:]))
    if not match:
        raise ValueError("a $GSASK line needs seven numbers")
    return _Readout(*map(float, match.groups(b"nan")))


def _readouts(lines: Iterable[bytes], when: str) -> list[_Readout]:
    readouts = []
    for line in lines:
        try:
            readouts.append(_readout(line.rstrip()))
        except ValueError:
            continue
    if len(readouts) < _LEAST_LINES:
        raise ValueError(f"fewer than {_LEAST_LINES} good lines came {when} the step: wait longer")
    return readouts


def _difference(first: list[float], second: list[float]) -> tuple[float, float]:
    """The change in the mean, and its standard error."""
    error = sqrt(variance(first) / len(first) + variance(second) / len(second))
    return fmean(second) - fmean(first), error
