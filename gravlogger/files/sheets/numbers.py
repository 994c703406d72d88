"""Numbers and angles as they are typed. What cannot be read raises ValueError."""

import re
from contextlib import suppress
from math import isfinite
from typing import Literal

import numpy as np

from gravlogger.files.sheets.sheet import STORED_NUMBER
from gravlogger.survey.arrays import Floats

Mark = Literal[".", ","]

MISSING = re.compile(
    r"[-–—_.?*x/]*|#?n[/.]?[ad]\.?|nan|nat|null|none|nil|<na>|\\n|unknown|missing|tbd",
    re.IGNORECASE,
)
EITHER_WAY = re.compile(r" *[-+−]?[1-9]\d{0,2}([.,])\d{3}(?![\d.,eE])")
"""The mark in such a number may set off decimals or thousands."""

OTHER_MARK: dict[Mark, Mark] = {".": ",", ",": "."}
_SHAPE = str.maketrans("23456789", "11111111")
_ALL_GROUPED = {
    mark: re.compile(rf"(?: *+-?(?:1\d{{0,2}}(?:\{other}\d{{3}})++|\d*+)(?:\{mark}\d++)? *+\n)*+")
    for mark, other in OTHER_MARK.items()
}
_PLAIN = b"0123456789+-.eE \n" + STORED_NUMBER.encode()
_NUMBER = re.compile(r"([-+]?) ?([\d.,](?:[\d.,]|[ '](?=\d{3}))*)([eEdD][-+]?\d{1,3})? ?(.*)")
_GROUPS = re.compile(r"[1-9]\d{0,2}([., '])(?:\d{2,3}\1)*\d{3}")
_TYPOGRAPHY = str.maketrans(
    "−–‐‑’′‘´″”“º˚\xa0\u202f\u2009\u2007０１２３４５６７８９．", "----''''\"\"\"°°    0123456789."
)
_PART = r"(\d{1,3}(?:[.,]\d*)?)"
_ANGLE = re.compile(
    rf"([NSEW]?) ?([-+]?) ?{_PART}(?:(?: ?(?:°|DEG|[D:*O-]) ?| ){_PART}"
    rf"(?:(?: ?['M:-] ?| ){_PART} ?(?:\"|''|(?<=M)S)?| ?['M]?)| ?(?:°|DEG)?) ?([NSEW]?)"
)


def shapes_of(column: str) -> str:
    """The few distinct lines that are left once every digit but 0 is a 1."""
    return "\n".join(set(column.translate(_SHAPE).split("\n")))


def plain_numbers(column: str, mark: Mark) -> Floats | None:
    """The quick way, for lines that are empty or hold a number and nothing else."""
    if (other := OTHER_MARK[mark]) in column:
        if not _ALL_GROUPED[mark].fullmatch(shapes_of(column) + "\n"):
            return None
        column = column.replace(other, "")
    column = column.replace(",", ".")
    if column.isascii() and not column.encode().translate(None, _PLAIN):
        cells = column.split("\n")
        with suppress(ValueError):
            filled = [cell or "nan" for cell in cells] if "" in cells else cells
            values = np.fromiter(map(float, filled), float, len(cells))
            return None if np.isinf(values).any() else values
    return None


def number_and_unit(cell: str, mark: Mark) -> tuple[float, str]:
    """``mark`` is the decimal one in a number that could be read either way."""
    if not (found := _NUMBER.fullmatch(cell.translate(_TYPOGRAPHY).strip().removeprefix("'"))):
        raise ValueError("is not a number")
    sign, digits, exponent, unit = found.groups()
    whole, decimals = digits, ""
    at = max(digits.rfind("."), digits.rfind(","))
    thousands = EITHER_WAY.match(digits) and digits[at] != mark and cell[0] != STORED_NUMBER
    if at >= 0 and digits.count(digits[at]) == 1 and not thousands:
        whole, decimals = digits[:at], digits[at + 1 :].replace(" ", "")
    if _GROUPS.fullmatch(whole):
        whole = re.sub(r"\D", "", whole)
    if (whole + decimals).isdecimal():
        value = float(f"{sign}{whole}.{decimals}e{(exponent or 'e0')[1:]}")
        if isfinite(value):
            return value, unit
    raise ValueError("is not a number")


def angle_deg(cell: str, sides: str) -> tuple[float, bool]:
    """Degrees, with or without minutes and seconds, and whether one of ``sides`` is named."""
    text = " ".join(cell.translate(_TYPOGRAPHY).removeprefix("'").split())
    text = re.sub(r"(?<=\d)s(?= ?[NSEW]?$)", '"', text) if "m" in text else text
    if not (found := _ANGLE.fullmatch(text.upper())):
        raise ValueError("is not an angle")
    before, sign, *parts, after = found.groups()
    values = [float(part.replace(",", ".")) for part in parts if part]
    side = before + after
    if side not in ("", *sides) or (sign == "-" and side == sides[0]):
        raise ValueError(f"is not an angle towards {sides[0]} or {sides[1]}")
    if any(value > 60 for value in values[1:]) or any(value % 1 for value in values[:-1]):
        raise ValueError("is not in degrees, minutes and seconds")
    degrees = sum(value / 60**place for place, value in enumerate(values))
    return -degrees if sign == "-" or side == sides[1] else degrees, bool(side)
