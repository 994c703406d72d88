"""Jung's tables and examples. A table's ratio goes into a route, which must give its argument."""

from math import atan2, degrees, pi, radians, sqrt

import numpy as np
import pytest

from gravlogger.analysis.interpretation.assumptions import Assumptions
from gravlogger.analysis.interpretation.bodies import Body, G
from gravlogger.analysis.interpretation.checks import (
    finite_share,
    strip_error_coefficients,
    strip_worst_errors,
)
from gravlogger.analysis.interpretation.features import Features
from gravlogger.analysis.interpretation.from_features import interpret_features
from gravlogger.analysis.interpretation.mass import body_size_m
from gravlogger.analysis.interpretation.routes import follow_routes
from gravlogger.errors import InputError
from tests.analysis.grounds import EAST_TIMOR, NARES_DEEP, findings, kinds

JUNG_S_G = 6.6743 / 6.67
"""Turns our masses into his."""


def table(examples, name):
    """Rows of the argument, the quantity, its value and its tolerance."""
    rows = examples.rows(f"jung1937_table{name}")
    assert rows
    return [
        (
            float(next(iter(row.values()))),
            row["quantity"],
            float(row["recomputed"]),
            float(row["tol"]),
        )
        for row in rows
    ]


def solutions(name, route, **features):
    answers = follow_routes(name, Features.given(features))
    return [each.body for each in answers if each.route == route]


def test_table_1_of_the_strip(examples):
    for angle, quantity, value, _ in table(examples, "1_strip"):
        if not 0 < angle < 90 or quantity == "t/l":
            continue
        route, features = {
            "i/(pi*x_half*e)": ("extreme+integral", {"integral_mgal_m": pi * value}),
            "2*x_half*|d_half|/e": ("extreme+slope", {"half_slope_mgal_per_m": value / 2}),
            "i/(2*pi*x_half^2*|d_half|)": (
                "slope+integral",
                {"half_slope_mgal_per_m": 1, "integral_mgal_m": 2 * pi * value},
            ),
            "x_quarter/x_half": ("quarter", {"quarter_m": value}),
            "x_eighth/x_half": ("eighth", {"eighth_m": value}),
        }[quantity]
        (strip,) = solutions("strip", route, half_m=1, extreme_mgal=1, **features)
        assert degrees(atan2(strip.extent_m, strip.depth_m)) == pytest.approx(angle, abs=1e-3)


def test_table_2a_of_the_ellipse(examples):
    values = {row[:2]: row[2] for row in table(examples, "2a_ellipse") if row[0] > 0}
    for tau in {key[0] for key in values}:
        for share, route in {"1/3": "third", "1/2": "half", "2/3": "two_thirds"}.items():
            width, ratio = values[tau, f"x_{share}/c"], values[tau, f"pi*x_{share}*e/(2i)"]
            features = {f"{route}_m": width, "integral_mgal_m": pi * width / (2 * ratio)}
            (ellipse,) = solutions("ellipse", route, extreme_mgal=1, **features)
            # The ratio flattens out as 1/τ², and the table has eight digits.
            assert ellipse.extent_m == pytest.approx(1, abs=1e-6 * (1 + tau**2))
            assert ellipse.depth_m == pytest.approx(tau, rel=1e-5)


def test_table_2b_of_profiles(examples):
    for row in examples.rows("jung1937_table2b_profiles"):
        depth = float(row["t_over_halfwidth"]) or 1e-14
        body = Body(row["quantity"].split()[0], depth, 1 / (4 * G), 1)
        found = body.anomaly_mgal(float(row["x_over_halfwidth"]))
        assert found == pytest.approx(float(row["recomputed"]), abs=float(row["tol"])), row


def test_table_3_of_two_strips(examples):
    for aspect, quantity, value, _ in table(examples, "3_antisymmetric_strips"):
        if aspect > 0:
            route = "extreme+slope" if quantity.startswith("e/") else "slope+integral"
            features = {"extreme_mgal": value, "side_integral_mgal_m": 3 * value}
            found = solutions("strips", route, extreme_m=1, centre_slope_mgal_per_m=1, **features)
            assert pytest.approx(aspect, rel=1e-4) in [
                each.extent_m / each.depth_m for each in found
            ]
            assert len(found) == (2 if route == "extreme+slope" and aspect < 2.021 else 1)


def test_table_4_of_the_fault(examples):
    for ratio, quantity, value, tolerance in table(examples, "4_offset_half_planes"):
        if ratio > 1 and quantity == "e/(x_e*d0)":
            features = {"extreme_m": 1, "centre_slope_mgal_per_m": 1, "extreme_mgal": value}
            (fault,) = solutions("fault", "extreme+slope", **features)
            assert 1 + fault.extent_m / fault.depth_m == pytest.approx(ratio, rel=1e-5)
        elif ratio > 1:
            extreme = Body("fault", 1, 1 / (2 * G), ratio - 1).anomaly_mgal(sqrt(ratio))
            assert extreme == pytest.approx(value, abs=tolerance)


def test_table_5_of_the_curves(examples):
    curves = {
        "(1+a^2)^-1.5": Body("sphere", 1, 1 / G).anomaly_mgal,
        "1/(1+a^2)": Body("cylinder", 1, 1 / (2 * G)).anomaly_mgal,
        "a/(1+a^2)^2": Body("dipole", 1, 1 / (4 * G)).anomaly_mgal,
        "atan(a)": lambda a: Body("step", 1, 1 / (2 * G)).anomaly_mgal(a) - pi / 2,
        "sqrt(1+a^2)": lambda a: 1 / finite_share(1, a),
    }
    for a, quantity, value, tolerance in table(examples, "5_functions"):
        assert curves[quantity](a) == pytest.approx(value, abs=tolerance)


def test_table_6_of_error_coefficients(examples):
    for angle, quantity, value, tolerance in table(examples, "6_error_coefficients"):
        found = strip_error_coefficients(np.clip(radians(angle), 5e-4, pi / 2 - 1e-8))
        assert found[quantity] == pytest.approx(value, abs=tolerance)


def test_table_7_of_finite_lines(examples):
    for reach, _, value, tolerance in table(examples, "7_two_d"):
        assert finite_share(reach, 1) == pytest.approx(value, abs=tolerance)


def test_the_constants_of_point_and_line():
    for name, half, ratios in [
        ("sphere", 1 / 1.304766, (1.60854, 1.9796045, 2.259921, 2.4898782)),
        ("cylinder", 1, (1.7320508, 2.236068, 2.6457513, 3)),
    ]:
        names = "quarter_m", "sixth_m", "eighth_m", "tenth_m"
        widths = {name: half * ratio for name, ratio in zip(names, ratios, strict=True)}
        slope = 0.7242224 if name == "sphere" else 0.5
        given = {"half_m": half, "extreme_mgal": 1, "half_slope_mgal_per_m": slope, **widths}
        answers = follow_routes(name, Features.given(given))
        assert [each.body.depth_m for each in answers] == pytest.approx([1] * 7, abs=1e-5)


def test_the_nares_deep(examples):
    expected = examples.expected("jung1937_nares_deep")
    for route, his in {
        "extreme+integral": "i,e",
        "extreme+slope": "d,e",
        "slope+integral": "i,d",
        "quarter": "x_quarter",
    }.items():
        (strip,) = solutions("strip", route, **NARES_DEEP)
        assert strip.depth_m / 1000 == expected[f"strip from {his}: t"]
        assert strip.extent_m / 1000 == expected[f"strip from {his}: l"]
        form = "m/(2l)" if "integral" in route else "e/(4 G psi)"
        layer = -strip.mass / (2 * strip.extent_m) / 10 * JUNG_S_G
        assert layer == expected[f"strip from {his}: mu = {form}"]
    for route, his in {"half": "1/2", "two_thirds": "2/3"}.items():
        (ellipse,) = solutions("ellipse", route, **NARES_DEEP)
        assert ellipse.depth_m / 1000 == expected[f"ellipse from x_{his}: t"]
        assert ellipse.extent_m / 1000 == expected[f"ellipse from x_{his}: c"]
        assert -ellipse.mass * 10 * JUNG_S_G == expected["m"]
    for contrast in (0.3, 0.6):
        size = body_size_m(Body("ellipse", 3e4, ellipse.mass * JUNG_S_G, 120e3), -contrast)
        label = f"c=120 km, contrast {contrast}: semi-axis"
        assert size["horizontal semi-axis"] / 1000 == expected[f"{label} a"]
        assert size["vertical semi-axis"] / 1000 == expected[f"{label} b"]


def test_east_timor(examples):
    expected = examples.expected("jung1937_east_timor")
    for route, his in {"slope+integral": "i_star", "extreme+slope": "e"}.items():
        (strips,) = solutions("strips", route, **EAST_TIMOR)
        assert strips.depth_m / 1000 == expected[f"from {his}: t"]
        assert strips.extent_m / 1000 == expected[f"from {his}: l"]
        assert strips.mass / 10 * JUNG_S_G == expected[f"from {his}: mu from d0"]


def test_his_example_of_errors():
    worst = strip_worst_errors(radians(70), half=0.03, extreme=0.05, integral=0.05, slope=0.1)
    assert worst["extreme+integral"] == pytest.approx((0.258494, 0.126010, 0.05), abs=1e-6)
    assert worst["extreme+slope"] == pytest.approx((0.063507, 0.055040, 0.103788), abs=1e-6)


def test_the_errors_of_features_reach_each_route_in_quadrature():
    angle = radians(70)
    values = {
        "half_m": 1,
        "extreme_mgal": -1,
        "integral_mgal_m": -pi * np.sin(angle) / angle,
        "half_slope_mgal_per_m": np.tan(angle) / (2 * angle),
    }
    shares = 0.03, 0.05, 0.05, 0.1
    sds = {name: share * abs(values[name]) for name, share in zip(values, shares, strict=True)}
    first, second, _ = follow_routes("strip", Features.given(values, sds))
    assert (first.depth_sd_m, first.extent_sd_m) == pytest.approx((0.155076, 0.073539), abs=1e-5)
    assert (second.depth_sd_m, second.extent_sd_m) == pytest.approx((0.045864, 0.036676), abs=1e-5)


@pytest.mark.parametrize(
    ("features", "names"), [(NARES_DEEP, ["ellipse", "strip"]), (EAST_TIMOR, ["strips"])]
)
def test_the_ranking_keeps_the_bodies_that_jung_chose(features, names):
    assert [each.name for each in interpret_features(Features.given(features)).bodies] == names


def test_a_ratio_out_of_range_is_never_clamped():
    result = interpret_features(Features.given(EAST_TIMOR), Assumptions("fault"))
    assert "0.5542 is above 0.5000" in result.refusal
    assert not result.answered


def test_the_checks_of_the_nares_deep():
    assumed = Assumptions("cylinder", contrast=-30, strike_length_m=500e3)
    result = interpret_features(Features.given(NARES_DEEP), assumed)
    assert {"routes_disagree", "not_two_dimensional", "too_large"} <= kinds(result)
    found = findings(result)
    assert found["zero-level check: quarter/half (1.732 for this cylinder)"] == pytest.approx(
        142 / 110.8
    )
    assert found["thickness of the equivalent layer"] == pytest.approx(
        220 / 0.0419359 / 0.03, rel=1e-5
    )


@pytest.mark.parametrize(
    ("features", "words"),
    [({"halfm": 1}, "'half_m'"), ({"half_m": -1}, "above 0"), ({"step_mgal": np.nan}, "a number")],
)
def test_a_bad_feature_is_refused(features, words):
    with pytest.raises(InputError, match=words):
        Features.given(features)
