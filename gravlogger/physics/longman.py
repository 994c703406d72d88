"""The tide of Longman (1959, J. Geophys. Res. 64, 2351), which most meters have built in."""

from math import cos, radians, sin

import numpy as np
from numpy.typing import ArrayLike

from gravlogger.physics.arrays import Floats, in_blocks
from gravlogger.physics.astronomy import CENTURY_DAYS, universal_days
from gravlogger.physics.constants import MGAL_PER_M_PER_S2

# The paper's own constants, in SI units.
_GM_MOON = 6.670e-11 * 7.3537e22
_GM_SUN = 6.670e-11 * 1.993e30
_MOON_DISTANCE_M = 3.84402e8
_SUN_DISTANCE_M = 1.495e11
_EQUATORIAL_RADIUS_M = 6.378270e6
_MOON_ECCENTRICITY = 0.054899720
_MEAN_MOTION_RATIO = 0.074804
_MOON_INCLINATION = radians(5.145)
_OBLIQUITY = radians(23.452)


def longman_tide_mgal(
    time_s: ArrayLike,
    latitude: ArrayLike,
    longitude: ArrayLike,
    height_m: ArrayLike = 0.0,
    factor: float = 1.16,
) -> Floats:
    """The correction to add: ``factor`` times the upward pull on a rigid Earth.

    That is GM r/d³ (3cos²z − 1) for both bodies, and 1.5 GM r²/d⁴ (5cos³z − 3cos z) for the
    Moon. The factor scales the permanent tide too. Longitude is positive to the east.
    """
    return factor * in_blocks(_rigid_tide_mgal, time_s, latitude, longitude, height_m)


def _rigid_tide_mgal(
    time_s: Floats, latitude: Floats, longitude: Floats, height_m: Floats
) -> Floats:
    days = universal_days(time_s)
    centuries = days / CENTURY_DAYS + 1  # since noon on 31 December 1899
    sun = _angle(centuries, 279.696678, 36000.768925, 0.000303)
    meridian = 2 * np.pi * (days % 1) + np.radians(longitude) + sun
    sine, cosine = np.sin(np.radians(latitude)), np.cos(np.radians(latitude))
    radius_m = _EQUATORIAL_RADIUS_M / np.sqrt(1 + 0.006738 * sine**2) + height_m

    def cos_zenith(in_orbit: Floats, inclination: Floats | float, ascension: Floats) -> Floats:
        along, aside = np.cos(in_orbit), np.sin(in_orbit)
        level = along * np.cos(ascension) + aside * np.cos(inclination) * np.sin(ascension)
        return np.asarray(sine * np.sin(inclination) * aside + cosine * level)

    inclination, crossing, in_orbit, nearness = _moon(centuries, sun)
    moon_up = cos_zenith(in_orbit, inclination, meridian - crossing)
    third_degree = 1.5 * radius_m * nearness * (5 * moon_up**2 - 3) * moon_up
    pull = _GM_MOON * nearness**3 * (3 * moon_up**2 - 1 + third_degree)

    eccentricity = 0.01675104 - 0.0000418 * centuries
    anomaly = sun - _angle(centuries, 281.220833, 1.719175, 0.000453)
    sun_up = cos_zenith(sun + 2 * eccentricity * np.sin(anomaly), _OBLIQUITY, meridian)
    nearness = (1 + eccentricity * np.cos(anomaly) / (1 - eccentricity**2)) / _SUN_DISTANCE_M
    pull += _GM_SUN * nearness**3 * (3 * sun_up**2 - 1)
    return np.asarray(MGAL_PER_M_PER_S2 * radius_m * pull)


def _moon(centuries: Floats, sun: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """The orbit's inclination to the equator, the right ascension at which it crosses it, the
    Moon's longitude from there, and the inverse of its distance."""
    mean = _angle(centuries, 270.436589, 481267.890569, 0.001980)
    anomaly = mean - _angle(centuries, 334.329556, 4069.034033, -0.010325)
    node = _angle(centuries, 259.183275, -1934.142008, 0.002078)
    inclination = np.arccos(
        cos(_OBLIQUITY) * cos(_MOON_INCLINATION)
        - sin(_OBLIQUITY) * sin(_MOON_INCLINATION) * np.cos(node)
    )
    crossing = np.arcsin(sin(_MOON_INCLINATION) * np.sin(node) / np.sin(inclination))
    crossing_to_node = np.arctan2(
        sin(_OBLIQUITY) * np.sin(node) / np.sin(inclination),
        np.cos(node) * np.cos(crossing) + np.sin(node) * np.sin(crossing) * cos(_OBLIQUITY),
    )
    e, m = _MOON_ECCENTRICITY, _MEAN_MOTION_RATIO
    variation = 2 * (mean - sun)
    in_orbit = mean - node + crossing_to_node
    nearness = np.full_like(mean, 1 / _MOON_DISTANCE_M)
    for argument, of_longitude, of_nearness in (
        (anomaly, 2 * e, e),
        (2 * anomaly, 5 / 4 * e * e, e * e),
        (variation - anomaly, 15 / 4 * m * e, 15 / 8 * m * e),  # the evection
        (variation, 11 / 8 * m * m, m * m),
    ):
        in_orbit += of_longitude * np.sin(argument)
        nearness += of_nearness * np.cos(argument) / (_MOON_DISTANCE_M * (1 - e * e))
    return inclination, crossing, in_orbit, nearness


def _angle(centuries: Floats, start: float, rate: float, curvature: float) -> Floats:
    return np.asarray(np.radians(start + (rate + curvature * centuries) * centuries))
