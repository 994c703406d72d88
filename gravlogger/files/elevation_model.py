"""Heights of the ground around a station, from a raster in any coordinate system.

The ground is the bilinear surface through the cell centres. Only windows around the station are
read, and far from it only every 9th or 81st cell, so memory does not grow with the model.
"""

from dataclasses import dataclass
from functools import lru_cache
from math import degrees, sqrt
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gravlogger.errors import InputError, import_extra
from gravlogger.physics.arrays import floats
from gravlogger.physics.rings import Rings
from gravlogger.survey.arrays import Flags, Floats
from gravlogger.survey.settings.terrain import TerrainSettings

_FULL_DETAIL_CELLS = 1024
# Odd, so that a thinned cell has the centre of the cell that stands for it.
_THINNING = 9
_MARGIN_SHARE = 0.1
_FIT_TOLERANCE_M = 0.05
_METRES_IN = {"m": 1.0, "metre": 1.0, "meter": 1.0, "ft": 0.3048, "foot": 0.3048, "feet": 0.3048}
_METRES_IN |= {"us survey foot": 1200 / 3937, "cm": 0.01, "dm": 0.1}
# Beyond these, a value marks a void, whether or not the file says so.
_LOWEST_M, _HIGHEST_M, _USUAL_VOID = -11_500, 9_000, -9999


def _monomials(east: Floats, north: Floats) -> Floats:
    """The terms of a polynomial of degree 4 with no constant, along a new first axis."""
    easts, norths = [np.ones_like(east)], [np.ones_like(north)]
    for _ in range(4):
        easts.append(easts[-1] * east)
        norths.append(norths[-1] * north)
    return np.array([easts[i] * norths[j] for i in range(5) for j in range(5 - i) if i + j])


_CONTROL_AZIMUTH_RAD = floats(np.linspace(0, 2 * np.pi, 48, endpoint=False))
_CONTROL_SHARE = np.tile([1, 0.7, 0.4, 0.1], 12)
_CONTROL_TERMS = _monomials(
    _CONTROL_SHARE * np.sin(_CONTROL_AZIMUTH_RAD), _CONTROL_SHARE * np.cos(_CONTROL_AZIMUTH_RAD)
)
_CONTROL_FIT = np.linalg.pinv(_CONTROL_TERMS)


@lru_cache(maxsize=3)
def _ring_terms(rings: Rings) -> NDArray[np.float32]:
    terms = _monomials(rings.east_m / rings.outer_m, rings.north_m / rings.outer_m)
    return terms.reshape(len(terms), -1).astype(np.float32)


@lru_cache(maxsize=4)
def _map_of(definition: str) -> tuple[Any, Any]:
    """A coordinate system and the way to it, which PROJ takes several stations' time to find."""
    import pyproj

    crs = pyproj.CRS(definition)
    return crs, pyproj.Transformer.from_crs(4326, crs.to_2d(), always_xy=True)


@dataclass(frozen=True)
class _Window:
    left: int
    top: int
    right: int
    bottom: int
    heights_m: NDArray[np.float32]
    """With the last row and column twice, so that every cell has neighbours."""

    def interpolate(self, column: Floats, row: Floats) -> Floats:
        left, top = column.astype(np.intp), row.astype(np.intp)
        across, down = column - left, row - top
        width, cells = self.heights_m.shape[1], self.heights_m.ravel()
        first = top * width + left - (self.top * width + self.left)
        upper, lower = cells.take(first), cells[width:].take(first)
        upper_m = upper + across * (cells[1:].take(first) - upper)
        lower_m = lower + across * (cells[width + 1 :].take(first) - lower)
        return np.asarray(upper_m + down * (lower_m - upper_m))


class ElevationModel:
    """Points are placed by (column, row), which is whole at the centre of a cell."""

    def __init__(self, path: Path, raster: Any, settings: TerrainSettings) -> None:
        pyproj = import_extra("pyproj", "gis", "An elevation model")
        pyproj.network.set_network_enabled(False)
        self._path, self._raster = path, raster
        if not raster.count or raster.transform.is_identity or raster.transform.is_degenerate:
            raise InputError(f"{path}: not one grid with a place on Earth; make it a GeoTIFF")
        if raster.count >= 3 and raster.dtypes[0] == "uint8":
            raise InputError(f"{path}: this is a picture; set a model whose cells hold heights")
        if not (raster.crs or settings.dem_crs):
            raise InputError(f"{path}: it states no coordinate system; set dem_crs=EPSG:NUMBER")
        try:
            crs, self._from_wgs84 = _map_of(raster.crs.to_wkt() if raster.crs else settings.dem_crs)
        except pyproj.exceptions.ProjError as error:
            raise InputError(
                f"{path}: its coordinate system{'' if raster.crs else ' (dem_crs)'} is unknown, "
                "or not tied to the Earth; give it an EPSG code"
            ) from error
        self._ellipsoid = pyproj.Geod(ellps="GRS80")
        self._full_turn = 0.0
        if crs.is_geographic:
            self._full_turn = round(360 / degrees(crs.axis_info[0].unit_conversion_factor), 6)
        upward = [axis.unit_conversion_factor for axis in crs.axis_info if axis.direction == "up"]
        unit = (raster.units[0] or "").lower()
        self._unit_m = _METRES_IN.get(unit) or [*upward, _METRES_IN[settings.dem_height_unit]][0]
        self._windows: dict[tuple[float, int], _Window] = {}

    def covers(self, latitude: float, longitude: float, radius_m: float = 0.0) -> bool:
        """Whether that circle lies within the model's edges."""
        azimuth_rad = np.radians(np.arange(0.0, 360.0, 1.0 if radius_m else 360.0))
        return bool(self._inside(self._locate(latitude, longitude, azimuth_rad, radius_m)).all())

    def cell_size_m(self, latitude: float, longitude: float) -> float:
        """The side of a square with a cell's area there, or NaN where the map is undefined."""
        points = self._locate(latitude, longitude, np.radians([0, 0, 90]), np.array([0, 1, 1]))
        (a, b), (c, d) = points[:, 1:] - points[:, :1]
        return 1 / sqrt(abs(a * d - b * c) or np.nan)

    def ground_m(self, latitude: float, longitude: float) -> float:
        return float(self._sample(self._locate(latitude, longitude, np.zeros(1), 0.0), 0.0, 1)[0])

    def ground_around_m(
        self, latitude: float, longitude: float, rings: Rings, wanted: Flags
    ) -> Floats:
        """Heights on the ``wanted`` rings: NaN on the others, in voids and off the edge."""
        ground_m = np.full(rings.azimuth_rad.shape, np.nan)
        cell_m = self.cell_size_m(latitude, longitude)
        if not (wanted.any() and cell_m > 0):
            return ground_m
        points = self._locate_rings(latitude, longitude, rings, cell_m)
        beyond = np.maximum(rings.radius_m[:, 0] / (_FULL_DETAIL_CELLS * cell_m), 1)
        levels = np.where(wanted, np.ceil(np.log(beyond) / np.log(_THINNING)), -1).astype(int)
        for level in set(levels[wanted].tolist()):
            chosen = levels == level
            thinning = min(_THINNING**level, *self._raster.shape)
            ground_m[chosen] = self._sample(points[:, chosen], rings.outer_m, thinning)
        return ground_m

    def _locate(
        self, latitude: float, longitude: float, azimuth_rad: Floats, distance_m: Floats | float
    ) -> Floats:
        """Column and row at the ends of geodesics, NaN where the map is undefined."""
        start = np.broadcast_arrays(longitude, latitude, np.degrees(azimuth_rad), distance_m)
        # pyproj reads an array of one element as a number, so there are always two.
        east, north, _ = self._ellipsoid.fwd(*(np.append(each, 0.0) for each in start))
        x, y = (
            np.where(np.isfinite(each), each, np.nan)[:-1].reshape(start[0].shape)
            for each in self._from_wgs84.transform(east, north)
        )
        grid = self._raster.transform
        if self._full_turn:
            middle = grid.c + (grid.a * self._raster.width + grid.b * self._raster.height) / 2
            x -= self._full_turn * np.round((x - middle) / self._full_turn)
        back = ~grid
        return floats([back.a * x + back.b * y + back.c, back.d * x + back.e * y + back.f]) - 0.5

    def _locate_rings(
        self, latitude: float, longitude: float, rings: Rings, cell_m: float
    ) -> Floats:
        """A polynomial through a few exact points places the rest, at a fiftieth of the cost."""
        centre = self._locate(latitude, longitude, np.zeros(1), 0.0)
        distance_m = _CONTROL_SHARE * rings.outer_m
        control = self._locate(latitude, longitude, _CONTROL_AZIMUTH_RAD, distance_m) - centre
        coefficients = control @ _CONTROL_FIT
        miss_cells = np.abs(coefficients @ _CONTROL_TERMS - control).max()
        if miss_cells <= max(_FIT_TOLERANCE_M / cell_m, 0.01):
            points = coefficients.astype(np.float32) @ _ring_terms(rings) + centre
            return np.reshape(points, (2, *rings.azimuth_rad.shape))
        # Near a pole, or across the seam of a map of the world.
        return self._locate(latitude, longitude, rings.azimuth_rad, rings.radius_m)

    def _inside(self, points: Floats) -> Flags:
        (column, row), (height, width) = points, self._raster.shape
        inside = (column >= -0.5) & (column <= width - 0.5) & (row >= -0.5) & (row <= height - 0.5)
        return np.asarray(inside)

    def _sample(self, points: Floats, purpose: float, thinning: int) -> Floats:
        inside = self._inside(points)
        if not inside.all():
            ground_m = np.full(inside.shape, np.nan)
            if inside.any():
                ground_m[inside] = self._sample(points[:, inside], purpose, thinning)
            return ground_m
        if thinning > 1:
            points = (points + 0.5) / thinning - 0.5
        height, width = (size // thinning for size in self._raster.shape)
        column, row = np.clip(points[0], 0, width - 1), np.clip(points[1], 0, height - 1)
        left, top = int(column.min()), int(row.min())
        right, bottom = min(int(column.max()) + 2, width), min(int(row.max()) + 2, height)
        held = self._windows.get((purpose, thinning))
        if not (
            held
            and held.left <= left < right <= held.right
            and held.top <= top < bottom <= held.bottom
        ):
            # A second station promises more, which the margin serves without another read.
            margin = int(_MARGIN_SHARE * max(right - left, bottom - top)) if held else 0
            left, top = max(left - margin, 0), max(top - margin, 0)
            right, bottom = min(right + margin, width), min(bottom + margin, height)
            heights_m = self._read(left, top, right, bottom, thinning)
            held = self._windows[purpose, thinning] = _Window(left, top, right, bottom, heights_m)
        return held.interpolate(column, row)

    def _read(
        self, left: int, top: int, right: int, bottom: int, thinning: int
    ) -> NDArray[np.float32]:
        raster = self._raster
        window = (top * thinning, bottom * thinning), (left * thinning, right * thinning)
        padded = np.empty((bottom - top + 1, right - left + 1), dtype=np.float32)
        cells = padded[:-1, :-1]
        try:
            raster.read(1, window=window, out=cells)
            if [flag.name for flag in raster.mask_flag_enums[0]] != ["all_valid"]:
                cells[raster.read_masks(1, window=window, out_shape=cells.shape) == 0] = np.nan
        except OSError as error:
            raise InputError(f"{self._path}: the file is damaged; copy it again") from error
        padded[-1, :-1] = padded[-2, :-1]
        padded[:, -1] = padded[:, -2]
        scale, offset = raster.scales[0] * self._unit_m, raster.offsets[0] * self._unit_m
        void = padded == _USUAL_VOID
        if (scale, offset) != (1, 0):
            void |= np.abs(padded) == 32768
            padded *= scale
            padded += offset
        padded[void | (padded < _LOWEST_M) | (padded > _HIGHEST_M)] = np.nan
        return padded
