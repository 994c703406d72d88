"""Physical constants. Densities are in g/cm³ throughout."""

from math import pi

GRAVITATIONAL_CONSTANT = 6.67430e-11
"""In m³/(kg s²), CODATA 2018."""
MGAL_PER_M_PER_S2 = 1e5
G_MGAL_PER_M = GRAVITATIONAL_CONSTANT * 1000 * MGAL_PER_M_PER_S2
"""G for a density of 1 g/cm³."""
SLAB_MGAL_PER_M = 2 * pi * G_MGAL_PER_M
"""2πG: the attraction of an infinite slab of 1 g/cm³, for each metre of thickness."""
FREE_AIR_MGAL_PER_M = 0.3086
TYPICAL_GRAVITY_MGAL = 981_000.0
"""Within half a per cent of gravity anywhere on land."""

# GRS80 (Moritz 1980).
EQUATORIAL_RADIUS_M = 6378137.0
ECCENTRICITY_SQUARED = 0.00669438002290
FLATTENING = 1 / 298.257222101
ROTATION_RAD_PER_S = 7.292115e-5

MEAN_RADIUS_M = 6371000.0
CAP_RADIUS_M = 166735.0
"""The reach of the spherical cap along the surface: the end of Hayford's zone O."""
SEA_WATER_DENSITY = 1.03
POTSDAM_EXCESS_MGAL = 14.0
"""How much higher a value is in the Potsdam system than in IGSN71."""
