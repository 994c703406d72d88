"""Gathers the rows below each header of a sheet into columns."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import dropwhile

from gravlogger.errors import InputError
from gravlogger.files import limits
from gravlogger.files.sheets.blanks import BlankColumns
from gravlogger.files.sheets.delimited import BLANKS
from gravlogger.files.sheets.frame import Frame
from gravlogger.files.sheets.header import Header, header_at
from gravlogger.files.sheets.sheet import Row, Sheet
from gravlogger.files.sheets.vocabulary import NUMBER_COLUMNS
from gravlogger.survey.contents import Contents
from gravlogger.survey.settings import Settings

_BATCH = 2_000
_DIGIT = re.compile(r"\d")
_NUMERIC = re.compile(r"\s*[-+]?[\d.,]+\s*")
_NOT_A_ROW = ("#", "//", "%")


def gather(sheet: Sheet, header: Header, settings: Settings, contents: Contents) -> Iterator[Frame]:
    """A frame for each table. Tables may follow one another, each under its own header."""
    rows = dropwhile(lambda row: row[0] < header.line, sheet.rows())
    found: tuple[Header, list[str]] | None = (header, next(rows)[1] if header.line else [""])
    while found:
        table = _Table(sheet, found[0], found[1][0], settings, contents)
        found = table.take(rows)
        yield table.frame()


class _Table:
    def __init__(
        self, sheet: Sheet, header: Header, text: str, settings: Settings, contents: Contents
    ) -> None:
        self._sheet, self._header, self._settings, self._contents = (
            sheet,
            header,
            settings,
            contents,
        )
        sample = [cells for line, cells in sheet.head if line > header.line and any(cells)]
        self._blanks = None
        if sheet.separator == BLANKS:
            self._blanks = BlankColumns(text, header.headings, [cells[0] for cells in sample])
            sample = [self._blanks.split(cells[0]) for cells in sample]
        lengths = Counter(map(len, sample)).most_common(1)
        self._usual = lengths[0][0] if lengths else 0
        self._indexes = sorted({heading.index for heading in header.headings})
        self._width = max(len(header.cells), self._indexes[-1] + 1)
        if sheet.separator not in (",", BLANKS) or not header.line:
            self._width = max(self._width, self._usual)
        self._check_width(header.line, self._width)
        marked = sum(cells[0].startswith("#") for cells in sample if len(cells) == self._usual)
        # Stations may be called #1 and #2.
        self._comment_marks = _NOT_A_ROW[1:] if marked > 0.8 * len(sample) else _NOT_A_ROW
        self._columns: dict[int, list[str]] = {index: [] for index in self._indexes}
        self._lines: list[int] = []
        self._batch: list[list[str]] = []
        self._last_length = 0

    def take(self, rows: Iterator[Row]) -> tuple[Header, list[str]] | None:
        """Take rows up to the next different header, which is returned with its raw row."""
        numbers = [each.index for each in self._header.headings if each.name in NUMBER_COLUMNS]
        probe, width, marks = (numbers or self._indexes)[0], self._width, self._comment_marks
        for line, raw in rows:
            cells = self._blanks.split(raw[0]) if self._blanks else raw
            length = len(cells)
            if length != width or not cells[probe][-1:].isdigit() or cells[0].startswith(marks):
                if not any(map(str.strip, cells)):
                    continue
                header = self._as_header(line, raw, cells)
                if header and header.headings != self._own_headings(header):
                    return header, raw
                if header or not self._is_row(line, cells):
                    continue
                cells = cells + [""] * (width - length)
            self._last_length = length
            self._lines.append(line)
            self._batch.append(cells)
            if len(self._batch) == _BATCH:
                self._close_batch()
        return None

    def frame(self) -> Frame:
        self._close_batch()
        columns = {index: "\n".join(self._columns.pop(index)) for index in self._indexes}
        frame = Frame(
            self._sheet, self._header, columns, self._lines, self._settings, self._contents
        )
        if self._lines and self._sheet.unended_line == self._lines[-1]:
            frame.check_last_row(self._last_length, self._usual)
        return frame

    def _own_headings(self, other: Header) -> object:
        return other.headings if other.cells == self._header.cells else None

    def _as_header(self, line: int, raw: list[str], cells: list[str]) -> Header | None:
        if sum(bool(_DIGIT.match(cell.lstrip(" \f-+"))) for cell in cells) > len(cells) / 4:
            return None
        header = header_at(self._sheet, line, raw, self._settings.columns)
        header.stated = self._header.stated
        filled = sum(bool(cell.strip()) for cell in header.cells)
        is_prose = self._blanks is not None and 2 * len(header.headings) <= filled
        named = any(each.text and not each.text[:1].isdigit() for each in header.headings)
        return header if header.kind and self._header.line and named and not is_prose else None

    def _is_row(self, line: int, cells: list[str]) -> bool:
        self._check_width(line, len(cells))
        if not self._lines and self._header.take_units(cells):
            return False
        if not any(map(str.isalnum, "".join(cells))):
            return False  # A rule below the header.
        if cells[0].lstrip().startswith(self._comment_marks):
            return self._skip(line, "a comment")
        if self._is_shifted(cells):
            return self._skip(
                line,
                f"{len(cells)} cells under {self._width} headings: put a name or number that holds "
                f"'{self._sheet.separator}' in quotes",
            )
        return True

    def _is_shifted(self, cells: list[str]) -> bool:
        """Surplus cells are harmless as notes, but a number there was pushed out of its column."""
        if not self._sheet.separator or not any(map(str.strip, cells[self._width :])):
            return False
        last_is_ours = self._indexes[-1] == self._width - 1
        return bool(_NUMERIC.fullmatch(cells[self._width if last_is_ours else self._width - 1]))

    def _skip(self, line: int, reason: str) -> bool:
        self._contents.skipped.append((line, self._sheet.about(reason)))
        return False

    def _check_width(self, line: int, width: int) -> None:
        if width > limits.COLUMNS:
            raise InputError(
                f"{self._sheet.at(line)}: {width:,} columns are over the limit of "
                f"{limits.COLUMNS:,}: delete those that are not needed"
            )

    def _close_batch(self) -> None:
        """One string for a column takes a tenth of the memory of a string for each cell."""
        if self._batch:
            for index, parts in self._columns.items():
                parts.append("\n".join([cells[index] for cells in self._batch]))
            self._batch = []
