"""Settings for reading files."""

import codecs
import re
from datetime import UTC, timedelta, timezone, tzinfo
from typing import Literal

from pydantic import Field, field_validator

from gravlogger.survey.settings.section import Section

_OFFSET = re.compile(r"(?:utc|gmt)? *([+-]?) *(\d{1,2})(?::?(\d\d)|(\.\d+))?", re.IGNORECASE)


def time_zone(name: str) -> tzinfo:
    """The zone of an IANA name, or of an offset east of Greenwich: ``+06:00``, ``UTC-7``."""
    name = name.strip().replace("−", "-")
    if name.upper() in ("UTC", "GMT", "UT", "Z"):
        return UTC
    if offset := _OFFSET.fullmatch(name):
        sign, hours, minutes, fraction = offset.groups()
        east = timedelta(hours=int(hours) + float(fraction or 0), minutes=int(minutes or 0))
        if east <= timedelta(hours=14) and int(minutes or 0) < 60:
            return timezone(-east if sign == "-" else east)
    else:
        import zoneinfo

        try:
            return zoneinfo.ZoneInfo(name)
        except (KeyError, ValueError, OSError):
            for known in zoneinfo.available_timezones():
                if known.casefold() == name.casefold():
                    return zoneinfo.ZoneInfo(known)
    raise ValueError(
        f"'{name}' is not a time zone; give a name (Europe/Vienna) or an offset (+06:00)"
    )


class ReadingSettings(Section):
    """Reading files"""

    timezone: str | None = Field(default=None, coerce_numbers_to_str=True)
    """An IANA name or an offset (`+06:00`, east positive), for times that state no zone."""
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    """For dates that could be read in more than one way."""
    columns: dict[str, str] = Field(default_factory=dict)
    """`columns.OURS=THEIRS` names a column that is not recognised, by heading or by number."""
    reading_unit: Literal["dial", "mgal"] | None = None
    """What a field book's readings are, where the heading does not say."""
    decimal_mark: Literal["point", "comma"] | None = None
    """For a file whose numbers, such as 1,234, could be read either way."""
    repeated_stations: Literal["first", "last"] | None = None
    """Which row holds, where the files of one import give a station two positions or two values."""
    encoding: str | None = None
    """The code page of text that is not Unicode, such as `cp1250`."""
    epsg: int | None = None
    """The EPSG code of projected coordinates (eastings and northings)."""
    tsf_channel: str | None = Field(default=None, coerce_numbers_to_str=True)
    """The gravity channel of a TSF recording, by number from 1 or by part of its name."""
    tsf_mgal_per_unit: float | None = None
    """Converts that channel to mGal, where its unit is not one of gravity."""

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str | None) -> str | None:
        if name is not None:
            time_zone(name)
        return name

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            if name is not None:
                "a".encode(codecs.lookup(name).name)
        except (LookupError, UnicodeError):
            raise ValueError(f"'{name}' is not an encoding; try cp1252 or cp1251") from None
        return name

    @field_validator("epsg", mode="before")
    @classmethod
    def _bare_code(cls, code: object) -> object:
        return code.upper().removeprefix("EPSG:") if isinstance(code, str) else code
