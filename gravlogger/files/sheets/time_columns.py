"""The UTC of each row, from one column or from several."""

import re
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, tzinfo
from functools import lru_cache
from math import isnan, nan

import numpy as np

from gravlogger.files import times
from gravlogger.files.sheets.frame import Frame
from gravlogger.files.sheets.numbers import MISSING
from gravlogger.files.sheets.sheet import STORED_NUMBER
from gravlogger.files.times import DAY_S
from gravlogger.survey.arrays import Floats, Texts, factorise, texts
from gravlogger.survey.settings.reading import time_zone

_ISO = re.compile(r"(?:19|20)\d\d-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d(?:\.\d{1,6})?)?(Z|[-+]\d\d:\d\d|)")
_HEADING_ZONE = re.compile(r"(?<![a-z])(?:utc|gmt|ut|z)(?![a-z])(?: ?[-+−] ?\d[\d:.]*)?")
_BARE_NUMBER = re.compile(r"\d{1,13}(?:[.,]\d*)?(?:e-\d\d?)?", re.ASCII | re.IGNORECASE)
_ANY_DAY = re.compile(r"1899-12-3[01]|1900-01-0[01]|1904-01-01")


def read_times(frame: Frame) -> Floats:
    """POSIX times. A row with none is skipped."""
    if frame.has("posix_time") and not frame.has("time"):
        frame.headings["time"] = frame.headings["posix_time"]
    if (
        frame.has("day")
        and not frame.has("date")
        and re.search(r"\d[-/.]\w+[-/.]", frame.peek("day"))
    ):
        frame.headings["date"] = frame.headings.pop("day")
    main = "time" if frame.has("time") or not frame.has("date") else "date"
    if not frame.has(main, "hour"):
        raise frame.error(
            None, "no column gives the time of the readings: name it with --column time=HEADING"
        )
    if quick := _all_iso(frame.column(main)):
        return _to_utc(frame, main, *quick)
    days, clocks, zones = _split(frame, main)
    if (frame.has("hour") and np.isnan(clocks).all()) or (frame.has("hour") and main == "date"):
        clocks = _clock_from_parts(frame)
    elif np.isnan(clocks).all() and frame.kept.any():
        raise frame.error(
            None, "the dates have no time of day: name its column with --column time=HEADING"
        )
    elif frame.sheet.title:
        # A workbook stores midnight as a bare date.
        clocks = np.where(np.isnan(clocks) & (days != ""), 0, clocks)
    frame.skip(np.isnan(clocks), "the row has no time")
    local_s = _midnights(frame, main, days) + clocks
    _check_midnight(frame, local_s)
    return _to_utc(frame, main, local_s, zones)


def _all_iso(column: str) -> tuple[Floats, Texts] | None:
    """The quick way, for a column that a program wrote."""
    first = _ISO.match(column)
    if not first or _ISO.sub("", column).strip("\n"):
        return None
    zone = first[1]
    bare = column.replace(zone, "") if zone else column
    if (zone and column.count(zone) != column.count("\n") + 1) or re.search(
        r"[Z+]|:\d\d-|\.\d+-", bare
    ):
        return None
    with suppress(ValueError):
        stamps = np.array(bare.split("\n"), dtype="datetime64[us]")
        if not np.isnat(stamps).any():
            return stamps.astype(np.int64) / 1e6, np.broadcast_to(texts([zone]), len(stamps))
    return None


def _split(frame: Frame, name: str) -> tuple[Texts, Floats, Texts]:
    """Each cell's date as written, seconds since midnight, and zone."""
    read_number = _number_reader(frame, name)
    days, clocks, zones, faults = [], [], [], {}
    shared: dict[str, str] = {}

    @lru_cache(maxsize=DAY_S)
    def split(cell: str) -> tuple[str, float, str]:
        if MISSING.fullmatch(cell):
            return "", nan, ""
        day, clock, zone = times.split_time(cell)
        if isnan(clock) and _BARE_NUMBER.fullmatch(cell):
            return read_number(cell.replace(",", "."))
        if name == "time" and (dotted := re.fullmatch(r"(\d\d?)\.(\d\d)\.(\d\d)", cell)):
            return "", times.clock_s(*map(int, dotted.groups())), ""
        if isnan(clock) and not times.date_meanings(day):
            raise ValueError("is not a date or a time")
        times.written_zone(zone)
        return "" if _ANY_DAY.fullmatch(day) else shared.setdefault(day, day), clock, zone

    for row, cell in enumerate(frame.texts(name, carried_down=name == "date").tolist()):
        try:
            day, clock, zone = split(cell)
        except ValueError as error:
            day, clock, zone, faults[row] = "", nan, "", str(error)
        days.append(day)
        clocks.append(clock)
        zones.append(zone)
    frame.skip_rows(name, faults)
    return texts(days), np.array(clocks), texts(zones)


def _number_reader(frame: Frame, name: str) -> Callable[[str], tuple[str, float, str]]:
    """A bare number is a spreadsheet's day count, a POSIX time, or a clock without its colon."""
    heading, column = frame.called(name).lower(), frame.column(name)
    dated = frame.has("year", "date") or "date" in frame.header.stated
    with_seconds = bool(re.search(r"(?m)^\s*\d{5,6}\s*$", column))
    in_days = not re.search(r"(?m)^\s*0*[1-9]\d*(?![\d.,]*[eE]-)(?:[.,]\d*)?\s*$", column)

    def read(text: str) -> tuple[str, float, str]:
        value = float(text)
        if value >= 1e8:
            days, seconds = divmod(value / 1000 if value > 1e11 else value, DAY_S)
            return str(int(days) + times.SPREADSHEET_DAY_OF_1970), seconds, "Z"
        if name == "date" or not dated or ("." in text and value > 10_000):
            return str(int(value)).zfill(len(text.partition(".")[0])), _of_day(value, text), ""
        if in_days:
            return "", round(value * DAY_S, 1), ""
        if text.isdecimal() and not re.search(r"dec|\bh(ours?|rs?)?\b", heading):
            digits = text.zfill(6) if with_seconds else text.zfill(4) + "00"
            return "", times.clock_s(int(digits[:-4]), int(digits[-4:-2]), int(digits[-2:])), ""
        if re.search(r"h[.,]m", heading):
            return "", times.clock_s(int(value), round(value % 1 * 100), 0), ""
        if re.search(r"dec|\bh(ours?|rs?)?\b", heading.replace("_", " ")):
            return "", times.clock_s(value, 0, 0), ""
        raise frame.error(
            None,
            f"a time such as {text} could be hours and minutes or decimal hours: "
            "head the column 'time (hh.mm)' or 'time (decimal hours)'",
        )

    return read


def _of_day(days: float, text: str) -> float:
    return round(days % 1 * DAY_S, 1) if "." in text else nan


def _part(frame: Frame, name: str, read: Callable[[str], float] = float) -> Floats:
    """One part of a date or time. The parts of a date are often written once for many rows."""
    cells = frame.texts(name, carried_down=name not in ("hour", "minute", "second"))
    codes, distinct = factorise(cells.tolist())
    values = []
    for cell in distinct:
        try:
            values.append(read(cell.replace(",", ".")) if cell or name != "second" else 0.0)
        except ValueError:
            values.append(nan)
    return np.array(values, dtype=float)[codes]


def _clock_from_parts(frame: Frame) -> Floats:
    if not frame.has("minute") and ":" in frame.column("hour"):
        return _split(frame, "hour")[1]
    hour = _part(frame, "hour")
    minute = _part(frame, "minute") if frame.has("minute") else np.zeros(len(frame))
    second = _part(frame, "second")
    possible = (hour >= 0) & (hour <= 24) & (minute >= 0) & (minute < 60)
    possible &= (second >= 0) & (second < 61)
    frame.skip(~possible, "the hour, minute and second are not a time of day")
    return np.asarray(
        np.where(possible, hour, nan) * 3600 + np.where(possible, minute * 60 + second, 0)
    )


def _midnights(frame: Frame, main: str, days: Texts) -> Floats:
    if main == "time" and frame.has("date") and not days.all():
        days = np.where(days == "", _split(frame, "date")[0], days)
    if days.any():
        own = np.where(days != "", np.arange(len(days)), 0)
        return _midnights_of_dates(frame, days[np.maximum.accumulate(own)])
    if frame.has("year") and frame.has("day_of_year", "day"):
        return _midnights_from_parts(frame)
    stated = frame.header.stated.get("date") or frame.sheet.title
    if frame.kept.any() and not times.date_meanings(day := times.split_time(stated)[0]):
        raise frame.error(
            None,
            "the times have no date: name its column with --column date=HEADING, or write "
            "'Date: 2025-07-06' above the header",
        )
    return _midnights_of_dates(frame, texts([day if frame.kept.any() else ""] * len(frame)))


def _midnights_from_parts(frame: Frame) -> Floats:
    def month(cell: str) -> float:
        return times.month_number(cell) or float(cell)

    by_month = frame.has("month") and frame.has("day")
    day = _part(frame, "day" if by_month or not frame.has("day_of_year") else "day_of_year")
    if not (by_month or frame.has("day_of_year")):
        raise frame.error(None, "the dates have no month: name it with --column month=HEADING")
    months = _part(frame, "month", month) if by_month else np.ones(len(frame))
    parts = np.nan_to_num(np.column_stack([_part(frame, "year"), months, day]), nan=-1)
    codes, distinct = factorise(zip(*parts.clip(-1, 9999).T.tolist(), strict=True))
    midnights = np.full(len(distinct), nan)
    for index, (year, month_of_year, count) in enumerate(distinct):
        with suppress(ValueError):
            if year % 1 == month_of_year % 1 == count % 1 == 0 and 1 <= count <= 366:
                first = times.midnight_s(
                    int(year), int(month_of_year), int(count) if by_month else 1
                )
                midnights[index] = first + (0 if by_month else (count - 1) * DAY_S)
    frame.skip(np.isnan(midnights[codes]), "the year, month and day are not a date")
    return midnights[codes]


def _midnights_of_dates(frame: Frame, days: Texts) -> Floats:
    codes, distinct = factorise(np.where(frame.kept, days, "").tolist())
    meanings = {day: times.date_meanings(day) for day in distinct}
    try:
        order, by_custom = times.settle_order(meanings, _stated_order(frame))
    except times.DateOrderError as error:
        raise frame.error(int(np.argmax(days == error.text)), str(error)) from None
    if by_custom:
        frame.warn(
            "date_order",
            int(np.argmax(days == by_custom)),
            f"the date '{by_custom}' is read as {order}: set date_order if that is wrong",
        )
    midnights = np.array([times.meaning_in(order, meanings[day]) for day in distinct], dtype=float)
    for code in np.flatnonzero(np.isnan(midnights)).tolist()[:1000]:
        day = distinct[code]
        frame.skip(codes == code, f"'{day[:40]}' is not a date" if day else "the row has no date")
    frame.skip(np.isnan(midnights[codes]), "the row has no date")
    _check_converted_dates(frame, [day for day in distinct if meanings[day]])
    return midnights[codes]


def _stated_order(frame: Frame) -> str | None:
    for name in ("date", "time"):
        pattern = re.search(
            r"\b([dmy])\1*[-/. ]?([dmy])\2*[-/. ]?([dmy])\3*\b", frame.called(name).lower()
        )
        if pattern and "".join(pattern.groups()) in times.ORDERS:
            return "".join(pattern.groups())
    return frame.settings.date_order


def _check_converted_dates(frame: Frame, days: list[str]) -> None:
    """A spreadsheet of another country swaps what it can, and leaves days past 12 as text."""
    converted = [day for day in days if re.fullmatch(r"\d{4}-\d\d-(0\d|1[012])", day)]
    left = [day for day in days if re.fullmatch(r"\d\d?[-/.]\d\d?[-/.]\d{2,4}", day)]
    if converted and left:
        frame.warn(
            "date_order",
            None,
            f"dates such as {converted[0]} stand among others such as {left[0]}: check that no "
            "spreadsheet has swapped their day and month",
        )


def _check_midnight(frame: Frame, local_s: Floats) -> None:
    rows = np.flatnonzero(frame.kept)
    steps = np.diff(local_s[rows])
    same_day = np.diff(local_s[rows] // DAY_S) == 0
    if len(back := np.flatnonzero(same_day & (steps < -0.75 * DAY_S))):
        frame.warn(
            "date",
            int(rows[back[0] + 1]),
            "the clock passes midnight but the date stays: give this row its own date",
        )


def _to_utc(frame: Frame, main: str, local_s: Floats, zones: Texts) -> Floats:
    if frame.has("timezone"):
        zones = np.where(zones == "", frame.texts("timezone", carried_down=True), zones)
    utc_s = np.full(len(frame), nan)
    codes, distinct = factorise(zones.tolist())
    for code, text in enumerate(distinct):
        rows = np.flatnonzero((codes == code) & frame.kept)
        if not len(rows):
            continue
        zone = _zone(frame, main, text, int(rows[0]))
        utc_s[rows] = local_s[rows] - times.zone_offsets_s(local_s[rows], zone)
        if len(unclear := rows[np.isnan(utc_s[rows])]):
            shown = str(np.datetime64(int(local_s[unclear[0]]), "s")).replace("T", " ")
            raise frame.error(int(unclear[0]), f"the time {shown} {times.clock_change(zone)}")
    return utc_s


def _zone(frame: Frame, main: str, written: str, row: int) -> tzinfo:
    """From the cell, else from the heading, the title or the settings."""
    if frame.has("posix_time") and frame.headings["posix_time"] == frame.headings.get(main):
        return UTC
    name = "hour" if frame.has("hour") and not frame.has("time") else main
    heading = re.sub(r"(?<=[a-z])(?=UT|GMT)", " ", frame.called(name)).lower()
    if "local" not in heading:
        heading += " " + frame.called("date").lower()
    in_heading = _HEADING_ZONE.search(heading)
    stated = in_heading[0].upper() if in_heading else frame.header.stated.get("timezone", "")
    try:
        zone = times.written_zone(written or stated.replace(STORED_NUMBER, ""))
    except ValueError as error:
        raise frame.error(row, f"the time {error}: correct it") from None
    if not (zone or frame.settings.timezone):
        raise frame.error(row, f"the time {times.NO_ZONE}")
    return zone or time_zone(frame.settings.timezone or "")
