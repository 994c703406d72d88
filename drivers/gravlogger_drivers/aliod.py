"""The Aliod 100 feedback unit of a LaCoste & Romberg meter.

A line is a prefix and five or more decimals: ``$G191,+0012.345,+003.0,-008.0,12.4,51.2``. The
prefix is ``$``, four characters and a separator, or any two characters. There is no checksum, so
damage shows only in the form of a line: in its characters, and in how it is laid out compared
with the lines before it.
"""

import re
from collections.abc import Mapping, Sequence
from math import nan
from typing import Annotated, Any

from pydantic import Field, field_validator

from gravlogger_drivers.driver import Driver, DriverOptions
from gravlogger_drivers.option_types import Names, Sign
from gravlogger_drivers.records import Reading, Record, Skipped
from gravlogger_drivers.text import shape_of

_FIELDS = ("gravity", "cross_level", "long_level", "battery", "temperature")
_NUMBER = r" *[-+]? *(?:\d+\.?\d*|\.\d+) *"
_NUMBERS = re.compile(rf"{_NUMBER}(?:,{_NUMBER})*,? *", re.ASCII)
_DOLLAR_PREFIX = re.compile(
    r"\$(?:[ -~]{4}[^-+.0-9\x00-\x08\x0a-\x1f\x7f-\xff]|\w{1,8},)", re.ASCII
)
_FIELD_END = re.compile(r"[\d.],|, ")
_PADDED = re.compile(r"[-+ ]?0\d|[-+]? +[-+]?\d")
_SETTLED_LINES = 5
_DAMAGED = "not an Aliod line: damaged, or the wrong baud rate or driver"


class AliodOptions(DriverOptions):
    sign: Sign = 1
    """-1 if the feedback value falls when gravity rises."""
    feedback_scale: Annotated[float, Field(gt=0)] = 1.0
    """mGal for one unit of the feedback value. `scale` applies to the dial as well."""
    fields: Names = _FIELDS
    """The order of the fields: `gravity`, `cross_level`, `long_level`, `battery`,
    `temperature`, or `skip`."""
    prefix: str | None = None
    """The exact text before the first field, if neither usual form fits."""
    level_scale_arcsec: float = 1.0
    """Seconds of arc for one unit of the level fields."""
    feedback_range_mgal: Annotated[float, Field(gt=0)] = 50.0
    """How far the feedback reaches to either side of zero."""

    @field_validator("fields")
    @classmethod
    def _known_fields(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        spellings = {"cross": "cross_level", "long": "long_level", "volts": "battery"}
        names = tuple(spellings.get(name, name) for name in names)
        if names.count("gravity") != 1 or not {*names} <= {*_FIELDS, "skip"}:
            raise ValueError(f"name gravity once, and any of {', '.join(_FIELDS[1:])}, skip")
        return names


class Aliod(Driver):
    kind = "aliod"
    Options = AliodOptions
    options: AliodOptions
    uses_operator_dial = True
    silence_s = 10.0

    def __init__(self, options: Mapping[str, Any]) -> None:
        super().__init__(options)
        self.feedback_range_mgal = self.options.feedback_range_mgal
        names = self.options.fields
        self._factor = self.options.sign * self.options.feedback_scale
        # A field that is not sent points at the NaN that follows the numbers.
        self._gravity, self._cross, self._long, self._battery = (
            names.index(name) if name in names else -1 for name in _FIELDS[:4]
        )

    @classmethod
    def recognises(cls, text_head: str) -> bool:
        driver = cls({})
        lines = text_head.encode().splitlines()
        read = sum(isinstance(driver.parse(line)[-1], Reading) for line in lines)
        return read > len(lines) / 2

    def proves_start(self, line: bytes) -> bool:
        text = line.decode("latin-1")
        if self.options.prefix is not None:
            return text.startswith(self.options.prefix) and bool(self.options.prefix.strip())
        if _FIELD_END.match(text) and "$" not in text:
            return False
        return "$" in text or _prefix_is_distinct(text) or text[:2] == self.memory.get("prefix")

    def proves_end(self, line: bytes) -> bool:
        used = max(self._gravity, self._cross, self._long, self._battery)
        return used < len(self.options.fields) - 1

    def parse(self, line: bytes) -> Sequence[Record]:
        text = line.decode("latin-1")
        start = text.rfind("$")
        if start > 0 and self.options.prefix is None and _DOLLAR_PREFIX.match(text, start):
            return Skipped("noise, or a line cut short, before a '$'"), self._read(text[start:])
        return (self._read(text),)

    def _read(self, text: str) -> Record:
        start = self._prefix_length(text)
        if start is None:
            if _NUMBERS.fullmatch(text):
                return Skipped("no prefix, or one of digits: if so, set the meter's prefix")
            return Skipped(_DAMAGED)
        body = text[start:]
        shape = shape_of(body)
        memory = self.memory
        as_before = shape == memory.get("shape")
        if not as_before and not _NUMBERS.fullmatch(body):
            return Skipped(_DAMAGED)
        fields = body.replace(" ", "").rstrip(",").split(",")
        if len(fields) < len(self.options.fields):
            return Skipped(f"{len(fields)} fields instead of {len(self.options.fields)}")
        numbers = [*map(float, fields), nan]
        feedback = numbers[self._gravity]
        if as_before:
            memory["alike"] += 1
            memory["odd_shape"] = ""
        elif self._breaks_the_layout(shape):
            memory["odd_shape"] = shape
            if not self._gravity_is_intact(shape):
                return Skipped("bytes are missing or added: the lines before it look different")
            return Reading(feedback, feedback * self._factor)
        else:
            memory.update(shape=shape, alike=1, odd_shape="")
        if not memory.get("padded"):
            memory["padded"] = bool(_PADDED.match(body.split(",")[self._gravity]))
        memory["prefix"] = text[:start]
        level_scale = self.options.level_scale_arcsec
        return Reading(
            feedback,
            feedback * self._factor,
            long_level_arcsec=numbers[self._long] * level_scale,
            cross_level_arcsec=numbers[self._cross] * level_scale,
            battery_v=numbers[self._battery],
        )

    def _prefix_length(self, text: str) -> int | None:
        if (prefix := self.options.prefix) is not None:
            return len(prefix) if text.startswith(prefix) else None
        if dollar := _DOLLAR_PREFIX.match(text):
            return dollar.end()
        if _prefix_is_distinct(text):
            return 3 if text[2:3] == "," else 2
        # "G112.3" is G1 and 12.3, unless the lines before show that it is the end of "AG112.3".
        known = self.memory.get("prefix", text[:2]) == text[:2]
        return 2 if known and text[:1].isalpha() and text[1:2].isdigit() else None

    def _breaks_the_layout(self, shape: str) -> bool:
        """One odd line among steady ones is damage. Two alike are a new layout."""
        memory = self.memory
        if memory.get("alike", 0) < _SETTLED_LINES or shape == memory["odd_shape"]:
            return False
        if memory["padded"]:
            return True
        return any(shape.count(mark) != memory["shape"].count(mark) for mark in ",.")

    def _gravity_is_intact(self, shape: str) -> bool:
        count = self._gravity + 1
        usual: str = self.memory["shape"]
        return shape.count(",") == usual.count(",") and (
            shape.split(",")[:count] == usual.split(",")[:count]
        )


def _prefix_is_distinct(text: str) -> bool:
    """Whether the first two characters cannot be part of the number after them."""
    prefix = text[:2]
    return (
        len(text) > 2
        and prefix.isascii()
        and prefix.isprintable()
        and prefix[1] not in "+-"
        and not (prefix[0] in "+-" and prefix[1] == " ")
        and (
            prefix[1] not in ".,0123456789"
            or text[2] in "+- "
            or (prefix[0].isalpha() and "," in text[1:3])
        )
    )
