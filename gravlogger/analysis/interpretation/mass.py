"""What an anomaly says about its source whatever the shape, and the size of a simple body."""

from math import hypot, pi, sqrt

import numpy as np
from numpy.typing import ArrayLike

from gravlogger.analysis.interpretation.bodies import Body, G
from gravlogger.physics.arrays import floats
from gravlogger.physics.constants import TYPICAL_GRAVITY_MGAL
from gravlogger.survey.arrays import Floats

KG_PER_M3 = 1000.0
"""In one g/cm³."""


def gauss_mass(integral: float) -> float:
    """Gauss's theorem: ∬Δg dA = 2πGM.

    mGal m² gives kg, and mGal m along a profile gives kg/m. An anomaly in mGal gives the kg/m² of
    the layer at the surface that is equivalent to it.
    """
    return integral / (2 * pi * G)


def point_geoid_m(mass_kg: float, depth_m: float) -> float:
    """N = GM/(gt): the rise of the geoid above a point mass."""
    return G * mass_kg / (TYPICAL_GRAVITY_MGAL * depth_m)


def profile_geoid_m(distance_m: ArrayLike, anomaly_mgal: ArrayLike) -> Floats:
    """N = −1/(πg) ∫Δg ln|x − x′| dx′ at each station, up to a constant, for a 2-D anomaly."""
    x = floats(distance_m)
    edges = np.linspace(x.min(), x.max(), 502)
    middles = (edges[1:] + edges[:-1]) / 2
    # Each cell is integrated exactly, as the logarithm has no value in its own.
    offset = edges - middles[:, None]
    cells = np.diff(offset * (np.log(np.abs(offset)) - 1), axis=1)
    geoid_m = -cells @ np.interp(middles, x, floats(anomaly_mgal)) / (pi * TYPICAL_GRAVITY_MGAL)
    return floats(np.interp(x, middles, geoid_m))


def body_size_m(body: Body, contrast: float) -> dict[str, float]:
    """The dimensions for a density contrast in g/cm³, and the depth of the top that follows.

    A dipole has none: its moment does not separate the width from the thickness.
    """
    amount = abs(body.mass / (KG_PER_M3 * contrast))
    match body.name:
        case "dipole":
            return {}
        case "sphere" | "cylinder":
            upward = (0.75 * amount / pi) ** (1 / 3) if body.name == "sphere" else sqrt(amount / pi)
            size = {"radius": upward}
        case "ellipse":
            # The area is πab, and a² − b² = c².
            major = sqrt((hypot(body.extent_m**2, 2 * amount / pi) + body.extent_m**2) / 2)
            upward = amount / (pi * major)
            size = {"horizontal semi-axis": major, "vertical semi-axis": upward}
        case _:
            thickness = amount / (2 * body.extent_m) if body.name == "strip" else amount
            size, upward = {"thickness": thickness}, thickness / 2
    return size | {"depth of the top": body.depth_m - upward}
