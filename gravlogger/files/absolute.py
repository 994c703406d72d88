"""The processing report of a Micro-g LaCoste absolute gravimeter (A10, FG5), as a base."""

import re
from collections.abc import Iterator
from math import nan

from gravlogger.errors import InputError
from gravlogger.files.decoding import Text
from gravlogger.files.sheets import units
from gravlogger.files.sheets.numbers import number_and_unit
from gravlogger.survey.advice import Advice
from gravlogger.survey.contents import Contents
from gravlogger.survey.station_list import StationList

_TITLE = re.compile(r"\W*micro-?g\b.*report", re.IGNORECASE)
_SECTIONS = (
    *("station data", "instrument data", "processing results", "acquisition settings"),
    *("gravity corrections", "uncertainties", "comments"),
)
_PLACE = re.compile(r"(lat|long|elev)\w*:\s*([^:]*?)\s*(?=\b(?:long|elev)\w*:|$)", re.IGNORECASE)


def is_absolute_report(text: Text) -> bool:
    lines = {_bare(line).casefold() for line in text.head}
    return any(map(_TITLE.match, text.head[:20])) or lines >= {_SECTIONS[0], _SECTIONS[2]}


def read_absolute_report(text: Text) -> Contents:
    """The report's gravity holds at its transfer height h. At the mark it is g − gradient × h.

    The gradient is negative. The weight is the total uncertainty, not the much smaller precision.
    """
    contents, stations = Contents("absolute-gravity report"), []
    for report in _reports(text):
        line, station = report.entry("station data", "name")
        gravity_mgal = report.number("processing results", "gravity", units.GRAVITY)
        height_m = report.number("station data", "transfer height", units.LENGTH)
        gradient = report.number("station data", "gradient", units.GRADIENT)
        if not (970_000 < gravity_mgal < 990_000 and -1 < gradient <= 0 and abs(height_m) < 5):
            raise InputError(
                f"{text.name}, line {line}: {gravity_mgal:.3f} mGal at {height_m:g} m, with a "
                f"gradient of {gradient:g} mGal/m, is not possible: give the report as written"
            )
        latitude, longitude, elevation_m = report.position()
        if abs(latitude) > 90 or abs(longitude) > 360 or latitude == longitude == 0:
            latitude = longitude = nan
            message = f"{text.name}: the position of {station} is not possible, and is not used"
            contents.advice.append(Advice("position", message, station))
        if height_m and not gradient:
            message = (
                f"{text.name}: with a gradient of 0, {station} is not brought down to the mark"
            )
            contents.advice.append(Advice("gradient", f"{message}: check the report", station))
        sd_mgal = report.number("processing results", "total uncertainty", units.GRAVITY)
        stations.append(
            StationList.of(
                1,
                station=station,
                latitude=latitude,
                longitude=longitude,
                height_m=elevation_m,
                gravity_mgal=gravity_mgal - gradient * height_m,
                gravity_sd_mgal=abs(sd_mgal),
                gradient_mgal_per_m=-gradient or nan,
                base=1,
                line=line,
            )
        )
        contents.remarks.append(
            f"{station} is brought down {height_m:.2f} m to the mark, at {-gradient:.4f} mGal/m"
        )
    contents.stations = StationList.join(stations)
    return contents


class _Report:
    """Keys repeat with other meanings, so each is kept under its section."""

    def __init__(self, file: str) -> None:
        self._file = file
        self.entries: dict[tuple[str, str], tuple[int, str]] = {}

    def entry(self, section: str, key: str) -> tuple[int, str]:
        line, value = self.entries.get((section, key), (0, ""))
        if not value:
            raise InputError(
                f"{self._file}: the report gives no '{key.title()}' under '{section.title()}': "
                "give the whole report, or put the base in a station list"
            )
        return line, value

    def number(self, section: str, key: str, known: units.Units) -> float:
        line, value = self.entry(section, key)
        try:
            number, unit = number_and_unit(value, "." if "." in value else ",")
            # The micro sign is the first victim of a wrong encoding.
            return number * known[units.unit_key(re.sub(r"(?:[^\0-~]|\?)+(?=Gal)", "u", unit))]
        except (ValueError, KeyError):
            raise InputError(
                f"{self._file}, line {line}: the {key} '{value[:40]}' is not a number with its "
                "unit: give the report as written"
            ) from None

    def position(self) -> tuple[float, float, float]:
        written = "lat:" + self.entries.get(("station data", "lat"), (0, ""))[1]
        values = {}
        for key, value in _PLACE.findall(written):
            try:
                number, unit = number_and_unit(value, "." if "." in value else ",")
            except ValueError:
                continue
            values[key.lower()] = number * (units.LENGTH | {"s": -1, "w": -1}).get(unit.lower(), 1)
        return values.get("lat", nan), values.get("long", nan), values.get("elev", nan)


def _reports(text: Text) -> Iterator[_Report]:
    report, section = _Report(text.name), ""
    for line, whole in enumerate(text.lines(), 1):
        key, colon, value = _bare(whole).partition(":")
        key = key.strip().casefold()
        if key in _SECTIONS and not value:
            section = key
            if (section, "name") in report.entries:
                yield report
                report = _Report(text.name)
        elif colon:
            report.entries.setdefault((section, key), (line, value.strip()))
    yield report


def _bare(line: str) -> str:
    return " ".join(line.replace("\0", " ").split()).strip('";,')
