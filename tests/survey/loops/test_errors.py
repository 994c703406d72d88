"""The stated errors against closed forms, and against the method's own response to each error."""

from itertools import pairwise

import numpy as np
import pytest

from gravlogger.survey.loops.lineage import Lineage
from gravlogger.survey.loops.noise import SETUP, WANDER, Noise
from gravlogger.survey.loops.order import Order
from gravlogger.survey.loops.values import Values
from gravlogger.survey.meter_kinds import meter_kind
from gravlogger.survey.solution import Meter
from tests.survey.loops.walking import Walk, gravity_sd

KIND = meter_kind("lacoste")
KNOWN = {"A": (0.0, 0.0)}


def chain(stations):
    names = ["A", *(f"S{number}" for number in range(1, stations))]
    return " ".join(f"{a} {b} {a}" for a, b in pairwise(names))


def test_the_middle_of_a_loop_has_1_22_times_the_error_of_a_reading():
    stations = Walk("A B A", KNOWN).solve([0, 1, 0], sd_mgal=0.02).stations
    assert stations.reading_sd_mgal[1] == pytest.approx(0.02 * 1.5**0.5)
    assert stations.assumed[1] == "setup drift"


def test_drift_error_grows_from_the_base_and_drops_when_the_loop_closes():
    before = Walk("A B C D", KNOWN).solve([0, 1, 2, 3]).stations.drift_sd_mgal
    after = Walk("A B C D A", KNOWN).solve([0, 1, 2, 3, 0]).stations.drift_sd_mgal
    hours = np.array([0, 0.25, 0.5, 0.75])
    wander = KIND.wander_mgal_per_root_h**2
    assert before**2 == pytest.approx(wander * hours + (KIND.drift_sd_mgal_per_h * hours) ** 2)
    assert after**2 == pytest.approx(wander * hours * (1 - hours))


def test_scale_error_follows_the_difference_from_the_bases():
    one = Walk("A B C A", KNOWN, scale_sd=3e-4).solve([0, 100, -200, 0]).stations
    assert one.scale_sd_mgal == pytest.approx([0, 0.03, 0.06])
    two = Walk("A B C", KNOWN | {"C": (200, 0)}, scale_sd=3e-4).solve([0, 100, 200]).stations
    assert two.scale_sd_mgal[1] == pytest.approx(0)


def test_scale_error_is_that_of_the_factor_which_the_readings_already_hold():
    # 100 units at 2 ± 0.001 mGal each are 200 ± 0.1 mGal.
    walk = Walk("A B A", KNOWN)
    walk.meters = [Meter("G1", "lacoste", scale=2.0, scale_sd=1e-3)]
    assert walk.solve([0, 200, 0]).stations.scale_sd_mgal == pytest.approx([0, 0.1])


def test_repeats_do_not_average_away_the_base_and_it_is_not_in_the_relative_error():
    stations = Walk("A B A B A B A", {"A": (0, 0.05)}).solve([0, 1, 0, 1, 0, 1, 0]).stations
    assert stations.base_sd_mgal == pytest.approx([0.05, 0.05])
    assert stations.relative_sd_mgal[1] ** 2 == pytest.approx(
        gravity_sd(stations)[1] ** 2 - 0.05**2
    )


def test_two_bases_share_out_their_errors():
    stations = Walk("A B C", {"A": (0, 0.04), "C": (0, 0.03)}).solve([0, 1, 0]).stations
    assert stations.base_sd_mgal[1] == pytest.approx(0.025)


def test_a_base_with_no_value_that_is_read_once_changes_no_error():
    plain = Walk("A B F C A", KNOWN).solve([0, 1, 2, 3, 0.01]).stations
    marked = Walk("A B F C A", KNOWN | {"F": (np.nan, np.nan)}).solve([0, 1, 2, 3, 0.01]).stations
    assert gravity_sd(marked) == pytest.approx(gravity_sd(plain))


@pytest.mark.parametrize(
    "route",
    ["A B A C B D E", "A B C A | B D C | D E F", "A B F C F D A ! E F", "A F B F | C F", chain(40)],
)
def test_variances_are_those_of_the_methods_response_to_each_error(route):
    walk = Walk(route, KNOWN | {"F": (np.nan, np.nan)})
    count = len(walk.station)
    ties = walk.ties(np.zeros(count))
    order, noise = Order(ties.observations, walk.places), Noise.starting(ties)

    def solve(readings):
        return Values(walk.ties(readings).observations, walk.places, order, noise)

    response = np.array([solve(unit).gravity_mgal for unit in np.eye(count)])
    to_steps = response[::-1].cumsum(axis=0)[::-1]
    lineage = Lineage(ties, walk.places, order, solve(np.zeros(count)).share)
    variance = lineage.propagation(noise).spread(lineage.sums, len(walk.names)).variance
    assert variance[:, SETUP] == pytest.approx(noise.setup @ response**2, abs=1e-12)
    assert variance[:, WANDER] == pytest.approx(noise.wander @ to_steps**2, abs=1e-12)


def test_scale_and_base_errors_reach_the_end_of_a_long_chain_whole():
    walk = Walk(chain(60), {"A": (0, 0.02)}, scale_sd=1e-4)
    stations = walk.solve(10.0 * walk.station).stations
    assert stations.scale_sd_mgal == pytest.approx(1e-3 * np.arange(60))
    assert stations.base_sd_mgal == pytest.approx(np.full(60, 0.02))


@pytest.mark.parametrize("sd_mgal", [0.002, 0.01, 0.08])
def test_repeats_replace_the_starting_values(sd_mgal):
    walk = Walk(" | ".join(["A B C D E A F G H I A"] * 20), KNOWN)
    solution = walk.solve(np.random.default_rng(0).normal(0, sd_mgal, len(walk.station)))
    assert solution.meters.occupation_sd_mgal[0] == pytest.approx(sd_mgal, rel=0.2)
    assert gravity_sd(solution.stations)[2] == pytest.approx(sd_mgal * (1.6 / 20) ** 0.5, rel=0.25)
    assert "setup" not in solution.stations.assumed[2]


def test_a_meter_that_repeats_badly_comes_to_weigh_less():
    walk = Walk(" | ".join(["A B C D E A"] * 20), KNOWN)
    walk.meters = [Meter("good"), Meter("bad")]
    meter = walk.run % 2
    noise = np.random.default_rng(0).normal(0, np.where(meter, 0.1, 0.005))
    solution = walk.solve(noise, meter=meter)
    assert np.abs(solution.stations.gravity_mgal).max() < 0.006


def test_a_wrong_name_spoils_the_error_of_its_station_alone():
    walk = Walk(" | ".join(["A B C D E A"] * 5), KNOWN)
    readings = np.random.default_rng(0).normal(0, 0.01, len(walk.station))
    readings[8] += 5
    solution = walk.solve(readings)
    sd_mgal = walk.by_name(gravity_sd(solution.stations))
    assert "outlier" in solution.observations.flags[8]
    assert sd_mgal["C"] > 0.5
    assert sd_mgal["D"] < 0.01


def test_an_unmarked_tare_widens_the_errors_of_its_loop_alone():
    walk = Walk(" ".join(f"A S{loop} T{loop}" for loop in range(12)) + " A", KNOWN)
    readings = np.random.default_rng(0).normal(0, 0.01, len(walk.station))
    readings[17:] += 1
    sd_mgal = walk.by_name(gravity_sd(walk.solve(readings).stations))
    assert sd_mgal["S5"] == pytest.approx((2 / 9) ** 0.5, rel=0.1)
    assert max(sd_mgal["S4"], sd_mgal["S6"]) < 0.02


@pytest.mark.parametrize("route", ["A B C A D E A", "A B C A D E A F B A"])
def test_blunders_in_all_of_a_few_checks_leave_the_clean_loops_errors_alone(route):
    walk = Walk(route, KNOWN)
    readings = np.zeros(len(walk.station))
    readings[5:] += 0.5
    readings[8:9] += 3
    sd_mgal = walk.by_name(gravity_sd(walk.solve(readings).stations))
    assert sd_mgal["C"] < 0.015
    assert sd_mgal["D"] == pytest.approx(0.5 * (2 / 9) ** 0.5, rel=0.05)
