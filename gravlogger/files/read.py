"""Recognise a file by its content and read it. Bytes go in and ``Contents`` come out."""

from collections.abc import Callable
from functools import partial
from typing import Any

from gravlogger.errors import InputError
from gravlogger.files import limits
from gravlogger.files.absolute import is_absolute_report, read_absolute_report
from gravlogger.files.blq import is_blq, read_blq
from gravlogger.files.decoding import Progress, Text, decode
from gravlogger.files.dumps import OptionsLookup, kind_of_dump, read_dump
from gravlogger.files.joining import join_contents
from gravlogger.files.other_formats import binary_format, what_else
from gravlogger.files.repeated_stations import one_row_each
from gravlogger.files.settings_file import settings_in
from gravlogger.files.sheets.calibration_tables import read_calibration_tables
from gravlogger.files.sheets.delimited import BLANKS, possible_sheets
from gravlogger.files.sheets.header import Header, find_header
from gravlogger.files.sheets.sheet import Sheet
from gravlogger.files.sheets.tables import read_point_table, read_tables, what_is_missing
from gravlogger.files.sheets.workbooks import (
    as_text,
    is_workbook,
    workbook_settings,
    workbook_sheets,
)
from gravlogger.files.tsf import is_tsf, read_tsf
from gravlogger.survey.advice import Advice
from gravlogger.survey.contents import Contents
from gravlogger.survey.settings import Settings
from gravlogger.survey.table import Table

_UNKNOWN = (
    "it is no meter's dump, calibration table, absolute-gravity report, BLQ, TSF or settings "
    "file, and has no header that is known: if it is a table, put a row such as "
    "station,time_utc,reading_mgal above it, or number its columns with --column station=1"
)


def read_file(
    name: str,
    data: bytes,
    settings: Settings,
    progress: Progress | None = None,
    driver_options: OptionsLookup | None = None,
) -> Contents:
    """What the file holds. ``InputError`` says why it cannot be read, or what must be set."""
    _check_readable(name, data)
    if is_workbook(data):
        contents = _read_workbook(name, data, settings, progress, driver_options)
    else:
        text = decode(name, data, settings.encoding, progress)
        contents = _read_text(text, settings, driver_options)
        lines = contents.stations.line
        contents.stations = one_row_each(
            name, contents.stations, settings.repeated_stations, lambda row: f"line {lines[row]}"
        )
        if text.guessed:
            _tell_code_page(text, contents)
    found = len(contents.readings) + len(contents.stations) + len(contents.tables)
    if not (found or contents.loading or contents.profile or contents.taken_for == "settings"):
        contents.advice.append(
            Advice("empty_file", f"{name}: the {contents.taken_for} has no rows")
        )
    return contents


def read_settings(name: str, data: bytes) -> dict[str, Any] | None:
    """The settings by dotted key, or nothing if this is another kind of file."""
    if is_workbook(data):
        return workbook_settings(name, data)
    if binary_format(data) or len(data) > limits.SETTINGS_BYTES:
        return None
    return settings_in(decode(name, data, None))


def read_points(name: str, data: bytes, settings: Settings) -> Table:
    """``time_utc``, ``latitude``, ``longitude``, ``height_m``, ``pressure_hpa`` and ``station``.

    Only the time must be given.
    """
    _check_readable(name, data)
    if is_workbook(data):
        choices = [[sheet] for sheet in workbook_sheets(name, data, [], None)]
    else:
        choices = [possible_sheets(decode(name, data, settings.encoding))]
    for sheets in choices:
        if table := read_point_table(sheets, settings):
            return table
    raise InputError(
        f"{name}: no column is known as the time: head the columns time_utc, latitude, longitude "
        "and height_m"
    )


def _check_readable(name: str, data: bytes) -> None:
    limits.check_file_size(name, len(data))
    if what := binary_format(data):
        raise InputError(f"{name}: it is {what}")


def _read_text(text: Text, settings: Settings, driver_options: OptionsLookup | None) -> Contents:
    if (values := settings_in(text)) is not None:
        return Contents("settings", settings=values)
    if is_tsf(text):
        return read_tsf(text, settings)
    if is_absolute_report(text):
        return read_absolute_report(text)
    if is_blq(text):
        return read_blq(text)
    sheets = possible_sheets(text)
    if dump := _as_dump(text, lambda: text, sheets, settings, driver_options):
        return dump
    if what := what_else(text):
        raise InputError(f"{text.name}: {what}")
    sheet, header = find_header(sheets, settings.columns)
    if not (contents := _read_sheet(sheets, sheet, header, settings)):
        raise InputError(_why_unread(sheet, header))
    return contents


def _as_dump(
    start: Text,
    whole: Callable[[], Text],
    sheets: list[Sheet],
    settings: Settings,
    driver_options: OptionsLookup | None,
) -> Contents | None:
    if not (kind := kind_of_dump(start.head)):
        return None
    try:
        return read_dump(kind, whole(), settings, driver_options)
    except InputError:
        # A table of the crew's own may have a title such as "CG-6 Survey".
        sheet, header = find_header(sheets, settings.columns)
        is_table = header.kind and header.line and sheet.separator != BLANKS
        if is_table and not kind_of_dump(start.head[header.line - 1 :]):
            return None
        raise


def _read_sheet(
    ways_to_split: list[Sheet], sheet: Sheet, header: Header, settings: Settings
) -> Contents | None:
    if not (header.kind and header.line) and (tables := read_calibration_tables(ways_to_split)):
        return tables
    return read_tables(sheet, header, settings) if header.kind else None


def _read_workbook(
    name: str,
    data: bytes,
    settings: Settings,
    progress: Progress | None,
    driver_options: OptionsLookup | None,
) -> Contents:
    left = Contents("")
    parts, unread, rows = [], [], []
    for sheet in workbook_sheets(name, data, left.remarks, progress):
        _, header = find_header([sheet], settings.columns)
        start, whole = as_text(sheet, whole=False), partial(as_text, sheet, whole=True)
        if dump := _as_dump(start, whole, [sheet], settings, driver_options):
            parts.append(dump)
        elif part := _read_sheet([sheet], sheet, header, settings):
            parts.append(part)
            rows += [f"sheet '{sheet.title}', row {line}" for line in part.stations.line.tolist()]
        else:
            unread.append((sheet, header))
    if not parts:
        best = max(unread, key=lambda each: len(each[1].names), default=None)
        raise InputError(_why_unread(*best) if best else f"{name}: the workbook is empty")
    for sheet, header in unread:
        left.remarks.append(sheet.about("holds no table that is known, and was not read"))
        if header.is_likely and header.line < sheet.head[-1][0]:
            left.advice.append(Advice("column", _why_unread(sheet, header)))
    joined = join_contents([*parts, left])
    joined.stations = one_row_each(
        name, joined.stations, settings.repeated_stations, rows.__getitem__
    )
    return joined


def _why_unread(sheet: Sheet, header: Header) -> str:
    if header.is_likely:
        return f"{sheet.at(header.line)}: {what_is_missing(header)}"
    return f"{sheet.place}: {_UNKNOWN}"


def _tell_code_page(text: Text, contents: Contents) -> None:
    """The code page matters only where it spells a name."""
    names = dict.fromkeys(
        [*contents.stations.station.tolist(), *contents.readings.station.tolist()]
    )
    if name := next((name for name in names if not name.isascii()), None):
        message = (
            f"{text.name}: it is not Unicode and is read as {text.encoding}, which spells a "
            f"station '{name}': set encoding if that is wrong"
        )
        contents.advice.append(Advice("encoding", message))
    else:
        contents.remarks.append(f"read as {text.encoding}")
