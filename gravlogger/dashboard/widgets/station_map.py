"""Stations in plan, with north up and the same scale both ways."""

from math import floor, log10

import numpy as np
from textual.content import Content

from gravlogger.daemon.watching import Snapshot
from gravlogger.dashboard.session import Status
from gravlogger.dashboard.widgets.deferred import Deferred
from gravlogger.dashboard.widgets.label import Label
from gravlogger.dashboard.words import FAINT, Part, line, lines
from gravlogger.physics.geodesy import offsets_m
from gravlogger.survey.arrays import Floats, Integers
from gravlogger.survey.table import Table

_RAMPS = {
    True: (
        "6d8dff",
        "5fb3f0",
        "55d6e0",
        "63d68a",
        "b5dc5a",
        "f0e060",
        "ffb347",
        "ff8a5c",
        "ff6b6b",
    ),
    False: (
        "20007a",
        "002a8f",
        "004a78",
        "00504a",
        "004d12",
        "4a4a00",
        "6b2d00",
        "900000",
        "7a0050",
    ),
}
_CELL_ASPECT = 2.0
"""A character is about twice as high as it is wide."""
_CLASSES = 9


class StationMap(Deferred, Label):
    """A digit from 1 to 9 gives a station's anomaly, so that colour only repeats it."""

    _snapshot: Snapshot | None = None
    _selected = ""
    _crew: tuple[float, float] | None = None

    def follow(self, snapshot: Snapshot | None, selected: str, fix: Status | None) -> None:
        crew = None
        if fix and fix["quality"] and fix["latitude"] is not None:
            crew = round(fix["latitude"], 5), round(fix["longitude"], 5)
        if (snapshot, selected, crew) != (self._snapshot, self._selected, self._crew):
            self._snapshot, self._selected, self._crew = snapshot, selected, crew
            self.draw_soon()

    def draw(self) -> None:
        if not self._snapshot:
            return
        stations, plan, crew = self._snapshot["stations"], self._snapshot["plan"], self._crew or ()
        width, height = self.size.width, self.size.height - 2
        stations = stations.take(np.isfinite(stations["latitude"]))
        planned = plan.take(~plan["read"] & np.isfinite(plan["latitude"]))
        latitude, longitude = (
            np.r_[planned[name], stations[name], crew[axis : axis + 1]]
            for axis, name in enumerate(("latitude", "longitude"))
        )
        if not len(latitude) or width < 8 or height < 1:
            self.show(("No station has a position yet.", FAINT))
            return
        east_m, north_m = offsets_m(latitude, longitude, latitude[0], longitude[0])
        columns, rows, cell_m = _cells(east_m, north_m, width, height)
        own = slice(planned.row_count, planned.row_count + stations.row_count)
        marks: dict[tuple[int, int], tuple[str, str]] = {}
        marks |= dict.fromkeys(zip(rows.tolist(), columns.tolist(), strict=True), ("·", FAINT))
        legend = self._mark_stations(marks, stations, rows[own], columns[own])
        for row in np.flatnonzero(stations["station"] == self._selected):
            cell = rows[own][row], columns[own][row]
            marks[cell] = marks[cell][0], f"{marks[cell][1]} reverse"
        if crew:
            marks[rows[-1], columns[-1]] = "@", "bold"
        self.show(lines(*_rows(marks, height), legend, _scale(cell_m)))

    def _mark_stations(
        self,
        marks: dict[tuple[int, int], tuple[str, str]],
        stations: Table,
        rows: Integers,
        columns: Integers,
    ) -> Content:
        """Stations that share a character give it their mean."""
        styles = [f"bold #{colour}" for colour in _RAMPS[self.app.current_theme.dark]]
        anomaly_mgal = stations["bouguer_anomaly_mgal"]
        known = np.isfinite(anomaly_mgal)
        marks |= dict.fromkeys(zip(rows[~known], columns[~known], strict=True), ("o", "bold"))
        if not known.any():
            return line(("No anomalies yet.", FAINT))
        low, high = anomaly_mgal[known].min(), anomaly_mgal[known].max()
        width = self.size.width
        cells, owners = np.unique((rows * width + columns)[known], return_inverse=True)
        means = np.bincount(owners, anomaly_mgal[known]) / np.bincount(owners)
        classes = np.minimum((means - low) / (high - low or 1) * _CLASSES, _CLASSES - 1).astype(int)
        for cell, level in zip(cells.tolist(), classes.tolist(), strict=True):
            marks[divmod(cell, width)] = str(level + 1), styles[level]
        ramp = ((str(level + 1), style) for level, style in enumerate(styles))
        return line(f"{low:.2f} ", *ramp, f" {high:.2f} mGal", ("  o no anomaly", FAINT))


def _cells(
    east_m: Floats, north_m: Floats, width: int, height: int
) -> tuple[Integers, Integers, float]:
    needed_m = np.ptp(east_m) / (width - 1), np.ptp(north_m) / _CELL_ASPECT / max(height - 1, 1)
    cell_m = max(*needed_m, 0.5)

    def centred(values: Floats, count: int) -> Integers:
        places = values - (values.min() + values.max()) / 2 + (count - 1) / 2
        return np.asarray(np.clip(np.round(places), 0, count - 1).astype(np.int64))

    return (
        centred(east_m / cell_m, width),
        centred(-north_m / cell_m / _CELL_ASPECT, height),
        cell_m,
    )


def _rows(marks: dict[tuple[int, int], tuple[str, str]], height: int) -> list[Content]:
    parts: list[list[tuple[str, str]]] = [[] for _ in range(height)]
    ends = [0] * height
    for (row, column), (sign, style) in sorted(marks.items()):
        gap, own = " " * (column - ends[row]), parts[row]
        if own and own[-1][1] == style and "reverse" not in style:
            own[-1] = own[-1][0] + gap + sign, style
        else:
            own += [(gap, ""), (sign, style)]
        ends[row] = column + 1
    return [Content.assemble(*own) for own in parts]


def _scale(cell_m: float) -> Part:
    power = 10.0 ** floor(log10(14 * cell_m))
    length_m = max(factor * power for factor in (1, 2, 5) if factor * power <= 14 * cell_m)
    ruler = "├" + "─" * (round(length_m / cell_m) - 1) + "┤"
    length = f"{length_m / 1000:g} km" if length_m >= 1000 else f"{length_m:g} m"
    return f"{ruler} {length}  ↑ north  · planned  @ crew", FAINT
