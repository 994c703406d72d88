"""Stations tables over known ground, and the worked examples of the papers."""

import numpy as np

from gravlogger.survey.table import Table

SLAB = 0.0419359
METRES_PER_DEGREE = 111_319.49, 110_574.28
"""East and north, at the equator."""

# Jung (1953), from Parasnis (1952): g, γ, h and the terrain correction at 2.0 g/cm³.
JUNG_1953 = {
    "2307": (-10.62, -0.5, 49.38, 0.35),
    "2301": (-18.62, -0.8, 83.52, 0.48),
    "2302": (-20.42, -0.9, 90.34, 0.35),
    "2303": (-26.24, -1.4, 122.59, 0.40),
    "2304": (-37.38, -1.5, 164.29, 0.48),
    "2305": (-28.54, -3.4, 121.46, 0.23),
    "2306": (-32.26, -3.1, 138.59, 0.38),
    "2300": (0.0, 0.0, 0.0, 0.22),
}
# Jung (1937).
NARES_DEEP = {
    "extreme_mgal": -220,
    "two_thirds_m": 90e3,
    "half_m": 110.8e3,
    "quarter_m": 142e3,
    "half_slope_mgal_per_m": 1.862e-3,
    "integral_mgal_m": -55_340e3,
}
EAST_TIMOR = {
    "extreme_mgal": 96,
    "extreme_m": 102.5e3,
    "centre_slope_mgal_per_m": 1.69e-3,
    "side_integral_mgal_m": 15_540e3,
}


def stations_at(east_m, north_m=0.0, height_m=0.0, geology_mgal=0.0, density=2.67, **columns):
    """Stations at the equator on a slab of this density, reduced with 2.67 g/cm³."""
    east_m, north_m, height_m = np.broadcast_arrays(east_m, north_m, np.asarray(height_m, float))
    free_air_mgal = SLAB * density * height_m + geology_mgal
    given = {
        "latitude": north_m / METRES_PER_DEGREE[1],
        "longitude": east_m / METRES_PER_DEGREE[0],
        "height_m": height_m,
        "gravity_mgal": 978_032.677 + free_air_mgal - 0.3086 * height_m,
        "free_air_anomaly_mgal": free_air_mgal,
        "terrain_mgal": 0.0,
        "bouguer_anomaly_mgal": free_air_mgal - SLAB * 2.67 * height_m,
        **columns,
    }
    names = [f"S{number}" for number in range(len(east_m))]
    return Table({"station": names} | {k: v + np.zeros(len(names)) for k, v in given.items()})


def noise(seed, count, sd):
    return np.random.default_rng(seed).normal(0, sd, count)


def kinds(result):
    return {warning.kind for warning in result.warnings}


def findings(result):
    return {quantity: value for quantity, value, _, _ in result.findings}
