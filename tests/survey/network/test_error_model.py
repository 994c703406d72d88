import numpy as np
import pytest
from numpy.testing import assert_allclose

from benchmarks.network_truth import coverage
from benchmarks.networks import gravity_sd_mgal, make_network, web_routes, with_field_errors
from gravlogger.survey.network import adjust, differences
from gravlogger.survey.network.fit import Fit
from gravlogger.survey.network.model import Model
from gravlogger.survey.settings.adjustment import AdjustmentSettings
from tests.survey.network.dense import dense_solution

FULL = AdjustmentSettings()


def solve(network, **settings):
    return adjust(network.ties, network.places, AdjustmentSettings(**settings))


def test_an_open_line_has_the_closed_form_budget_and_says_what_is_assumed():
    network = make_network([[0, 1, 2]], np.random.default_rng(0), bases={0: 0.004}, step_h=1)
    stations = solve(network.with_rows(sd_mgal=0.003)).stations
    noise = Fit(Model(network.ties, network.places, FULL)).noise
    assert stations.reading_sd_mgal[2] == pytest.approx(0.003 * np.sqrt(2))
    assert stations.setup_sd_mgal[2] ** 2 == pytest.approx(2 * noise.setup[0])
    drift = 2 * noise.wander_per_h[0] + 2**2 * noise.rate_per_h2[0]
    assert stations.drift_sd_mgal[2] ** 2 == pytest.approx(drift)
    assert_allclose(
        stations.scale_sd_mgal,
        3e-4 * abs(network.rows.reading_mgal - network.rows.reading_mgal[0]),
        atol=1e-12,
    )
    assert_allclose(stations.base_sd_mgal, 0.004)
    assert list(stations.assumed) == ["", "setup drift scale", "setup drift scale"]
    assert stations.relative_sd_mgal[2] < gravity_sd_mgal(stations)[2]


@pytest.mark.parametrize(
    ("stations", "tolerance"), [(40, 1e-6), (250, 0.1)], ids=["exact", "sampled"]
)
def test_errors_are_those_of_the_covariance_written_out(stations, tolerance):
    chance = np.random.default_rng(0)
    network = make_network(
        web_routes(stations, chance), chance, meters=2, range_mgal=5, bases={0: 0.005}
    )
    network = with_field_errors(network, chance).with_rows(tide_sd_mgal=0.002)
    rows, fit = network.rows, Fit(Model(network.ties, network.places, FULL))
    noise, hours = fit.noise, fit.model.hours
    dense = dense_solution(network, 1, variance=noise.reading + noise.setup)
    lag_h = (rows.time_s[:, None] - rows.time_s)[..., None] / 3600
    lever = rows.reading_mgal - rows.reading_mgal.mean()
    covariance = (
        np.diag(noise.reading + noise.setup)
        + (rows.run[:, None] == rows.run) * np.minimum.outer(hours, hours) * noise.wander_per_h
        + 0.002**2
        * np.cos(2 * np.pi * lag_h / [12.4206, 12, 23.9345, 25.8193])
        @ [0.55, 0.1, 0.2, 0.15]
        + (rows.meter[:, None] == rows.meter) * np.outer(lever, lever) * noise.scale[rows.meter]
    )
    influence = dense.influence[:, :-1]
    expected = influence @ covariance @ influence.T + 0.005**2

    found = solve(network).stations
    assert_allclose(found.gravity_mgal, dense.gravity_mgal, rtol=0, atol=1e-7)
    assert_allclose(gravity_sd_mgal(found), np.sqrt(expected.diagonal()), rtol=tolerance)
    _, sd_mgal = differences(network.ties, network.places, FULL, np.r_[7], np.r_[33])
    assert sd_mgal[0] ** 2 == pytest.approx(
        expected[7, 7] + expected[33, 33] - 2 * expected[7, 33], rel=1e-5
    )


def test_repeats_replace_the_starting_errors_of_each_meter():
    chance = np.random.default_rng(0)
    network = make_network(web_routes(300, chance), chance, noise_mgal=0, meters=2)
    solution = solve(network.plus(chance.normal(0, np.r_[0.003, 0.03][network.rows.meter])))
    assert_allclose(solution.meters.occupation_sd_mgal, [0.003, 0.03], rtol=0.35)
    assert solution.meters.variance_factor[0] < 1 < solution.meters.variance_factor[1]
    assert not any("setup" in terms for terms in solution.stations.assumed)


def test_more_readings_of_one_set_up_do_not_shrink_the_set_up_error():
    route = [0, 1, 2, 0]
    few, many = (
        make_network(
            [np.repeat(route, count)], np.random.default_rng(0), noise_mgal=0, step_h=0.5 / count
        )
        for count in (1, 9)
    )
    one, nine = (
        solve(each.with_rows(sd_mgal=0.003), observations="readings").stations
        for each in (few, many)
    )
    assert nine.reading_sd_mgal[1] == pytest.approx(one.reading_sd_mgal[1] / 3, rel=0.05)
    assert nine.setup_sd_mgal[1] == pytest.approx(one.setup_sd_mgal[1], rel=0.15)


def test_a_wrong_scale_is_named_and_not_taken_for_noise():
    network = make_network(
        [[0, 1, 2, 3] * 4], np.random.default_rng(0), bases={0: 0, 2: 0}, range_mgal=300
    )
    solution = solve(network.with_rows(reading_mgal=network.rows.reading_mgal / 1.002))
    (advice,) = (each for each in solution.advice if each.kind == "scale")
    assert float(advice.message.split("near ")[1].split()[0]) == pytest.approx(1.002, abs=1e-4)
    assert solution.meters.occupation_sd_mgal[0] < 0.012
    error_mgal = abs(solution.stations.gravity_mgal - network.truth_mgal)
    assert (error_mgal <= 2 * gravity_sd_mgal(solution.stations)).all()


def test_many_noisy_readings_do_not_shrink_a_weakly_known_scale():
    chance = np.random.default_rng(0)
    routes = [[0, 1, 2, 3] * 5] * 100
    network = make_network(routes, chance, bases={0: 0.005, 1: 0.005}, range_mgal=5)
    meters = solve(network, estimate_scale=True).meters
    assert abs(meters.scale[0] - 1) < 2.5 * meters.scale_sd[0] < 0.05


def test_known_values_that_disagree_raise_the_base_term_and_the_wrong_one_is_named():
    bases = dict.fromkeys(range(4), 0.005)
    network = make_network([[*range(5)] * 6], np.random.default_rng(0), bases=bases, range_mgal=1)
    known_mgal = network.places.gravity_mgal + 0.1 * (np.arange(5) == 2)
    wrong = adjust(network.ties, network.places.with_columns(gravity_mgal=known_mgal), FULL)
    assert [each.station for each in wrong.advice if each.kind == "base"] == ["S2"]
    assert wrong.stations.base_sd_mgal[4] > 3 * solve(network).stations.base_sd_mgal[4]


@pytest.mark.parametrize("design", ["four loops in a day", "web of 50"])
def test_intervals_hold_the_truth_about_95_times_in_100(design):
    assert 0.92 < coverage(design, 100, spread=0.4, range_mgal=5) < 0.98


@pytest.mark.parametrize("bases", [{0: 0}, {0: 0, 2: 0}], ids=["one base", "two bases"])
def test_a_huge_tare_is_not_taken_for_a_wrong_scale(bases):
    network = make_network([[0, 1, 2, 3] * 6], np.random.default_rng(0), bases=bases, range_mgal=1)
    network = network.with_step(9, 100)
    solution = solve(network)
    assert "scale" not in {each.kind for each in solution.advice}
    assert solution.meters.occupation_sd_mgal[0] > 1
    error_mgal = abs(solution.stations.gravity_mgal - network.truth_mgal)
    assert (error_mgal <= 2.5 * gravity_sd_mgal(solution.stations)).all()
