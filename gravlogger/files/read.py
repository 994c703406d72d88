"""Recognise a file by its content and read it. Bytes go in and ``Contents`` come out."""

from typing import Any

from gravlogger.errors import InputError
from gravlogger.files import limits
from gravlogger.files.decoding import Progress, Text, decode
from gravlogger.files.dumps import DriverOptions, join_readings, read_dump
from gravlogger.files.settings_file import settings_in
from gravlogger.files.sheets.delimited import possible_sheets
from gravlogger.files.sheets.header import find_header
from gravlogger.files.sheets.tables import read_point_table, read_tables, what_is_missing
from gravlogger.files.sheets.workbooks import is_workbook, workbook_sheets
from gravlogger.survey.contents import Contents
from gravlogger.survey.settings import Settings
from gravlogger.survey.station_list import StationList
from gravlogger.survey.table import Table


def read_file(
    name: str,
    data: bytes,
    settings: Settings,
    progress: Progress | None = None,
    driver_options: DriverOptions | None = None,
) -> Contents:
    """What the file holds. ``InputError`` says why it cannot be read, or what must be set."""
    limits.check_file_size(name, len(data))
    if is_workbook(data):
        return _read_workbook(name, data, settings, progress, driver_options)
    text = decode(name, data, settings.encoding, progress)
    return _read_text(text, settings, driver_options)


def read_settings(name: str, data: bytes) -> dict[str, Any] | None:
    """The settings by dotted key, or nothing if this is another kind of file."""
    if is_workbook(data) or len(data) > limits.SETTINGS_BYTES:
        return None
    return settings_in(decode(name, data, None))


def read_points(name: str, data: bytes, settings: Settings) -> Table:
    """``time_utc``, ``latitude``, ``longitude``, ``height_m``, ``pressure_hpa`` and ``station``.

    Only the time must be given.
    """
    limits.check_file_size(name, len(data))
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


def _read_text(text: Text, settings: Settings, driver_options: DriverOptions | None) -> Contents:
    if (values := settings_in(text)) is not None:
        return Contents("settings", settings=values)
    if dump := read_dump(text.name, text.head, text.lines, settings, driver_options):
        return dump
    sheet, header = find_header(possible_sheets(text), settings.columns)
    if not header.kind:
        raise InputError(f"{sheet.at(header.line)}: {what_is_missing(header)}")
    return read_tables(sheet, header, settings)


def _read_workbook(
    name: str,
    data: bytes,
    settings: Settings,
    progress: Progress | None,
    driver_options: DriverOptions | None,
) -> Contents:
    whole = Contents("")
    parts = []
    for sheet in workbook_sheets(name, data, whole.remarks, progress):
        _, header = find_header([sheet], settings.columns)
        if header.kind:
            parts.append(read_tables(sheet, header, settings))
    whole.readings = join_readings([part.readings for part in parts if len(part.readings)])
    whole.stations = StationList.join([part.stations for part in parts])
    whole.taken_for = " and ".join(part.taken_for for part in parts)
    return whole
