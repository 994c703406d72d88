import csv
from datetime import datetime

import erfa
import numpy as np
import pytest
from scipy.interpolate import CubicSpline

from gravlogger.physics import loading
from gravlogger.physics.astronomy import earth_rotation_rad
from gravlogger.physics.environment import (
    normal_pressure_hpa,
    polar_motion_mgal,
    pressure_correction_mgal,
)
from gravlogger.physics.loading import BLQ_WAVES, LoadingSite, ocean_loading_mgal
from gravlogger.physics.loading_waves import WAVES
from gravlogger.physics.longman import longman_tide_mgal
from gravlogger.physics.tides import body_tide_mgal

VIENNA = 48.2, 16.37, 150
COAST = LoadingSite("coast", 0, 0, tuple(np.linspace(0.005, 0.001, 11)), tuple(range(0, 330, 30)))
TIDES = {
    "ephemeris": body_tide_mgal,
    "longman": longman_tide_mgal,
    "loading": lambda time_s, *place: ocean_loading_mgal(COAST, time_s),
}


def seconds(text):
    return datetime.fromisoformat(text).timestamp()


@pytest.fixture(scope="module")
def eterna(shared):
    rows = list(csv.reader((shared / "cases/tides/reference.csv").read_text().splitlines()))[1:]
    *points, rigid_ugal, elastic_ugal = np.array(
        [[seconds(t), *rest] for t, *rest in rows], float
    ).T
    return points, rigid_ugal / 1000, elastic_ugal / 1000


def test_the_body_tide_is_within_three_hundredths_of_a_microgal_of_eterna(eterna):
    points, rigid_mgal, elastic_mgal = eterna
    assert np.abs(body_tide_mgal(*points) - elastic_mgal).max() < 3e-5
    assert np.abs(body_tide_mgal(*points, rigid=True) - rigid_mgal).max() < 3e-5


def test_one_evening_in_vienna_has_eternas_values():
    time_s = seconds("2024-10-16T22:00:00Z")
    assert body_tide_mgal(time_s, *VIENNA) == pytest.approx(0.081397, abs=3e-5)
    assert body_tide_mgal(time_s, *VIENNA, rigid=True) == pytest.approx(0.068008, abs=3e-5)


def test_the_earth_rotation_angle_is_erfas():
    time_s = np.linspace(0, 4e9, 1001)
    difference = earth_rotation_rad(time_s) - erfa.era00(2440587.5, time_s / 86400)
    assert np.abs(erfa.anpm(difference)).max() < 1e-9


def test_longman_with_the_factor_one_is_the_rigid_tide_to_a_few_microgal(eterna):
    points, rigid_mgal, _ = eterna
    difference_mgal = longman_tide_mgal(*points, factor=1) - rigid_mgal
    assert np.abs(difference_mgal).max() < 0.004
    assert difference_mgal.std() < 0.001


def test_longman_keeps_the_known_offset_of_its_permanent_tide():
    years_s = np.linspace(0, 18.61 * 365.25 * 86400, 3001)
    for latitude, offset_ugal in ((0, 4.9), (90, -9.7)):
        difference = longman_tide_mgal(years_s, latitude, 0) - body_tide_mgal(years_s, latitude, 0)
        assert 1000 * difference.mean() == pytest.approx(offset_ugal, abs=0.3)


@pytest.mark.parametrize("tide", TIDES.values(), ids=TIDES)
def test_a_sample_has_the_same_digits_whatever_else_is_in_the_call(tide):
    chance = np.random.default_rng(1)
    time_s = 1.7e9 + np.r_[chance.uniform(0, 3e6, 9000), np.arange(9000.0)]
    place = [chance.uniform(-limit, limit, len(time_s)) for limit in (90, 180, 400)]
    together = tide(time_s, *place)
    for row in chance.choice(len(time_s), 60):
        assert tide(time_s[row], *(each[row] for each in place)) == together[row]
    for count in (2, 7, 100, 8200):
        rows = chance.choice(len(time_s), count)
        assert (tide(time_s[rows], *(each[rows] for each in place)) == together[rows]).all()
    spelled_out = [np.full(len(time_s), each) for each in VIENNA]
    assert (tide(time_s, *VIENNA) == tide(time_s, *spelled_out)).all()


@pytest.mark.parametrize("tide", TIDES.values(), ids=TIDES)
def test_an_unknown_time_spoils_only_its_own_sample(tide):
    values = tide([1.7e9, np.nan, 1.6e9], *VIENNA)
    assert np.isnan(values).tolist() == [False, True, False]
    assert tide([], *VIENNA).shape == (0,)


@pytest.mark.parametrize("tide", TIDES.values(), ids=TIDES)
def test_the_tide_has_no_step_where_its_ephemeris_is_joined(tide):
    midnight_s = seconds("2025-03-01T00:00:00Z")
    assert np.abs(np.diff(tide(midnight_s + np.arange(-5.0, 5), *VIENNA), 2)).max() < 1e-8


def test_one_time_serves_many_places_and_an_unknown_place_has_no_tide():
    values = body_tide_mgal(1.7e9, [10, 10, np.nan], [-170, 190, 0])
    assert values[0] == pytest.approx(values[1], abs=1e-12)
    assert np.isnan(values[2])


def test_a_lone_loading_wave_comes_back_with_its_amplitude_and_lag():
    time_s = 1.7e9 + 3600.0 * np.arange(24 * 366)
    m2 = np.exp(-2j * np.pi * time_s / (12.4206012 * 3600))
    found = []
    for lag_deg in (0, 40):
        site = LoadingSite("", 0, 0, (0.005, *[0] * 10), (lag_deg, *[0] * 10))
        found.append(2 * np.mean(ocean_loading_mgal(site, time_s) * m2))
    # The Moon's node changes M2 by up to 3.7 %.
    assert abs(found[0]) == pytest.approx(0.005, rel=0.04)
    assert np.angle(found[1] / found[0], deg=True) == pytest.approx(-40, abs=0.1)


def test_the_loading_spline_is_scipys_natural_one():
    knots, values = np.array([13.4, 13.9, 14.96, 15.04]), np.array([1.0, -2, 0.5, 3])
    at = np.linspace(12, 17, 50)
    expected = CubicSpline(knots, values, bc_type="natural")(at.clip(knots[0], knots[-1]))
    assert loading._spline_weights(knots, at, curved=True) @ values == pytest.approx(expected)


def test_the_wave_table_is_that_of_the_catalogue(shared):
    catalogue = np.loadtxt(shared / "cases/tides/loading_waves.csv", delimiter=",", skiprows=1)
    assert (np.array(WAVES) == catalogue).all()


def test_a_loading_site_needs_all_its_waves():
    with pytest.raises(ValueError, match=f"each of {len(BLQ_WAVES)} waves"):
        LoadingSite("short", 0, 0, (1.0,), (0.0,))


def test_more_air_than_normal_gives_a_positive_correction():
    assert normal_pressure_hpa([0, 1000]) == pytest.approx([1013.25, 898.75], abs=0.005)
    assert pressure_correction_mgal(908.75, 1000) == pytest.approx(0.003, abs=2e-6)
    assert pressure_correction_mgal(1003.25, 0, 0.0004) == pytest.approx(-0.004)


def test_polar_motion_has_eternas_value():
    assert polar_motion_mgal(-30, 100, 0.07661, 0.28231) == pytest.approx(-0.004812, abs=1e-6)
