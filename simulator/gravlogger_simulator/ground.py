"""The true heights and gravity of a scenario's ground.

    g = γ − free air − atmosphere + cap − relief + bodies + regional field

The relief is integrated here from the hills' own formula, apart from the logger's terrain code.
"""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from gravlogger.physics.arrays import Floats, floats
from gravlogger.physics.constants import G_MGAL_PER_M, MEAN_RADIUS_M
from gravlogger.physics.geodesy import radii_of_curvature_m
from gravlogger.physics.normal_gravity import normal_gravity_mgal
from gravlogger.physics.reductions import atmosphere_mgal, cap_mgal, free_air_mgal
from gravlogger_simulator.chance import random_stream
from gravlogger_simulator.earth import Site
from gravlogger_simulator.scenario.ground import Body, GroundPlan, Step, Terrain
from gravlogger_simulator.scenario.work import StationPlan

_RINGS, _SECTORS, _INNERMOST_M = 200, 72, 0.002


@lru_cache(maxsize=64)
def _metres_per_degree(latitude: float) -> tuple[float, float]:
    along_m, across_m = radii_of_curvature_m(latitude)
    return math.radians(across_m * math.cos(math.radians(latitude))), math.radians(along_m)


def moved(latitude: float, longitude: float, east_m: float, north_m: float) -> tuple[float, float]:
    """The latitude and longitude that lie so far east and north, on a local plane."""
    east_m_per_degree, north_m_per_degree = _metres_per_degree(latitude)
    return (
        latitude + north_m / north_m_per_degree,
        math.remainder(longitude + east_m / east_m_per_degree, 360),
    )


def surface_m(terrain: Terrain, east_m: ArrayLike, north_m: ArrayLike) -> Floats:
    """The ground's height: a level, and a Gaussian bell for each hill."""
    east_m, north_m = np.broadcast_arrays(floats(east_m), floats(north_m))
    height_m = np.full(east_m.shape, float(terrain.height_m))
    for hill in terrain.hills:
        squared = (east_m - hill.east_m) ** 2 + (north_m - hill.north_m) ** 2
        height_m += hill.height_m * np.exp(-squared / (2 * hill.width_m**2))
    return height_m


@lru_cache(maxsize=4096)
def relief_mgal_per_density(terrain: Terrain, east_m: float, north_m: float) -> float:
    """The terrain correction, G ∬ [1/√(r² + d²) − 1/√(r² + (Δh − d)²)] r dr dθ.

    Δh is the ground's height above the station, and d = r²/2R the drop of the curved Earth.
    """
    if not terrain.hills:
        return 0.0
    step = math.log(terrain.radius_m / _INNERMOST_M) / _RINGS
    radius_m = _INNERMOST_M * np.exp(step * (np.arange(_RINGS)[:, None] + 0.5))
    azimuth = math.tau * (np.arange(_SECTORS) + 0.5) / _SECTORS
    rise_m = surface_m(
        terrain, east_m + radius_m * np.sin(azimuth), north_m + radius_m * np.cos(azimuth)
    ) - surface_m(terrain, east_m, north_m)
    drop_m = radius_m**2 / (2 * MEAN_RADIUS_M)
    columns = 1 / np.hypot(radius_m, drop_m) - 1 / np.hypot(radius_m, rise_m - drop_m)
    return float(G_MGAL_PER_M * (columns * radius_m**2).sum() * step * math.tau / _SECTORS)


class Ground:
    def __init__(self, plan: GroundPlan, seed: int) -> None:
        self.plan = plan
        self.density = random_stream(seed, "ground").gauss(plan.density, plan.density_sd)

    def site(self, station: StationPlan) -> Site:
        plan = self.plan
        latitude, longitude = moved(plan.latitude, plan.longitude, station.east_m, station.north_m)
        height_m = float(surface_m(plan.terrain, station.east_m, station.north_m))
        air_mgal = free_air_mgal(latitude, height_m) + atmosphere_mgal(height_m)
        gravity_mgal = normal_gravity_mgal(latitude) - air_mgal + self.free_air_mgal(station)
        return Site(station.name, latitude, longitude, height_m, float(gravity_mgal))

    def relief_mgal(self, station: StationPlan, density: float) -> float:
        return density * relief_mgal_per_density(self.plan.terrain, station.east_m, station.north_m)

    def free_air_mgal(self, station: StationPlan) -> float:
        """The free-air anomaly."""
        height_m = surface_m(self.plan.terrain, station.east_m, station.north_m)
        rock_mgal = cap_mgal(height_m, self.density) - self.relief_mgal(station, self.density)
        return float(rock_mgal) + self.bouguer_mgal(station)

    def bouguer_mgal(self, station: StationPlan) -> float:
        """The Bouguer anomaly at the true density: the bodies and the regional field."""
        plan = self.plan
        return (
            plan.regional_mgal
            + plan.regional_east_mgal_per_km * station.east_m / 1000
            + plan.regional_north_mgal_per_km * station.north_m / 1000
            + sum(_attraction_mgal(body, plan.terrain, station) for body in plan.bodies)
        )


def _attraction_mgal(body: Body, terrain: Terrain, station: StationPlan) -> float:
    """With the body z below the station, and the station x to the right of the strike:

    sphere (4/3)πGρR³ z/r³, cylinder 2πGρR² z/(x² + z²), sheet 2Gρt (π/2 + arctan(x/z)).
    """
    level_m = surface_m(terrain, body.east_m, body.north_m) - body.depth_m
    below_m = float(surface_m(terrain, station.east_m, station.north_m) - level_m)
    east_m, north_m = station.east_m - body.east_m, station.north_m - body.north_m
    strike = math.radians(body.strike_deg)
    across_m = east_m * math.cos(strike) - north_m * math.sin(strike)
    g_rho = G_MGAL_PER_M * body.density_contrast
    if isinstance(body, Step):
        return 2 * g_rho * body.thickness_m * math.atan2(below_m, -across_m)
    # Where sloping ground cuts into the body, only the part nearer its centre attracts.
    if body.kind == "sphere":
        share = body.radius_m / max(math.hypot(east_m, north_m, below_m), body.radius_m)
        return 4 / 3 * math.pi * g_rho * below_m * share**3
    share = body.radius_m / max(math.hypot(across_m, below_m), body.radius_m)
    return math.tau * g_rho * below_m * share**2
