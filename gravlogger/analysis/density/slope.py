"""Density from two stations on the fall line of a slope.

Differences are upper less lower. k is 2πG, F the free-air gradient, h the rise, s the horizontal
distance and δ the slope's angle. Vertical gradients are positive downward, horizontal ones uphill.
"""

from dataclasses import dataclass
from math import hypot, nan

from gravlogger.physics.constants import FREE_AIR_MGAL_PER_M, SLAB_MGAL_PER_M

GRADIENT_SD_MGAL_PER_M = 0.005
"""By how much the geology below commonly changes the vertical gradient."""


@dataclass(frozen=True)
class Embacher:
    """All but the density are in mGal/m."""

    density: float
    terrain_term: float
    outer_horizontal: float
    inner_horizontal: float
    inner_vertical: float


def embacher(
    difference_mgal: float, rise_m: float, distance_m: float, outer_vertical: float = nan
) -> Embacher:
    """Embacher's (1969) ρ = −Δg/(2kh cos²δ), as published. **It does not measure density.**

    For uniform rock it comes to (F − qkρ)/(2k cos²δ), with q the shape factor, and so falls as the
    rock gets denser. The gradients in the air (outer) and in the rock (inner) need the outer
    vertical one V: U = (Δg + hV)/s, U − 2kρ sin δ cos δ and V + Δg/h. The terrain term for each
    metre of height is 2kρ sin²δ.
    """
    length_m = hypot(rise_m, distance_m)
    sine, cosine = rise_m / length_m, distance_m / length_m
    jump = -difference_mgal / (rise_m * cosine**2)
    outer_horizontal = (difference_mgal + rise_m * outer_vertical) / distance_m
    return Embacher(
        density=jump / (2 * SLAB_MGAL_PER_M),
        terrain_term=jump * sine**2,
        outer_horizontal=outer_horizontal,
        inner_horizontal=outer_horizontal - jump * sine * cosine,
        inner_vertical=outer_vertical + difference_mgal / rise_m,
    )


def shape_factor(rise_m: float, terrain_mgal: float) -> float:
    """q = 1 − Δτ/(kh): 1 on a straight slope, less on a ridge and more in a valley."""
    return 1 - terrain_mgal / (SLAB_MGAL_PER_M * rise_m)


def slope_density(
    difference_mgal: float,
    rise_m: float,
    terrain_mgal: float = 0.0,
    *,
    difference_sd_mgal: float = 0.0,
    rise_sd_m: float = 0.0,
    terrain_sd_mgal: float = 0.0,
    gradient_sd_mgal_per_m: float = GRADIENT_SD_MGAL_PER_M,
) -> tuple[float, float]:
    """ρ = (Δg + Fh)/(kh − Δτ) and its standard error: Parasnis's method for two stations.

    Δg is free of normal gravity. Δτ is the difference of the terrain corrections at 1 g/cm³;
    without it the result is qρ.
    """
    attraction_mgal = SLAB_MGAL_PER_M * rise_m - terrain_mgal
    density = (difference_mgal + FREE_AIR_MGAL_PER_M * rise_m) / attraction_mgal
    error_mgal = hypot(
        difference_sd_mgal,
        (FREE_AIR_MGAL_PER_M - SLAB_MGAL_PER_M * density) * rise_sd_m,
        rise_m * gradient_sd_mgal_per_m,
        density * terrain_sd_mgal,
    )
    return density, error_mgal / abs(attraction_mgal)
