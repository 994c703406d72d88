"""Reads text as a file, and makes workbooks."""

import io
from datetime import date, datetime, time

import pytest

from gravlogger.errors import InputError
from gravlogger.files.read import read_file
from gravlogger.survey.settings import Settings


def read(content, name="day.csv", **settings):
    """A double underscore in a setting's name stands for the dot."""
    data = content.encode() if isinstance(content, str) else content
    keys = {key.replace("__", "."): value for key, value in settings.items()}
    return read_file(name, data, Settings.from_keys(keys))


def refusal(content, name="day.csv", **settings):
    with pytest.raises(InputError) as refused:
        read(content, name, **settings)
    message = str(refused.value)
    assert message.startswith(name)
    assert "\n" not in message
    return message


def warnings(contents):
    return "\n".join(advice.message for advice in contents.advice)


def posix(text):
    return datetime.fromisoformat(text).timestamp()


def workbook(kind, sheets):
    """The bytes of a workbook, from rows by sheet name. None is an empty cell."""
    stream = io.BytesIO()
    {"xlsx": _xlsx, "xls": _xls, "ods": _ods}[kind](sheets).save(stream)
    return stream.getvalue()


def _xlsx(sheets):
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return book


def _xls(sheets):
    import xlwt

    book = xlwt.Workbook()
    forms = {datetime: "yyyy-mm-dd hh:mm:ss", date: "yyyy-mm-dd", time: "hh:mm:ss"}
    styles = {kind: xlwt.easyxf(num_format_str=form) for kind, form in forms.items()}
    for title, rows in sheets.items():
        sheet = book.add_sheet(title)
        for number, row in enumerate(rows):
            for column, cell in enumerate(row):
                sheet.write(number, column, cell, styles.get(type(cell), xlwt.Style.default_style))
    return book


def _ods(sheets):
    from odf.opendocument import OpenDocumentSpreadsheet
    from odf.table import Table, TableRow

    book = OpenDocumentSpreadsheet()
    for title, rows in sheets.items():
        book.spreadsheet.addElement(table := Table(name=title))
        for row in rows:
            table.addElement(element := TableRow())
            for cell in row or [None]:
                element.addElement(_ods_cell(cell))
    return book


def _ods_cell(cell):
    from odf.table import TableCell
    from odf.text import P

    if cell is None:
        return TableCell()
    if isinstance(cell, date):
        return TableCell(valuetype="date", datevalue=cell.isoformat())
    if isinstance(cell, time):
        return TableCell(valuetype="time", timevalue=f"PT{cell:%HH%MM%SS}")
    if not isinstance(cell, str):
        return TableCell(valuetype="float", value=cell)
    element = TableCell(valuetype="string")
    element.addElement(P(text=cell))
    return element
