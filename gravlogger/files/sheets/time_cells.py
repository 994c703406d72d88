"""The date, the clock and the zone in each cell of one column."""

import re
from contextlib import suppress
from functools import cache, lru_cache
from math import isnan, nan
from operator import itemgetter
from sys import intern

import numpy as np

from gravlogger.files import times
from gravlogger.files.sheets.frame import Frame
from gravlogger.files.sheets.numbers import MISSING
from gravlogger.files.times import DAY_S
from gravlogger.survey.arrays import Floats, Texts, codes, texts

_LOCAL_ISO = r"(?:19[1-9]|20\d)\d-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d(?:\.\d{1,6})?)?"
_ISO = re.compile(rf"{_LOCAL_ISO}(Z|[-+]\d\d:\d\d|)", re.ASCII)
_ALL_ISO = re.compile(rf"(?:{_LOCAL_ISO}\n)*+", re.ASCII)
_DATE_THEN_CLOCK = re.compile(r"([\d./-]{8,10})[ T](\d\d?:\d\d.*)")
_BARE_NUMBER = re.compile(r"\d{1,13}(?:[.,]\d*)?(?:e-\d\d?)?", re.ASCII | re.IGNORECASE)
_ANY_DAY = re.compile(r"1899-12-3[01]|1900-01-0[01]|1904-01-01")

_Parts = tuple[str, float, str]


def all_iso(column: str) -> tuple[Floats, Texts] | None:
    """The quick way, for a column that a program wrote."""
    if not (first := _ISO.match(column)):
        return None
    zone = first[1]
    bare = column.replace(zone, "") if zone else column
    in_one_zone = not zone or column.count(zone) == column.count("\n") + 1
    if in_one_zone and _ALL_ISO.fullmatch(bare + "\n"):
        with suppress(ValueError):
            stamps = np.array(bare.split("\n"), dtype="datetime64[us]")
            return stamps.astype(np.int64) / 1e6, np.broadcast_to(texts([zone]), len(stamps))
    return None


def split_cells(frame: Frame, name: str) -> tuple[Texts, Floats, Texts]:
    """Each cell's date as written, seconds since midnight, and zone."""
    rows, cells = codes(frame.texts(name, carried_down=name == "date"))
    read_number = _NumberReader(frame, name, [*filter(_BARE_NUMBER.fullmatch, cells)])
    is_date = cache(lambda text: bool(times.date_meanings(text)))

    @lru_cache(maxsize=DAY_S)
    def split(cell: str) -> _Parts:
        if MISSING.fullmatch(cell):
            return "", nan, ""
        day, clock, zone = times.split_time(cell)
        if isnan(clock) and _BARE_NUMBER.fullmatch(cell):
            return read_number(cell.replace(",", "."))
        if name == "time" and (dotted := re.fullmatch(r"(\d\d?)\.(\d\d)\.(\d\d)", cell)):
            return "", times.clock_s(*map(int, dotted.groups())), ""
        if isnan(clock) and not is_date(day):
            raise ValueError("is not a date or a time")
        times.written_zone(zone)
        return "" if _ANY_DAY.fullmatch(day) else day, clock, zone

    parts, causes = [], {}
    for code, cell in enumerate(cells):
        try:
            # Times seldom repeat, but their dates and their clocks do.
            if (halves := _DATE_THEN_CLOCK.fullmatch(cell)) and is_date(halves[1]):
                parts.append((intern(halves[1]), *split(halves[2])[1:]))
            else:
                parts.append(split(cell))
        except ValueError as error:
            parts.append(("", nan, ""))
            causes[code] = str(error)
    if causes:
        faulty = np.flatnonzero(np.isin(rows, list(causes))).tolist()
        frame.skip_rows(name, {row: causes[rows[row]] for row in faulty})
    days, clocks, zones = (map(itemgetter(place), parts) for place in range(3))
    return texts(days)[rows], np.fromiter(clocks, float)[rows], texts(zones)[rows]


class _NumberReader:
    """A bare number is a spreadsheet's day count, a POSIX time, or a clock without its colon."""

    def __init__(self, frame: Frame, name: str, numbers: list[str]) -> None:
        self._frame, self._heading = frame, frame.called(name).lower().replace("_", " ")
        dated = frame.has("year", "date") or "date" in frame.header.stated
        self._holds_dates = name == "date" or not dated
        self._largest = max((float(each.replace(",", ".")) for each in numbers), default=0)
        self._digits = max(map(len, numbers), default=0)
        in_posix_time = frame.has("posix_time") or re.search("stamp|epoch| s$", self._heading)
        if self._digits == 10 and 1e8 <= self._largest < 1e10 and not in_posix_time:
            frame.warn("date", None, f"'{frame.called(name)}' is read as seconds since 1970")

    def __call__(self, text: str) -> _Parts:
        value = float(text)
        if value >= 1e8:
            days, seconds = divmod(value / 1000 if value > 1e11 else value, DAY_S)
            return str(int(days) + times.SPREADSHEET_DAY_OF_1970), seconds, "Z"
        if self._holds_dates or ("." in text and value > 10_000):
            return text.partition(".")[0], _of_day(value, text), ""
        return "", self._clock_s(text, value), ""

    def _clock_s(self, text: str, value: float) -> float:
        if re.search(r"h[.,]m", self._heading):
            return times.clock_s(int(value), round(value % 1 * 100), 0)
        if re.search(r"dec|\bh(ours?|rs?)?\b(?![: ]m)", self._heading) and self._largest <= 24:
            return times.clock_s(value, 0, 0)
        if self._largest < 1:
            return round(value * DAY_S, 1)
        if text.isdecimal() and self._digits > 2:
            digits = text.zfill(6) if self._digits > 4 else text.zfill(4) + "00"
            return times.clock_s(int(digits[:-4]), int(digits[-4:-2]), int(digits[-2:]))
        raise self._frame.error(
            None,
            f"a time such as {text} could be hours and minutes or decimal hours: "
            "head the column 'time (hh.mm)' or 'time (decimal hours)'",
        )


def _of_day(days: float, text: str) -> float:
    return round(days % 1 * DAY_S, 1) if "." in text else nan
