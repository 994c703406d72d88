"""Latitudes, longitudes and heights of a table's rows."""

import re
from math import nan

import numpy as np

from gravlogger.errors import import_extra
from gravlogger.files.sheets.frame import Frame
from gravlogger.files.sheets.numbers import MISSING, angle_deg, plain_numbers
from gravlogger.survey.arrays import Floats, codes

_EPSG = re.compile(r"epsg\W{0,3}(\d{4,6})", re.IGNORECASE)


def read_positions(frame: Frame) -> tuple[Floats, Floats]:
    """Degrees where a row has them, and its projected coordinates otherwise."""
    latitude, longitude = _angles(frame, "latitude", "NS"), _angles(frame, "longitude", "EW")
    swapped = (np.abs(latitude) > 90) & (np.abs(latitude) <= 360) & (np.abs(longitude) <= 90)
    if (swapped & frame.kept).any():
        cause = "is impossible (are latitude and longitude swapped?)"
        fault = (
            frame.refuse if swapped.sum() == np.isfinite(latitude).sum() else frame.leave_unknown
        )
        fault("latitude", dict.fromkeys(np.flatnonzero(swapped).tolist(), cause))
    latitude = frame.in_range("latitude", np.where(swapped, nan, latitude), frame.leave_unknown)
    longitude = frame.in_range("longitude", np.where(swapped, nan, longitude), frame.leave_unknown)
    if (halves := (np.isnan(latitude) != np.isnan(longitude)) & frame.kept).any():
        frame.warn(
            "position",
            int(np.argmax(halves)),
            "the position lacks its latitude or its longitude: give both",
        )
    # Programs write 0, 0 where they have no position.
    missing = np.isnan(latitude) & np.isnan(longitude) | (latitude == 0) & (longitude == 0)
    if (missing & frame.kept).any():
        latitude, longitude = (
            np.where(missing, projected, given)
            for projected, given in zip(
                _projected(frame, missing), (latitude, longitude), strict=True
            )
        )
    return latitude, np.where(longitude > 180, longitude - 360, longitude)


def _angles(frame: Frame, name: str, sides: str) -> Floats:
    if not frame.has(name):
        return frame.unknown()
    sign = frame.headings[name].size

    def read(cell: str) -> float:
        if MISSING.fullmatch(cell.strip()):
            return nan
        degrees, has_side = angle_deg(cell, sides)
        return degrees * sign if has_side else degrees

    degrees = plain_numbers(frame.column(name).replace(",", "."), ".")
    if degrees is None:
        degrees = frame.convert(name, read, frame.leave_unknown)
    degrees = np.where(degrees <= -999, nan, degrees)
    if frame.has(f"{name}_minutes"):
        seconds = np.nan_to_num(frame.numbers(f"{name}_seconds"))
        degrees += np.copysign(frame.numbers(f"{name}_minutes") / 60 + seconds / 3600, degrees)
    if frame.has(f"{name}_side"):
        letters = [side[:1].upper() for side in frame.texts(f"{name}_side").tolist()]
        return np.where(np.array(letters) == sides[1], -np.abs(degrees), degrees)
    # Under "Lat S", a minus sign repeats the heading.
    return -np.abs(degrees) if sign < 0 and not (degrees > 0).any() else degrees * sign


def _projected(frame: Frame, wanted: np.ndarray) -> tuple[Floats, Floats]:
    names = ("easting", "northing") if frame.has("easting") and frame.has("northing") else "xy"
    latitude, longitude = np.full((2, len(frame)), nan)
    if not all(map(frame.has, names)):
        return latitude, longitude
    east, north = (frame.numbers(name) for name in names)
    wanted = wanted & frame.kept & np.isfinite(east + north)
    in_heading = _EPSG.search(frame.called(names[0]))
    default = in_heading[1] if in_heading else str(frame.settings.epsg or "")
    which, systems = codes(each or default for each in frame.texts("epsg", carried_down=True))
    for code, system in enumerate(systems):
        rows = np.flatnonzero(wanted & (which == code))
        if not len(rows):
            continue
        if system:
            stated = bool(frame.headings[names[0]].unit)
            longitude[rows], latitude[rows] = _to_degrees(frame, system, rows, east, north, stated)
        else:
            frame.warn(
                "position",
                int(rows[0]),
                f"{frame.called(names[0])} and {frame.called(names[1])} give no position without "
                "their coordinate system: set epsg to its code (4326 for degrees)",
            )
    return latitude, longitude


def _to_degrees(
    frame: Frame, system: str, rows: np.ndarray, east: Floats, north: Floats, in_metres: bool
) -> tuple[Floats, Floats]:
    pyproj = import_extra("pyproj", "gis", f"{frame.sheet.place}: reading projected coordinates")
    code = re.sub(r"(?i)^epsg\W*", "", system)
    try:
        source = pyproj.CRS.from_epsg(int(code))
        transformer = pyproj.Transformer.from_crs(source, 4326, always_xy=True)
    except (ValueError, pyproj.exceptions.ProjError):
        raise frame.error(
            int(rows[0]), f"'{system[:40]}' is not a known EPSG code: correct epsg"
        ) from None
    unit_m = source.axis_info[0].unit_conversion_factor if in_metres and source.is_projected else 1
    longitude, latitude = transformer.transform(
        (east[rows] / unit_m).tolist(), (north[rows] / unit_m).tolist()
    )
    longitude, latitude = np.array(longitude), np.array(latitude)
    if len(lost := rows[~((np.abs(latitude) <= 90) & (np.abs(longitude) <= 360))]):
        raise frame.error(
            int(lost[0]), f"the coordinates do not exist in EPSG:{code}: correct them, or epsg"
        )
    if area := source.area_of_use:
        span = (area.east - area.west) % 360 or 360
        inside = (longitude - area.west + 3) % 360 <= span + 6
        inside &= (latitude >= area.south - 3) & (latitude <= area.north + 3)
        if not inside.all():
            frame.warn(
                "position",
                int(rows[np.argmin(inside)]),
                f"the position lies outside the area of EPSG:{code} ({source.name}): check epsg, "
                "and that easting and northing are not swapped",
            )
    return longitude, latitude


def read_heights(frame: Frame) -> tuple[Floats, np.ndarray, Floats]:
    """The height, its kind where the heading states one, and the geoid's height."""
    height_m, ellipsoidal_m = frame.numbers("height_m"), frame.numbers("height_ellipsoidal_m")
    geoid_m = frame.numbers("geoid_height_m")
    stated = re.search(r"ortho|sl\b|sea", frame.called("height_m").lower())
    both = np.isfinite(height_m + ellipsoidal_m) & (np.abs(ellipsoidal_m - height_m) < 120)
    kinds = np.array(["", "orthometric", "ellipsoidal"], dtype=object)
    kind = np.where(np.isnan(height_m), 2 * np.isfinite(ellipsoidal_m), both | bool(stated))
    return (
        np.where(np.isnan(height_m), ellipsoidal_m, height_m),
        kinds[kind],
        np.where(np.isnan(geoid_m) & both, ellipsoidal_m - height_m, geoid_m),
    )
