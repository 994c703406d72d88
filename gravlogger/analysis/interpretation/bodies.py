"""The simple bodies of Jung (1937), and their anomalies.

x runs along the profile from the body's centre, t is the depth and l the half-width. An excess of
mass gives a positive anomaly. All but the sphere are endless along strike. The formulas also hold
for a station below the body, where t is negative.
"""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from math import nan, pi

import numpy as np
from numpy.typing import ArrayLike

from gravlogger.errors import InputError
from gravlogger.physics.arrays import floats
from gravlogger.physics.constants import GRAVITATIONAL_CONSTANT, MGAL_PER_M_PER_S2
from gravlogger.survey.arrays import Floats

G = GRAVITATIONAL_CONSTANT * MGAL_PER_M_PER_S2
"""In mGal m²/kg."""


class Family(Enum):
    """The look of a curve, which decides the features that it has."""

    SYMMETRIC = "symmetric"
    ANTISYMMETRIC = "antisymmetric"
    STEP = "step"


def _sphere(x: Floats, t: Floats, _: Floats) -> Floats:
    """GMt/(x² + t²)^1.5"""
    return floats(G * t / np.hypot(x, t) ** 3)


def _cylinder(x: Floats, t: Floats, _: Floats) -> Floats:
    """2Gmt/(x² + t²)"""
    return 2 * G * t / (x * x + t * t)


def _strip(x: Floats, t: Floats, half_width: Floats) -> Floats:
    """2Gμ times the angle that the strip subtends, with m = 2lμ."""
    return floats(G / half_width * np.arctan2(2 * half_width * t, x * x + t * t - half_width**2))


def _ellipse(x: Floats, t: Floats, focus: Floats) -> Floats:
    """−4Gm Im 1/[z + √(z − c)√(z + c)] with z = x + it, for all ellipses with foci at ±c."""
    z = x + 1j * t
    # One root of the product would leave the right branch.
    return floats(-4 * G * np.imag(1 / (z + np.sqrt(z - focus) * np.sqrt(z + focus))))


def _strips(x: Floats, t: Floats, width: Floats) -> Floats:
    """+μ from 0 to l, and −μ from −l to 0."""
    half = width / 2
    return width * (_strip(x - half, t, half) - _strip(x + half, t, half))


def _dipole(x: Floats, t: Floats, _: Floats) -> Floats:
    """4GPtx/(x² + t²)²: two narrow strips, with P = μl²."""
    return 4 * G * t * x / (x * x + t * t) ** 2


def _step(x: Floats, t: Floats, _: Floats) -> Floats:
    """2Gμ[π/2 + atan(x/t)]: a half-plane at x > 0."""
    return floats(2 * G * np.arctan2(t, -x))


def _fault(x: Floats, t: Floats, throw: Floats) -> Floats:
    """2Gμ[atan(x/t) − atan(x/T)]: a sheet that lies deeper at x < 0, less the constant 2πGμ."""
    return _step(x, t, throw) + _step(-x, t + throw, throw) - 2 * pi * G


@dataclass(frozen=True)
class Kind:
    family: Family
    formula: Callable[[Floats, Floats, Floats], Floats]
    """The anomaly of a unit mass, from x, t and the extent."""
    mass_column: str
    has_extent: bool = False
    narrow_form: str = ""
    """The body that this one becomes as its width vanishes."""


KINDS = {
    "sphere": Kind(Family.SYMMETRIC, _sphere, "mass_kg"),
    "cylinder": Kind(Family.SYMMETRIC, _cylinder, "mass_kg_per_m"),
    "strip": Kind(Family.SYMMETRIC, _strip, "mass_kg_per_m", True, "cylinder"),
    "ellipse": Kind(Family.SYMMETRIC, _ellipse, "mass_kg_per_m", True, "cylinder"),
    "strips": Kind(Family.ANTISYMMETRIC, _strips, "mass_kg_per_m2", True, "dipole"),
    "dipole": Kind(Family.ANTISYMMETRIC, _dipole, "moment_kg"),
    "fault": Kind(Family.ANTISYMMETRIC, _fault, "mass_kg_per_m2", True),
    "step": Kind(Family.STEP, _step, "mass_kg_per_m2"),
}


def kind_named(name: str) -> Kind:
    if name not in KINDS:
        raise InputError(f"there is no body '{name}': choose from {', '.join(KINDS)}")
    return KINDS[name]


@dataclass(frozen=True)
class Body:
    name: str
    """One of ``sphere cylinder strip ellipse strips dipole fault step``."""
    depth_m: float
    """Of the centre or the sheet, and of a fault's shallower half."""
    mass: float
    """The excess: kg for a sphere, kg/m for a cylinder, strip or ellipse, kg/m² for strips, a
    fault or a step, and a dipole's moment μl² in kg."""
    extent_m: float = nan
    """The half-width of a strip or of both strips, half the distance between an ellipse's foci,
    or a fault's throw."""
    centre_m: float = 0.0

    def __post_init__(self) -> None:
        if self.kind.has_extent and not self.extent_m > 0:
            raise InputError(f"the body '{self.name}' needs an extent_m above 0")

    @property
    def kind(self) -> Kind:
        return kind_named(self.name)

    def anomaly_mgal(self, distance_m: ArrayLike) -> Floats:
        """On level ground, along a profile that crosses the centre at a right angle."""
        x = floats(distance_m) - self.centre_m
        return self.mass * self.kind.formula(x, floats(self.depth_m), floats(self.extent_m))

    def reach_m(self, share: float) -> float:
        """How far from the centre the anomaly has fallen to this share of its extreme for good.

        For a step it is the distance at which that share of either half is still to come.
        """
        offset_m = np.geomspace(1e-2, 1e3, 2000) * np.nanmax([self.depth_m, self.extent_m])
        side = -1 if self.kind.family is Family.STEP else 1
        sizes = np.abs(self.anomaly_mgal(self.centre_m + side * np.r_[0, offset_m]))
        falling = slice(-1, int(np.argmax(sizes)), -1)
        return float(np.interp(share * sizes.max(), sizes[falling], np.r_[0, offset_m][falling]))
