"""Whether the mark in 1,234 or 1.234 is for decimals or thousands, from the numbers around it."""

import re
from collections.abc import Mapping
from contextlib import suppress
from functools import cache, cached_property
from math import inf

from gravlogger.files.sheets.headings import Heading
from gravlogger.files.sheets.numbers import EITHER_WAY, OTHER_MARK, Mark, number_and_unit, shapes_of
from gravlogger.files.sheets.sheet import STORED_NUMBER
from gravlogger.files.sheets.vocabulary import NUMBER_COLUMNS, RANGES

_SHOWS_DECIMALS = {
    mark: re.compile(
        rf"(?m)^[^\d{STORED_NUMBER}\n]*(?:"
        rf"(?:0|\d{{4,}}|[\d ']{{0,20}}\d[{other} ']\d{{3}})?\{mark}\d"  # 0.123, 1,234.567
        rf"|\d+\{mark}(?!\d{{3}}(?!\d))\d"  # 1.23
        rf"|\d{{1,3}}(?:\{other}\d{{3}}){{2}})"  # 1,234,567
    )
    for mark, other in OTHER_MARK.items()
}


class DecimalMarks:
    """A column speaks for itself. One that does not follows the other columns of its table."""

    def __init__(self, headings: list[Heading], columns: Mapping[int, str], separator: str) -> None:
        self._headings, self._columns, self._separator = headings, columns, separator
        self._shapes = cache(lambda index: shapes_of(columns[index]))

    def of(self, heading: Heading, wanted: str | None) -> tuple[Mark, int | None]:
        """The column's decimal mark, and the row of a number that it does not settle."""
        column = self._columns[heading.index]
        if not _reaches_thousands(heading):
            return "," if "," in column else ".", None
        if wanted:
            return "." if wanted == "point" else ",", None
        if "," not in column and ("." not in column or STORED_NUMBER in column):
            return ".", None
        own = _shown(shapes := self._shapes(heading.index))
        if "," not in column and (own or "," not in self._of_table):
            return ".", None
        marks = own or self._of_table or ({","} if self._separator == ";" else set())
        mark = next(iter(marks)) if len(marks) == 1 else None
        return mark or ".", _first_unclear(column, shapes, mark, "," in own)

    @cached_property
    def _of_table(self) -> set[Mark]:
        marks: set[Mark] = set()
        for heading in self._headings:
            if heading.name in NUMBER_COLUMNS:
                if "," in self._columns[heading.index] and not _reaches_thousands(heading):
                    marks.add(",")
                marks |= _shown(self._shapes(heading.index))
        return marks


def _reaches_thousands(heading: Heading) -> bool:
    return RANGES.get(heading.name, (0, inf))[1] / abs(heading.size) >= 1000


def _shown(column: str) -> set[Mark]:
    """The marks that some line of the text can only be using for decimals."""
    return {mark for mark in OTHER_MARK if _SHOWS_DECIMALS[mark].search(column)}


def _first_unclear(column: str, shapes: str, mark: Mark | None, points_too: bool) -> int | None:
    """The row of a number that the column's mark does not settle, if it has one.

    The other mark is for thousands, unless the number then towers over its neighbours and fits
    among them otherwise: then it may be a slip of the hand.
    """
    found = map(EITHER_WAY.match, shapes.split("\n"))
    if not any(each and each[1] != mark for each in found):
        return None
    cells = column.split("\n")
    either = {cell: each[1] for cell in set(cells) if (each := EITHER_WAY.match(cell))}
    if mark is None:
        unclear = {cell for cell, own in either.items() if own == "," or points_too}
    else:
        sizes = {}
        for cell in set(cells):
            with suppress(ValueError):
                sizes[cell] = abs(number_and_unit(cell, mark)[0])
        others = [size for cell, size in sizes.items() if either.get(cell, mark) == mark]
        limit = max(3 * max(others), 500 * min(others)) if others else inf
        unclear = {cell for cell, size in sizes.items() if size > limit}
    return next((row for row, cell in enumerate(cells) if cell in unclear), None)
