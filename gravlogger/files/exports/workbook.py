"""An xlsx workbook with a sheet for each table. Text is written as text, so it holds no formula."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from gravlogger.errors import import_extra
from gravlogger.files.exports.delivery import BOOKS, Delivery, pairs_table, units_of
from gravlogger.files.text_tables import decimals_for
from gravlogger.survey.arrays import texts
from gravlogger.survey.table import Table, as_seconds
from gravlogger.survey.table_names import TABLES

_ROWS_OF_A_SHEET = 1_048_575
_DAYS_BEFORE_1970 = 25_569
_WIDEST = 90
_LOOKS_PROTECTED = re.compile(r"'+[-=+@\t\r]")


def write_workbook(delivery: Delivery, only: str | None, path: Path) -> None:
    xlsxwriter = import_extra("xlsxwriter", "report", "Writing a workbook")
    workbook = xlsxwriter.Workbook(path, {"constant_memory": True, "tmpdir": path.parent})
    workbook.use_zip64()
    workbook.set_properties({"title": delivery.title, "comments": delivery.about()["made_by"]})
    for name, table in _sheets(delivery, only):
        for number, start in enumerate(range(0, table.row_count or 1, _ROWS_OF_A_SHEET), 1):
            part = table.take(slice(start, start + _ROWS_OF_A_SHEET))
            _write_sheet(workbook, name if number == 1 else f"{name} {number}", part)
    try:
        workbook.close()
    except xlsxwriter.exceptions.FileCreateError as error:
        raise error.args[0] from None


def _sheets(delivery: Delivery, only: str | None) -> Iterator[tuple[str, Table]]:
    units: dict[str, str] = {}
    for name in [only] if only else [*TABLES, *BOOKS]:
        if name != "settings":
            table = delivery.table(name)
            units |= units_of(table)
            yield name, _protected(table) if name in BOOKS else table
    yield "settings", delivery.table("settings")
    if only in (None, *BOOKS):
        yield "book_settings", pairs_table(delivery.book_settings, "key", "value")
    described = {f"unit of {column}": unit for column, unit in units.items()}
    yield "about", pairs_table(delivery.about() | described, "item", "description")


def _protected(book: Table) -> Table:
    """Reading drops one apostrophe from ``'=A``, so a name that is spelled so needs two."""

    def kept(cell: str) -> str:
        return f"'{cell}" if _LOOKS_PROTECTED.match(cell) else cell

    return Table({n: texts(map(kept, v)) if v.dtype == object else v for n, v in book.items()})


def _write_sheet(workbook: Any, name: str, table: Table) -> None:
    sheet = workbook.add_worksheet(name)
    heading = workbook.add_format({"bold": True, "bottom": 1, "bg_color": "#E8EDF2"})
    columns = []
    for index, (column, values) in enumerate(table.items()):
        form, width = _look(column, values)
        look = workbook.add_format({"num_format": form})
        sheet.set_column(index, index, min(max(width, len(column) + 2) + 2, _WIDEST), look)
        sheet.write_string(0, index, column, heading)
        if values.dtype.kind == "M":
            values = as_seconds(values) / 86_400 + _DAYS_BEFORE_1970
        columns.append(values if values.dtype == object else values.astype(float))
    writers = [sheet.write_string if v.dtype == object else sheet.write_number for v in columns]
    for row, cells in enumerate(Table(dict(zip(table, columns, strict=True))).tuples(), 1):
        for index, cell in enumerate(cells):
            if cell is not None and cell != "":
                _write_cell(sheet, writers[index], row, index, cell)
    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, table.row_count, len(table) - 1)


def _write_cell(sheet: Any, write: Any, row: int, column: int, cell: object) -> None:
    if isinstance(cell, str) and cell.startswith("<r>") and cell.endswith("</r>"):
        # XlsxWriter takes such text for its own markup, unless it comes in pieces.
        sheet.write_rich_string(row, column, cell[:1], cell[1:2], cell[2:])
    else:
        write(row, column, cell)


def _look(column: str, values: np.ndarray) -> tuple[str, int]:
    """A column's number format and width."""
    match values.dtype.kind:
        case "M":
            return "yyyy-mm-dd hh:mm:ss", 19
        case "f":
            return f"0.{'0' * decimals_for(column, values)}".rstrip("."), 12
        case "O":
            return "@", max(map(len, values[:1000]), default=0)
    return "0", 6
