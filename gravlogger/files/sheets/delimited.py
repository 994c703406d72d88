"""A text file as a sheet, once for each separator that it might have."""

import csv
import re
from collections.abc import Iterable, Iterator
from functools import partial

from gravlogger.files.decoding import Text
from gravlogger.files.sheets.sheet import Row, Sheet

BLANKS = " "
_SEPARATORS = ("\t", ";", ",", "|")
_LINES_IN_A_CELL = 20
_OPEN_QUOTE = r'(?:^|{0}) *"(?:[^"]|"")*$'
_CLOSING_QUOTE = r'(?:[^"]|"")*" *(?:{0}|$)'


def possible_sheets(text: Text) -> list[Sheet]:
    """A sheet for each separator that the file's head holds, and a last one for blanks."""
    separators = [each for each in _SEPARATORS if any(each in line for line in text.head)]
    return [
        Sheet(
            text.name,
            "",
            list(split_rows(text.head, separator)),
            partial(_all_rows, text, separator),
            separator,
            text.unended_line,
        )
        for separator in [*separators, BLANKS]
    ]


def _all_rows(text: Text, separator: str) -> Iterator[Row]:
    return split_rows(text.lines(), separator)


def split_rows(lines: Iterable[str], separator: str) -> Iterator[Row]:
    """Split lines into cells. Cells between blanks keep the blanks that precede them."""
    if separator == BLANKS:
        for number, line in enumerate(lines, 1):
            yield number, [line]
        return
    opens = re.compile(_OPEN_QUOTE.format(re.escape(separator))).search
    closes = re.compile(_CLOSING_QUOTE.format(re.escape(separator))).match
    held: list[tuple[int, str]] = []
    for number, line in enumerate(lines, 1):
        if held:
            # A quoted cell may span lines, but a ditto mark must not swallow the rows below it.
            held.append((number, line))
            full_row = line.count(separator) >= max(held[0][1].count(separator), 1)
            if closes(line) and not (full_row and line.partition('"')[0].endswith(separator)):
                number, line = held[0][0], " ".join(each for _, each in held)
            elif '"' in line.replace('""', "") or len(held) > _LINES_IN_A_CELL:
                yield from ((each, text.split(separator)) for each, text in held[:-1])
            else:
                continue
            held = []
        if '"' not in line:
            yield number, line.split(separator)
        elif line.count('"') % 2 and opens(line):
            held = [(number, line)]
        else:
            yield number, _quoted_cells(line, separator)
    yield from ((number, line.split(separator)) for number, line in held)


def _quoted_cells(line: str, separator: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return line.split(separator)
