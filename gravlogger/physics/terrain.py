"""The terrain correction, which is added, for a density of 1 g/cm³."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import hypot, isnan
from typing import NamedTuple

import numpy as np

from gravlogger.physics.arrays import Floats
from gravlogger.physics.constants import G_MGAL_PER_M, MEAN_RADIUS_M, SLAB_MGAL_PER_M
from gravlogger.physics.rings import Rings

HAMMER_ZONES = {
    "B": (2.0, 16.6, 4),
    "C": (16.6, 53.3, 6),
    "D": (53.3, 170.1, 6),
    "E": (170.1, 390.1, 8),
    "F": (390.1, 894.9, 8),
    "G": (894.9, 1529.5, 12),
    "H": (1529.5, 2614.6, 12),
    "I": (2614.6, 4469.0, 12),
    "J": (4469.0, 6652.6, 16),
    "K": (6652.6, 9903.0, 16),
    "L": (9903.0, 14741.7, 16),
    "M": (14741.7, 21944.4, 16),
}
"""Inner and outer radius in metres, and the number of sectors (Hammer 1939)."""

# Ground that no model shows is allowed at least the relief of hill country, √(r × 1 m).
_UNSEEN_RELIEF_M = 1.0


def hammer_zone_mgal(zone: str, relief_m: Sequence[float]) -> float:
    """Σ 2πG/n [r₂ − r₁ + √(r₁² + Δh²) − √(r₂² + Δh²)] over the sectors' heights Δh."""
    inner_m, outer_m, sectors = HAMMER_ZONES[zone]
    lengths_m = (
        (hypot(inner_m, each) - inner_m) - (hypot(outer_m, each) - outer_m) for each in relief_m
    )
    return SLAB_MGAL_PER_M / sectors * sum(lengths_m)


def relief_mgal(rings: Rings, relief_m: Floats, *, spherical: bool = False) -> float:
    """G ∬ [1/√(r² + d²) − 1/√(r² + (Δh − d)²)] dA for ground Δh above the station.

    d is how far the station's level has dropped at the distance r: r²/2R, or 0 on a flat Earth.
    """
    radius_m = rings.radius_m
    drop_m = radius_m**2 / (2 * MEAN_RADIUS_M) * spherical
    # In place, as this is most of a station's arithmetic.
    cosine = relief_m - drop_m
    cosine *= cosine
    cosine += radius_m**2
    np.divide(radius_m, np.sqrt(cosine, out=cosine), out=cosine)
    np.subtract(radius_m / np.sqrt(radius_m**2 + drop_m**2), cosine, out=cosine)
    return G_MGAL_PER_M * rings.integrate(cosine)


class Station(NamedTuple):
    height_m: float
    misfit_m: float = 0.0
    """How far it stands above the model, or NaN if that is unknown."""
    bend_radius_m: float = 100.0


@dataclass(frozen=True)
class TerrainCorrection:
    flat_mgal: float
    spherical_mgal: float
    flat_sea_mgal: float
    """To add for each g/cm³ of water, if the ground below 0 is sea floor."""
    spherical_sea_mgal: float
    sd_mgal: float
    """From the misfit and from the ground that is missing."""
    missing_share: float


def terrain_correction(rings: Rings, ground_m: Floats, station: Station) -> TerrainCorrection:
    """The correction from a model's heights on the rings.

    The model is raised by the misfit at the station, and by less and less out to the bend's
    radius. NaN in ``ground_m`` is ground that the model lacks. It is estimated from the rest,
    and all of that estimate counts as error.
    """
    height_m, misfit_m, bend_radius_m = station
    misfit_m = 0.0 if isnan(misfit_m) else misfit_m
    bend_m = misfit_m * np.maximum(1 - rings.radius_m / bend_radius_m, 0)
    missing = np.isnan(ground_m)
    relief_m = rings.fill(ground_m + (bend_m - height_m))
    flat_mgal = relief_mgal(rings, relief_m)
    spherical_mgal = relief_mgal(rings, relief_m, spherical=True)

    # The misfit may as well be an error of the whole model's level, or a knoll that it lacks.
    level_mgal = relief_mgal(rings, relief_m + (misfit_m - bend_m)) - flat_mgal
    knoll_mgal = relief_mgal(rings, bend_m - misfit_m)
    unseen_mgal = sea_mgal = spherical_sea_mgal = 0.0
    if missing.any():
        unseen_m = np.sqrt(relief_m**2 + _UNSEEN_RELIEF_M * rings.radius_m)
        unseen_mgal = relief_mgal(rings, unseen_m * missing)
    if relief_m.min() < -height_m:
        surface_m = np.maximum(relief_m, -height_m)
        sea_mgal = relief_mgal(rings, surface_m) - flat_mgal
        spherical_sea_mgal = relief_mgal(rings, surface_m, spherical=True) - spherical_mgal
    return TerrainCorrection(
        flat_mgal,
        spherical_mgal,
        sea_mgal,
        spherical_sea_mgal,
        hypot(level_mgal, knoll_mgal, unseen_mgal),
        rings.share_of_area(missing),
    )
