"""Distances on the GRS80 ellipsoid. Latitudes are geodetic, and angles are in degrees."""

import numpy as np
from numpy.typing import ArrayLike

from gravlogger.physics.arrays import Floats, floats
from gravlogger.physics.constants import ECCENTRICITY_SQUARED, EQUATORIAL_RADIUS_M, FLATTENING


def radii_of_curvature_m(latitude: ArrayLike) -> tuple[Floats, Floats]:
    """M along the meridian and N across it."""
    squared = 1 - ECCENTRICITY_SQUARED * np.sin(np.radians(floats(latitude))) ** 2
    across_m = EQUATORIAL_RADIUS_M / np.sqrt(squared)
    return across_m * (1 - ECCENTRICITY_SQUARED) / squared, across_m


def wrap_longitude(longitude: ArrayLike) -> Floats:
    """The same meridian, between −180° and 180°."""
    return floats(floats(longitude) - 360 * np.round(floats(longitude) / 360))


def offsets_m(
    latitude: ArrayLike, longitude: ArrayLike, from_latitude: ArrayLike, from_longitude: ArrayLike
) -> tuple[Floats, Floats]:
    """How far east and north a point lies from another one of the same survey.

    east = N cos φ Δλ and north = M Δφ, both taken at the mean latitude.
    """
    middle = (floats(latitude) + floats(from_latitude)) / 2
    along_m, across_m = radii_of_curvature_m(middle)
    east = np.radians(wrap_longitude(floats(longitude) - floats(from_longitude)))
    north = np.radians(floats(latitude) - floats(from_latitude))
    return across_m * np.cos(np.radians(middle)) * east, along_m * north + 0 * east


def distance_m(
    latitude: ArrayLike, longitude: ArrayLike, to_latitude: ArrayLike, to_longitude: ArrayLike
) -> Floats:
    """The length of the geodesic, by Lambert's formula (1942).

    The arc σ between the reduced latitudes is corrected to first order in the flattening. That
    leaves a few parts in a million, and two in a thousand between antipodes.
    """
    first, second = (
        np.arctan((1 - FLATTENING) * np.tan(np.radians(floats(each))))
        for each in (latitude, to_latitude)
    )
    sin2_mean, sin2_half = np.sin((first + second) / 2) ** 2, np.sin((second - first) / 2) ** 2
    sin2_east = np.sin(np.radians(floats(to_longitude) - floats(longitude)) / 2) ** 2
    # sin²(σ/2) and cos²(σ/2), each as a sum of positive terms so that neither loses digits.
    near = sin2_half * (1 - sin2_east) + (1 - sin2_mean) * sin2_east
    far = (1 - sin2_half) * (1 - sin2_east) + sin2_mean * sin2_east
    arc = 2 * np.arctan2(np.sqrt(near), np.sqrt(far))
    tiny = np.finfo(float).tiny
    x = (arc - np.sin(arc)) * sin2_mean * (1 - sin2_half) / (far + tiny)
    y = (arc + np.sin(arc)) * (1 - sin2_mean) * sin2_half / (near + tiny)
    return floats(EQUATORIAL_RADIUS_M * (arc - FLATTENING / 2 * (x + y)))
