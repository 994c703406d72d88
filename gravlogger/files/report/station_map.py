"""Lays out the map, which the page draws as SVG: a coloured dot for each station, north up."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gravlogger.files.report.charts import Quantity, within_view
from gravlogger.physics.geodesy import offsets_m, wrap_longitude
from gravlogger.survey.arrays import Floats
from gravlogger.survey.chart import round_step
from gravlogger.survey.table import Table

_WIDTH, _TALLEST, _LOWEST = 660, 380, 150
_MARGIN = 34
_LETTER_WIDTH, _LINE_HEIGHT = 5.6, 10
_MOST_LABELLED = 300
_LEAST_SPAN_M = 10.0
_NO_VALUE = "#ffffff"

Ticks = list[tuple[float, str]]
"""Where each lies, and its label."""


class Dot(NamedTuple):
    x: float
    y: float
    colour: str
    is_base: bool
    hint: str


@dataclass(frozen=True)
class StationMap:
    width: float
    height: float
    radius: float
    dots: list[Dot]
    labels: list[tuple[float, float, str]]
    meridians: Ticks
    parallels: Ticks
    scale_bar: tuple[float, str]
    colours: list[str]
    levels: Ticks
    """Along the colours, from 0 to 1."""
    left_out: list[str]


def station_map(stations: Table, shown: Quantity) -> StationMap | None:
    seen = within_view(stations)
    if not seen.any():
        return None
    left_out, stations = stations["station"][~seen].tolist(), stations.take(seen)
    first = stations["longitude"][0]
    frame = _Frame(stations["latitude"], first + wrap_longitude(stations["longitude"] - first))
    values, is_base = stations[shown.column], stations["state"] == "base"
    colours, palette, levels = _colours(values)
    radius = float(np.clip(0.3 * np.sqrt(_WIDTH * frame.height / len(values)), 1.6, 6))
    hints = [
        f"{name}: {value:.3f} mGal" if np.isfinite(value) else name
        for name, value in zip(stations["station"], values, strict=True)
    ]
    dots = list(map(Dot, frame.x.round(1), frame.y.round(1), colours, is_base, hints))
    few = len(dots) <= _MOST_LABELLED
    labelled = np.argsort(~is_base, kind="stable")[: len(dots) if few else min(is_base.sum(), 20)]
    return StationMap(
        _WIDTH,
        frame.height,
        round(radius, 1),
        sorted(dots, key=lambda dot: dot.is_base),
        _labels(frame, [(row, stations["station"][row]) for row in labelled], radius),
        frame.meridians(),
        frame.parallels(),
        frame.scale_bar(),
        palette,
        levels,
        left_out,
    )


class _Frame:
    """An equirectangular projection, true to scale at the middle latitude."""

    def __init__(self, latitude: Floats, longitude: Floats) -> None:
        self._middle = [(each.min() + each.max()) / 2 for each in (latitude, longitude)]
        north, east = self._middle
        steps_m = (
            offsets_m(north, east + 1e-3, north, east)[0],
            offsets_m(north, east, north - 1e-3, east)[1],
        )
        east_m, north_m = (max(1e3 * float(each), 1.0) for each in steps_m)
        self._per_m = min(
            (_WIDTH - 2 * _MARGIN) / max(np.ptp(longitude) * east_m, _LEAST_SPAN_M),
            (_TALLEST - 2 * _MARGIN) / max(np.ptp(latitude) * north_m, _LEAST_SPAN_M),
        )
        self._per_east, self._per_north = self._per_m * east_m, self._per_m * north_m
        self.height = round(max(np.ptp(latitude) * self._per_north + 2 * _MARGIN, _LOWEST))
        self.x = _WIDTH / 2 + (longitude - east) * self._per_east
        self.y = self.height / 2 - (latitude - north) * self._per_north

    def meridians(self) -> Ticks:
        east, half = self._middle[1], _WIDTH / 2 / self._per_east
        values, decimals = _round_values(east - half, east + half, 6)
        places = _WIDTH / 2 + (values - east) * self._per_east
        return _angles(places, wrap_longitude(values), decimals, "EW")

    def parallels(self) -> Ticks:
        north, half = self._middle[0], self.height / 2 / self._per_north
        values, decimals = _round_values(north - half, north + half, self.height // 80 + 1)
        return _angles(self.height / 2 - (values - north) * self._per_north, values, decimals, "NS")

    def scale_bar(self) -> tuple[float, str]:
        length_m = round_step(_WIDTH / 10 / self._per_m)
        words = f"{length_m / 1000:g} km" if length_m >= 1000 else f"{length_m:g} m"
        return round(length_m * self._per_m, 1), words


def _round_values(low: float, high: float, most: int) -> tuple[Floats, int]:
    step = round_step((high - low) / most)
    values = np.arange(np.ceil(low / step), np.floor(high / step) + 1) * step
    return values, max(int(-np.floor(np.log10(step) + 1e-9)), 0)


def _angles(places: Floats, degrees: Floats, decimals: int, sides: str) -> Ticks:
    return [
        (round(place, 1), f"{abs(each):.{decimals}f}° {sides[int(each < 0)]}")
        for place, each in zip(places.tolist(), degrees, strict=True)
    ]


def _colours(values: Floats) -> tuple[list[str], list[str], Ticks]:
    from matplotlib import colormaps, colors

    palette = [colors.to_hex(each) for each in colormaps["viridis"](np.linspace(0, 1, 48))]
    known = values[np.isfinite(values)]
    if not len(known):
        return [_NO_VALUE] * len(values), [], []
    low, span = known.min(), max(np.ptp(known), 1e-3)
    steps = np.minimum((values - low) / span * len(palette), len(palette) - 1)
    found = [palette[int(step)] if np.isfinite(step) else _NO_VALUE for step in steps]
    levels, decimals = _round_values(low, low + span, 6)
    ticks = [((each - low) / span, f"{each:z.{decimals}f}".replace("-", "−")) for each in levels]
    return found, palette, ticks


def _labels(
    frame: _Frame, names: list[tuple[int, str]], radius: float
) -> list[tuple[float, float, str]]:
    """Each in the first place around its dot that is free, or nowhere."""
    taken = np.column_stack(
        [frame.x - radius, frame.y - radius, frame.x + radius, frame.y + radius]
    )
    labels = []
    for row, name in names:
        half = np.array([_LETTER_WIDTH * len(name) / 2 + 1, _LINE_HEIGHT / 2])
        for side in ((0, -1), (0, 1), (1, 0), (-1, 0)):
            centre = np.array([frame.x[row], frame.y[row]]) + side * (half + radius + 1.5)
            low, high = centre - half, centre + half
            inside = (low > 0).all() and (high < (_WIDTH, frame.height)).all()
            if inside and not ((taken[:, :2] < high) & (taken[:, 2:] > low)).all(axis=1).any():
                taken = np.vstack([taken, np.r_[low, high]])
                labels.append((round(centre[0], 1), round(centre[1] + 3.3, 1), name))
                break
    return labels
