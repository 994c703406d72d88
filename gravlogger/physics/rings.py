"""The points around a station at which the ground is sampled."""

from functools import cached_property, lru_cache
from math import ceil, log, pi, sqrt

import numpy as np
from numpy.typing import NDArray

from gravlogger.physics.arrays import Floats

# Within about this distance the rings are evenly spaced, and beyond it in geometric steps.
_CORE_M = 8.0
_GOLDEN_SHARE = (sqrt(5) - 1) / 2


class Rings:
    """A polar quadrature. Arrays over it have a row for each ring and a column for each ray.

    Each ring is turned against the last by the golden share of a step, so that no ridge can
    hide between two rays.
    """

    def __init__(self, inner_m: float, outer_m: float, step: float, rays: int) -> None:
        count = max(ceil(log((outer_m + _CORE_M) / (inner_m + _CORE_M)) / step), 8)
        edges_m = np.geomspace(inner_m + _CORE_M, outer_m + _CORE_M, count + 1) - _CORE_M
        self.outer_m = outer_m
        self.rays = rays
        self.radius_m: Floats = (edges_m[1:] + edges_m[:-1])[:, None] / 2
        self.width_m: Floats = np.diff(edges_m)[:, None]
        turn = _GOLDEN_SHARE * np.arange(count)[:, None] % 1
        self.azimuth_rad: Floats = (np.arange(rays) + turn) * (2 * pi / rays)

    @cached_property
    def east_m(self) -> Floats:
        return self.radius_m * np.sin(self.azimuth_rad)

    @cached_property
    def north_m(self) -> Floats:
        return self.radius_m * np.cos(self.azimuth_rad)

    def integrate(self, values: Floats) -> float:
        """∬ values dr dθ."""
        return 2 * pi * float((values.mean(axis=1, keepdims=True) * self.width_m).sum())

    def share_of_area(self, marked: NDArray[np.bool_]) -> float:
        area = self.radius_m * self.width_m
        return float((marked.mean(axis=1, keepdims=True) * area).sum() / area.sum())

    def fill(self, relief_m: Floats) -> Floats:
        """Give the unknown points the mean and the scatter of the known ones at their distance.

        A ring with too few known points takes them from its neighbours. Towards the station,
        whose height ``relief_m`` is counted from, they shrink to nothing.
        """
        unknown = np.isnan(relief_m)
        if not unknown.any():
            return relief_m
        seen = unknown.mean(axis=1) <= 0.75
        known_m = relief_m[seen]
        mean_m, scatter_m = (
            np.interp(self.radius_m, np.r_[0, self.radius_m[seen, 0]], np.r_[0, each])
            for each in (np.nanmean(known_m, axis=1), np.nanstd(known_m, axis=1))
        )
        return np.where(unknown, mean_m + scatter_m * (-1.0) ** np.arange(self.rays), relief_m)


@lru_cache(maxsize=4)
def rings_between(inner_m: float, outer_m: float, detail: int = 1) -> Rings:
    """``detail`` multiplies both the rings and the rays."""
    return Rings(inner_m, outer_m, step=0.02 / detail, rays=128 * detail)
