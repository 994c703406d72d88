"""The masses that compensate the topography, and their attraction on a spherical Earth.

    isostatic anomaly = Bouguer anomaly − compensation_mgal

The attraction is negative under mountains. Densities are in g/cm³.
"""

from typing import NamedTuple

import numpy as np

from gravlogger.physics.arrays import Floats
from gravlogger.physics.constants import G_MGAL_PER_M, MEAN_RADIUS_M
from gravlogger.physics.rings import Rings


class Compensation(NamedTuple):
    """A column under each point, with an excess of density between two heights."""

    top_m: Floats | float
    bottom_m: Floats | float
    density: Floats | float


def airy(
    ground_m: Floats,
    crust_density: float,
    mantle_density: float,
    crust_thickness_m: float,
    water_density: float = 0.0,
) -> Compensation:
    """A root of H ρc/(ρm − ρc) under land, and an anti-root of d (ρc − ρw)/(ρm − ρc) at sea.

    An anti-root is a column whose bottom lies above its top, which reverses its sign.
    """
    contrast = mantle_density - crust_density
    root_m = _load(ground_m, crust_density, water_density) / contrast
    return Compensation(-crust_thickness_m, -crust_thickness_m - root_m, -contrast)


def pratt(
    ground_m: Floats, crust_density: float, depth_m: float, water_density: float = 0.0
) -> Compensation:
    """Columns down to the depth D, of ρc D/(D + H) on land and (ρc D − ρw d)/(D − d) at sea."""
    excess = -_load(ground_m, crust_density, water_density) / (depth_m + ground_m)
    return Compensation(ground_m, -depth_m, excess)


def _load(ground_m: Floats, crust_density: float, water_density: float) -> Floats:
    return crust_density * ground_m - water_density * np.minimum(ground_m, 0)


def compensation_mgal(rings: Rings, columns: Compensation, height_m: float) -> float:
    """The downward attraction G ∬ Δρ ∫ s² (a − s cos ψ)/l³ ds dΩ.

    a and s are the distances of the station and of the mass from the Earth's centre, ψ is the
    angle between them, and l the distance from one to the other.
    """
    angle = rings.radius_m / MEAN_RADIUS_M
    station_m = MEAN_RADIUS_M + height_m
    top, bottom = (
        _column_integral(angle, (each - height_m) / station_m)
        for each in (columns.top_m, columns.bottom_m)
    )
    per_angle = columns.density * (top - bottom) * np.sin(angle)
    return G_MGAL_PER_M * station_m / MEAN_RADIUS_M * rings.integrate(per_angle)


def _column_integral(angle: Floats, rise: Floats | float) -> Floats:
    """∫ u² (1 − u cos ψ)/l³ du at u = 1 + rise, in units of the station's radius."""
    cosine, sine, u = np.cos(angle), np.sin(angle), 1 + rise
    along = rise + 2 * np.sin(angle / 2) ** 2  # u − cos ψ, without its loss of digits
    distance = np.sqrt(along**2 + sine**2)
    powers = (u * u + 3) * cosine + (1 - 6 * cosine**2) * u
    return np.asarray(-powers / distance - (3 * cosine**2 - 1) * np.arcsinh(along / sine))
