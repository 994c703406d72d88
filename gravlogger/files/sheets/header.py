"""Finds the row that names a table's columns, and what the title above it states."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum

from gravlogger.files.sheets import units
from gravlogger.files.sheets.blanks import split_heading
from gravlogger.files.sheets.delimited import BLANKS
from gravlogger.files.sheets.headings import (
    Heading,
    numbered_headings,
    read_heading,
    read_headings,
)
from gravlogger.files.sheets.sheet import Sheet
from gravlogger.files.sheets.vocabulary import TEXT_COLUMNS, TIME_COLUMNS

READING_COLUMNS = ("reading_mgal", "dial", "reading")
_ABOUT_STATIONS = {
    *("latitude", "longitude", "easting", "northing", "x", "y", "height_m", "height_ellipsoidal_m"),
    *("gravity_mgal", "known_gravity_mgal", "base", "planned", "gradient_mgal_per_m"),
    *("terrain_mgal", "density", "local_level_m", "hammer"),
}
_STATED = re.compile(r"([^\W\d][^:=,;\t]{1,24})[:=]\s*([^;\t]*?)\s*(?=[;\t,]|\s\s|\s\w+:\s|$)")
_CAN_BE_STATED = ("meter", "date", "timezone", "epsg")


class Kind(StrEnum):
    FIELD_BOOK = "field book"
    STATION_LIST = "station list"
    PROFILE = "profile"
    POINTS = "list of times and places"


@dataclass
class Header:
    line: int
    """0 where the settings number the columns of a table that has no header."""
    cells: list[str]
    headings: list[Heading]
    spans: list[tuple[int, int]] = field(default_factory=list)
    """Where each cell starts and ends, if blanks set them apart."""
    stated: dict[str, str] = field(default_factory=dict)
    """What the title gives for all rows, as in ``Meter: G106``."""

    @property
    def names(self) -> set[str]:
        return {heading.name for heading in self.headings}

    @property
    def kind(self) -> Kind | None:
        return kind_of(self.names)

    @property
    def is_likely(self) -> bool:
        """It is a header, though perhaps of no table that we know, and not a line of prose."""
        filled = sum(bool(cell.strip()) for cell in self.cells)
        return filled > 1 and len(self.headings) >= min(filled / 4, 3)

    def is_continued_by(self, cells: Sequence[str]) -> bool:
        """A second row of the header gives units, or the rest of the headings."""
        below = [(each, cells[each.index]) for each in self.headings if each.index < len(cells)]
        return not any(map(_is_value, cells)) and any(
            _is_unit(cell) or _completed(each, cell)
            for each, cell in below
            if each.name not in TEXT_COLUMNS
        )

    def continue_with(self, cells: Sequence[str]) -> None:
        for place, each in enumerate(self.headings):
            if each.index < len(cells) and units.unit_key(cell := cells[each.index].strip()):
                completed = None if _is_unit(cell) else _completed(each, cell)
                self.headings[place] = completed or each.with_unit(cell)


def _completed(heading: Heading, cell: str) -> Heading | None:
    whole = read_heading(f"{heading.text} {cell}") if units.unit_key(cell) else None
    return replace(whole, index=heading.index) if whole and not whole.is_doubtful else None


def _is_unit(cell: str) -> bool:
    key = units.unit_key(cell)
    return key in units.ANY or bool(re.fullmatch(r"(utc|gmt|local)\d*|[ymdhs]{2,}\w*|units?", key))


def kind_of(names: Collection[str]) -> Kind | None:
    """The kind of table that these columns of ours make, if any."""

    def has(*wanted: str) -> bool:
        return any(name in names for name in wanted)

    timed = has(*TIME_COLUMNS.keys() - {"timezone"})
    if has("station") and has(*READING_COLUMNS) and (timed or not has(*_ABOUT_STATIONS)):
        return Kind.FIELD_BOOK
    placed = has("latitude", "easting", "y")
    if has("distance_m", "x") and not placed and has("anomaly_mgal"):
        return Kind.PROFILE
    if has("station") and has(*_ABOUT_STATIONS):
        return Kind.STATION_LIST
    if has("distance_m", "x") and not placed and has("gravity_mgal", "reading_mgal"):
        return Kind.PROFILE
    return Kind.POINTS if timed and placed else None


def header_at(sheet: Sheet, line: int, cells: list[str], mapped: Mapping[str, str]) -> Header:
    """One row, read as a header. ``mapped`` is the ``columns`` setting."""
    spans = []
    if sheet.separator == BLANKS:
        below = [row[0] for number, row in sheet.head if line < number <= line + 20]
        words = split_heading(cells[0], below)
        cells, spans = [text for text, _, _ in words], [(start, end) for _, start, end in words]
    headings = read_headings(cells, mapped)
    if kind_of({each.name for each in numbered_headings(mapped)}):
        # The numbers are meant for a table that has no header that we know.
        named = read_headings(cells, {key: to for key, to in mapped.items() if not to.isdecimal()})
        if kind_of({each.name for each in named}) or any(_is_value(h.text) for h in headings):
            headings = named
    return Header(line, cells, headings, spans)


def _is_value(cell: str) -> bool:
    return bool(re.match(r"\W*\d", cell))


def find_header(sheets: Sequence[Sheet], mapped: Mapping[str, str]) -> tuple[Sheet, Header]:
    """Of the ways to split a file, the one whose header names most columns. It may name none."""
    sheet, header, headers = sheets[0], Header(0, [], []), []
    for way in sheets:
        found = [
            header_at(way, line, cells, mapped)
            for line, cells in way.head
            # Blanks come last, and do not split a header that a separator has split well.
            if _is_mostly_words(way, cells)
            and not (way.separator == BLANKS and header.kind and line == header.line)
        ]
        found = [each for each in found if not _is_prose(way, each)]
        if found and _score(best := max(found, key=_score)) > _score(header):
            sheet, header, headers = way, best, found
    if not header.kind and kind_of({each.name for each in numbered_headings(mapped)}):
        sheet = max(reversed(sheets), key=lambda way: sum(len(row) > 1 for _, row in way.head))
        return sheet, Header(0, [], numbered_headings(mapped))
    if sheet.separator != BLANKS:
        # Another table may precede the one with most columns.
        tables = [each for each in headers if each.kind and not any(map(_is_value, each.cells))]
        header = min([header, *tables], key=lambda each: each.line)
    header.stated = _stated([cells for line, cells in sheet.head if line < header.line])
    return sheet, header


def _is_mostly_words(sheet: Sheet, cells: list[str]) -> bool:
    filled = cells[0].split() if sheet.separator == BLANKS else [c for c in cells if c.strip()]
    return 2 * sum(map(_is_value, filled)) < len(filled)


def _is_prose(sheet: Sheet, header: Header) -> bool:
    """A sentence may hold the names of columns, but has no numbers below it."""
    if sheet.separator != BLANKS or 2 * len(header.headings) > len(header.cells):
        return False
    below = [cells for line, cells in sheet.head if line > header.line and cells[0].strip()]
    return all(_is_mostly_words(sheet, cells) for cells in below[:3])


def _score(header: Header) -> tuple[bool, int, int]:
    unknown = sum(bool(cell.strip()) for cell in header.cells) - len(header.headings)
    return bool(header.kind), len(header.names), -unknown


def _stated(title: list[list[str]]) -> dict[str, str]:
    stated = {}
    for cells in title:
        filled = [cell.strip() for cell in cells if cell.strip()]
        pairs = [*zip(filled[::2], filled[1::2], strict=False)]
        for key, value in pairs + [pair for cell in filled for pair in _STATED.findall(cell)]:
            heading = read_heading(key)
            if heading and heading.name in _CAN_BE_STATED and value:
                stated[heading.name] = value
    return stated
