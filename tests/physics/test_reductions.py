import boule
import numpy as np
import pyproj
import pytest
from scipy.integrate import quad

from gravlogger.physics import geodesy
from gravlogger.physics.normal_gravity import normal_gravity_mgal, northward_gradient_mgal_per_m
from gravlogger.physics.reductions import (
    atmosphere_mgal,
    cap_mgal,
    free_air_mgal,
    slab_mgal,
    two_level_mgal,
)

SLAB = 0.041935864
GEODESICS = pyproj.Geod(ellps="GRS80")


def example(shared, name):
    return np.loadtxt(shared / "notes/examples" / name, delimiter=",", skiprows=1).T


def test_the_five_normal_gravity_formulas_give_the_tabulated_values(shared):
    latitude, *columns, _ = example(shared, "normal_gravity.csv")
    formulas = "grs80", "wgs84", "grs67", "international1930", "helmert1901"
    for formula, expected in zip(formulas, columns, strict=True):
        assert normal_gravity_mgal(latitude, formula) == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize(("formula", "ellipsoid"), [("grs80", boule.GRS80), ("wgs84", boule.WGS84)])
def test_normal_gravity_is_that_of_the_level_ellipsoid(formula, ellipsoid):
    latitude = np.linspace(-90, 90, 37)
    expected = ellipsoid.normal_gravity((None, latitude, 0 * latitude))
    assert normal_gravity_mgal(latitude, formula) == pytest.approx(expected, abs=1e-4)


def test_normal_gravity_grows_towards_both_poles():
    gradients = northward_gradient_mgal_per_m([45, 0, -45])
    assert gradients == pytest.approx([0.000814, 0, -0.000814], abs=1e-6)


def test_the_three_free_air_forms_give_the_tabulated_values(shared):
    latitude, height_m, linear, _, hinze, closed, *_ = example(shared, "free_air.csv")
    for form, expected in (("linear", linear), ("second_order", hinze), ("closed_form", closed)):
        assert free_air_mgal(latitude, height_m, form) == pytest.approx(expected, abs=1e-3)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("form", ["linear", "second_order", "closed_form"])
def test_the_free_air_correction_goes_on_below_sea_level(form):
    below, unknown = free_air_mgal(31.5, [-400, np.nan], form)
    assert below == pytest.approx(-400 * 0.3086, abs=0.05)
    assert np.isnan(unknown)


def test_slab_cap_and_atmosphere_give_the_tabulated_values(shared):
    height_m, slab, cap, _, atmosphere, _ = example(shared, "slab_cap_atmosphere.csv")
    assert slab_mgal(height_m, 2.67) == pytest.approx(slab, abs=1e-3)
    assert cap_mgal(height_m, 2.67) == pytest.approx(cap, abs=1e-3)
    assert atmosphere_mgal(height_m) == pytest.approx(atmosphere, abs=1e-3)


@pytest.mark.parametrize(("height_m", "bottom_m"), [(1, 0), (1000, 0), (8000, 0), (900, 700)])
def test_the_cap_is_the_sum_of_its_thin_layers(height_m, bottom_m):
    cosine = np.cos(166_735 / 6_371_000)

    def layer(level_m):
        u = (6_371_000 + level_m) / (6_371_000 + height_m)
        return u * u * (1 + (u - cosine) / np.sqrt(1 - 2 * u * cosine + u * u))

    expected = SLAB * 2.67 * quad(layer, bottom_m, height_m)[0]
    assert cap_mgal(height_m, 2.67, bottom_m) == pytest.approx(expected, rel=1e-7)


def test_the_cap_passes_smoothly_through_sea_level():
    below, level, above = cap_mgal([-10, 0, 10], 2.67)
    assert level == 0
    assert below == pytest.approx(-above, abs=1e-3)


def test_the_two_level_reduction_has_a_density_for_each_layer():
    assert two_level_mgal(150, 120, 1.9, 2.25) == pytest.approx(13.713027, abs=1e-5)
    assert two_level_mgal(150, 120, 2.25, 2.25, spherical=True) == cap_mgal(150, 2.25)
    assert two_level_mgal(150, 0, 1.9, 2.25, spherical=True) == pytest.approx(cap_mgal(150, 1.9))


def test_a_worked_station_gets_its_three_anomalies():
    free_air = 980680 - normal_gravity_mgal(48) + free_air_mgal(48, 1000) + atmosphere_mgal(1000)
    # The example takes Hergarten's series for the free air, which is 0.005 above Hinze's form.
    assert free_air == pytest.approx(98.216879 - 0.005, abs=1e-3)
    assert slab_mgal(1000, 2.67) == pytest.approx(98.216879 + 13.751877, abs=1e-5)
    assert cap_mgal(1000, 2.67) - 1.2 == pytest.approx(98.216879 + 13.663577, abs=1e-5)


def test_distances_are_those_of_the_geodesic():
    chance = np.random.default_rng(0)
    latitude, longitude = chance.uniform(-89, 89, 500), chance.uniform(-180, 180, 500)
    length_m = 10 ** chance.uniform(0, 7, 500)
    east, north, _ = GEODESICS.fwd(longitude, latitude, chance.uniform(0, 360, 500), length_m)
    assert geodesy.distance_m(latitude, longitude, north, east) == pytest.approx(length_m, rel=1e-5)
    assert geodesy.distance_m(10, 20, 10, 20) == 0


def test_offsets_cross_the_date_line():
    east, north, _ = GEODESICS.fwd(179.999, -17, np.degrees(np.arctan2(3, 4)), 500)
    assert geodesy.offsets_m(north, east, -17, 179.999) == pytest.approx((300, 400), abs=0.01)
