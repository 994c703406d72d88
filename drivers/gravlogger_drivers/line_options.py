"""How a user declares the lines of a meter that has no driver of its own."""

import re
from typing import Annotated, Literal

from pydantic import Field, field_validator

from gravlogger_drivers.driver import DriverOptions, nearest_hint
from gravlogger_drivers.option_types import Names, NonZero, Sign

MGAL_PER_UNIT = {"mgal": 1.0, "ugal": 1e-3, "gal": 1e3, "nm/s2": 1e-4, "um/s2": 0.1, "m/s2": 1e5}
COPIED_FIELDS = {
    "dial": "dial_cu",
    "duration": "duration_s",
    "instrument_height": "instrument_height_m",
    "pressure": "pressure_hpa",
    "latitude": "latitude",
    "longitude": "longitude",
    "height": "height_m",
    "long_level": "long_level_arcsec",
    "cross_level": "cross_level_arcsec",
    "battery": "battery_v",
}
"""Fields that go into a reading as they are, and where."""
_FIELD_NAMES = {"gravity", "sd", "tide", "station", "date", "time", "checksum", *COPIED_FIELDS}


class LineOptions(DriverOptions):
    fields: Names = ()
    """The fields in order: `gravity`, and any of `station date time sd tide dial duration
    instrument_height pressure latitude longitude height long_level cross_level battery checksum`.
    `skip` passes over one field, and `skip*11` over eleven."""
    separator: Annotated[str, Field(min_length=1)] = ","
    """The text between fields, or `tab`, or `blank` for any run of blanks."""
    pattern: str | None = None
    """In place of `fields`: a regular expression for the whole line, with groups of those names."""
    prefix: str = ""
    """What a line of readings starts with. It is part of the first field."""
    unit: str = "mgal"
    """Of `gravity`, `sd` and `tide`: `mgal`, `ugal`, `gal`, `nm/s2`, `um/s2` or `m/s2`."""
    mgal_per_unit: NonZero | None = None
    """In place of `unit`, for a meter that sends counts or volts."""
    sign: Sign = 1
    """-1 if the value falls when gravity rises."""
    checksum: Literal["none", "xor", "sum"] = "none"
    """`xor`: the line ends in `*hh`, as in NMEA. `sum`: the field `checksum` is a sum of fields."""
    checksum_fields: Annotated[str, Field(pattern=r"^[1-9]\d*-[1-9]\d*$")] | None = None
    """The fields in the sum, counted from 1, such as `2-12`. By default all before `checksum`."""
    time_format: str = "iso"
    """Of `date` and `time`, joined by a blank: `iso`, `posix`, or a format like `%Y%m%d%H%M%S`."""
    gmt_diff_h: Annotated[float, Field(ge=-24, le=24)] = 0.0
    """Hours to add to a time that states no zone, to get UTC."""
    tide_applied: bool = True
    """Whether `gravity` holds the correction in the field `tide`."""
    operator_dial: bool = False
    """Whether `gravity` is feedback, to be added to the dial that the operator enters."""
    silence_s: Annotated[float, Field(gt=0)] | None = None
    """A longer silence is a fault."""

    @field_validator("fields")
    @classmethod
    def _expand_and_check(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        expanded: list[str] = []
        for name in names:
            skip = re.fullmatch(r"(?:skip|_|-)(?:\*(\d{1,3}))?", name)
            expanded += ["skip"] * int(skip[1] or 1) if skip else [name]
        _check_names([name for name in expanded if name != "skip"])
        return tuple(expanded)

    @field_validator("pattern")
    @classmethod
    def _check_pattern(cls, pattern: str | None) -> str | None:
        if pattern is not None:
            try:
                _check_names(list(re.compile(pattern).groupindex))
            except re.error as error:
                raise ValueError(f"not a regular expression: {error}") from None
        return pattern

    @field_validator("unit")
    @classmethod
    def _check_unit(cls, unit: str) -> str:
        unit = unit.lower().translate(str.maketrans("µμ²", "uu2", "^")).replace("micro", "u")
        if unit not in MGAL_PER_UNIT:
            raise ValueError(f"use one of {', '.join(MGAL_PER_UNIT)}, or set mgal_per_unit")
        return unit

    @field_validator("time_format")
    @classmethod
    def _check_time_format(cls, form: str) -> str:
        if form not in ("iso", "posix") and not re.search("%[Yy]", form):
            raise ValueError("use iso, posix, or a format with the year; `skip` a time of day")
        return form


def _check_names(names: list[str]) -> None:
    for name in names:
        if name not in _FIELD_NAMES:
            raise ValueError(f"there is no field '{name}'{nearest_hint(name, _FIELD_NAMES)}")
        if names.count(name) > 1:
            raise ValueError(f"the field '{name}' is named twice")
    if "gravity" not in names and "dial" not in names:
        raise ValueError("one field must be 'gravity' or 'dial'")
    if "date" in names and "time" not in names:
        raise ValueError("a field 'date' needs a field 'time'")
