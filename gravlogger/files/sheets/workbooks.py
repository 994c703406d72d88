"""The sheets of an xlsx, xls or ods workbook."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from functools import partial
from itertools import islice
from typing import IO, Any

from gravlogger.errors import InputError
from gravlogger.files import limits
from gravlogger.files.decoding import Progress, Text
from gravlogger.files.sheets.sheet import STORED_NUMBER, Row, Sheet

_ZIP = b"PK\x03\x04"
_OLD_OFFICE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_OWN_BOOK = re.compile(r"(field_book|station_list)( \d+)?")
_OWN_SETTINGS = "book_settings"
"""The sheet that marks our own export, of which only the books are read."""
_FILLED_XLSX_CELL = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Za-z]+)(\d+)[^<>]*(?<!/)>""")
_ODS_PART = re.compile(rb"<table:(table|table-row|(?:covered-)?table-cell)(\s[^<>]*)?>")
_ODS_REPEATS = re.compile(rb"""-repeated=["'](\d{1,18})""")


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLD_OFFICE))


def workbook_sheets(
    name: str, data: bytes, remarks: list[str], progress: Progress | None
) -> Iterator[Sheet]:
    from python_calamine import SheetTypeEnum, SheetVisibleEnum

    workbook = _opened(name, data)
    if is_ours := _OWN_SETTINGS in workbook.sheet_names:
        remarks.append("an export: only its field_book, station_list and book_settings are read")
    for index, about in enumerate(workbook.sheets_metadata):
        if is_ours and not _OWN_BOOK.fullmatch(about.name):
            continue
        if about.visible != SheetVisibleEnum.Visible:
            remarks.append(f"sheet '{about.name}' is hidden and was not read")
        elif about.typ == SheetTypeEnum.WorkSheet:
            with _reading(name):
                cells = workbook.get_sheet_by_index(index)
            if cells.start is not None:
                head = list(islice(_rows(name, cells, None), limits.HEADER_SEARCH_ROWS))
                yield Sheet(name, about.name or "?", head, partial(_rows, name, cells, progress))


def workbook_settings(name: str, data: bytes) -> dict[str, Any] | None:
    """The settings by dotted key, if this is our own export."""
    with _reading(name):  # Most workbooks are spared a second check of their size.
        if not (data.startswith(_ZIP) and _OWN_SETTINGS.encode() in _sheet_list(data)):
            return None
    workbook = _opened(name, data)
    if _OWN_SETTINGS not in workbook.sheet_names:
        return None
    with _reading(name):
        rows = workbook.get_sheet_by_name(_OWN_SETTINGS).to_python()
    return {str(row[0]): str(row[1]) for row in rows[1:] if len(row) > 1 and row[0]}


def _sheet_list(data: bytes) -> bytes:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            return b""
        with archive.open("xl/workbook.xml") as part:
            return part.read(limits.SETTINGS_BYTES)


def _opened(name: str, data: bytes) -> Any:
    from python_calamine import CalamineWorkbook

    with _reading(name):
        if data.startswith(_ZIP):
            _check_size(name, data)
        return CalamineWorkbook.from_filelike(io.BytesIO(data))


def as_text(sheet: Sheet, *, whole: bool) -> Text:
    """The sheet or its head with tabs between the cells, for a dump that was saved as one."""
    lines = ("\t".join(cells) for _, cells in (sheet.rows() if whole else sheet.head))
    data = "".join(f"{line}\n" for line in lines).replace(STORED_NUMBER, "").encode()
    return Text(sheet.place, data, "utf-8", guessed=False)


@contextmanager
def _reading(name: str) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, GeneratorExit, SystemExit):
        raise
    except BaseException as error:  # A panic in the Rust library is not an Exception.
        cause = " ".join(str(error).split())[:100]
        raise InputError(
            f"{name}: it is not a workbook that can be opened ({cause}): unpack it if it is an "
            "archive, or save it again as xlsx or CSV without a password"
        ) from None


def _rows(name: str, cells: Any, progress: Progress | None) -> Iterator[Row]:
    with _reading(name):
        # The rows start at the top of the sheet, and the cells at its first filled column.
        margin = [""] * cells.start[1]
        for number, row in enumerate(cells.iter_rows(), 1):
            if progress and number % 10_000 == 0:
                progress(number, cells.end[0] + 1)
            yield number, margin + [_cell_text(cell) for cell in row]


def _cell_text(cell: object) -> str:
    if isinstance(cell, str):
        return " ".join(cell.splitlines())
    if isinstance(cell, float):
        return STORED_NUMBER + repr(cell).removesuffix(".0")
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(cell.total_seconds(), 60)
        return f"{minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return str(cell)


def _check_size(name: str, data: bytes) -> None:
    """The library sets aside memory for every cell up to the farthest, so measure that first."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > limits.WORKBOOK_UNPACKED_BYTES:
            raise InputError(
                f"{name}: unpacked, the workbook is over the size limit of "
                f"{limits.WORKBOOK_UNPACKED_BYTES / 1e6:.0f} MB: save its tables as CSV"
            )
        for part in archive.infolist():
            with archive.open(part) as stream:
                measure = _ods_extent if part.filename == "content.xml" else _xlsx_extent
                rows, columns = measure(stream)
            if columns > limits.COLUMNS or rows * columns > limits.SHEET_CELLS:
                raise InputError(
                    f"{name}: a sheet reaches to row {rows:,} and column {columns:,}, over the "
                    f"limit of {limits.COLUMNS:,} columns or {limits.SHEET_CELLS:,} cells: "
                    "delete stray cells far from the table, or save it as CSV"
                )


def _whole_tags(stream: IO[bytes]) -> Iterator[bytes]:
    rest = b""
    while block := stream.read(1 << 20):
        whole, end, rest = (rest[-10_000:] + block).rpartition(b">")
        yield whole + end


def _xlsx_extent(stream: IO[bytes]) -> tuple[int, int]:
    rows = columns = 0
    for block in _whole_tags(stream):
        if cells := _FILLED_XLSX_CELL.findall(block):
            rows = max(rows, *(int(row[:18]) for _, row in cells))
            columns = max(columns, *map(_column_number, {letters for letters, _ in cells}))
    return rows, columns


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(letters.upper()[:8][::-1]))


def _ods_extent(stream: IO[bytes]) -> tuple[int, int]:
    rows = columns = row = column = 0
    for block in _whole_tags(stream):
        for tag, attributes in _ODS_PART.findall(block):
            repeats = int(found[1]) if (found := _ODS_REPEATS.search(attributes)) else 1
            if tag == b"table":
                row = 0
            elif tag == b"table-row":
                row, column = row + repeats, 0
            else:
                column += repeats
                if b"value" in attributes or b"formula" in attributes:
                    rows, columns = max(rows, row), max(columns, column)
    return rows, columns
