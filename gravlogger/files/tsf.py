"""A TSoft file, as the recording of one meter at one station. Its times are UTC."""

import re
from array import array
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from math import isfinite, nan

import numpy as np

from gravlogger.errors import InputError
from gravlogger.files import limits, times
from gravlogger.files.decoding import Text
from gravlogger.files.sheets import units
from gravlogger.survey.advice import Advice
from gravlogger.survey.contents import Contents
from gravlogger.survey.readings import Readings
from gravlogger.survey.settings import Settings

_SECTION = re.compile(r"\s*\[([\w-]+)\](.*)")
_NOT_MEASURED = re.compile(r"theor|model|predict|tide|corr|load", re.IGNORECASE)


@dataclass(frozen=True)
class _Channel:
    index: int
    name: str
    """``site:instrument:quantity``"""
    unit: str

    def size_in(self, known: units.Units) -> float:
        return known.get(units.unit_key(self.unit), nan)

    def __str__(self) -> str:
        return f"{self.index + 1} ({self.name}, in {self.unit or 'no unit'})"


def is_tsf(text: Text) -> bool:
    return any(line.lstrip().lower().startswith(("[tsf-file]", "[channels]")) for line in text.head)


def read_tsf(text: Text, settings: Settings) -> Contents:
    contents = Contents("TSF recording")
    lines = enumerate(text.lines(), 1)
    sections = _sections(text.name, lines)
    written_units = dict(enumerate(sections.get("UNITS", [])))
    channels = [
        _Channel(index, name, written_units.get(index, ""))
        for index, name in enumerate(sections["CHANNELS"])
    ]
    channel, doubt = _choose(text.name, channels, settings.tsf_channel)
    barometers = [each for each in channels if each.size_in(units.PRESSURE) > 0]
    line, time_s, value, pressure = _rows(
        lines, sections, channel, (barometers or [channel])[0], contents
    )
    if not len(line):
        raise InputError(f"{text.name}: channel {channel} has no values: check tsf_channel")
    size = settings.tsf_mgal_per_unit or channel.size_in(units.GRAVITY)
    unusable = _why_unusable(channel, size, chosen=bool(settings.tsf_channel))
    if unusable or doubt:
        contents.advice.append(Advice("channel", f"{text.name}: {unusable or doubt}"))
    site, _, rest = channel.name.partition(":")
    pressure_hpa = pressure * barometers[0].size_in(units.PRESSURE) if barometers else nan
    contents.readings = Readings.of(
        len(line),
        meter=rest.partition(":")[0].strip(),
        station=site.strip(),
        time_s=time_s,
        meter_value=value,
        value_mgal=value * size,
        pressure_hpa=np.where(np.abs(pressure_hpa - 750) < 450, pressure_hpa, nan),
        rejected=bool(unusable),
        line=line,
    )
    contents.remarks.append(f"channel {channel}, with its times taken as UTC")
    return contents


def _sections(name: str, lines: Iterator[tuple[int, str]]) -> dict[str, list[str]]:
    """The header, up to the data. A value may follow its keyword on the same line or the next."""
    sections: dict[str, list[str]] = {}
    values: list[str] = []
    for _, line in lines:
        if found := _SECTION.match(line):
            if (
                found[1].upper() == "DATA"
                and 0 < len(sections.get("CHANNELS", ())) <= limits.COLUMNS
            ):
                return sections
            values, line = sections.setdefault(found[1].upper(), []), found[2]
        if line.strip():
            values.append(line.strip())
    raise InputError(
        f"{name}: a TSF file needs [CHANNELS], up to {limits.COLUMNS:,} of them, and then [DATA]: "
        "give the whole file"
    )


def _choose(name: str, channels: list[_Channel], wanted: str | None) -> tuple[_Channel, str]:
    """The channel, and the doubt about it."""
    if wanted:
        named = [each for each in channels if wanted.casefold() in each.name.casefold()]
        exact = [each for each in named if wanted.casefold() in each.name.casefold().split(":")]
        found = [each for each in channels if str(each.index + 1) == wanted] or exact or named
        if len(found) != 1:
            raise InputError(
                f"{name}: tsf_channel={wanted} fits {len(found)} channels: give the number of one "
                f"of {', '.join(map(str, (found or channels)[:15]))}"
            )
        return found[0], ""
    measured = [each for each in channels if not _NOT_MEASURED.search(each.name)]
    gravity = [each for each in measured if each.size_in(units.GRAVITY) > 0]
    first = (gravity or measured or channels)[0]
    doubt = f"channel {first} is taken, of {len(gravity)} with gravity: set tsf_channel for another"
    return first, doubt if len(gravity) > 1 else ""


def _why_unusable(channel: _Channel, size: float, chosen: bool) -> str:
    if not isfinite(size):
        return (
            f"channel {channel} is not in a unit of gravity, so its readings are kept but not "
            "used: set tsf_channel to another, or tsf_mgal_per_unit (Gcal1 / 2^24 for a CG-6)"
        )
    if _NOT_MEASURED.search(channel.name) and not chosen:
        return (
            f"channel {channel} seems to be computed, so its values are kept but not used: "
            "set tsf_channel to use them"
        )
    return ""


def _rows(
    lines: Iterator[tuple[int, str]],
    sections: dict[str, list[str]],
    channel: _Channel,
    barometer: _Channel,
    contents: Contents,
) -> np.ndarray:
    """The line, time, gravity and pressure of the rows that have gravity, as four arrays."""
    start = 7 if "FRAC" in "".join(sections.get("TIMEFORMAT", [])).upper() else 6
    width = start + len(sections["CHANNELS"])
    marks = re.findall(r"-?\d+\.?\d*(?:[eE][-+]?\d+)?", "".join(sections.get("UNDETVAL", [])))
    undetermined = float(marks[0]) if marks else nan
    kept = array("d")
    for line, text in lines:
        if not (fields := text.replace(",", ".").split()):
            continue
        try:
            if len(fields) != width:
                raise ValueError
            time_s = _minute_s(*fields[:5]) + times.clock_s(0, 0, float(fields[5]))
            time_s += times.clock_s(0, 0, float(fields[6]) / 1000) if start == 7 else 0
            value = float(fields[start + channel.index])
            pressure = float(fields[start + barometer.index])
        except ValueError:
            contents.skipped.append((line, f"not a time and {width - start} numbers"))
            continue
        if value == undetermined or not abs(value) < 1e15:
            contents.skipped.append((line, "the channel has no value"))
        else:
            kept.extend((line, time_s, value, pressure if abs(pressure) < 1e15 else nan))
    return np.array(kept).reshape(-1, 4).T


@lru_cache(maxsize=16)
def _minute_s(year: str, month: str, day: str, hour: str, minute: str) -> float:
    midnight_s = times.midnight_s(int(year), int(month), int(day))
    return midnight_s + times.clock_s(float(hour), float(minute), 0)
