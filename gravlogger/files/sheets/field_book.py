"""A field book: a row for each reading."""

import re
from dataclasses import replace
from math import nan

import numpy as np

from gravlogger.files.joining import compact_readings
from gravlogger.files.sheets.frame import Frame
from gravlogger.files.sheets.headings import mapping
from gravlogger.files.sheets.positions import read_heights, read_positions
from gravlogger.files.sheets.time_columns import read_times
from gravlogger.physics.geodesy import distance_m
from gravlogger.survey.arrays import Floats, Texts, codes, texts
from gravlogger.survey.calibration import serial_number
from gravlogger.survey.readings import Readings

_SAME_SET_UP = (1800, 0.2)
"""Seconds and reading units within which a row without a station continues the row above."""
_SAME_PLACE_M = 100
_SAME_HEIGHT_M = 20


def read_field_book(frame: Frame) -> Readings:
    values = _values(frame)
    time_s = read_times(frame)
    station = _stations(frame, time_s, values["meter_value"])
    _check_lines(frame, station, values["meter_value"])
    latitude, longitude, height_m = _one_place_each(frame, station)
    sd_mgal = frame.errors("sd_mgal" if frame.has("sd_mgal") else "gravity_sd_mgal", "reading_mgal")
    columns = dict(
        **values,
        meter=_meters(frame),
        station=station,
        time_s=time_s,
        tide_mgal=frame.numbers("tide_mgal"),
        sd_mgal=np.where(sd_mgal > 0, sd_mgal, nan),
        instrument_height_m=frame.numbers("instrument_height_m"),
        pressure_hpa=frame.numbers("pressure_hpa"),
        latitude=latitude,
        longitude=longitude,
        height_m=height_m,
        run=frame.texts("run", carried_down=True),
        tare=frame.flags("tare") == 1,
        new_occupation=frame.flags("new_occupation") == 1,
        rejected=(frame.flags("used") == 0) | (frame.flags("rejected") == 1),
        line=frame.lines,
    )
    readings = compact_readings(columns)
    return readings if frame.kept.all() else readings.take(frame.kept)


def _values(frame: Frame) -> dict[str, np.ndarray]:
    """A row's reading in mGal comes first, then its dial, then one that could be either."""
    if frame.has("reading") and re.search("[mµμu]gal", frame.peek("reading").lower()):
        frame.headings.setdefault("reading_mgal", frame.headings.pop("reading"))
    mgal, dial = (frame.numbers(name, frame.skip_rows) for name in ("reading_mgal", "dial"))
    either = frame.unknown()
    if not (np.isfinite(mgal).any() or np.isfinite(dial).any()):
        either = frame.numbers("reading", frame.skip_rows)
    elif frame.has("reading") and not np.isfinite(mgal).any():
        frame.warn(
            "column",
            None,
            f"'{frame.called('dial')}' is used and '{frame.called('reading')}' is not: give "
            f"{mapping('feedback', frame.called('reading'))} if it adds to the dial",
        )
    if frame.settings.reading_unit == "mgal":
        mgal, either = np.fmax(mgal, either), frame.unknown()
    elif frame.settings.reading_unit == "dial":
        dial, either = np.fmax(dial, either), frame.unknown()
    in_mgal = np.isfinite(mgal)
    given = np.where(in_mgal, mgal, np.fmax(dial, either))
    frame.skip(np.isnan(given), "the row has no reading")
    feedback = np.nan_to_num(frame.numbers("feedback_mgal", frame.skip_rows))
    if feedback.any() and in_mgal.any():
        frame.warn("column", None, "the feedback is not added to readings that are in mGal")
    own = frame.numbers("meter_value")
    return {
        "meter_value": np.where(np.isfinite(own) & in_mgal, own, given),
        "value_mgal": np.where(in_mgal, mgal, feedback),
        "dial_cu": np.where(in_mgal, nan, dial),
        "unit_unknown": np.isfinite(either),
    }


def take_gravity_as_reading(frame: Frame) -> None:
    """Read the column that is headed as gravity as the meter's reading."""
    heading = frame.headings.pop("gravity_mgal")
    name = "reading_mgal" if heading.unit else "reading"
    frame.headings[name] = replace(heading, name=name)
    if frame.has("tide_mgal"):
        frame.warn(
            "column",
            None,
            f"'{heading.text}' is taken as a reading that holds no tide: if the meter has added "
            "its tide, as a Scintrex does, set tide=none",
        )


def _meters(frame: Frame) -> Texts:
    if not frame.has("meter"):
        name = frame.header.stated.get("meter", "")
        if not name and re.fullmatch(r"(?i)[gd]-?\d{2,4}", frame.sheet.title):
            name = frame.sheet.title
        return np.broadcast_to(texts([serial_number(name) or name]), len(frame))
    return frame.texts("meter", carried_down=True)


def _stations(frame: Frame, time_s: Floats, value: Floats) -> Texts:
    station = frame.texts("station")
    if frame.has("meter_value") or station.all():
        return station  # In our own readings table, a reading may belong to no station.
    for row in np.flatnonzero((station == "") & frame.kept).tolist():
        steps = abs(time_s[row] - time_s[row - 1]), abs(value[row] - value[row - 1])
        if row and steps[0] <= _SAME_SET_UP[0] and steps[1] <= _SAME_SET_UP[1]:
            station[row] = station[row - 1]
    if (station != frame.texts("station")).any():
        frame.remark("rows with no station that continue the reading above take its station")
    frame.skip(station == "", "the row has no station")
    return station


def _check_lines(frame: Frame, station: Texts, value: Floats) -> None:
    """On a grid, each line may number its stations from the start."""
    if not frame.has("grid_line"):
        return
    first: dict[tuple[str, str], tuple[str, float]] = {}
    meter, lines = (
        frame.texts("meter", carried_down=True),
        frame.texts("grid_line", carried_down=True),
    )
    for row in np.flatnonzero(frame.kept).tolist():
        line, first_value = first.setdefault((meter[row], station[row]), (lines[row], value[row]))
        if line != lines[row] and abs(value[row] - first_value) > _SAME_SET_UP[1]:
            frame.warn(
                "line_station",
                row,
                f"station {station[row]} reads differently on lines {line} and {lines[row]}: if "
                "each line numbers its own stations, give them different names",
                station[row],
            )
            return


def _one_place_each(frame: Frame, station: Texts) -> tuple[Floats, Floats, Floats]:
    """Positions may scatter from row to row, as those of a handheld receiver do."""
    if not frame.has("latitude", "longitude", "easting", "x", "height_m", "height_ellipsoidal_m"):
        return frame.unknown(), frame.unknown(), frame.unknown()
    (latitude, longitude), (height_m, kinds, _) = read_positions(frame), read_heights(frame)
    if other := set(kinds.tolist()) - {"", frame.settings.height_kind}:
        frame.warn(
            "height_kind",
            None,
            f"the heights are {min(other)}, but are used as {frame.settings.height_kind}: "
            f"set height_kind={min(other)}",
        )
    which, names = codes(station)

    def chosen(values: Floats) -> Floats:
        rows = np.flatnonzero(np.isfinite(values) & frame.kept)
        rows = rows[::-1] if frame.settings.repeated_stations == "last" else rows
        found, first = np.unique(which[rows], return_index=True)
        by_station = np.full(len(names), nan)
        by_station[found] = values[rows[first]]
        return by_station[which]

    settled = chosen(latitude), chosen(longitude), chosen(height_m)
    if frame.settings.repeated_stations:
        return settled
    across_m, up_m = distance_m(latitude, longitude, *settled[:2]), np.abs(height_m - settled[2])
    far = np.flatnonzero(((across_m > _SAME_PLACE_M) | (up_m > _SAME_HEIGHT_M)) & frame.kept)
    for row in far[np.unique(which[far], return_index=True)[1]][:20].tolist():
        if station[row]:
            frame.warn(
                "two_positions",
                row,
                f"station {station[row]} has two positions, {np.fmax(across_m, up_m)[row]:,.0f} m "
                f"apart{'' if across_m[row] > up_m[row] else ' in height'}: "
                "correct one, or set repeated_stations to first or last",
                station[row],
            )
    _check_height_column(frame, height_m)
    return latitude, longitude, height_m


def _check_height_column(frame: Frame, height_m: Floats) -> None:
    heading, known = frame.called("height_m"), height_m[np.isfinite(height_m)]
    could_be_the_meters = heading.lower().startswith("h") and not frame.has("instrument_height_m")
    if could_be_the_meters and known.any() and (np.abs(known) < 1.5).all():
        frame.warn(
            "column",
            None,
            f"'{heading}' is taken as the station's height: if it is the meter's, give "
            f"{mapping('instrument_height_m', heading)}",
        )
