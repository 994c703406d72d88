import pytest

from tests.survey.checks.books import LOOPS, MGAL_PER_UNIT, advice, brief

REPEATS = "B S1 S2 S3 S4 S5 B S6 S2 S7 S8 S4 B S9 S10 S6 S11 B"
METHODS = pytest.mark.parametrize("settings", [{}, {"method": "network"}], ids=["loop", "network"])


@METHODS
@pytest.mark.parametrize("route", [LOOPS, REPEATS, "B S1 B S1 S2 S1 S2 S3 S2 S3", "B"])
def test_sound_work_gets_no_advice(route, settings):
    assert advice(route, settings=settings) == []


@METHODS
@pytest.mark.parametrize("units", [1, -10, 100])
@pytest.mark.parametrize(("occupation", "station"), [(1, "B"), (4, "S3"), (7, "B"), (19, "B")])
def test_a_misread_dial_gives_one_item_that_says_by_how_much(occupation, station, units, settings):
    (item,) = advice(errors={occupation: units * MGAL_PER_UNIT}, settings=settings)
    assert (item.kind, item.station) == ("dial", station)
    assert f"(occupation {occupation}) seems off by {units:+d}:" in item.message


@pytest.mark.parametrize("occupation", [3, 9])
def test_the_neighbours_tell_which_of_two_visits_has_the_wrong_dial(occupation):
    (item,) = advice(REPEATS, errors={occupation: 10 * MGAL_PER_UNIT})
    assert f"S2 (occupation {occupation}) seems off by +10:" in item.message


@pytest.mark.parametrize("occupation", [1, 7, 19])
def test_a_base_shows_a_misread_dial_with_no_positions(occupation):
    (item,) = advice(errors={occupation: -10 * MGAL_PER_UNIT}, listed=False)
    assert f"B (occupation {occupation}) seems off by -10:" in item.message


def test_a_misread_dial_is_known_although_the_ground_adds_a_milligal():
    (item,) = advice(errors={10: 10 * MGAL_PER_UNIT - 1.2})
    assert "S8 (occupation 10) seems off by +10:" in item.message


def test_swapped_digits_of_a_dial_are_a_whole_number_of_units():
    (item,) = advice(errors={7: 27 * MGAL_PER_UNIT})
    assert "off by +27:" in item.message


def test_a_book_in_milligals_can_be_mistyped_too():
    (item,) = advice(errors={10: 100}, dial=False)
    assert "the reading at S8 (occupation 10) seems off by +100:" in item.message


def test_the_second_station_of_a_survey_is_judged_by_the_first():
    assert ("dial", "S1") in brief(advice("B S1", errors={2: 10 * MGAL_PER_UNIT}))


def test_two_misread_dials_side_by_side_give_two_items():
    found = advice(errors={10: 10 * MGAL_PER_UNIT, 11: -100 * MGAL_PER_UNIT})
    assert sorted(brief(found)) == [("dial", "S8"), ("dial", "S9")]


@METHODS
def test_a_value_that_fits_another_station_names_it(settings):
    (item,) = advice(REPEATS, names={9: "S3"}, settings=settings)
    assert item.kind == "wrong_station"
    assert item.message.startswith("S3 (occupation 9) may be S2:")


@METHODS
@pytest.mark.parametrize("size_mgal", [0.1, -0.37, MGAL_PER_UNIT])
def test_a_lasting_step_is_one_tare_even_if_it_fits_a_station_or_a_dial(size_mgal, settings):
    (item,) = advice(REPEATS, tare=(10, size_mgal), settings=settings)
    assert item.kind == "tare"
    assert float(item.message.split()[4]) == pytest.approx(size_mgal, abs=0.03)


def test_one_bad_reoccupation_is_a_repeat_and_no_drift():
    assert brief(advice(REPEATS, errors={7: 0.13})) == [("repeat", "B")]


def test_a_wrong_height_is_an_outlier_that_says_by_how_much():
    (item,) = advice(heights_m={"S7": 203})
    assert (item.kind, item.station) == ("outlier", "S7")
    assert "3.0 m too high" in item.message or "2.9 m too high" in item.message


def test_an_anomaly_that_several_stations_see_is_no_outlier():
    assert advice(errors={9: -0.2, 10: -0.45, 11: -0.5, 12: -0.2}) == []


def test_steady_drift_past_the_limit_is_drift_alone():
    assert {item.kind for item in advice(drift=0.3)} == {"drift"}


def test_long_loops_are_summed_up_and_the_setting_clears_them():
    (item,) = advice(minutes=20)
    assert item.kind == "return_to_base"
    assert item.message.startswith("3 loops ran over the limit of 1.5 h: 2.0 h from B")
    assert advice(minutes=20, settings={"loop_limit_h": 2.5}) == []


def test_a_day_that_never_came_back_names_its_stations():
    (item,) = advice("B S1 S2 B S3 S4")
    assert item.kind == "return_to_base"
    assert "2 stations (S3, S4)" in item.message
