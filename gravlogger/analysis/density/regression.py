"""Density from many stations: the methods of Nettleton, Jung and Parasnis.

The free-air anomaly is taken as ρX + geology, where X is the attraction of the relief at a density
of 1 g/cm³: 2πGh less the terrain correction. All three need one density throughout, and geology
that is unrelated to the relief. ``trend`` holds columns, such as the distance along the profile,
that are fitted along with the density.
"""

from dataclasses import dataclass
from math import inf, nan, sqrt

import numpy as np
from numpy.typing import ArrayLike

from gravlogger.analysis.statistics import student_t95, without
from gravlogger.physics.arrays import floats
from gravlogger.survey.arrays import Floats


@dataclass(frozen=True, eq=False)
class Regression:
    density: float
    density_sd: float
    """The standard error, if the stations' errors are independent."""
    freedom: int
    residual_mgal: Floats
    influence: Floats
    """How much the density changes for each mGal at each station."""

    @property
    def margin95(self) -> float:
        """Half the 95 % interval."""
        return student_t95(self.freedom) * self.density_sd


def parasnis(
    free_air_mgal: ArrayLike, attraction_mgal: ArrayLike, trend: Floats | None = None
) -> Regression:
    """ρ = ΣGX/ΣX², which makes the Bouguer anomaly's variance least (Parasnis 1952).

    G and X are the free-air anomaly and the attraction, less their means.
    """
    return _regress(free_air_mgal, attraction_mgal, attraction_mgal, trend)


def jung(
    free_air_mgal: ArrayLike,
    attraction_mgal: ArrayLike,
    height_m: ArrayLike,
    trend: Floats | None = None,
) -> Regression:
    """ρ = ΣGH/ΣXH, at which Bouguer anomaly and height H are uncorrelated (Jung 1953)."""
    return _regress(free_air_mgal, attraction_mgal, height_m, trend)


def jung_error(
    free_air_mgal: ArrayLike,
    attraction_mgal: ArrayLike,
    height_m: ArrayLike,
    trend: Floats | None = None,
) -> float:
    """Jung's δρ: half the range of densities whose correlation is within its own error f.

    f² = Σv²H²/(Σv² ΣH²) for the residuals v. δρ is smaller than a standard error where stations are
    few, and infinite if the range is unbounded.
    """
    v = jung(free_air_mgal, attraction_mgal, height_m, trend).residual_mgal
    x, h = levelled(attraction_mgal, trend), levelled(height_m, trend)
    if not v @ v > 0:
        return 0.0
    # With d the step from Jung's density, the ends solve (d ΣXH)² = f² ΣH² Σ(v − dX)².
    limit = float(v**2 @ h**2 / (v @ v))
    a = (x @ h) ** 2 - limit * (x @ x)
    return sqrt((limit * (v @ x) / a) ** 2 + limit * (v @ v) / a) if a > 0 else inf


def nettleton_correlation(
    free_air_mgal: ArrayLike,
    attraction_mgal: ArrayLike,
    height_m: ArrayLike,
    density: float,
    trend: Floats | None = None,
) -> float:
    """The correlation of the height with the Bouguer anomaly at a trial density."""
    anomaly = levelled(floats(free_air_mgal) - density * floats(attraction_mgal), trend)
    height = levelled(height_m, trend)
    size = sqrt((anomaly @ anomaly) * (height @ height))
    return float(anomaly @ height / size) if size > 0 else nan


def levelled(values: ArrayLike, trend: Floats | None) -> Floats:
    """Values less their mean, and less the trend that fits them best."""
    centred = floats(values) - np.mean(floats(values))
    return centred if trend is None else without(centred, trend - trend.mean(axis=0))


def _regress(
    free_air_mgal: ArrayLike, attraction_mgal: ArrayLike, weights: ArrayLike, trend: Floats | None
) -> Regression:
    anomaly, attraction = levelled(free_air_mgal, trend), levelled(attraction_mgal, trend)
    freedom = len(anomaly) - 2 - (0 if trend is None else trend.shape[1])
    if freedom < 1:
        raise ValueError("there are too few stations for a density and its error")
    weight = levelled(weights, trend)
    size = np.ptp(floats(weights)) * np.ptp(floats(attraction_mgal))
    if not abs(weight @ attraction) > 1e-12 * size > 0:
        raise ValueError("the stations have no relief, or none apart from the trend")
    influence = weight / (weight @ attraction)
    density = float(influence @ anomaly)
    residual = anomaly - density * attraction
    density_sd = sqrt((residual @ residual) / freedom * (influence @ influence))
    return Regression(density, density_sd, freedom, residual, influence)
