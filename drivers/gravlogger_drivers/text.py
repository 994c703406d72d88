"""Fields, numbers, dates and times in a line, also after a spreadsheet or an editor has saved it.

Whatever cannot be read raises ValueError with the reason.
"""

import csv
import re
from collections.abc import Sequence
from datetime import date
from functools import lru_cache
from math import nan
from struct import pack

DAY_S = 86_400
AMBIGUOUS_DATE = "the date could be day-first or month-first: set date_order to dmy or mdy"
DATE = re.compile(r"(\d{1,4})([-/.]) ?(\d{1,2})\2 ?(\d{1,4})", re.ASCII)
CLOCK = re.compile(r"(\d\d?):([0-5]\d):([0-5]\d(?:\.\d+)?)(?: ?([AP])M)?", re.ASCII)

_EPOCH_DAY = date(1970, 1, 1).toordinal()
# float() alone would take "nan", "1_0" and a digit damaged into "e". Spreadsheets write 1E-04.
_NUMBER_CHARACTERS = re.compile(r"[-+.0-9]*(?:[eE]-[-+.0-9]+)*")
_MISSING = re.compile(r"-*|\*+|-?1\.#\w*|NaN")
_DECIMAL_COMMA = re.compile(r"[-+]?\d+,\d*(?:[eE]-\d+|\*)?")
_GROUPED = re.compile(r"([-+]?\d{1,3})([.,' \u00a0\u202f])(\d{3})(?!\2)[.,](\d+)")
_DECIMAL = re.compile(r"[-+]?\d+([.,])\d+")
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_SINGLE = re.compile(r"-?(?:0|[1-9]\d{0,6})\.\d{7}", re.ASCII)
_PADDING = " \t;,\"'"
_SHAPE = str.maketrans("123456789-", "000000000+")


def split_row(text: str, least: int) -> list[str]:
    """Split at the separator that gives at least so many fields. Empty last fields are dropped."""
    if not ("," in text or ";" in text or '"' in text or "\t" in text):
        return text.split()
    for separator in "\t;":
        if text.count(separator) >= least - 1:
            break
    else:
        blanks = len(text.replace(", ", ",").split()) >= least
        separator = " " if blanks or "," not in text else ","
    if separator == " ":
        fields = [field.strip('"') for field in text.rstrip(_PADDING).split()]
    elif '"' in text:
        fields = next(csv.reader([text], delimiter=separator, skipinitialspace=True))
    else:
        fields = text.split(separator)
    fields = [field.strip() for field in fields]
    while fields and not fields[-1]:
        fields.pop()
    if 0 < len(fields) < least and fields[0] != text and len(fields[0].split()) >= least:
        return split_row(fields[0], least)  # The whole row sat in a spreadsheet's first cell.
    if "," not in text:
        return fields
    grouping = _grouping_mark(fields) if "." in text else ""
    return [
        field.replace(grouping, "")
        if grouping and grouping in field and _THOUSANDS.fullmatch(field)
        else _with_point(field)
        for field in fields
    ]


def _grouping_mark(fields: list[str]) -> str:
    """In a row whose numbers show its decimal mark, the other mark sets off thousands."""
    plain = (field for field in fields if not _THOUSANDS.fullmatch(field))
    marks = {decimal[1] for field in plain if (decimal := _DECIMAL.fullmatch(field))}
    return "".join({".", ","} - marks) if len(marks) == 1 else ""


def _with_point(field: str) -> str:
    """A number with a decimal comma, or with thousands set off as well, as a meter writes it."""
    if _DECIMAL_COMMA.fullmatch(field):
        return field.replace(",", ".")
    if grouped := _GROUPED.fullmatch(field):
        return f"{grouped[1]}{grouped[3]}.{grouped[4]}"
    return field


def unpadded(text: str) -> str:
    """Without the blanks, quotes and separators that a spreadsheet puts around a cell."""
    return text.strip(_PADDING)


def header_entry(text: str) -> tuple[str, str]:
    """The key, in lower case, and the value of a ``/ key: value`` line."""
    key, _, value = text.lstrip("/" + _PADDING).partition(":")
    return " ".join(re.sub(r'[;,"]', " ", key).lower().split()), unpadded(value)


def number(text: str) -> float:
    try:
        if _NUMBER_CHARACTERS.fullmatch(text) and len(text) < 32:
            return float(text)
    except ValueError:
        pass
    raise ValueError(f"{text[:20]!r} is not a number")


def numbers(fields: Sequence[str]) -> list[float]:
    """A meter's marks for a missing value give NaN."""
    try:
        joined = "".join(fields)
        if len(joined) < 300 and not joined.encode().translate(None, b"+-.0123456789"):
            if "--" in joined or "" in fields:
                return [nan if field in ("--", "") else float(field) for field in fields]
            return list(map(float, fields))
    except ValueError:
        pass
    return [nan if _MISSING.fullmatch(field) else number(field) for field in fields]


@lru_cache(maxsize=4096)
def steady_numbers(*fields: str) -> tuple[float, ...]:
    """`numbers`, quicker for fields that are the same in row after row."""
    return tuple(numbers(fields))


def shape_of(text: str) -> str:
    """The layout alone: every digit is 0 and every sign is +."""
    return text.translate(_SHAPE)


@lru_cache(maxsize=4096)
def plain_name(text: str) -> str:
    """A number that serves as a name: ``7.0000000`` and ``7.`` are ``7``.

    A meter keeps it in single precision, so ``2.0999999`` is the ``2.1`` that was keyed in.
    """
    if _SINGLE.fullmatch(text):
        rounded = (f"{float(text):.{decimals}f}" for decimals in range(1, 8))
        text = next(each for each in rounded if pack("f", float(each)) == pack("f", float(text)))
    return text.rstrip("0").rstrip(".") or "0" if "." in text else text


def serial_name(text: str) -> str:
    """A serial number as a meter's name, without its leading zeros."""
    return plain_name(text).lstrip("0") or text[:1]


@lru_cache(maxsize=DAY_S)
def clock_s(text: str) -> float:
    """Seconds since midnight."""
    match = CLOCK.fullmatch(text)
    if not match or int(match[1]) > 23:
        raise ValueError(f"{text[:20]!r} is not a time with hours, minutes and seconds")
    hour = int(match[1])
    if match[4]:
        hour = hour % 12 + (12 if match[4] == "P" else 0)
    return hour * 3600 + int(match[2]) * 60 + float(match[3])


def midnight_s(year: int, month: int, day: int) -> int:
    """POSIX time. A year of two digits lies between 1980 and 2079."""
    if year < 100:
        year += 1900 if year >= 80 else 2000
    try:
        if 1950 <= year < 2200:
            return (date(year, month, day).toordinal() - _EPOCH_DAY) * DAY_S
    except (ValueError, OverflowError):
        pass
    raise ValueError(f"{year}-{month:02}-{day:02} is not a possible date")


@lru_cache(maxsize=1024)
def date_s(text: str, order: str | None) -> int:
    """POSIX time of a date's start. `order` settles a date that does not start with its year."""
    match = DATE.fullmatch(text)
    if not match:
        raise ValueError(f"{text[:20]!r} is not a date")
    first, second, third = int(match[1]), int(match[3]), int(match[4])
    if len(match[1]) == 4 and (len(match[4]) == 2 or len(match[3]) == 1 or " " in text):
        return midnight_s(first, second, third)
    if len(match[1]) > 2 or len(match[4]) not in (2, 4):
        raise ValueError(f"the date {text!r} is cut short")
    if len(match[4]) == 2 and order is None:
        raise ValueError(AMBIGUOUS_DATE)
    if first > 12 or first == second or (second <= 12 and match[2] == "." and not order):
        order = "dmy"
    elif second > 12:
        order = "mdy"
    if order is None:
        raise ValueError(AMBIGUOUS_DATE)
    return midnight_s(third, second, first) if order == "dmy" else midnight_s(third, first, second)
