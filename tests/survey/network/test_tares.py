import numpy as np
import pytest
from numpy.testing import assert_allclose

from benchmarks.network_truth import tare_rates
from benchmarks.networks import gravity_sd_mgal, make_network, web_routes
from gravlogger.survey.network import adjust, find_tares
from gravlogger.survey.settings.adjustment import AdjustmentSettings

ROUNDS = [[*range(6)] * 4]


def survey(routes, seed=0, **given):
    return make_network(routes, np.random.default_rng(seed), **given)


def tares_of(network, **settings):
    return find_tares(network.ties, network.places, AdjustmentSettings(**settings))


def test_small_tares_are_found_and_clean_runs_raise_no_alarm():
    found, false = tare_rates(100)
    assert found >= 0.95
    assert false < 0.02


@pytest.mark.parametrize("error_model", ["full", "formal"])
def test_a_tare_is_suggested_with_its_time_and_size_and_applied_only_on_request(error_model):
    network = survey(ROUNDS).with_step(13, -0.2)
    suggested, applied = (
        adjust(network.ties, network.places, AdjustmentSettings(error_model=error_model, tares=how))
        for how in ("suggest", "apply")
    )
    (tare,) = tares_of(network, error_model=error_model)
    assert abs(tare.size_mgal + 0.2) < 2 * tare.sd_mgal < 0.02
    assert (suggested.advice[0].kind, suggested.advice[0].time_s) == (
        "tare",
        network.rows.time_s[13],
    )
    assert "tare" not in " ".join(suggested.observations.flags)
    assert applied.observations.flags[13] == "tare"
    assert "has been applied" in applied.advice[0].message
    assert (
        applied.statistics["residual_rms_mgal"] < 0.006 < suggested.statistics["residual_rms_mgal"]
    )


@pytest.mark.parametrize("loops_before", [0, 1, 3])
def test_a_tare_shows_by_the_second_reoccupation(loops_before):
    route = [row for loop in range(loops_before + 2) for row in (0, 2 * loop + 1, 2 * loop + 2)]
    network = survey([[*route, 0]], kind="cg5", noise_mgal=0.003)
    (tare,) = tares_of(network.with_step(3 * loops_before + 2, 0.1))
    assert (tare.before, tare.after) == (3 * loops_before, 3 * loops_before + 3)
    assert tare.certain == (loops_before > 1)


def test_a_station_that_could_lie_on_either_side_of_an_applied_tare_gets_a_larger_error():
    network = survey([[0, 1, 0, 1, 0, 2, 3, 1, 0, 1, 0]], range_mgal=1).with_step(5, 0.5)
    stations = adjust(network.ties, network.places, AdjustmentSettings(tares="apply")).stations
    sd_mgal = gravity_sd_mgal(stations)
    assert (abs(stations.gravity_mgal - network.truth_mgal) <= 2 * sd_mgal).all()
    assert sd_mgal[1] < 0.01 < 0.2 < sd_mgal[2]


def test_two_tares_and_a_blunder_in_one_run_are_told_apart():
    network = survey([[*range(6)] * 6]).with_step(10, 2.0).with_step(22, -0.1)
    tares = tares_of(network.plus(0.3 * (np.arange(36) == 29)))
    assert [tare.after for tare in tares] == [10, 22]
    assert_allclose([tare.size_mgal for tare in tares], [2, -0.1], atol=0.02)


def test_each_tare_of_a_large_network_is_put_in_its_own_run():
    network = survey(web_routes(400, np.random.default_rng(0)))
    rows = [15 * run + 7 for run in range(2, 80, 7)]
    for row in rows:
        network = network.with_step(row, 0.15)
    assert [tare.after for tare in tares_of(network)] == rows


@pytest.mark.parametrize(
    "trouble",
    [
        0.2 * (np.arange(24) == 11),
        0.2 * (np.arange(24) == 23),
        0.002 * np.arange(24) ** 2,
        0.15 * np.exp(-np.arange(24) / 6),
    ],
    ids=["blunder", "last occupation", "bent drift", "warming up"],
)
def test_other_troubles_are_not_taken_for_a_tare(trouble):
    assert tares_of(survey(ROUNDS).plus(trouble)) == []


def test_among_single_readings_a_tare_lies_between_two_occupations():
    network = survey([np.repeat(ROUNDS[0], 3)], step_h=0.1).with_step(36, 0.1)
    (tare,) = tares_of(network, observations="readings")
    assert (tare.before, tare.after) == (35, 36)


def test_a_marked_tare_is_not_found_again_and_its_size_is_reported():
    network = survey(ROUNDS, noise_mgal=0, bases={0: 0, 1: 0}).with_step(12, 0.25)
    network = network.with_rows(
        tare=np.arange(24) == 12, reading_mgal=network.rows.reading_mgal / 1.01
    )
    solution = adjust(network.ties, network.places, AdjustmentSettings(estimate_scale=True))
    assert solution.advice == []
    (size,) = (value for name, value in solution.statistics.items() if name.startswith("tare"))
    assert size.startswith("+0.2500 ±")
