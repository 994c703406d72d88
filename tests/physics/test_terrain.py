import csv
from math import atan, cos, hypot, pi, sin

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import ellipk

from gravlogger.physics.isostasy import Compensation, airy, compensation_mgal, pratt
from gravlogger.physics.reductions import cap_mgal
from gravlogger.physics.rings import rings_between
from gravlogger.physics.terrain import (
    HAMMER_ZONES,
    Station,
    hammer_zone_mgal,
    relief_mgal,
    terrain_correction,
)

SLAB = 0.041935864
EARTH_M = 6_371_000
RINGS = rings_between(0.0, 5000.0)
FLAT = np.zeros_like(RINGS.east_m)


@pytest.mark.parametrize("slope", [0.02, 0.3, 1.0])
def test_a_plane_slope_gives_the_elliptic_integral(slope):
    angle = atan(slope)
    expected = SLAB * 5000 * (1 - 2 / pi * cos(angle) * ellipk(sin(angle) ** 2))
    assert relief_mgal(RINGS, slope * RINGS.east_m) == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize("slope", [0.1, -0.1, -0.8])
def test_a_cone_and_a_funnel_give_their_closed_form(slope):
    expected = SLAB * 5000 * (1 - cos(atan(slope)))
    assert relief_mgal(RINGS, FLAT + slope * RINGS.radius_m) == pytest.approx(expected, rel=1e-7)


def test_level_ground_needs_no_correction():
    correction = terrain_correction(RINGS, FLAT + 700, Station(700))
    assert (correction.flat_mgal, correction.spherical_mgal, correction.sd_mgal) == (0, 0, 0)


def test_the_spherical_correction_takes_back_the_cap_under_a_mast():
    rings = rings_between(0.0, 166_735.0)
    relief_m = np.full_like(rings.east_m, -500)
    # The formula drops terms of the order of the height over the Earth's radius.
    assert relief_mgal(rings, relief_m, spherical=True) == pytest.approx(cap_mgal(500, 1), rel=3e-4)


def test_far_hills_below_the_horizon_give_a_negative_correction():
    rings = rings_between(50_000.0, 100_000.0)
    hills_m = np.full_like(rings.east_m, 100)
    assert relief_mgal(rings, hills_m, spherical=True) < 0 < relief_mgal(rings, hills_m)


@pytest.mark.parametrize("misfit_m", [4, -4])
def test_a_misfit_becomes_a_cone_and_counts_as_error(misfit_m):
    correction = terrain_correction(RINGS, FLAT + 100, Station(100 + misfit_m, misfit_m, 80))
    cone_m = 80 * (1 - cos(atan(4 / 80)))
    plain_m = (hypot(80, 4) - 80) - (hypot(5000, 4) - 5000)
    assert correction.flat_mgal == pytest.approx(SLAB * (cone_m + plain_m), rel=1e-3)
    assert correction.sd_mgal >= correction.flat_mgal


def test_missing_ground_is_estimated_from_its_ring_and_counts_as_error():
    ground_m = np.where(RINGS.east_m > 0, np.nan, 1000 - 0.1 * RINGS.radius_m)
    correction = terrain_correction(RINGS, ground_m, Station(1000))
    whole_mgal = SLAB * 5000 * (1 - cos(atan(0.1)))
    assert correction.flat_mgal == pytest.approx(whole_mgal, rel=1e-6)
    assert correction.missing_share == pytest.approx(0.5, abs=0.01)
    assert whole_mgal / 2 < correction.sd_mgal < 0.6 * whole_mgal


def test_a_void_in_a_plain_is_not_trusted_to_be_flat():
    ground_m = np.where(FLAT + RINGS.radius_m > 1000, np.nan, 50)
    correction = terrain_correction(RINGS, ground_m, Station(50))
    assert correction.flat_mgal == 0
    assert correction.sd_mgal == pytest.approx(SLAB / 2 * np.log(5), rel=0.02)


def test_sea_water_gives_back_part_of_the_missing_rock():
    rings = rings_between(1000.0, 5000.0)
    correction = terrain_correction(rings, np.full_like(rings.east_m, -300), Station(20))

    def hollow(depth_m):
        return SLAB * (4000 + hypot(1000, depth_m) - hypot(5000, depth_m))

    assert correction.flat_mgal == pytest.approx(hollow(320), rel=2e-4)
    assert correction.flat_sea_mgal == pytest.approx(hollow(20) - hollow(320), rel=2e-4)


def test_hammer_zones_give_the_tabulated_values(shared):
    lines = (shared / "notes/examples/hammer_zones.csv").read_text().splitlines()
    rows = list(csv.reader(lines))[1:]
    assert [row[0] for row in rows] == list(HAMMER_ZONES)
    for zone, *numbers in rows:
        inner_m, outer_m, sectors, height_m, density, expected, _ = map(float, numbers)
        assert HAMMER_ZONES[zone] == (inner_m, outer_m, sectors)
        assert density * hammer_zone_mgal(zone, [-height_m]) == pytest.approx(expected, abs=1e-6)


def test_a_hammer_zone_is_the_quadrature_of_its_ring():
    rings = rings_between(53.3, 170.1)
    expected = relief_mgal(rings, np.full_like(rings.east_m, 20))
    assert hammer_zone_mgal("D", [20, -20] * 3) == pytest.approx(expected, rel=2e-4)


def test_airy_roots_and_pratt_densities_balance_their_loads():
    ground_m = np.array([1000.0, -4000])
    roots = airy(ground_m, 2.67, 3.27, 30_000, 1.03)
    assert roots.top_m - roots.bottom_m == pytest.approx([4450, -10933.333])
    assert 2.67 + pratt(ground_m, 2.67, 100_000, 1.03).density == pytest.approx(
        [2.6435644, 2.7383333]
    )


@pytest.mark.parametrize("model", [airy, pratt])
@pytest.mark.parametrize("height_m", [1000, -300])
def test_the_compensation_of_a_plateau_is_a_stack_of_thin_caps(model, height_m):
    rings = rings_between(0.0, 166_735.0)
    ground_m = np.full_like(rings.east_m, height_m)
    columns = airy(ground_m, 2.67, 3.27, 30e3) if model is airy else pratt(ground_m, 2.67, 100e3)
    top_m, bottom_m, density = (np.mean(each) for each in columns)
    cosine = cos(166_735 / EARTH_M)

    def layer(level_m):
        u = (EARTH_M + level_m) / (EARTH_M + height_m)
        return u * u * (1 + (u - cosine) / np.sqrt(1 - 2 * u * cosine + u * u))

    expected = SLAB * density * quad(layer, bottom_m, top_m)[0]
    assert expected * height_m < 0
    assert compensation_mgal(rings, columns, height_m) == pytest.approx(expected, rel=1e-4)


def test_a_whole_shell_attracts_as_its_mass_at_the_centre():
    rings = rings_between(0.0, pi * EARTH_M)
    shell = Compensation(np.full_like(rings.east_m, -30_000), -35_000, 1.0)
    cubes = (EARTH_M - 30_000) ** 3 - (EARTH_M - 35_000) ** 3
    expected = 2 / 3 * SLAB * cubes / EARTH_M**2
    assert compensation_mgal(rings, shell, 0) == pytest.approx(expected, rel=1e-4)
