"""Air pressure and polar motion, by the conventions of Wziontek et al. (2021, J. Geod. 95, 7)."""

import numpy as np
from numpy.typing import ArrayLike

from gravlogger.physics.arrays import Floats, floats
from gravlogger.physics.constants import EQUATORIAL_RADIUS_M, MGAL_PER_M_PER_S2, ROTATION_RAD_PER_S

_POLE_TIDE_FACTOR = 1.16


def normal_pressure_hpa(height_m: ArrayLike) -> Floats:
    """The standard atmosphere (ISO 2533): 1013.25 (1 − 0.0065 H/288.15)^5.2559."""
    return floats(1013.25 * np.maximum(1 - 0.0065 * floats(height_m) / 288.15, 0) ** 5.2559)


def pressure_correction_mgal(
    pressure_hpa: ArrayLike, height_m: ArrayLike, admittance_mgal_per_hpa: float = 0.0003
) -> Floats:
    """The correction to add: admittance × (p − normal pressure), as more air pulls upward.

    The pressure is that at the station, not reduced to sea level.
    """
    return admittance_mgal_per_hpa * (floats(pressure_hpa) - normal_pressure_hpa(height_m))


def polar_motion_mgal(
    latitude: ArrayLike, longitude: ArrayLike, pole_x_arcsec: ArrayLike, pole_y_arcsec: ArrayLike
) -> Floats:
    """The correction to add: −1.16 ω² a sin 2φ (x cos λ − y sin λ) (Wahr 1985).

    x and y are the pole's coordinates as the IERS gives them.
    """
    east = np.radians(floats(longitude))
    towards_arcsec = floats(pole_x_arcsec) * np.cos(east) - floats(pole_y_arcsec) * np.sin(east)
    centrifugal_mgal = MGAL_PER_M_PER_S2 * ROTATION_RAD_PER_S**2 * EQUATORIAL_RADIUS_M
    per_radian_mgal = centrifugal_mgal * np.sin(2 * np.radians(floats(latitude)))
    return floats(-_POLE_TIDE_FACTOR * per_radian_mgal * np.radians(towards_arcsec / 3600))
