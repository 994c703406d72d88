import numpy as np
import pytest

from gravlogger.survey.loops import close_loops
from gravlogger.survey.places import Places
from gravlogger.survey.solution import Observations, Ties
from tests.survey.loops.walking import Walk

TRUTH = {"A": 0.0, "B": 1.25, "C": -3.5, "D": 7.125, "E": 2.0, "F": 11.0, "G": -0.75}
KNOWN = {"A": (0.0, 0.0)}
VALUELESS = (np.nan, np.nan)


def test_a_loop_worked_by_hand_keeps_all_digits_of_the_base():
    walk = Walk("A B C A", {"A": (981234.5678, 0.005)}, step_h=0.5)
    solution = walk.solve([2000.000, 2001.260, 1997.520, 2000.030])
    assert solution.stations.gravity_mgal == pytest.approx(
        [981234.5678, 981235.8178, 981232.0678], abs=1e-8
    )
    assert list(solution.stations.state) == ["base", "closed", "closed"]
    assert solution.loops.misclosure_mgal == pytest.approx([0.030])
    assert solution.loops.drift_mgal_per_h == pytest.approx([0.020])
    assert solution.observations.drift_mgal == pytest.approx([0, -0.01, -0.02, -0.03], abs=1e-8)


def test_a_loop_between_two_bases_closes_on_their_known_difference():
    walk = Walk("A B C", {"A": (100.0, 0.0), "C": (110.0, 0.0)}, step_h=0.5)
    solution = walk.solve([0.0, 4.02, 10.04])
    assert solution.stations.gravity_mgal[1] == pytest.approx(104.0)
    assert solution.loops.misclosure_mgal == pytest.approx([0.04])


@pytest.mark.parametrize(
    ("route", "valueless", "states"),
    [
        ("A B A B C B C D C", "", "base closed closed closed"),
        ("A B C A D E", "", "base closed closed provisional provisional"),
        ("B A C A", "", "provisional base closed"),
        ("A B A B", "", "base closed"),
        ("A B A | B C D B | D E D", "", "base closed closed closed closed"),
        ("B C B | A B A", "", "closed closed base"),
        ("A B A C | C D C", "", "base closed provisional provisional"),
        ("A B A | A C", "", "base closed provisional"),
        ("A B A C ! D A", "", "base closed provisional provisional"),
        ("A B F C F D A", "F", "base closed base closed closed"),
        ("A F B F", "F", "base base closed"),
        ("A F A | F B G F | G C G", "FG", "base base closed base closed"),
        ("A B A C F", "F", "base closed provisional provisional"),
    ],
)
def test_linear_drift_goes_out_exactly_on_any_route(route, valueless, states):
    walk = Walk(route, KNOWN | dict.fromkeys(valueless, VALUELESS))
    readings = walk.readings(TRUTH, 0.04) + 3000 + 5 * walk.run + 0.4 * walk.tare.cumsum()
    stations = walk.solve(readings).stations
    assert stations.gravity_mgal == pytest.approx([TRUTH[name] for name in walk.names], abs=1e-9)
    assert list(stations.state) == states.split()


def test_the_first_open_loop_assumes_no_drift():
    solution = Walk("A B C", KNOWN).solve([10.0, 11.0, 12.5])
    assert solution.stations.gravity_mgal == pytest.approx([0, 1, 2.5])
    assert list(solution.observations.flags) == ["", "provisional", "provisional"]
    assert len(solution.loops) == 0


def test_a_provisional_repeat_is_shown_and_left_out():
    solution = Walk("A B A B", KNOWN).solve([0.0, 1.0, 0.0, 1.5])
    assert solution.stations.gravity_mgal[1] == pytest.approx(1.0)
    assert solution.observations.residual_mgal[3] == pytest.approx(0.5)
    assert solution.observations.flags[3] == "provisional"


def test_stations_with_no_path_to_a_base_have_no_value():
    walk = Walk("A B A | F C F", KNOWN | {"F": VALUELESS})
    solution = walk.solve(walk.readings(TRUTH, 0.04))
    assert list(solution.stations.state) == ["base", "closed", "untied", "untied"]
    assert np.isnan(solution.stations.gravity_mgal[2:]).all()
    assert solution.loops.drift_mgal_per_h == pytest.approx([0.04, 0.04])


def test_a_poor_occupation_counts_for_little():
    walk = Walk("A B A B A", KNOWN)
    solution = walk.solve([0, 1.0, 0, 1.1, 0], sd_mgal=[0.001, 0.001, 0.001, 0.3, 0.001])
    assert solution.stations.gravity_mgal[1] == pytest.approx(1.0, abs=0.001)


def test_a_chain_lists_the_loops_that_gave_its_values():
    walk = Walk("A B A B C B C D C", KNOWN)
    loops = walk.solve(walk.readings(TRUTH, 0.04)).loops
    assert list(zip(loops.first, loops.last, strict=True)) == [(0, 2), (3, 5), (6, 8)]


def test_a_marked_tare_is_not_taken_for_drift():
    solution = Walk("A B ! C A", KNOWN).solve([0.0, 1.0, 2.5, 0.5])
    assert solution.stations.gravity_mgal == pytest.approx([0, 1, 2])
    assert solution.loops.misclosure_mgal == pytest.approx([0.5])
    assert np.isnan(solution.loops.drift_mgal_per_h[0])
    assert solution.advice == []


def test_a_steep_drift_raises_advice_and_a_short_loops_chance_does_not():
    (advice,) = Walk("A B C A", KNOWN).solve([0.0, 1.0, 2.0, 0.3]).advice
    assert (advice.kind, advice.station) == ("drift", "A")
    assert "+0.400 mGal/h" in advice.message
    assert Walk("A B A", KNOWN, step_h=0.02).solve([0.0, 1.0, 0.01]).advice == []


def test_a_survey_with_no_readings_has_its_bases():
    places = Places.of(2, base=[True, False], gravity_mgal=[980000.0, np.nan])
    stations = close_loops(Ties(Observations.of(0), [], []), places).stations
    assert list(stations.state) == ["base", "untied"]
    assert stations.base_sd_mgal[0] == 0.01
    assert stations.assumed[0] == "base"
    assert len(close_loops(Ties(Observations.of(0), [], []), Places.of(0)).stations) == 0


@pytest.mark.parametrize("seed", range(40))
def test_any_route_gives_true_values_or_none(seed):
    random = np.random.default_rng(seed)
    words = random.choice([*TRUTH, "|", "!"], 25, p=[0.12] * 7 + [0.1, 0.06])
    walk = Walk("B " + " ".join(words), KNOWN | {"F": VALUELESS}, step_h=random.choice([0, 0.3]))
    solution = walk.solve(walk.readings(TRUTH) + 5 * walk.run + walk.tare.cumsum())
    tied = solution.stations.state != "untied"
    truth = np.array([TRUTH[name] for name in walk.names])
    assert solution.stations.gravity_mgal[tied] == pytest.approx(truth[tied], abs=1e-9)
    assert np.isfinite(solution.stations.relative_sd_mgal).all()
