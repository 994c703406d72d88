import numpy as np
import pytest

from gravlogger.errors import InputError
from gravlogger.survey.anomalies import reduce_stations
from gravlogger.survey.budget import budget_table, largest_term
from gravlogger.survey.places import Places
from gravlogger.survey.settings import Settings
from gravlogger.survey.solution import StationValues
from gravlogger.survey.terrain import Terrain

SLAB = 0.0419359
GROBELNY = {"density": 2.25, "bouguer": "slab", "normal_gravity": "helmert1901"}


def reduce(settings=None, relative_to=None, terrain=None, values=None, **places):
    places = {"latitude": 48.0, "height_m": [1000.0]} | places
    count = len(places["height_m"])
    return reduce_stations(
        Places.of(count, **places),
        StationValues.of(count, **({"gravity_mgal": 980680.0} | (values or {}))),
        terrain and Terrain.of(count, **terrain),
        Settings.from_keys(settings or {}),
        relative_to,
    )


def grobelny(height_sd_m=0.1, **settings):
    """His inputs: national station, local base, one reading, and 0.03′ of latitude."""
    values = {
        "base_sd_mgal": np.hypot(0.036, 0.026),
        "reading_sd_mgal": 0.02,
        "relative_sd_mgal": np.hypot(0.026, 0.02),
    }
    return reduce(
        GROBELNY | settings,
        values=values,
        latitude=49.0,
        height_m=[150.0],
        height_sd_m=height_sd_m,
        position_sd_m=0.03 * 1853.25,
    ).rows()[0]


def test_a_worked_station():
    row = reduce(terrain={"per_density_mgal": 1.2 / 2.67, "compensation_mgal": -50}).rows()[0]
    assert row["normal_gravity_mgal"] == pytest.approx(980891.022, abs=0.001)
    # The worked values use the series in k, which is 0.005 mGal above Hinze's form here.
    assert row["free_air_anomaly_mgal"] == pytest.approx(98.217 - 0.005, abs=0.001)
    assert row["bouguer_anomaly_mgal"] == pytest.approx(-13.664 - 0.005, abs=0.001)
    assert row["isostatic_anomaly_mgal"] == pytest.approx(row["bouguer_anomaly_mgal"] + 50)


@pytest.mark.parametrize(
    ("height_sd_m", "expected"), [(0.1, 0.633), (1, 0.668), (5, 1.244), (10, 2.234)]
)
def test_grobelnys_budget(height_sd_m, expected):
    assert grobelny(height_sd_m)["bouguer_sd_mgal"] == pytest.approx(expected, abs=0.0005)


def test_grobelnys_error_is_nearly_all_common_to_the_stations():
    assert grobelny()["bouguer_relative_sd_mgal"] == pytest.approx(0.060, abs=0.0005)
    assert grobelny(local_level_m=120)["bouguer_sd_mgal"] == pytest.approx(0.144, abs=0.0005)


@pytest.mark.parametrize(
    ("formula", "added"), [("helmert1901", -17.99), ("international1930", -6.18)]
)
def test_potsdam_values_are_shifted_to_the_formulas_system(formula, added):
    def anomaly(**settings):
        table = reduce(settings | {"atmosphere": False}, latitude=52.0)
        return table["free_air_anomaly_mgal"][0]

    old = anomaly(normal_gravity=formula, gravity_datum="potsdam")
    assert anomaly(gravity_datum="potsdam") - old == pytest.approx(added, abs=0.005)
    assert anomaly(normal_gravity=formula) == old
    assert anomaly(normal_gravity=formula, gravity_datum="igsn71") == pytest.approx(old + 14)


def test_the_old_formulas_take_no_atmosphere():
    with_air, without = (
        reduce({"normal_gravity": "helmert1901", "atmosphere": each}) for each in (True, False)
    )
    assert with_air["free_air_anomaly_mgal"] == without["free_air_anomaly_mgal"]


def rock_mgal(table):
    return table["free_air_anomaly_mgal"] - table["bouguer_anomaly_mgal"]


def test_two_levels():
    one = {"height_m": [150.0], "density": 1.9}
    assert rock_mgal(reduce(GROBELNY, local_level_m=120.0, **one)) == pytest.approx(
        [13.713], abs=1e-3
    )
    lowest = reduce(
        GROBELNY | {"local_level_m": "lowest"}, height_m=[150, 120, np.nan], density=1.9
    )
    assert rock_mgal(lowest)[:2] == pytest.approx([13.713, SLAB * 2.25 * 120], abs=1e-3)


def test_two_levels_of_one_density_are_the_plain_cap():
    assert rock_mgal(reduce({"local_level_m": 700})) == pytest.approx([113.081], abs=1e-3)


def test_a_stations_density_serves_its_rock_and_its_terrain():
    table = reduce({"bouguer": "slab"}, terrain={"per_density_mgal": 0.5}, density=2.0)
    assert table["terrain_mgal"] == pytest.approx([1.0])
    assert rock_mgal(table) == pytest.approx([SLAB * 2000 - 1], abs=1e-3)


def test_land_below_sea_level_has_rock_added():
    table = reduce({"bouguer": "slab"}, height_m=[-400.0])
    assert rock_mgal(table) == pytest.approx([-SLAB * 2.67 * 400], abs=1e-3)
    assert rock_mgal(reduce(height_m=[-400.0])) == pytest.approx(rock_mgal(table), abs=0.7)


def test_terrain_and_slab_share_one_density_error():
    table = reduce({"bouguer": "slab"}, terrain={"per_density_mgal": 10.0})
    assert table["density_sd_mgal"] == pytest.approx([0.1 * (SLAB * 1000 - 10)], abs=1e-4)


def test_the_relative_density_error_is_about_the_mean_height_unless_densities_are_separate():
    shared = reduce({"bouguer": "slab"}, height_m=[100.0, 200.0, np.nan])
    assert shared["density_relative_sd_mgal"][:2] == pytest.approx([0.1 * SLAB * 50] * 2, abs=1e-5)
    own = reduce({"bouguer": "slab"}, height_m=[100.0, 200.0], density=[2.0, 2.1])
    assert own["density_relative_sd_mgal"] == pytest.approx(own["density_sd_mgal"])


def test_a_relative_survey_gives_differences_from_its_base():
    table = reduce(
        {"bouguer": "slab", "free_air": "linear", "atmosphere": False},
        relative_to=0,
        values={"gravity_mgal": [0.0, -2.0]},
        height_m=[500.0, 510.0],
        height_sd_m=[0.3, 0.4],
    )
    gradient = 0.3086 - SLAB * 2.67
    assert table["bouguer_anomaly_mgal"] == pytest.approx([0, 10 * gradient - 2], abs=1e-5)
    assert table["height_sd_mgal"] == pytest.approx([0, 0.5 * gradient], abs=1e-5)
    assert table["density_sd_mgal"] == pytest.approx([0, 0.1 * SLAB * 10], abs=1e-5)
    assert table["bouguer_sd_mgal"][0] == 0


def test_gravity_needs_no_height_and_terrain_no_gravity():
    values = {"gravity_mgal": [980000.0, np.nan], "base_sd_mgal": 0.01}
    table = reduce(terrain={"per_density_mgal": 1.0}, values=values, height_m=[np.nan, 100.0])
    no_height, no_gravity = table.rows()
    assert (no_height["gravity_sd_mgal"], no_height["bouguer_sd_mgal"]) == (0.01, None)
    assert (no_gravity["terrain_mgal"], no_gravity["gravity_sd_mgal"]) == (2.67, None)
    assert largest_term(no_height).term == "base"
    assert largest_term(no_gravity) is None


def test_the_budget_sums_to_the_error_and_marks_what_is_assumed_or_missing():
    values = {"reading_sd_mgal": 0.01, "setup_sd_mgal": 0.02, "assumed": "setup"}
    stations = reduce({"tide": "none", "density_sd": 0.01}, values=values, position_sd_m=2.0)
    budget = budget_table(stations)
    status = dict(zip(budget["term"], budget["status"], strict=True))
    assert [term for term in status if status[term] == "assumed"] == ["setup", "height"]
    assert [term for term in status if status[term] == "missing"] == ["tide", "terrain"]
    assert np.nansum(budget["sd_mgal"] ** 2) == pytest.approx(stations["bouguer_sd_mgal"][0] ** 2)


def test_the_largest_term_comes_with_what_would_shrink_it():
    values = {"setup_sd_mgal": 0.05, "relative_sd_mgal": 0.05}
    row = reduce(values=values, height_sd_m=0.66, height_source="gnss").rows()[0]
    assert largest_term(row).term == "density"
    assert str(largest_term(row, relative=True)) == "height 0.13 of 0.14 mGal: wait for an RTK fix"


@pytest.mark.parametrize("level", ["low", "1e300", "nan"])
def test_a_level_that_is_no_height_is_refused(level):
    with pytest.raises(InputError, match=r"local_level_m=.*'lowest'"):
        reduce({"local_level_m": level})
