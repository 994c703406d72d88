"""Which stations an analysis uses, and how they lie."""

from collections.abc import Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase

import numpy as np

from gravlogger.errors import InputError
from gravlogger.physics.geodesy import offsets_m
from gravlogger.survey.arrays import Flags, Floats, Texts
from gravlogger.survey.table import Table
from gravlogger.survey.terms import marks_of

_LINE_WIDTH = 0.05
"""Stations form a line if half of them lie within this share of its length from it."""

_OWN_TERMS = "reading", "setup", "drift", "height", "position", "terrain"

Ends = tuple[float, float, float, float]
"""The latitude and longitude of a line's start, and those of its end."""


def choose_stations(stations: Table, only: Sequence[str], exclude: Sequence[str] = ()) -> Table:
    """Keep ``only`` (all, if it is empty) less ``exclude``. Each is a name or a pattern: ``P*``."""
    names = stations["station"]

    def matching(patterns: Sequence[str]) -> Flags:
        found = np.zeros(len(names), dtype=bool)
        for pattern in [part for each in patterns for part in _parts(each, names)]:
            hits = names == pattern
            if not hits.any():
                hits = np.array([fnmatchcase(name, pattern) for name in names], dtype=bool)
            if not hits.any():
                raise InputError(f"no station is named '{pattern}': choose from {listed(names)}")
            found |= hits
        return found

    return stations.take((matching(only) if only else True) & ~matching(exclude))


def _parts(text: str, names: Texts) -> list[str]:
    """Commas separate names, unless a station has one in its own."""
    return [text] if text in names else [part.strip() for part in text.split(",") if part.strip()]


def listed(names: Texts) -> str:
    """The first five names, and how many more there are."""
    more = f" and {len(names) - 5} more" if len(names) > 5 else ""
    return ", ".join(names[:5]) + more


def column_of(stations: Table, name: str) -> Floats:
    """A column of numbers, all unknown if the table lacks it."""
    return np.asarray(stations.get(name, np.full(stations.row_count, np.nan)), dtype=float)


def own_sd_mgal(stations: Table) -> Floats:
    """The least error that each anomaly has against its neighbours.

    The density's error is left out, as it follows the relief as a whole. Errors that are only
    assumed count with a third of their usual size, since the stations' scatter tells them better.
    """
    whole = column_of(stations, "bouguer_relative_sd_mgal") ** 2
    whole -= np.nan_to_num(column_of(stations, "density_relative_sd_mgal")) ** 2
    variance = whole.copy()
    if "assumed" in stations:
        for term, marked in marks_of(stations["assumed"], _OWN_TERMS).items():
            guess = np.nan_to_num(column_of(stations, f"{term}_sd_mgal")) ** 2 * marked
            variance -= np.minimum(guess, np.median(guess)) * 8 / 9
    return np.asarray(np.sqrt(np.maximum(variance, whole / 9).clip(0)))


@dataclass(frozen=True, eq=False)
class Layout:
    """Positions against a straight line."""

    along_m: Floats
    across_m: Floats
    """Positive to the left."""
    azimuth_deg: float
    is_line: bool
    """False if the stations cover an area."""
    corridor_m: float
    """How far from the line a station can lie and still belong to it."""


def lay_out(stations: Table, ends: Ends | None = None) -> Layout | None:
    """Project onto the given line, or onto the best one, which a distant base does not sway.

    The best line runs eastward, from its first station. ``None`` unless all have a position.
    """
    latitude, longitude = column_of(stations, "latitude"), column_of(stations, "longitude")
    if not (len(latitude) and np.isfinite(latitude + longitude).all()):
        return None
    origin = ends[:2] if ends else (latitude[0], longitude[0])
    east_m, north_m = offsets_m(latitude, longitude, *origin)
    points = east_m + 1j * north_m
    if not (ends or points.any()):
        return None
    turned, direction = _best_line(points)
    length_m, off_m = _length_m(turned.real), float(np.median(np.abs(turned.imag)))
    is_line = off_m <= _LINE_WIDTH * length_m
    if is_line:
        corridor_m = max(4 * off_m, _LINE_WIDTH * length_m)
        turned -= turned.real[np.abs(turned.imag) <= corridor_m].min()
    else:
        corridor_m = 0.8 * np.sqrt(length_m * _length_m(turned.imag) / len(points))
    if ends:
        east_m, north_m = offsets_m(*ends[2:], *origin)
        direction = complex(np.exp(1j * np.arctan2(north_m, east_m)))
        turned = points / direction
        if is_line:
            corridor_m += float(np.median(np.abs(turned.imag)))
    azimuth_deg = float(90 - np.degrees(np.angle(direction))) % 360
    return Layout(turned.real, turned.imag, azimuth_deg, is_line, float(corridor_m))


def _length_m(along_m: Floats) -> float:
    """The extent of evenly spread stations, judged from the middle half."""
    return 2 * float(np.ptp(np.percentile(along_m, [25, 75])))


def _best_line(points: np.ndarray) -> tuple[np.ndarray, complex]:
    """The points as along + i·across, and the direction.

    The least median distance (Rousseeuw 1984) finds the stations of the line, and their principal
    axis is then the line.
    """
    few = points[np.unique(np.linspace(0, len(points) - 1, 30).astype(int))]
    first, second = np.triu_indices(len(few), 1)
    starts, directions = few[first], np.exp(1j * np.angle(few[second] - few[first]))
    near = points
    if len(points) > 4:
        spreads = np.median(np.abs(((few - starts[:, None]) / directions[:, None]).imag), axis=1)
        best = np.argmin(spreads)
        turned = (points - starts[best]) / directions[best]
        width_m = max(6 * spreads[best], _LINE_WIDTH * _length_m(turned.real))
        near = points[np.abs(turned.imag) <= width_m]
    direction = complex(np.exp(0.5j * np.angle(np.sum((near - near.mean()) ** 2))))
    return (points - near.mean()) / direction, direction
