"""Gravity on the reference ellipsoid (Moritz 1980; Hinze et al. 2005)."""

import numpy as np
from numpy.typing import ArrayLike

from gravlogger.physics.arrays import Floats, floats
from gravlogger.physics.constants import ECCENTRICITY_SQUARED
from gravlogger.physics.geodesy import radii_of_curvature_m

POTSDAM_FORMULAS = frozenset({"international1930", "helmert1901"})
"""These belong with gravity in the Potsdam system, and their mass leaves out the air."""


def normal_gravity_mgal(latitude: ArrayLike, formula: str = "grs80") -> Floats:
    """γ at a geodetic latitude: Somigliana's closed form, or the older systems' series."""
    sin2 = floats(np.sin(np.radians(floats(latitude))) ** 2)
    sin2_double = 4 * sin2 * (1 - sin2)
    match formula:
        case "grs80":
            return _somigliana(sin2, 978032.67715, 0.001931851353, ECCENTRICITY_SQUARED)
        case "wgs84":
            return _somigliana(sin2, 978032.53359, 0.00193185265241, 0.00669437999013)
        case "grs67":
            return 978031.846 * (1 + 0.005278895 * sin2 + 0.000023462 * sin2**2)
        case "international1930":
            return 978049.0 * (1 + 0.0052884 * sin2 - 0.0000059 * sin2_double)
        case "helmert1901":
            return 978030.0 * (1 + 0.005302 * sin2 - 0.000007 * sin2_double)
    raise ValueError(f"unknown formula for normal gravity: {formula}")


def northward_gradient_mgal_per_m(latitude: ArrayLike) -> Floats:
    """The change of GRS80's γ with each metre to the north: about 0.000814 sin 2φ."""
    step = 0.01
    north, south = (normal_gravity_mgal(floats(latitude) + each) for each in (step, -step))
    return floats((north - south) / (np.radians(2 * step) * radii_of_curvature_m(latitude)[0]))


def _somigliana(sin2: Floats, equator_mgal: float, k: float, eccentricity2: float) -> Floats:
    return floats(equator_mgal * (1 + k * sin2) / np.sqrt(1 - eccentricity2 * sin2))
