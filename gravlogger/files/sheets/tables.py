"""Reads each table of a sheet as what its columns make it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gravlogger.errors import InputError
from gravlogger.files.sheets.field_book import read_field_book, take_gravity_as_reading
from gravlogger.files.sheets.frame import Frame
from gravlogger.files.sheets.gathering import gather
from gravlogger.files.sheets.header import READING_COLUMNS, Header, Kind, find_header
from gravlogger.files.sheets.positions import read_heights, read_positions
from gravlogger.files.sheets.sheet import Sheet
from gravlogger.files.sheets.stations import read_bases_of_field_book, read_station_list
from gravlogger.files.sheets.time_columns import read_times
from gravlogger.files.sheets.vocabulary import TIME_COLUMNS
from gravlogger.survey.contents import Contents
from gravlogger.survey.readings import Readings
from gravlogger.survey.settings import Settings
from gravlogger.survey.station_list import StationList
from gravlogger.survey.table import Table, as_utc

_ABSOLUTE_MGAL = 900_000


def read_tables(sheet: Sheet, header: Header, settings: Settings) -> Contents:
    contents, kinds = Contents(""), []
    books, lists = [], []
    for frame in gather(sheet, header, settings, contents):
        if not len(frame):
            continue
        kinds.append(kind := _kind_by_values(frame))
        if kind is Kind.FIELD_BOOK:
            books.append(read_field_book(frame))
            lists.append(read_bases_of_field_book(frame))
        elif kind is Kind.STATION_LIST:
            lists.append(read_station_list(frame))
        elif kind is Kind.PROFILE:
            contents.profile = _profile(frame)
        else:
            raise frame.error(None, what_is_missing(frame.header))
        frame.tell_unused_columns(_needed(frame, kind))
    contents.readings, contents.stations = Readings.join(books), StationList.join(lists)
    contents.skipped.sort()
    contents.taken_for = " and ".join(map(str, dict.fromkeys(kinds or [header.kind])))
    if contents.skipped and not (
        len(contents.readings) or len(contents.stations) or contents.profile
    ):
        _refuse_all_skipped(sheet, contents)
    return contents


def _needed(frame: Frame, kind: Kind) -> list[str]:
    if kind is not Kind.STATION_LIST:
        return []
    heights = [] if frame.has("height_ellipsoidal_m") else ["height_m"]
    values = [] if frame.has("known_gravity_mgal") else ["gravity_mgal"]
    return ["latitude", "longitude", *heights, *values]


def _refuse_all_skipped(sheet: Sheet, contents: Contents) -> None:
    faults = [each for each in contents.skipped if not each[1].endswith(("no reading", "comment"))]
    if faults or not sheet.title:  # A workbook may hold a form that is still to be filled in.
        line, reason = (faults or contents.skipped)[0]
        raise InputError(
            f"{sheet.at(line)}: {reason.removeprefix(sheet.about(''))}, and no other row can be "
            "read: correct the rows, or name the right columns with --column OURS=THEIRS"
        )


def _kind_by_values(frame: Frame) -> Kind | None:
    """People call readings gravity, and known gravity a value. Clocks and sizes tell them apart."""
    kind = frame.header.kind
    if kind not in (Kind.FIELD_BOOK, Kind.STATION_LIST) or frame.has("state"):
        return kind
    timed = frame.has("time", "hour", "posix_time") or ":" in frame.peek("date")
    reading = next(filter(frame.has, READING_COLUMNS), None)
    if reading and not timed and not frame.has("gravity_mgal", "known_gravity_mgal"):
        if not _is_absolute(frame, reading):
            return Kind.FIELD_BOOK
        frame.headings["gravity_mgal"] = replace(frame.headings.pop(reading), name="gravity_mgal")
        return Kind.STATION_LIST
    if reading or not timed:
        return kind
    stations = [name for name in frame.texts("station").tolist() if name]
    repeats = len(set(stations)) < len(stations)
    if frame.has("gravity_mgal"):
        if repeats or not (frame.has("base") or _is_absolute(frame, "gravity_mgal")):
            take_gravity_as_reading(frame)
            return Kind.FIELD_BOOK
    elif repeats and len(frame.header.cells) > len(frame.headings):
        frame.warn(
            "column",
            None,
            "no column of readings is known, so the table is read as a station list: if it is a "
            "field book, give --column reading_mgal=HEADING or --column dial=HEADING",
        )
    return kind


def _is_absolute(frame: Frame, name: str) -> bool:
    return bool((frame.numbers(name, lambda name, faults: None) > _ABSOLUTE_MGAL).any())


def _profile(frame: Frame) -> Table | None:
    anomaly = next(filter(frame.has, ("anomaly_mgal", "gravity_mgal", "reading_mgal")))
    distance = "distance_m" if frame.has("distance_m") else "x"
    columns = {
        "distance_m": frame.numbers(distance, frame.skip_rows),
        "anomaly_mgal": frame.numbers(anomaly, frame.skip_rows),
    }
    frame.skip(np.isnan(sum(columns.values())), "the row has no distance, or no anomaly")
    if error := next(filter(frame.has, ("anomaly_sd_mgal", "sd_mgal", "gravity_sd_mgal")), None):
        columns["sd_mgal"] = frame.errors(error, anomaly)
    return Table(columns).take(frame.kept) if frame.kept.any() else None


def read_point_table(sheets: Sequence[Sheet], settings: Settings) -> Table | None:
    """Nothing, if no header names a time. A row that cannot be read is refused."""
    sheet, header = find_header(sheets, settings.columns)
    if not header.names & TIME_COLUMNS.keys():
        return None
    contents = Contents("")
    frame = next(gather(sheet, header, settings, contents))
    if not len(frame):
        raise frame.error(None, "there are no rows below the header: add the times and places")
    time_s, (latitude, longitude) = read_times(frame), read_positions(frame)
    height_m, pressure_hpa = read_heights(frame)[0], frame.numbers("pressure_hpa")
    if faults := [each for each in contents.skipped if not each[1].endswith("a comment")]:
        raise InputError(f"{sheet.at(min(faults)[0])}: {min(faults)[1]}: correct the row")
    for advice in contents.advice:
        if advice.kind in ("bad_cell", "position"):
            raise InputError(advice.message.replace(" and is left unknown", ""))
    columns = {"latitude": latitude, "longitude": longitude, "height_m": height_m}
    columns["pressure_hpa"] = pressure_hpa
    return Table({"time_utc": as_utc(time_s), **columns, "station": frame.texts("station")})


def what_is_missing(header: Header) -> str:
    """Why a header makes no table that we know, and which option would mend it."""
    found = ", ".join(cell.strip()[:30] for cell in header.cells[:12] if cell.strip())
    if "factor" in header.names:
        return "the calibration table has no rows that rise at a steady rate: check them"
    if "station" not in header.names:
        lacking, ours = "the station", "station"
    elif header.names & TIME_COLUMNS.keys() and not header.names & set(READING_COLUMNS):
        lacking, ours = "the reading", "reading_mgal=HEADING or --column dial"
    else:
        lacking, ours = "a reading, a position or a gravity value", "OURS"
    return f"no column is known as {lacking} among {found}: name it with --column {ours}=HEADING"
