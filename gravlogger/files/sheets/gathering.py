"""Gathers the rows below each header of a sheet into columns."""

import re
from array import array
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import dropwhile, islice

from gravlogger.errors import InputError
from gravlogger.files import limits
from gravlogger.files.sheets.blanks import BlankColumns
from gravlogger.files.sheets.delimited import BLANKS
from gravlogger.files.sheets.frame import Frame
from gravlogger.files.sheets.header import READING_COLUMNS, Header, header_at
from gravlogger.files.sheets.sheet import Row, Sheet
from gravlogger.files.sheets.vocabulary import NUMBER_COLUMNS
from gravlogger.survey.contents import Contents
from gravlogger.survey.settings import Settings

_BATCH = 250
_ENDS_IN_DIGIT = re.compile(r"(?m)\d ?$")
_DIGIT = re.compile(r"\d")
_NUMERIC = re.compile(r"\s*[-+]?[\d.,]+\s*")
_NOT_A_ROW = ("#", "//", "%")


def gather(sheet: Sheet, header: Header, settings: Settings, contents: Contents) -> Iterator[Frame]:
    """A frame for each table. Tables may follow one another, each under its own header."""
    rows = dropwhile(lambda row: row[0] <= header.line, sheet.rows())
    table = _Table(sheet, header, settings, contents)
    while batch := list(islice(rows, _BATCH)):
        if table.take_if_regular(batch):
            continue
        for line, raw in batch:
            if following := table.take(line, raw):
                yield table.frame()
                table = _Table(sheet, following, settings, contents)
        table.close_batch()
    yield table.frame()


class _Table:
    def __init__(
        self, sheet: Sheet, header: Header, settings: Settings, contents: Contents
    ) -> None:
        self._sheet, self._header = sheet, header
        self._settings, self._contents = settings, contents
        sample = [cells for line, cells in sheet.head if line > header.line and any(cells)]
        self._split = _splitter(sheet, header, sample)
        sample = list(map(self._split, sample)) if self._split else sample
        lengths = Counter(map(len, sample)).most_common(1)
        self._usual = lengths[0][0] if lengths else 0
        self._indexes = sorted({heading.index for heading in header.headings})
        self._width = max(len(header.cells), self._indexes[-1] + 1)
        if sheet.separator not in (",", BLANKS) or not header.line:
            self._width = max(self._width, self._usual)
        self._check_width(header.line, self._width)
        self._first_cells = {cells[0].strip() for cells in sample if cells}
        numbers = [each.index for each in header.headings if each.name in NUMBER_COLUMNS]
        filled = Counter(index for cells in sample for index in _filled(cells))
        self._probe = max(numbers or self._indexes, key=filled.__getitem__)
        """A row with a number in this column is no header, no note and no row of units."""
        self._columns: dict[int, list[str]] = {index: [] for index in self._indexes}
        self._lines = array("q")
        self._batch: list[list[str]] = []
        self._last_length = 0
        self._second_row: list[str] = []

    def take_if_regular(self, batch: list[Row]) -> bool:
        """Take many rows at once, unless one needs a closer look."""
        lines, raws = zip(*batch, strict=True)
        rows = list(map(self._split, raws)) if self._split else raws
        if set(map(len, rows)) != {self._width}:
            return False
        columns = list(zip(*rows, strict=True))
        probed, first = "\n".join(columns[self._probe]), "".join(columns[0])
        if len(_ENDS_IN_DIGIT.findall(probed)) < len(rows) or any(m in first for m in _NOT_A_ROW):
            return False
        self._lines.extend(lines)
        self._last_length = self._width
        for index, parts in self._columns.items():
            parts.append("\n".join(columns[index]))
        return True

    def take(self, line: int, raw: list[str]) -> Header | None:
        """Take a row, or return it if it is the header of another table."""
        cells = self._split(raw) if self._split else raw
        length = len(cells)
        regular = length == self._width and cells[self._probe][-1:].isdigit()
        if not regular or cells[0].startswith(_NOT_A_ROW):
            if not any(map(str.strip, cells)) or cells == self._second_row:
                return None
            header = self._as_header(line, raw, cells)
            richer = header and len(header.names) > len(self._header.names)
            if not (self._lines or richer) and self._header.is_continued_by(cells):
                self._header.continue_with(cells)
                self._second_row = cells
                return None
            if header:
                return header if header.cells != self._header.cells else None
            if not self._is_row(line, cells):
                return None
        self._last_length = length
        self._lines.append(line)
        self._batch.append(cells + [""] * (self._width - length))
        return None

    def close_batch(self) -> None:
        """One string for a column takes a tenth of the memory of a string for each cell."""
        if self._batch:
            for index, parts in self._columns.items():
                parts.append("\n".join([cells[index] for cells in self._batch]))
            self._batch = []

    def frame(self) -> Frame:
        self.close_batch()
        columns = {index: "\n".join(self._columns.pop(index)) for index in self._indexes}
        lines = _unfold(self._header, columns, self._lines)
        frame = Frame(self._sheet, self._header, columns, lines, self._settings, self._contents)
        if self._lines and self._sheet.unended_line == self._lines[-1]:
            frame.check_last_row(self._last_length, self._usual)
        return frame

    def _as_header(self, line: int, raw: list[str], cells: list[str]) -> Header | None:
        if sum(bool(_DIGIT.match(cell.lstrip(" \f-+"))) for cell in cells) > len(cells) / 4:
            return None
        header = header_at(self._sheet, line, raw, self._settings.columns)
        header.stated = self._header.stated
        filled = sum(bool(cell.strip()) for cell in header.cells)
        is_prose = self._sheet.separator == BLANKS and 2 * len(header.headings) <= filled
        return header if header.kind and self._header.line and not is_prose else None

    def _is_row(self, line: int, cells: list[str]) -> bool:
        self._check_width(line, len(cells))
        if not any(map(str.isalnum, "".join(cells))):
            return False  # A rule below the header.
        if cells[0].lstrip().startswith(_NOT_A_ROW) and not self._is_name(cells):
            return self._skip(line, "a comment")
        if self._is_shifted(cells):
            return self._skip(
                line,
                f"{len(cells)} cells under {self._width} headings: put a name or number that holds "
                f"'{self._sheet.separator}' in quotes",
            )
        return True

    def _is_name(self, cells: list[str]) -> bool:
        """A station may be called #12. Beside a station 12, that is a row switched off."""
        first, heading = cells[0].strip(), self._header.headings[0]
        return (
            (heading.name, heading.index, len(cells)) == ("station", 0, self._width)
            and bool(re.match(r"#\w", first))
            and first[1:] not in self._first_cells
            and any(map(_NUMERIC.fullmatch, cells))
        )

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


def _splitter(
    sheet: Sheet, header: Header, sample: list[list[str]]
) -> Callable[[list[str]], list[str]] | None:
    """What puts a row's cells under their headings, where the separator alone does not."""
    if sheet.separator == BLANKS:
        blanks = BlankColumns(header.spans, header.headings, [cells[0] for cells in sample])
        return lambda raw: blanks.split(raw[0])
    places = _filled(header.cells)
    rows = [_filled(cells) for cells in sample if any(map(_NUMERIC.fullmatch, cells))]
    strays = any(set(row) - set(places) for row in rows)
    if sheet.separator != "\t" or not strays or any(len(row) != len(places) for row in rows):
        return None

    def without_padding(raw: list[str]) -> list[str]:
        """People press Tab as often as it takes to line up the columns."""
        own = _filled(raw)
        moved = {place: raw[index] for place, index in zip(places, own, strict=False)}
        return (
            [moved.get(i, "") for i in range(len(header.cells))] if len(own) == len(places) else raw
        )

    return without_padding


def _filled(cells: list[str]) -> list[int]:
    return [index for index, cell in enumerate(cells) if cell.strip()]


def _unfold(header: Header, columns: dict[int, str], lines: Sequence[int]) -> Sequence[int]:
    """Give each of ``Dial 1``, ``Dial 2``, … a row of its own, and return the rows' lines."""
    groups: dict[str, list[int]] = {}
    for heading in header.headings:
        if heading.repeat:
            groups.setdefault(heading.name, []).append(heading.index)
    readings = next((groups[name] for name in READING_COLUMNS if name in groups), [])
    if len(readings) < 2 or not lines:
        return lines
    cells = {index: column.split("\n") for index, column in columns.items()}
    places = [
        (row, turn)
        for row in range(len(lines))
        for turn in [n for n, index in enumerate(readings) if cells[index][row].strip()] or [0]
    ]
    for index in columns:
        group = next((each for each in groups.values() if index in each), [])
        sources = group if len(group) == len(readings) else [index] * len(readings)
        columns[index] = "\n".join(cells[sources[turn]][row] for row, turn in places)
    return [lines[row] for row, _ in places]
