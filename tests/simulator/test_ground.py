import math

import numpy as np
import pytest

from gravlogger.physics.tides import body_tide_mgal
from gravlogger_simulator import Day, load_scenario
from gravlogger_simulator.earth import Earth, Site
from gravlogger_simulator.ground import relief_mgal_per_density
from gravlogger_simulator.scenario.ground import GroundPlan, Hill, Terrain

G_MGAL = 6.6743e-3
"""G for 1 g/cm³, in mGal per metre."""


def truth_at(east_m, **ground):
    flat = {"terrain": {"hills": []}, "regional_mgal": 0, "regional_east_mgal_per_km": 0}
    scenario = load_scenario(
        ground=flat | {"bodies": []} | ground, stations=[{"name": "A", "east_m": east_m}], lines=[]
    )
    return Day(scenario).truth[0]


@pytest.mark.parametrize(
    ("body", "above_mgal", "share_at_one_depth"),
    [
        ({"kind": "sphere", "radius_m": 50}, 4 / 3 * math.pi * G_MGAL * 50**3 / 100**2, 2**-1.5),
        ({"kind": "cylinder", "radius_m": 50}, 2 * math.pi * G_MGAL * 50**2 / 100, 0.5),
        ({"kind": "step", "thickness_m": 20}, math.pi * G_MGAL * 20, 1.5),
    ],
)
def test_buried_bodies_attract_as_their_closed_forms_say(body, above_mgal, share_at_one_depth):
    bodies = [body | {"depth_m": 100, "density_contrast": 1}]
    for east_m, share in ((0, 1), (100, share_at_one_depth)):
        added = truth_at(east_m, bodies=bodies)["gravity_mgal"] - truth_at(east_m)["gravity_mgal"]
        assert added == pytest.approx(share * above_mgal, abs=1e-6)


def test_gravity_at_sea_level_is_normal_gravity_less_the_air():
    truth = truth_at(0, latitude=45, terrain={"height_m": 0, "hills": []})
    assert truth["gravity_mgal"] == pytest.approx(980_619.9203 - 0.874, abs=1e-3)


def test_gravity_falls_with_height_by_free_air_less_rock():
    low, high = (truth_at(0, terrain={"height_m": h, "hills": []}) for h in (0, 100))
    curvature_mgal, air_mgal = 0.143, 0.010
    expected_mgal = -30.853 + 11.197 + curvature_mgal + air_mgal
    assert high["gravity_mgal"] - low["gravity_mgal"] == pytest.approx(expected_mgal, abs=0.002)


def test_a_distant_hill_attracts_as_the_moment_of_its_mass():
    """G ∬ (h²/2 − h d)/r³ dA, where ∬ h² dA = πH²w², ∬ h dA = 2πHw², and d = r²/2R."""
    terrain = Terrain(hills=[Hill(height_m=300, width_m=300)])
    moment = math.pi * 300**4 / 2 - 2 * math.pi * 300**3 * 5000**2 / (2 * 6_371_000)
    expected_mgal = G_MGAL * moment / 5000**3
    assert relief_mgal_per_density(terrain, 5000, 0) == pytest.approx(expected_mgal, rel=0.03)


def test_the_relief_on_a_summit_matches_a_sum_of_thin_rings():
    radius_m = np.arange(0.05, 22_000, 0.1)
    depth_m = 100 * (1 - np.exp(-(radius_m**2) / (2 * 200**2)))
    drop_m = radius_m**2 / (2 * 6_371_000)
    rings = radius_m / np.hypot(radius_m, drop_m) - radius_m / np.hypot(radius_m, depth_m + drop_m)
    terrain = Terrain(hills=[Hill(height_m=100, width_m=200)])
    expected_mgal = 2 * math.pi * G_MGAL * rings.sum() * 0.1
    assert relief_mgal_per_density(terrain, 0, 0) == pytest.approx(expected_mgal, abs=1e-5)


def test_the_tide_is_the_opposite_of_its_correction():
    earth, site = Earth(GroundPlan(ocean_loading_mgal=0), 0), Site("A", 48, 8, 0, 0)
    times_s = 1.75e9 + np.arange(0, 86_400, 1013.0)
    felt_mgal = [earth.tide_mgal(site, time_s) for time_s in times_s]
    assert felt_mgal == pytest.approx(-body_tide_mgal(times_s, 48, 8), abs=1e-5)


def test_microseisms_have_the_stated_size_and_an_earthquake_passes():
    earth = Earth(GroundPlan(microseism_mgal=0.05), 0)
    earth.quake(5000, 400, 2.0)
    shaking_mgal = np.array([earth.shaking_mgal(time_s) for time_s in range(10_000)])
    assert shaking_mgal[:5000].std() == pytest.approx(0.05, rel=0.05)
    assert abs(shaking_mgal[5000:5400]).max() == pytest.approx(2.0, abs=0.2)
    assert abs(shaking_mgal[5400:]).max() < 0.15
