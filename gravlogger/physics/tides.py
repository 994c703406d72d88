"""The body tide, straight from the positions of the Sun and the Moon.

The potential is split by degree and order, because the Earth yields to each part by its own
factor, and differentiated along the normal of the ellipsoid, which is where a levelled meter
points. The factors are those of the Wahr–Dehant–Zschau model (Wahr 1981; Dehant 1987) as ETERNA
has them (Wenzel 1996).
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from gravlogger.physics.arrays import Floats, in_blocks
from gravlogger.physics.astronomy import (
    CENTURY_DAYS,
    J2000_JULIAN_DAY,
    doodson_sums_rad,
    earth_rotation_rad,
    interpolate_slow,
    terrestrial_days,
)
from gravlogger.physics.constants import (
    ECCENTRICITY_SQUARED,
    EQUATORIAL_RADIUS_M,
    MGAL_PER_M_PER_S2,
)
from gravlogger.physics.geodesy import radii_of_curvature_m

_GM_MOON = 4.9028001e12
_GM_SUN = 1.32712440041e20
_MOON_SHARE_OF_MASS = 0.0121505856
_EARTH_MOON_BARYCENTRE = 3
_NODE_STEP_S = 6 * 3600.0
_PERMANENT_TIDE_PER_S2 = -4.7796e-14
"""The mean over time of Σ GM/d³ · P₂(sin declination)."""
_PRECESSION_RAD_PER_CENTURY = np.radians(1.28115)
"""What sidereal time gains on the Earth rotation angle."""

# Diurnal waves near the free core nutation: multipliers of s, h, p, N′ and pₛ added to sidereal
# time, then the amplitude (Hartmann and Wenzel 1995) times the change of its factor, in µGal.
_RESONANT_WAVES = np.array(
    [
        (0, 0, 0, 0, 0, -0.9193),  # K1
        (0, 0, 0, 1, 0, -0.1341),  # K1's nodal neighbours
        (0, 0, 0, -1, 0, 0.0170),
        (0, -2, 0, 0, 0, 0.0801),  # P1
        (0, 1, 0, 0, -1, 0.0290),  # ψ1
        (0, 2, 0, 0, 0, 0.0093),  # φ1
        (1, 0, -1, 0, 0, 0.0049),  # J1
        (0, -3, 0, 0, 1, 0.0033),  # π1
    ]
)


@dataclass(frozen=True)
class _Factors:
    """Gravimetric factors. Those of degree 2 are a mean and the size of a latitude term."""

    long_period: tuple[float, float] = (1.0, 0.0)
    diurnal: tuple[float, float] = (1.0, 0.0)
    semidiurnal: tuple[float, float] = (1.0, 0.0)
    degree_3: float = 1.0
    degree_4: float = 1.0
    resonance: float = 0.0


_RIGID = _Factors()
_WAHR_DEHANT_ZSCHAU = _Factors(
    long_period=(1.1576, -0.000537),
    diurnal=(1.1542, -0.001102),
    semidiurnal=(1.1600, -0.000866),
    degree_3=1.0728,
    degree_4=1.0363,
    resonance=1.0,
)


def body_tide_mgal(
    time_s: ArrayLike,
    latitude: ArrayLike,
    longitude: ArrayLike,
    height_m: ArrayLike = 0.0,
    *,
    rigid: bool = False,
) -> Floats:
    """The correction to add for the body tide: positive with the Moon overhead.

    It is the upward gradient of Σ δₙₘ GM rⁿ/dⁿ⁺¹ Pₙ(cos z), to degree 4 for the Moon and 2 for
    the Sun. The permanent tide has the factor 1 (the zero-tide convention), as has everything
    if ``rigid`` is set. Time is in POSIX seconds, and longitude is positive to the east.
    """
    factors = _RIGID if rigid else _WAHR_DEHANT_ZSCHAU
    return in_blocks(partial(_tide_mgal, factors), time_s, latitude, longitude, height_m)


def _sky(time_s: Floats) -> Floats:
    """Rows: the Moon's and the Sun's intermediate X, Y, Z in metres, and the resonance's phasor."""
    from erfa import DAU, ufunc

    days = terrestrial_days(time_s)
    moon = ufunc.moon98(J2000_JULIAN_DAY, days)["p"]
    barycentre, _ = ufunc.plan94(J2000_JULIAN_DAY, days, _EARTH_MOON_BARYCENTRE)
    sun = _MOON_SHARE_OF_MASS * moon - barycentre["p"]
    precession_nutation = ufunc.c2i00b(J2000_JULIAN_DAY, days)
    phase = doodson_sums_rad(_RESONANT_WAVES[:, :5], time_s)
    phase += _PRECESSION_RAD_PER_CENTURY * days / CENTURY_DAYS
    resonance_mgal = (_RESONANT_WAVES[:, 5:] / 1000 * np.exp(1j * phase)).sum(axis=0)
    bodies = [DAU * ufunc.rxp(precession_nutation, body).T for body in (moon, sun)]
    return np.vstack([*bodies, resonance_mgal.real, resonance_mgal.imag])


def _tide_mgal(
    factors: _Factors, time_s: Floats, latitude: Floats, longitude: Floats, height_m: Floats
) -> Floats:
    sky = interpolate_slow(_sky, time_s, _NODE_STEP_S)
    rotation = earth_rotation_rad(time_s) + np.radians(longitude)
    sin_rotation, cos_rotation = np.sin(rotation), np.cos(rotation)
    site = _Site(latitude, height_m)
    long_period, diurnal, semidiurnal = site.degree_2_gradients_m(factors)
    rigid_long_period, rigid_diurnal, _ = site.degree_2_gradients_m(_RIGID)

    upward = (rigid_long_period - long_period) * _PERMANENT_TIDE_PER_S2
    for gm, (x, y, z) in ((_GM_MOON, sky[0:3]), (_GM_SUN, sky[3:6])):
        # The body's direction: towards the site's meridian, across it, and along the axis.
        inverse_distance = 1 / np.sqrt(x * x + y * y + z * z)
        meridian = (x * cos_rotation + y * sin_rotation) * inverse_distance
        across = (x * sin_rotation - y * cos_rotation) * inverse_distance
        axis = z * inverse_distance
        gradient_m = (
            long_period * (1.5 * axis * axis - 0.5)
            + 1.5 * diurnal * axis * meridian
            + 0.75 * semidiurnal * (meridian * meridian - across * across)
        )
        if gm == _GM_MOON:
            gradient_m += site.higher_gradients_m(factors, meridian, axis, inverse_distance)
        upward = upward + gm * inverse_distance * inverse_distance**2 * gradient_m

    resonance = factors.resonance * rigid_diurnal / (2 * EQUATORIAL_RADIUS_M)
    resonance_mgal = resonance * (sky[6] * sin_rotation + sky[7] * cos_rotation)
    return np.asarray(MGAL_PER_M_PER_S2 * upward + resonance_mgal)


class _Site:
    """Geocentric radius and latitude, and the tilt of the normal away from the radius."""

    def __init__(self, latitude: Floats, height_m: Floats) -> None:
        sin_normal, cos_normal = np.sin(np.radians(latitude)), np.cos(np.radians(latitude))
        _, across_m = radii_of_curvature_m(latitude)
        from_axis_m = (across_m + height_m) * cos_normal
        from_equator_m = (across_m * (1 - ECCENTRICITY_SQUARED) + height_m) * sin_normal
        self.radius_m = np.sqrt(from_axis_m**2 + from_equator_m**2)
        self.sine, self.cosine = from_equator_m / self.radius_m, from_axis_m / self.radius_m
        self.sin_tilt = sin_normal * self.cosine - cos_normal * self.sine
        self.cos_tilt = cos_normal * self.cosine + sin_normal * self.sine

    def degree_2_gradients_m(self, factors: _Factors) -> tuple[Floats, Floats, Floats]:
        """δ times the upward gradients of r²P₂(sin ψ), r² sin 2ψ and r² cos²ψ."""
        sin2, mixed = self.sine**2, self.sine * self.cosine
        radial_m, northward_m = self.radius_m * self.cos_tilt, self.radius_m * self.sin_tilt
        zonal = radial_m * (3 * sin2 - 1) + northward_m * 3 * mixed
        tesseral = radial_m * 4 * mixed + northward_m * (2 - 4 * sin2)
        sectorial = radial_m * (2 - 2 * sin2) - northward_m * 2 * mixed
        # The zonal factor is singular where P₂ vanishes, so it is multiplied out.
        zonal_term = self.radius_m * ((35 * sin2 - 30) * sin2 + 3 - 8.9944)
        return (
            factors.long_period[0] * zonal + factors.long_period[1] * zonal_term,
            (factors.diurnal[0] + factors.diurnal[1] * (7 * sin2 - 3)) * tesseral,
            (factors.semidiurnal[0] + factors.semidiurnal[1] * (7 * sin2 - 1)) * sectorial,
        )

    def higher_gradients_m(
        self, factors: _Factors, meridian: Floats, axis: Floats, inverse_distance: Floats
    ) -> Floats:
        """δ times the upward gradients of r³P₃/d and r⁴P₄/d², for a body in that direction."""
        up = self.cosine * meridian + self.sine * axis
        north = self.cosine * axis - self.sine * meridian
        up2 = up * up
        third = 1.5 * ((5 * up2 - 3) * up * self.cos_tilt + (5 * up2 - 1) * north * self.sin_tilt)
        fourth = ((35 * up2 - 30) * up2 + 3) / 2
        parallax = self.radius_m * inverse_distance
        terms = factors.degree_3 * third + factors.degree_4 * parallax * fourth
        return np.asarray(self.radius_m * parallax * terms)
