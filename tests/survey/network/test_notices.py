import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

from benchmarks.networks import gravity_sd_mgal, make_network
from gravlogger.survey.network import adjust, differences
from gravlogger.survey.settings.adjustment import AdjustmentSettings
from gravlogger.survey.solution import Meter, Observations, Ties

ROUNDS = [[*range(6)] * 5]
both_models = pytest.mark.parametrize("error_model", ["full", "formal"])


def survey(routes, **given):
    return make_network(routes, np.random.default_rng(0), **given)


def solve(network, **chosen):
    return adjust(network.ties, network.places, AdjustmentSettings(**chosen))


def messages(solution, kind):
    return [each.message for each in solution.advice if each.kind == kind]


@both_models
def test_a_part_with_no_path_to_a_base_gets_no_number_but_keeps_its_differences(error_model):
    network = survey([[0, 1, 0, 1], [2, 3, 2, 3]])
    solution = solve(network, error_model=error_model)
    assert list(solution.stations.state) == ["base", "adjusted", "untied", "untied"]
    assert np.isnan(solution.stations.gravity_mgal[2:]).all()
    assert "S2, S3" in messages(solution, "untied")[0]
    found, _ = differences(
        network.ties, network.places, AdjustmentSettings(), np.r_[2, 1], np.r_[3, 2]
    )
    assert_allclose(found, [np.diff(network.truth_mgal)[2], np.nan], atol=0.02)


def test_a_marked_tare_with_no_tie_after_it_unties_what_follows():
    network = survey([[0, 1, 0, 2, 3]]).with_rows(tare=[0, 0, 0, 1, 0])
    solution = solve(network)
    assert list(solution.stations.state[2:]) == ["untied", "untied"]
    assert "not determined" in solution.statistics.values()


def test_a_base_that_nobody_read_keeps_its_known_value():
    places = survey([[0, 1]], bases={0: 0.004}).places
    stations = adjust(
        Ties(Observations.of(0), [Meter("G1")], []), places, AdjustmentSettings()
    ).stations
    assert_allclose(stations.gravity_mgal, places.gravity_mgal)
    assert list(stations.base_sd_mgal) == [0.004, 0]


@both_models
@pytest.mark.parametrize(
    ("route", "degree"), [([0, 1, 2], 0), ([0, 1, 0], 1), ([0, 1, 2, 1, 0], 1)]
)
def test_a_degree_that_the_run_cannot_support_is_lowered_with_a_notice(route, degree, error_model):
    network = survey([route], noise_mgal=0)
    solution = solve(network, drift_degree=2, error_model=error_model)
    assert f"so degree {degree} is used" in messages(solution, "drift_degree")[0]
    assert_allclose(solution.stations.gravity_mgal, network.truth_mgal, rtol=0, atol=0.05)


def test_a_degree_for_a_run_that_does_not_exist_is_named():
    solution = solve(survey(ROUNDS), drift_degree_by_run={"Monday": 2})
    assert "drift_degree_by_run.Monday" in messages(solution, "drift_degree")[0]


@both_models
def test_one_base_cannot_give_a_scale_but_a_second_meter_follows_the_first(error_model):
    network = survey(ROUNDS * 2, meters=2, bases={0: 0.005})
    network = network.with_rows(
        reading_mgal=network.rows.reading_mgal / (1 + 0.01 * network.rows.meter)
    )
    solution = solve(network, estimate_scale=True, error_model=error_model)
    (message,) = messages(solution, "undetermined")
    assert "meter M0" in message
    assert_allclose(solution.meters.scale, [1, 1.01], atol=2e-4)


def test_the_limits_of_both_tests_are_those_of_their_distributions():
    figures = solve(survey(ROUNDS).with_rows(sd_mgal=0.005), error_model="formal").statistics
    assert figures["degrees_of_freedom"] == 23
    assert (figures["chi_square_low"], figures["chi_square_high"]) == pytest.approx(
        (11.689, 38.076), abs=1e-3
    )
    # τ²/r follows a beta distribution.
    assert stats.beta.cdf(figures["tau_limit"] ** 2 / 23, 0.5, 11) ** 30 == pytest.approx(0.95)


@pytest.mark.parametrize(
    ("sd_mgal", "outcome"),
    [(0.005, "passed"), (0.001, "too large"), (0.05, "too small"), (np.nan, "not possible")],
)
def test_the_chi_square_test_judges_the_stated_errors(sd_mgal, outcome):
    solution = solve(survey(ROUNDS).with_rows(sd_mgal=sd_mgal), error_model="formal")
    assert solution.statistics["chi_square_test"] == outcome
    assert bool(messages(solution, "fit")) == (outcome == "too large")


@both_models
def test_blunders_are_flagged_and_lose_their_weight_only_on_request(error_model):
    network = survey(ROUNDS).plus(1.0 * (np.arange(30) == 8) - 0.1 * (np.arange(30) == 21))
    flagged = solve(network, error_model=error_model)
    assert list(np.flatnonzero(flagged.observations.flags)) == [8]
    assert abs(flagged.stations.gravity_mgal - network.truth_mgal).max() > 0.1

    robust = solve(network, error_model=error_model, outliers="downweight")
    assert list(np.flatnonzero(robust.observations.flags)) == [8, 21]
    assert robust.observations.flags[8] == "outlier downweighted"
    assert len(messages(robust, "outlier")) == 2
    assert_allclose(robust.stations.gravity_mgal, network.truth_mgal, rtol=0, atol=0.01)


def test_two_occupations_that_disagree_share_the_blame():
    network = survey([[*ROUNDS[0], 6, 0, 1, 6, 2]]).plus(0.4 * (np.arange(35) == 30))
    robust = solve(network, outliers="downweight")
    assert list(np.flatnonzero(robust.observations.flags)) == [30, 33]
    assert 0.15 < gravity_sd_mgal(robust.stations)[6] < 0.4


@settings(max_examples=50)
@given(
    routes=st.lists(st.lists(st.integers(0, 5), min_size=1, max_size=9), min_size=1, max_size=4),
    seed=st.integers(0, 1000),
)
def test_any_small_survey_gives_values_within_their_errors_or_none(routes, seed):
    chance = np.random.default_rng(seed)
    last = max(map(max, routes))
    bases = {row: chance.choice([0, 0.005]) for row in chance.integers(0, last + 1, 2)}
    network = make_network(
        routes, chance, bases=bases, meters=2, step_h=chance.choice([0, 0.02, 0.5])
    )
    count = len(network.rows)
    network = network.with_rows(
        tare=chance.random(count) < 0.1, sd_mgal=chance.choice([np.nan, 0, 1e-4, 0.005], count)
    )
    if chance.random() < 0.3:
        network = network.with_rows(sd_mgal=np.nan)
    chosen = {
        "drift_degree": chance.integers(4),
        "estimate_scale": bool(chance.integers(2)),
        "error_model": chance.choice(["full", "formal"]),
        "observations": chance.choice(["occupations", "readings"]),
        "outliers": chance.choice(["flag", "downweight"]),
        "tares": chance.choice(["suggest", "apply"]),
    }
    with np.errstate(divide="raise", invalid="raise", over="raise"):
        stations = solve(network, **chosen).stations
    tied, sd_mgal = stations.state != "untied", gravity_sd_mgal(stations)
    assert np.isfinite(sd_mgal).all()
    assert (np.isfinite(stations.gravity_mgal) == tied).all()
    error_mgal = abs(stations.gravity_mgal - network.truth_mgal)
    assert (error_mgal < 0.2 + 6 * sd_mgal)[tied].all()
