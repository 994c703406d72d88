import numpy as np
import pytest

from gravlogger.analysis.interpretation.assumptions import Assumptions
from gravlogger.analysis.interpretation.background import Background
from gravlogger.analysis.interpretation.bodies import Body, G
from gravlogger.analysis.interpretation.curve import read_features
from gravlogger.analysis.interpretation.fitting import fit_body
from gravlogger.analysis.interpretation.from_profile import interpret_profile
from gravlogger.analysis.interpretation.profile import Profile
from gravlogger.analysis.interpretation.routes import follow_routes
from gravlogger.analysis.interpretation.stations import interpret_stations
from gravlogger.analysis.layout import choose_stations, lay_out
from gravlogger.errors import InputError
from gravlogger.survey.settings import Settings
from tests.analysis.grounds import METRES_PER_DEGREE, findings, kinds, noise, stations_at

SETTINGS = Settings(bouguer="slab")
X = np.linspace(-300, 340, 41) + noise(0, 41, 4)
CAVITY = Body("sphere", 40, -3e7)
PEAK = abs(CAVITY.anomaly_mgal(0))
BODIES = [
    CAVITY,
    Body("cylinder", 40, 1e6),
    Body("strip", 30, -1e6, 60),
    Body("ellipse", 25, 1e6, 70),
    Body("strips", 30, -1e4, 90),
    Body("dipole", 50, 1e7),
    Body("fault", 20, 1e4, 50),
    Body("step", 30, -1e4),
]
each_body = pytest.mark.parametrize("body", BODIES, ids=lambda body: body.name)


def interpret(anomaly_mgal, x=X, **assumed):
    return interpret_profile(Profile.of(x, anomaly_mgal), Assumptions(**assumed))


def fitted(result):
    return next(row for row in result.table.rows() if row["route"] == "fit")


def noisy_fit(body, seed, share=0.015):
    anomaly_mgal = body.anomaly_mgal(X)
    profile = Profile.of(X, anomaly_mgal + noise(seed, len(X), share * np.ptp(anomaly_mgal)))
    return fit_body(body.name, Background(profile, level=True))


@each_body
def test_each_body_is_recognised_and_every_route_finds_it(body):
    result = interpret(body.anomaly_mgal(X) - 17, trend=False)
    assert not result.warnings
    assert set(result.table["body"]) == {body.name}
    assert result.table.row_count >= 3
    assert result.table["depth_m"] == pytest.approx(body.depth_m, rel=0.005)
    assert result.table[body.kind.mass_column] == pytest.approx(body.mass, rel=0.005)
    assert fitted(result)["depth_m"] == pytest.approx(body.depth_m, rel=1e-5)
    assert findings(result)["zero level at the centre"] == pytest.approx(-17)
    assert any("greatest possible" in remark for remark in result.remarks)


def test_the_fit_s_interval_covers_the_depth():
    covered = []
    for number, body in enumerate(BODIES):
        fits = [noisy_fit(body, (number, seed)) for seed in range(25)]
        covered += [fit.depth95_m[0] < body.depth_m < fit.depth95_m[1] for fit in fits]
        errors = [(fit.body.depth_m - body.depth_m) / fit.depth_sd_m for fit in fits]
        assert 0.55 < np.std(errors) < 1.35, body
    assert np.mean(covered) >= 0.9


def test_the_routes_errors_match_their_scatter():
    errors = [
        (answer.body.depth_m - 40) / answer.depth_sd_m
        for seed in range(12)
        for answer in follow_routes("sphere", read_features(noisy_fit(CAVITY, seed))[0])
    ]
    assert 0.7 < np.sqrt(np.mean(np.square(errors))) < 1.3


def test_both_solutions_are_shown():
    result = interpret(Body("strips", 30, 1e4, 50).anomaly_mgal(X), body="strips", trend=False)
    twins = [row for row in result.table.rows() if row["route"] == "extreme+slope"]
    assert [row["note"] for row in twins] == ["solution 1 of 2", "solution 2 of 2"]
    assert twins[1]["depth_m"] == pytest.approx(30, rel=0.005)


def test_a_trend_is_found_and_removed():
    result = interpret(CAVITY.anomaly_mgal(X) + 0.001 * X + noise(0, 41, PEAK / 200))
    assert result.bodies[0].name == "sphere"
    assert fitted(result)["depth_m"] == pytest.approx(40, abs=1)
    assert findings(result)["trend"] == pytest.approx(1, abs=0.01)


def test_the_zero_level_check_finds_a_zero_that_was_given_wrongly():
    line = BODIES[1]
    peak = float(line.anomaly_mgal(0))
    result = interpret(line.anomaly_mgal(X), body="cylinder", zero_mgal=0.05 * peak)
    found = findings(result)
    assert found["zero-level check: quarter/half (1.732 for this cylinder)"] == pytest.approx(
        1.655, abs=0.02
    )
    shift = found["zero-level check: shift of the zero that makes quarter/half agree"]
    assert shift == pytest.approx(-0.05 * peak, rel=0.25)


def test_the_wrong_body_is_called_wrong_and_its_routes_disagree():
    result = interpret(BODIES[2].anomaly_mgal(X), body="cylinder", trend=False)
    assert {"misfit", "routes_disagree"} <= kinds(result)
    assert fitted(result)["note"] == "does not fit"


def test_a_curve_too_narrow_for_a_strip_gets_no_strip():
    stacked = Body("cylinder", 30, 1e6).anomaly_mgal(X) + Body("cylinder", 80, 1e6).anomaly_mgal(X)
    result = interpret(stacked, body="strip", trend=False)
    assert fitted(result)["depth_m"] is None
    assert {"out_of_range", "narrow"} <= kinds(result)


def test_where_no_body_fits_gauss_s_theorem_still_gives_the_mass():
    x = np.linspace(-900, 900, 121)
    line = Body("cylinder", 30, 1e6)
    result = interpret(line.anomaly_mgal(x - 120) + line.anomaly_mgal(x + 120), x)
    assert "none of the simple bodies fits" in result.refusal
    assert not result.answered
    mass = findings(result)["excess mass (Gauss) with no tails, if two-dimensional"]
    assert mass == pytest.approx(2e6, rel=0.06)


def flank(end_m, seed, share=0.02):
    x = np.linspace(-250, end_m, 21)
    return CAVITY.anomaly_mgal(x) + noise(seed, 21, share * PEAK), x


@pytest.mark.parametrize(
    ("words", "profile", "body"),
    [
        ("too few stations (3)", (CAVITY.anomaly_mgal([-40, 0, 40]), [-40, 0, 40]), "sphere"),
        ("too few stations (1)", (noise(0, 9, 1), np.zeros(9)), None),
        ("flat", (np.full(41, 3.0), X), None),
        *(
            ("noise", (noise(seed, 41, 0.01), X), body)
            for seed, body in enumerate([None, "sphere"])
        ),
        ("stops short", flank(-60, 0, share=0), "sphere"),
        ("stops short", flank(-20, 1), None),
        ("stops short", flank(0, 2), "step"),
        ("stops short", flank(15, 3), None),
        ("bad reading", (1.0 * (X[20] == X) + noise(0, 41, 0.01), X), None),
        ("tare", (1.0 * (X > 30) + noise(0, 41, 0.01), X), None),
    ],
)
def test_a_profile_that_says_nothing_gets_a_reason_and_no_number(words, profile, body):
    result = interpret(*profile, body=body)
    assert words in result.refusal
    assert not result.answered
    assert not result.findings


def test_stated_errors_weigh_the_stations_and_a_bad_one_is_named():
    anomaly_mgal, sd_mgal = CAVITY.anomaly_mgal(X), np.full(41, 0.001)
    anomaly_mgal[21] += 0.02
    assumed = Assumptions("sphere", trend=False)
    assert "outlier" in kinds(interpret_profile(Profile.of(X, anomaly_mgal, sd_mgal), assumed))
    sd_mgal[21] = 0.1
    weighed = fitted(interpret_profile(Profile.of(X, anomaly_mgal, sd_mgal), assumed))
    assert weighed["depth_m"] == pytest.approx(40, abs=0.01)
    assert weighed["depth_sd_m"] > 0.1


def test_a_long_profile_is_searched_for_a_narrow_anomaly():
    x = np.linspace(-20_000, 9000, 3000)
    result = interpret(CAVITY.anomaly_mgal(x) + noise(0, 3000, PEAK / 100), x, trend=False)
    assert fitted(result)["depth_m"] == pytest.approx(40, abs=1.5)


def test_stations_are_projected_onto_their_line_without_a_distant_base():
    east_m, north_m = np.r_[0.6 * X, 900], np.r_[0.8 * X, -2000]
    stations = stations_at(east_m, north_m, geology_mgal=np.r_[CAVITY.anomaly_mgal(X), 4])
    result = interpret_stations(stations, SETTINGS, Assumptions(trend=False))
    assert fitted(result)["depth_m"] == pytest.approx(40, abs=0.01)
    assert "bearing of 37°, with 41 stations. Too far beside it: S41" in result.remarks[0]


def test_a_given_line_takes_the_slant_out_of_a_profile():
    stations = stations_at(X, X / 2, geology_mgal=BODIES[1].anomaly_mgal(X))
    line = 0, 0, 0, 100 / METRES_PER_DEGREE[0]
    result = interpret_stations(
        stations, SETTINGS, Assumptions(trend=False), line=line, corridor_m=500
    )
    assert (result.bodies[0].depth_m, result.bodies[0].centre_m) == pytest.approx((40, 0), abs=0.01)


def test_the_fit_allows_for_a_hill_and_for_the_error_of_its_density():
    height_m = 25 * np.exp(-(((X - 60) / 120) ** 2))
    below_m = 40 + height_m - 25 * np.exp(-0.25)
    geology_mgal = G * -3e7 * below_m / np.hypot(X, below_m) ** 3
    stations = stations_at(X, 0, height_m, geology_mgal, 2.6, bouguer_relative_sd_mgal=0.001)
    result = interpret_stations(stations, SETTINGS, Assumptions("sphere", trend=False))
    assert fitted(result)["depth_m"] == pytest.approx(40, abs=0.1)


def test_gauss_s_theorem_over_an_area_gives_the_mass_of_two_bodies():
    east_m, north_m = np.mgrid[-200:201:20, -180:181:20].reshape(2, -1) + noise(0, (2, 399), 3)
    geology_mgal = sum(
        CAVITY.anomaly_mgal(np.hypot(east_m - at, north_m - 40)) for at in (-25, 25)
    ) + noise(1, 399, 0.001)
    result = interpret_stations(
        stations_at(east_m, north_m, 0, geology_mgal + east_m / 2e3), SETTINGS
    )
    found = findings(result)
    assert found["area: excess mass (Gauss)"] == pytest.approx(-6e7, rel=0.12)
    assert 0.5 < found["area: the part of it seen within the stations"] / -6e7 < 0.8


def test_over_an_area_the_line_crosses_the_anomaly():
    east_m, north_m = np.mgrid[-200:201:20, -140:141:20].reshape(2, -1)
    geology_mgal = CAVITY.anomaly_mgal(np.hypot(east_m - 30, north_m - 52))
    result = interpret_stations(stations_at(east_m, north_m, 0, geology_mgal), SETTINGS)
    assert findings(result)["area: excess mass (Gauss)"] == pytest.approx(-3e7, rel=1e-3)
    assert fitted(result)["depth_m"] == pytest.approx(40, abs=0.01)


def test_stations_with_no_positions_get_a_reason():
    stations = stations_at(X, latitude=np.nan)
    assert lay_out(stations) is None
    assert "position" in interpret_stations(stations, SETTINGS).refusal


def test_a_line_that_misses_the_stations_gets_a_reason():
    east_m, north_m = np.mgrid[0:200:20, 0:200:20].reshape(2, -1)
    result = interpret_stations(stations_at(east_m, north_m), SETTINGS, line=(-0.01, 0, -0.01, 1))
    assert "nearest station is 1106 m from the line" in result.refusal


def test_values_in_no_earthly_unit_are_refused():
    with pytest.raises(InputError, match="metres and mGal"):
        Profile.of(X, 1e200 * X)


def test_stations_are_chosen_by_name_or_pattern():
    stations = stations_at(np.arange(13))
    assert list(choose_stations(stations, ["S1*,S3"], ["S11"])["station"]) == [
        "S1",
        "S3",
        "S10",
        "S12",
    ]
    with pytest.raises(InputError, match="no station is named 'T1'"):
        choose_stations(stations, ["T1"])
