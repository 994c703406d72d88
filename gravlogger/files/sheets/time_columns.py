"""The UTC of each row, from one column or from several."""

import re
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, tzinfo
from math import nan

import numpy as np

from gravlogger.files import times
from gravlogger.files.sheets.frame import Frame
from gravlogger.files.sheets.sheet import STORED_NUMBER
from gravlogger.files.sheets.time_cells import all_iso, split_cells
from gravlogger.files.times import DAY_S
from gravlogger.survey.arrays import Floats, Texts, codes, texts
from gravlogger.survey.settings.reading import time_zone

_HEADING_ZONE = re.compile(r"(?<![a-z])(?:utc|gmt|ut|z)(?![a-z])(?: ?[-+−] ?\d[\d:.]*)?")


def read_times(frame: Frame) -> Floats:
    """POSIX times. A row with none is skipped."""
    if frame.has("posix_time") and not frame.has("time"):
        frame.headings["time"] = frame.headings["posix_time"]
    if not frame.has("date") and re.search(r"\d[-/.]\w+[-/.]", frame.peek("day")[:1000]):
        frame.headings["date"] = frame.headings.pop("day")
    main = "time" if frame.has("time") or not frame.has("date") else "date"
    if not frame.has(main, "hour"):
        raise frame.error(
            None, "no column gives the time of the readings: name it with --column time=HEADING"
        )
    if not (main == "date" and frame.has("hour")) and (quick := all_iso(frame.column(main))):
        return _to_utc(frame, main, *quick)
    days, clocks, zones = split_cells(frame, main)
    if frame.has("hour") and (main == "date" or np.isnan(clocks).all()):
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
    if not days.any():
        _check_second_clock(frame)
    return _to_utc(frame, main, local_s, zones)


def _part(frame: Frame, name: str, read: Callable[[str], float] = float) -> Floats:
    """One part of a date or time. The parts of a date are often written once for many rows."""
    cells = frame.texts(name, carried_down=name not in ("hour", "minute", "second"))
    which, distinct = codes(cells)
    values = []
    for cell in distinct:
        try:
            values.append(read(cell.replace(",", ".")) if cell or name != "second" else 0.0)
        except ValueError:
            values.append(nan)
    return np.array(values, dtype=float)[which]


def _clock_from_parts(frame: Frame) -> Floats:
    if not frame.has("minute") and ":" in frame.column("hour"):
        return split_cells(frame, "hour")[1]
    hour = _part(frame, "hour")
    minute = _part(frame, "minute") if frame.has("minute") else np.zeros(len(frame))
    second = _part(frame, "second")
    possible = (hour >= 0) & (hour <= 24) & (minute >= 0) & (minute < 60)
    possible &= (second >= 0) & (second < 61)
    frame.skip(~possible, "the hour, minute and second are not a time of day")
    hour, minute, second = np.where(possible, [hour, minute, second], nan)
    return np.asarray(hour * 3600 + minute * 60 + second)


def _midnights(frame: Frame, main: str, days: Texts) -> Floats:
    if main == "time" and frame.has("date") and not days.all():
        days = np.where(days == "", split_cells(frame, "date")[0], days)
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
    which, distinct = codes(zip(*parts.clip(-1, 9999).T.tolist(), strict=True))
    midnights = np.full(len(distinct), nan)
    for index, (year, month_of_year, count) in enumerate(distinct):
        with suppress(ValueError):
            if year % 1 == month_of_year % 1 == count % 1 == 0 and 1 <= count <= 366:
                first = times.midnight_s(
                    int(year), int(month_of_year), int(count) if by_month else 1
                )
                midnights[index] = first + (0 if by_month else (count - 1) * DAY_S)
    frame.skip(np.isnan(midnights[which]), "the year, month and day are not a date")
    return midnights[which]


def _midnights_of_dates(frame: Frame, days: Texts) -> Floats:
    which, distinct = codes(np.where(frame.kept, days, ""))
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
        frame.skip(which == code, f"'{day[:40]}' is not a date" if day else "the row has no date")
    frame.skip(np.isnan(midnights[which]), "the row has no date")
    _check_converted_dates(frame, [day for day in distinct if meanings[day]])
    return midnights[which]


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


def _check_second_clock(frame: Frame) -> None:
    """Beside a local clock and a UTC one, a bare date may be either's."""
    local = [cell for cell in frame.header.cells if "local" in cell.lower()]
    in_utc = [_HEADING_ZONE.search(frame.called(name).lower()) for name in ("time", "date")]
    if local and in_utc[0] and not in_utc[1]:
        frame.warn(
            "date",
            None,
            f"the date is read as that of '{frame.called('time')}'. If it is the local date, give "
            f"--column 'time={local[0].strip()}' and the setting timezone",
        )


def _check_dates(frame: Frame, local_s: Floats) -> None:
    """In a book that is kept in order, a date that was not changed or was mistyped stands out."""
    rows = np.flatnonzero(frame.kept)
    steps = np.diff(local_s[rows])
    day, clock_s = np.divmod(local_s[rows], DAY_S)
    # 24:00 ends the day on which it is written.
    same_day = (np.diff(day) == 0) & (clock_s[:-1] > 0)
    after_24 = (clock_s[:-1] == 0) & (np.diff(day) == -1)
    if len(back := np.flatnonzero((same_day | after_24) & (steps < -0.75 * DAY_S))):
        frame.warn(
            "date",
            int(rows[back[0] + 1]),
            "the clock passes midnight but the date stays: give this row its own date",
        )
    noon = same_day & (steps < -0.25 * DAY_S) & (clock_s[1:] >= 3600)
    if noon.any() and clock_s.max() < 13 * 3600 and (steps < 0).sum() == noon.sum():
        message = "the clock goes back by hours, as a 12-hour watch does: add PM, or write 13:05"
        frame.warn("date", int(rows[np.argmax(noon) + 1]), message)
    alone = (np.abs(steps[:-1]) > 0.9 * DAY_S) & (np.abs(steps[:-1] + steps[1:]) < 0.25 * DAY_S)
    if alone.any() and (steps < 0).sum() <= 1 + len(steps) / 50:
        message = "the date differs from that of the rows above and below: check it"
        frame.warn("date", int(rows[np.argmax(alone) + 1]), message)


def _to_utc(frame: Frame, main: str, local_s: Floats, zones: Texts) -> Floats:
    _check_dates(frame, local_s)
    if frame.has("timezone"):
        zones = np.where(zones == "", frame.texts("timezone", carried_down=True), zones)
    utc_s = np.full(len(frame), nan)
    which, distinct = codes(zones)
    for code, text in enumerate(distinct):
        rows = np.flatnonzero((which == code) & frame.kept)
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
    if zone or frame.settings.timezone:
        return zone or time_zone(frame.settings.timezone or "")
    if "time_utc" in frame.settings.columns and frame.headings[name].is_mapped:
        return UTC
    raise frame.error(row, f"the time {times.NO_ZONE}")
