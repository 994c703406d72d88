"""Analogue feedback, read by polling a multimeter that speaks SCPI.

The answer is one number such as ``+1.23456789E-01``. The feedback is a V + b V², in mGal.
"""

import re
from collections.abc import Mapping, Sequence
from typing import Annotated, Any

from pydantic import Field

from gravlogger_drivers.driver import Driver, DriverOptions
from gravlogger_drivers.option_types import NonZero, Sign
from gravlogger_drivers.records import Reading, Record, Skipped
from gravlogger_drivers.text import shape_of

_ANSWER = re.compile(r"[ \x11\x13]*([-+]?\d+(?:\.\d+)?(?:[eE][-+]?\d{1,3})?) ?(?:V ?(?:DC)?)? *")
_WHOLE_END = re.compile(rb"[eE][-+]\d\d$|DC *$")
_OVERLOAD_V = 1e4
"""SCPI marks an overload with 9.9E37, and no multimeter reads this much."""


class VoltmeterOptions(DriverOptions):
    mgal_per_volt: NonZero | None = None
    """The feedback's factor, from its calibration."""
    mgal_per_volt_squared: float = 0.0
    """The quadratic term."""
    sign: Sign = 1
    """-1 if the voltage falls when gravity rises."""
    query: Annotated[str, Field(pattern=r"^[ -~]+$")] = "MEAS:VOLT:DC?"
    """What is sent, with a line feed. Some multimeters need `SYST:REM;:MEAS:VOLT:DC?`."""
    poll_interval_s: Annotated[float, Field(ge=0.05, le=3600)] = 1.0
    """The time between queries."""
    feedback_range_mgal: Annotated[float, Field(gt=0)] | None = None
    """How far the feedback reaches to either side of zero."""


class Voltmeter(Driver):
    kind = "voltmeter"
    Options = VoltmeterOptions
    options: VoltmeterOptions
    uses_operator_dial = True

    def __init__(self, options: Mapping[str, Any]) -> None:
        super().__init__(options)
        self.poll = self.options.query.encode() + b"\n"
        self.poll_interval_s = self.options.poll_interval_s
        self.silence_s = max(10.0, 5 * self.poll_interval_s)
        self.feedback_range_mgal = self.options.feedback_range_mgal

    def proves_start(self, line: bytes) -> bool:
        """The only other sign is the exponent's, and no point follows that."""
        return line[:1] in b"+-" and b"." in line

    def proves_end(self, line: bytes) -> bool:
        return bool(_WHOLE_END.search(line))

    def parse(self, line: bytes) -> Sequence[Record]:
        text = line.decode("latin-1")
        if text.strip() == self.options.query:
            return ()  # Some multimeters echo what they are sent.
        match = _ANSWER.fullmatch(text)
        if not match:
            return (Skipped("not a DC voltage: damaged, or the wrong baud rate or function"),)
        volts = float(match[1])
        if abs(volts) > _OVERLOAD_V:
            return (Skipped("the multimeter is overloaded"),)
        if not self._has_usual_form(match[1]):
            return (Skipped("bytes are missing or added: the answers before it look different"),)
        options = self.options
        if options.mgal_per_volt is None:
            return (Skipped("set meters.NAME.mgal_per_volt, from the feedback's calibration"),)
        feedback_mgal = options.mgal_per_volt * volts + options.mgal_per_volt_squared * volts**2
        return (Reading(volts, options.sign * feedback_mgal),)

    def _has_usual_form(self, answer: str) -> bool:
        """Exponents come in one fixed form. One odd answer is damage, and two alike a new form."""
        memory = self.memory
        shape = shape_of(answer.upper()).removeprefix("+")
        # A lost minus looks like a positive value, unless the multimeter is known to write no plus.
        unsigned = answer[0] not in "+-"
        odd_sign = unsigned and not memory.get("omits_plus")
        settled = memory.get("alike", 0) >= 2 and "E" in memory["shape"]
        as_before = shape == memory.get("shape")
        if settled and (odd_sign or not as_before) and shape != memory["odd_shape"]:
            memory["odd_shape"] = shape
            return False
        memory.update(shape=shape, alike=memory["alike"] + 1 if as_before else 1, odd_shape="")
        if answer[0] != "-":
            memory["omits_plus"] = unsigned
        return True
