"""From gravity to anomalies. Densities are in g/cm³.

    free-air anomaly = g − γ + free_air_mgal + atmosphere_mgal
    Bouguer anomaly  = free-air anomaly − (slab_mgal or cap_mgal) + terrain

The slab and the cap are attractions, positive above sea level, and so are subtracted.
"""

import warnings
from math import cos, sin

import numpy as np
from numpy.typing import ArrayLike

from gravlogger.physics.arrays import Floats, floats, in_blocks
from gravlogger.physics.constants import (
    CAP_RADIUS_M,
    FREE_AIR_MGAL_PER_M,
    MEAN_RADIUS_M,
    SLAB_MGAL_PER_M,
)


def free_air_mgal(
    latitude: ArrayLike, height_m: ArrayLike, form: str = "second_order", formula: str = "grs80"
) -> Floats:
    """The correction to add: how much less normal gravity is at that height.

    ``linear`` is 0.3086 H. ``second_order`` is (0.3087691 − 0.0004398 sin²φ) H − 7.2125·10⁻⁸ H²
    (Hinze et al. 2005). ``closed_form`` is γ(φ, 0) − γ(φ, H) (Li and Götze 2001), of WGS84 if
    that is the ``formula`` and otherwise of GRS80.
    """
    latitude, height_m = np.broadcast_arrays(floats(latitude), floats(height_m))
    match form:
        case "linear":
            return floats(FREE_AIR_MGAL_PER_M * height_m)
        case "second_order":
            gradient = 0.3087691 - 0.0004398 * np.sin(np.radians(latitude)) ** 2
            return floats((gradient - 7.2125e-8 * height_m) * height_m)
        case "closed_form":
            return _closed_form_mgal(latitude, height_m, formula)
    raise ValueError(f"unknown form of the free-air correction: {form}")


def _closed_form_mgal(latitude: Floats, height_m: Floats, formula: str) -> Floats:
    import boule

    ellipsoid = boule.WGS84 if formula == "wgs84" else boule.GRS80

    def decrease_mgal(latitude: Floats, height_m: Floats) -> Floats:
        below, above = (
            ellipsoid.normal_gravity((None, latitude, each)) for each in (0 * height_m, height_m)
        )
        return floats(below - above)

    with warnings.catch_warnings():
        # Below the ellipsoid the outer field's continuation is wanted, as in the other forms.
        warnings.filterwarnings("ignore", message="Formulas used are valid for points outside")
        return in_blocks(decrease_mgal, latitude, height_m)


def atmosphere_mgal(height_m: ArrayLike) -> Floats:
    """The correction to add for the air above the station, which normal gravity counts as below.

    0.874 − 9.9·10⁻⁵ H + 3.56·10⁻⁹ H² (Hinze et al. 2005), for GRS67, GRS80 and WGS84.
    """
    height_m = floats(height_m)
    return 0.874 + (3.56e-9 * height_m - 9.9e-5) * height_m


def slab_mgal(height_m: ArrayLike, density: ArrayLike) -> Floats:
    """2πGρH, to be subtracted. It is negative for land below sea level."""
    return SLAB_MGAL_PER_M * floats(density) * floats(height_m)


def cap_mgal(height_m: ArrayLike, density: ArrayLike, bottom_m: ArrayLike = 0.0) -> Floats:
    """The attraction, to be subtracted, of a spherical cap of 166.735 km under the station.

    It is 2πGρ r ∫ u² [1 + (u − cos α)/√(1 − 2u cos α + u²)] du, where r is the station's
    distance from the centre and ur that of a thin layer. For a station below ``bottom_m`` the
    same integral holds: it is then the pull of the missing cap overhead, less that of the whole
    shell which the free-air correction wrongly leaves beneath the station.
    """
    radius_m = MEAN_RADIUS_M + floats(height_m)
    bottom = (MEAN_RADIUS_M + floats(bottom_m)) / radius_m
    return slab_mgal(radius_m * (_cap_integral(floats(1)) - _cap_integral(bottom)), density)


def _cap_integral(u: Floats) -> Floats:
    cosine, sin2 = cos(CAP_RADIUS_M / MEAN_RADIUS_M), sin(CAP_RADIUS_M / MEAN_RADIUS_M) ** 2
    to_rim = np.sqrt((u - cosine) ** 2 + sin2)
    powers = u**3 + (u * u + cosine * u + 3 * cosine**2 - 2) * to_rim
    return floats(powers / 3 - cosine * sin2 * np.log(u - cosine + to_rim))


def two_level_mgal(
    height_m: ArrayLike,
    level_m: ArrayLike,
    upper_density: ArrayLike,
    lower_density: ArrayLike,
    *,
    spherical: bool = False,
) -> Floats:
    """Grobelny's (1966) two layers, to be subtracted: 2πG [ρ₁ (H − L) + ρ₀ L], or their caps.

    The station's own density ρ₁ reaches down to the local level L, and ρ₀ from there to the sea.
    """
    excess = floats(upper_density) - floats(lower_density)
    if spherical:
        return cap_mgal(height_m, lower_density) + cap_mgal(height_m, excess, level_m)
    thickness_m = floats(height_m) - floats(level_m)
    return slab_mgal(height_m, lower_density) + slab_mgal(thickness_m, excess)
