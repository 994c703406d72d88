"""The nearest stations to a place."""

from functools import cached_property
from typing import Any

import numpy as np

from gravlogger.physics.constants import MEAN_RADIUS_M
from gravlogger.survey.arrays import Floats, Integers

# Up to here, trying every pair takes less time than importing scipy.
_PAIRS_TRIED = 1_000_000


def points_m(latitude: Floats, longitude: Floats) -> Floats:
    """On a sphere, so that neither a pole nor the date line parts neighbours."""
    north, east = np.radians(latitude), np.radians(longitude)
    unit = [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
    return np.asarray(MEAN_RADIUS_M * np.stack(unit, axis=-1))


def apart_m(one: Floats, other: Floats) -> Floats:
    return np.asarray(np.sqrt(sum((one[..., axis] - other[..., axis]) ** 2 for axis in range(3))))


class Nearest:
    def __init__(self, points: Floats) -> None:
        self._points = points

    @cached_property
    def _tree(self) -> Any:
        from scipy.spatial import KDTree

        return KDTree(self._points)

    def to(self, points: Floats, count: int, but: Integers) -> Integers:
        """Rows of the ``count`` nearest to each point, leaving out the row ``but`` (or −1)."""
        wanted = min(count + 1, len(self._points))
        if len(points) * len(self._points) <= _PAIRS_TRIED:
            away_m = apart_m(points[:, None], self._points[None])
            rows = np.argpartition(away_m, wanted - 1, axis=1)[:, :wanted]
            order = np.take_along_axis(away_m, rows, axis=1).argsort(axis=1, kind="stable")
            rows = np.take_along_axis(rows, order, axis=1)
        else:
            rows = self._tree.query(points, wanted)[1].reshape(len(points), wanted)
        last = np.argsort(rows == but[:, None], axis=1, kind="stable")
        return np.asarray(np.take_along_axis(rows, last, axis=1)[:, :count])
