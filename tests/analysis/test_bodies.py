"""Each forward formula against Newton's law, summed over the body."""

import numpy as np
import pytest
from scipy.integrate import quad

from gravlogger.analysis.interpretation.bodies import Body
from gravlogger.analysis.interpretation.mass import body_size_m, point_geoid_m, profile_geoid_m
from gravlogger.errors import InputError

G = 6.6743e-11 * 1e5
X = np.array([-700.0, -90, -35, 0, 12, 60, 250])


def nodes(low, high, count=60):
    places, weights = np.polynomial.legendre.leggauss(count)
    return low + (high - low) * (places + 1) / 2, weights * (high - low) / 2


def sheet(start, end, depth, mass_per_area):
    def at(x):
        return quad(
            lambda s: 2 * G * mass_per_area * depth / ((x - s) ** 2 + depth**2), start, end
        )[0]

    return np.array([at(x) for x in X])


def filled_ellipse(wide, high, depth, density):
    (r, dr), (angle, da) = nodes(0, 1), nodes(0, 2 * np.pi, 200)
    s, z = wide * np.outer(r, np.cos(angle)), depth + high * np.outer(r, np.sin(angle))
    mass = density * wide * high * np.outer(r * dr, da)
    return np.array([np.sum(2 * G * mass * z / ((x - s) ** 2 + z**2)) for x in X])


def filled_sphere(radius, depth, density):
    r, cosine, angle = np.meshgrid(*(n[0] for n in _ball(radius)), indexing="ij")
    mass = density * r**2 * np.einsum("i,j,k->ijk", *(n[1] for n in _ball(radius)))
    flat, z = r * np.sqrt(1 - cosine**2), depth + r * cosine
    s, y = flat * np.cos(angle), flat * np.sin(angle)
    return np.array([np.sum(G * mass * z / ((x - s) ** 2 + y**2 + z**2) ** 1.5) for x in X])


def _ball(radius):
    return nodes(0, radius, 20), nodes(-1, 1, 30), nodes(0, 2 * np.pi, 40)


@pytest.mark.parametrize(
    ("body", "integrate"),
    [
        (Body("sphere", 40, -500 * 4 / 3 * np.pi * 20**3), lambda: filled_sphere(20, 40, -500)),
        (Body("cylinder", 40, 300 * np.pi * 20**2), lambda: filled_ellipse(20, 20, 40, 300)),
        (Body("strip", 30, 1e4 * 120, 60), lambda: sheet(-60, 60, 30, 1e4)),
        (Body("ellipse", 60, 300 * np.pi * 50 * 30, 40), lambda: filled_ellipse(50, 30, 60, 300)),
        (Body("strips", 30, 1e4, 50), lambda: sheet(0, 50, 30, 1e4) - sheet(-50, 0, 30, 1e4)),
        (Body("dipole", 50, 1e7), lambda: sheet(0, 0.01, 50, 1e11) - sheet(-0.01, 0, 50, 1e11)),
        (
            Body("fault", 20, 1e4, 50),
            lambda: sheet(0, np.inf, 20, 1e4) + sheet(-np.inf, 0, 70, 1e4) - 2 * np.pi * G * 1e4,
        ),
        (Body("step", 30, -1e4), lambda: sheet(0, np.inf, 30, -1e4)),
    ],
    ids=lambda value: getattr(value, "name", ""),
)
def test_a_formula_agrees_with_numerical_integration(body, integrate):
    assert body.anomaly_mgal(X) == pytest.approx(integrate(), rel=1e-6, abs=1e-9)


def test_hergarten_s_sphere():
    sphere = Body("sphere", 120, -2.6179939e8)
    assert sphere.anomaly_mgal(0) == pytest.approx(-0.1213422, abs=1e-6)
    assert 2 * sphere.reach_m(0.5) == pytest.approx(183.941, abs=0.002)
    assert point_geoid_m(sphere.mass, 120) == pytest.approx(-1.4843082e-5, abs=1e-9)
    assert body_size_m(sphere, -0.5) == pytest.approx({"radius": 50, "depth of the top": 70})


def test_the_geoid_of_a_profile_is_the_potential_of_its_source():
    x = np.linspace(-3000, 3000, 601)
    geoid_m = profile_geoid_m(x, Body("cylinder", 100, 1e7).anomaly_mgal(x))
    potential = -2 * G * 1e7 * np.log(np.hypot(x, 100))
    expected_m = (potential[300] - potential[330]) / 981_000
    assert geoid_m[300] - geoid_m[330] == pytest.approx(expected_m, rel=0.005)


def test_a_body_must_be_known_and_complete():
    with pytest.raises(InputError, match="choose from sphere"):
        Body("cube", 1, 1)
    with pytest.raises(InputError, match="extent_m"):
        Body("strip", 1, 1)
