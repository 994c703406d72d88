"""Dates, clocks and zones as people write them. What cannot be read raises ValueError."""

import re
from collections.abc import Iterable
from datetime import UTC, date, datetime, timedelta, tzinfo
from math import nan

import numpy as np

from gravlogger.errors import InputError
from gravlogger.files.sheets.units import words_of
from gravlogger.survey.arrays import Floats
from gravlogger.survey.settings.reading import ReadingSettings, time_zone

DAY_S = 86_400
SPREADSHEET_DAY_OF_1970 = 25_569
ORDERS = ("dmy", "mdy", "ymd")
NO_ZONE = "states no time zone: set timezone, for example to UTC, +06:00 or Europe/Vienna"

_MONTHS = (
    "january januar janner janvier enero janeiro gennaio januari января январь",
    "february februar fevrier febrero fevereiro febbraio februari февраля февраль",
    "march marz maerz mrz mars marzo marco maart mrt марта",
    "april avril abril aprile апреля апрель",
    "may mai mayo maio maggio mei мая маи",
    "june juni juin junio junho giugno июня июнь",
    "july juli juillet julio julho luglio июля июль",
    "august aout agosto augustus августа",
    "september septembre septiembre setembro settembre сентября сентябрь",
    "october oktober octobre octubre outubro ottobre октября октябрь",
    "november novembre noviembre novembro ноября ноябрь",
    "december dezember decembre diciembre dezembro dicembre декабря декабрь",
)
_FILLER = re.compile(
    r"st|nd|rd|th|er|of|de|at|t|г|[年月日]|(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?"
)
_CLOCK = re.compile(
    r"(?:(?<![\d:])|(?<=[a-z]\d{4}:))(\d\d?) ?[:h] ?(\d\d?)"
    r"(?: ?[:m] ?(\d\d?(?:[.,]\d+)?)s?|([.,]\d+))?(?!\d)"
    r"(?: ?([ap])\.? ?m\b\.?| ?(?:h|hrs|m|min|uhr)\b)?",
    re.IGNORECASE | re.ASCII,
)
_PACKED = re.compile(r"(\d{4}-?\d\d-?\d\d)[T _-]?(\d\d)(\d\d)(\d\d(?:\.\d+)?)?(?![\d:])", re.ASCII)
_DOTTED = re.compile(r"(\S{6,10}) (\d\d?)\.(\d\d)(?:\.(\d\d))?(?![\d.:])", re.ASCII)
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_ZONE_STEP_S = 900


def split_time(text: str) -> tuple[str, float, str]:
    """The date as written, the seconds since midnight (NaN if there is no clock), and the zone."""
    text = " ".join(text.split())
    if found := _PACKED.match(text) or _DOTTED.match(text):
        day, hour, minute, second = found.groups()
        return day, clock_s(int(hour), int(minute), float(second or 0)), text[found.end() :].strip()
    if not (found := _CLOCK.search(text)):
        return text, nan, ""
    hour, minute, second, fraction, half = found.groups()
    hours = int(hour)
    if half and hours <= 12:
        hours = hours % 12 + 12 * (half in "pP")
    minutes = float(minute + (fraction or "").replace(",", "."))
    seconds = clock_s(hours, minutes, float((second or "0").replace(",", ".")))
    before, after = text[: found.start()].strip(" ,:"), text[found.end() :].strip(" ,")
    if before[-2:-1].isdigit():
        before = before.rstrip("Tt_")
    if late := re.fullmatch(r"(?:([A-Z]{1,4}) )?(\d{4}|\d+[-/. ]+\w+[-/. ]+\d+)", after):
        return f"{before} {late[2]}".strip(), seconds, late[1] or ""
    return before, seconds, after


def clock_s(hour: float, minute: float, second: float) -> float:
    seconds = hour * 3600 + minute * 60 + second
    if not (hour >= 0 and 0 <= minute < 60 and 0 <= second < 61 and seconds <= DAY_S):
        raise ValueError("is not a possible time of day")
    return seconds


def month_number(word: str) -> int:
    word = "".join(words_of(word))
    fitting = [
        number
        for number, names in enumerate(_MONTHS, 1)
        if len(word) >= 3 and any(name.startswith(word) for name in names.split())
    ]
    return fitting[0] if len(fitting) == 1 else 0


def midnight_s(year: int, month: int, day: int) -> int:
    """POSIX time. A year of two digits lies between 1970 and 2069."""
    if 0 <= year < 100:
        year += 1900 if year >= 70 else 2000
    if not (1910 <= year < 2200 and 1 <= month <= 12 and 1 <= day <= 31):
        raise ValueError("is not a possible date")
    try:
        return (date(year, month, day) - _EPOCH.date()).days * DAY_S
    except ValueError:
        raise ValueError("is not a possible date") from None


def date_meanings(text: str) -> dict[str, int]:
    """The POSIX time of the day's start, for each of the ``ORDERS`` in which the text is a date.

    A text that shows its own order has the same meaning in all of them.
    """
    parts = re.findall(r"\d{1,12}|\D+", " ".join(words_of(text)).replace(" ", "|"))
    parts = [word for part in parts for word in part.split("|") if word]
    parts = [part for part in parts if not _FILLER.fullmatch(part)]
    if len(parts) == 1 and parts[0].isdecimal():
        digits = parts[0]
        if len(digits) == 5 and 10_000 < int(digits) < 80_000:
            return dict.fromkeys(ORDERS, (int(digits) - SPREADSHEET_DAY_OF_1970) * DAY_S)
        if len(digits) == 8 and digits[:2] in ("19", "20") and digits[4:6] <= "12":
            parts = [digits[:4], digits[4:6], digits[6:]]
        elif len(digits) in (6, 8):
            parts = [digits[:2], digits[2:4], digits[4:]]
    if len(parts) != 3:
        return {}
    meanings = {}
    for order in ORDERS:
        year, month, day = (parts[order.index(letter)] for letter in "ymd")
        if year.isdecimal() and len(year) in (2, 4) and day.isdecimal() and len(day) <= 2:
            try:
                number = int(month) if month.isdecimal() else month_number(month)
                meanings[order] = midnight_s(int(year), number, int(day))
            except ValueError:
                continue
    if meanings and (len(parts[0]) == 4 or not "".join(parts).isdecimal()):
        return dict.fromkeys(ORDERS, next(iter(meanings.values())))
    return meanings


def settle_order(meanings: dict[str, dict[str, int]], wanted: str | None) -> tuple[str, str]:
    """The one order that suits a column's dates, and a date for which that was only the custom.

    Raises ``DateOrderError`` if the dates leave it open.
    """
    dates = {text: each for text, each in meanings.items() if each}
    orders = list(ORDERS)
    for text, each in dates.items():
        orders = [order for order in orders if order in each]
        if not orders:
            if wanted:
                return wanted, ""
            raise DateOrderError(text, "has day and month in another order than the dates above it")
    if wanted in orders:
        return wanted, ""
    if not (doubtful := _first_doubtful(dates, orders)):
        return orders[0], ""
    # Points are used with the day first, and slashes with the year last.
    if "." in doubtful and "dmy" in orders:
        return "dmy", doubtful
    likely = [order for order in orders if order != "ymd" or "/" not in doubtful]
    if not _first_doubtful(dates, likely):
        return likely[0], doubtful
    if "ymd" in likely:
        raise DateOrderError(doubtful, "could be year-first, day-first or month-first", likely)
    raise DateOrderError(_first_doubtful(dates, likely), "could be day-first or month-first")


def meaning_in(order: str, meanings: dict[str, int]) -> float:
    """A date that is impossible in the order keeps the only other meaning with the year last."""
    return meanings.get(order, meanings.get("dmy", meanings.get("mdy", nan)))


class DateOrderError(ValueError):
    def __init__(self, text: str, cause: str, orders: Iterable[str] = ("dmy", "mdy")) -> None:
        super().__init__(f"the date '{text}' {cause}: set date_order to {' or '.join(orders)}")
        self.text = text


def _first_doubtful(dates: dict[str, dict[str, int]], orders: list[str]) -> str:
    return next((text for text, each in dates.items() if len({each[o] for o in orders}) > 1), "")


def written_zone(text: str) -> tzinfo | None:
    """An abbreviation such as CST names no one zone, and counts as none."""
    text = text.strip("()[] ")
    if not text or (text.isalpha() and text.upper() not in ("UTC", "GMT", "UT", "Z")):
        return None
    try:
        return time_zone(text.removesuffix(" UTC"))
    except ValueError:
        raise ValueError(f"has '{text[:20]}' where a time zone would stand") from None


def zone_offsets_s(local_s: Floats, zone: tzinfo) -> Floats:
    """Local time less UTC. It is NaN where a clock change repeats or leaves out that time."""
    if (fixed := zone.utcoffset(None)) is not None:
        return np.full(len(local_s), fixed.total_seconds())
    steps, where = np.unique(local_s // _ZONE_STEP_S, return_inverse=True)
    offsets = []
    for step in steps.tolist():
        local = (_EPOCH + timedelta(seconds=step * _ZONE_STEP_S)).replace(tzinfo=zone)
        offset, other = local.utcoffset(), local.replace(fold=1).utcoffset()
        offsets.append(offset.total_seconds() if offset is not None and offset == other else nan)
    return np.asarray(offsets, dtype=float)[where]


def clock_change(zone: tzinfo) -> str:
    return (
        f"is ambiguous or does not exist in {zone}, because of a clock change: set timezone to "
        "the offset that the clock kept, such as +01:00, or write the offset after the time"
    )


def parse_time(text: str, settings: ReadingSettings | None = None) -> float:
    """POSIX time of one date and time. A date alone stands for its start."""
    settings = settings or ReadingSettings()
    try:
        day, seconds, zone_text = split_time(text)
        if np.isnan(seconds) and (found := re.fullmatch(r"(.*\d) ?(Z|UTC)", day)):
            day, zone_text = found.groups()
        meanings = date_meanings(day)
        if not meanings:
            raise ValueError("is not a date and time: write it as 2025-07-06T02:30:00Z")
        order, _ = settle_order({day: meanings}, settings.date_order)
        local_s = meanings[order] + float(np.nan_to_num(seconds))
        zone = written_zone(zone_text) or (settings.timezone and time_zone(settings.timezone))
        if not zone:
            raise ValueError(f"{NO_ZONE}, or end the time in Z")
        offset_s = float(zone_offsets_s(np.array([local_s]), zone)[0])
        if np.isnan(offset_s):
            raise ValueError(clock_change(zone))
    except DateOrderError as error:
        raise InputError(str(error)) from None
    except ValueError as error:
        raise InputError(f"the time '{text}' {error}") from None
    return local_s - offset_s
