"""A station list: a row for each station."""

import re
from dataclasses import replace
from math import nan

import numpy as np

from gravlogger.errors import InputError
from gravlogger.files.sheets.frame import Frame
from gravlogger.files.sheets.positions import read_heights, read_positions
from gravlogger.survey.arrays import Floats, Texts
from gravlogger.survey.hammer import parse_hammer
from gravlogger.survey.station_list import StationList

_STATES = {"base", "provisional", "closed", "adjusted", "untied"}
_UNSPLIT_ROW = re.compile(r"(?:[\s;,]+-?\d[\d.]*){2}$|[;\t]")
_SUMS = ("total", "totals", "grand total", "sum", "mean", "average")
_GRAVITY_ON_EARTH_MGAL = (970_000, 990_000)
_UNSTATED_UNITS = (("ugal", "µGal", 1e-3), ("gu", "µm/s²", 0.1), ("nms2", "nm/s²", 1e-4))


def read_station_list(frame: Frame) -> StationList:
    station = frame.texts("station")
    frame.skip(station == "", "the row has no station")
    _skip_notes(frame, station)
    latitude, longitude = read_positions(frame)
    height_m, height_kind, geoid_height_m = read_heights(frame)
    gravity_mgal, gravity_sd_mgal = _gravity(frame)
    density = frame.numbers("density")
    stations = StationList.of(
        len(frame),
        station=station,
        latitude=latitude,
        longitude=longitude,
        height_m=height_m,
        height_kind=height_kind,
        geoid_height_m=geoid_height_m,
        height_sd_m=frame.numbers("height_sd_m"),
        position_sd_m=frame.numbers("position_sd_m"),
        gravity_mgal=gravity_mgal,
        gravity_sd_mgal=gravity_sd_mgal,
        base=_base(frame),
        planned=frame.flags("planned") == 1,
        gradient_mgal_per_m=_gradient(frame),
        terrain_mgal=frame.numbers("terrain_mgal"),
        density=np.where(density > 25, density / 1000, density),
        local_level_m=frame.numbers("local_level_m"),
        hammer=_hammer(frame),
        line=frame.lines,
    )
    return stations.take(frame.kept)


def read_bases_of_field_book(frame: Frame) -> StationList:
    """A field book may mark its bases, and give their values.

    A column that is merely called gravity holds results, unless only some stations have it.
    """
    if not frame.has("known_gravity_mgal", "base", "gravity_mgal") or frame.has("drift_mgal"):
        return StationList.of(0)
    gravity_mgal, gravity_sd_mgal = _gravity(frame, errors=("gravity_sd_mgal",))
    station, base = frame.texts("station"), frame.flags("base")
    valued = np.isfinite(gravity_mgal)
    if not frame.has("known_gravity_mgal"):
        few = 2 * len(set(station[valued].tolist())) <= len(set(station[frame.kept].tolist()))
        absolute = gravity_mgal > _GRAVITY_ON_EARTH_MGAL[0]
        valued &= (base == 1) if frame.has("base") else absolute & few
        if np.isfinite(gravity_mgal).any() and not valued.any():
            frame.remark(f"'{frame.called('gravity_mgal')}' is taken for results, not for bases")
    stations = StationList.of(
        len(frame),
        station=station,
        gravity_mgal=np.where(valued, gravity_mgal, nan),
        gravity_sd_mgal=gravity_sd_mgal,
        base=base,
        line=frame.lines,
    )
    return stations.take((valued | (base == 1)) & (station != "") & frame.kept)


def _skip_notes(frame: Frame, station: Texts) -> None:
    """Text or a sum below the table is no station. A station may lack its numbers, though."""
    others = [frame.peek(name).split("\n") for name in frame.headings if name != "station"]
    notes = [
        name.casefold().rstrip(":") in _SUMS
        or (
            (name.count(" ") >= 3 or ": " in name or bool(_UNSPLIT_ROW.search(name[-80:])))
            and not any(cell.strip(" \f-+")[:1].isdigit() for cell in cells)
        )
        for name, *cells in zip(station.tolist(), *others, strict=True)
    ]
    frame.skip(
        np.array(notes, dtype=bool), "a note, a sum, or a row that is not split like the header"
    )


def _gravity(
    frame: Frame, errors: tuple[str, ...] = ("gravity_sd_mgal", "sd_mgal")
) -> tuple[Floats, Floats]:
    """A base that cannot be read would change every value, so it stops the import."""
    name = "known_gravity_mgal" if frame.has("known_gravity_mgal") else "gravity_mgal"
    if not frame.has(name):
        return frame.unknown(), frame.unknown()
    gravity = frame.numbers(name, frame.refuse)
    low, high = _GRAVITY_ON_EARTH_MGAL
    known = gravity[np.isfinite(gravity) & frame.kept]
    for key, unit, size in _UNSTATED_UNITS if len(known) and not frame.headings[name].unit else ():
        if ((known * size > low) & (known * size < high)).all():
            frame.headings[name], gravity = replace(frame.headings[name], unit=key), gravity * size
            frame.warn(
                "unit", None, f"by its size, '{frame.called(name)}' is taken to be in {unit}"
            )
    if (large := np.abs(gravity) > high).any():
        cause = "is too large for gravity in mGal (name its unit in the heading)"
        frame.refuse(name, dict.fromkeys(np.flatnonzero(large).tolist(), cause))
    _check_sizes(frame, name, gravity)
    if name != "gravity_mgal" and frame.has("base") and frame.has("gravity_mgal"):
        # In our own stations table, a measured station has its result and base 0.
        measured = frame.numbers("gravity_mgal", frame.refuse)
        gravity = np.where((frame.flags("base") == 0) & (measured > low), measured, gravity)
    error = next(filter(frame.has, errors), errors[0])
    if (gravity > low).any():
        gravity = np.where(gravity == 0, nan, gravity)  # Among absolute values, 0 stands for none.
    return gravity, frame.errors(error, name, frame.refuse)


def _check_sizes(frame: Frame, name: str, gravity: Floats) -> None:
    low, high = _GRAVITY_ON_EARTH_MGAL
    given = np.isfinite(gravity) & (gravity != 0) & frame.kept
    if (odd := given & (gravity < low)).any() and (given & ~odd).any():
        row = int(np.argmax(odd))
        frame.warn(
            "unit",
            row,
            f"the gravity {frame.cell(name, row)} stands among absolute values: check its digits",
        )
    for unit, size in (("Gal", 1e3), ("m/s²", 1e5)):
        scaled = gravity[given] * size
        if (
            not frame.headings[name].unit
            and given.any()
            and ((scaled > low) & (scaled < high)).all()
        ):
            frame.warn(
                "unit",
                None,
                f"'{frame.called(name)}' is taken to be in mGal, but looks like {unit}: "
                "name its unit in the heading",
            )


def _base(frame: Frame) -> Floats:
    """In our own stations table, only the bases are known. The others were measured."""
    if not frame.has("base") and frame.has("state"):
        state = frame.texts("state")
        if set(state[frame.kept].tolist()) <= _STATES:
            return np.where(state == "base", 1.0, 0.0)
    switched_off = (frame.flags("used") == 0) | (frame.flags("rejected") == 1)
    return np.where(switched_off, 0, frame.flags("base"))


def _hammer(frame: Frame) -> Texts:
    zones = frame.texts("hammer")
    for row in np.flatnonzero((zones != "") & frame.kept).tolist():
        try:
            parse_hammer(zones[row])
        except InputError as error:
            raise frame.error(row, str(error)) from None
    return zones


def _gradient(frame: Frame) -> Floats:
    gradient = frame.numbers("gradient_mgal_per_m")
    if (gradient < 0).any():
        frame.remark("a negative gradient is read as gravity's decrease with height")
    return np.abs(gradient)
