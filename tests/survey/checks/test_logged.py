from itertools import cycle, islice

import pytest

from gravlogger.engine.journal import BYTES, GNSS
from gravlogger.engine.live_advice import live_advice
from gravlogger.engine.open_stations import open_stations
from tests.engine.crew import TABLE, Crew
from tests.survey.checks.books import NONE, brief

MINUTE_M = 1853


def stay(crew, value_mgal, seconds=30, cross=2.0, volts=12.4, noise_mgal=0.002):
    for sign in islice(cycle([1, -1, 0, -1, 1]), seconds):
        crew.time_s += 1
        line = f"$G1,{value_mgal + sign * noise_mgal:+09.3f},{cross:+06.1f},+001.0,{volts},51.2\r\n"
        crew.add(BYTES, crew.meter, line.encode())


def arrive(crew, station, value_mgal, north_m=None, height_m=200, fields=NONE, **conditions):
    crew.time_s += 300
    opened = crew.do("open", station=station, **fields)
    for _ in range(0 if north_m is None else 8):  # The first few wait for a GST sentence.
        crew.fix(10 + north_m / MINUTE_M, height_m)
    stay(crew, value_mgal, **conditions)
    return opened


def visit(crew, *where, **conditions):
    opened = arrive(crew, *where, **conditions)
    crew.do("close")
    return opened


def status(crew):
    results = crew.trial.results()
    return live_advice(results, open_stations(results, crew.trial.draft.origin), crew.time_s)


def live(crew):
    return [(item["kind"], item["station"]) for item in status(crew)["advice"]]


def stored(crew):
    return [item for item in crew.trial.results().advice if "no position is" not in item.message]


def with_gnss(**settings):
    crew = Crew(**settings)
    crew.connect(GNSS, "nmea")
    return crew


def test_a_tilt_is_told_at_once_and_goes_when_the_meter_is_levelled():
    crew = Crew()
    arrive(crew, "B", 1.0, seconds=3, cross=90)
    (item,) = status(crew)["advice"]
    assert item["kind"] == "tilt"
    assert "0.093 mGal" in item["message"]  # 981,000 mGal × (90″)² / 2
    stay(crew, 1.09, seconds=4)
    assert live(crew) == []


def test_a_tilted_base_gives_one_item_and_rejecting_it_clears_that():
    crew = Crew()
    visit(crew, "B", 1.0)
    visit(crew, "A", 2.0)
    tilted = visit(crew, "B", 0.74, cross=150)
    assert brief(stored(crew)) == [("tilt", "B")]
    crew.amend(tilted, rejected=True)
    assert stored(crew) == []


def test_many_cases_of_one_fault_are_summed_up():
    crew = Crew()
    for number in range(9):
        visit(crew, f"S{number}", number, seconds=3, cross=100 - number)
    found = stored(crew)
    assert [item.station for item in found] == ["S0", "S1", "S2", "S8", ""]
    assert found[-1].message == "5 more cases of tilt: S3, S4, S5, S6, S7"


def test_shaking_is_noise():
    crew = Crew()
    arrive(crew, "B", 1.0, seconds=60, noise_mgal=0.4)
    assert live(crew) == [("noise", "B")]
    crew.do("close")
    assert brief(stored(crew)) == [("noise", "B")]


def test_a_low_battery_is_one_item_however_long_it_lasts():
    crew = Crew()
    for number, volts in enumerate([12.0, 10.9, 10.6]):
        visit(crew, f"S{number}", number, seconds=3, volts=volts)
    (item,) = stored(crew)
    assert item.kind == "battery"
    assert "10.6 V at S2 (occupation 3) and 1 occupation before it" in item.message


def test_feedback_is_told_near_the_end_of_its_range_and_kept_on_record_at_the_end():
    crew = Crew()
    arrive(crew, "B", 47.0)
    assert live(crew) == [("dial", "B")]
    crew.do("close")
    assert stored(crew) == []
    visit(crew, "A", 50.0, noise_mgal=0)
    assert brief(stored(crew)) == [("dial", "A")]


@pytest.mark.parametrize("carried", [{"value_mgal": 30.0}, {"value_mgal": 1.0, "cross": 999.9}])
def test_a_meter_that_is_carried_off_with_the_station_open(carried):
    crew = Crew()
    arrive(crew, "B", 1.0)
    stay(crew, seconds=60, **carried)
    assert live(crew) == [("left_open", "B")]
    crew.do("close")
    (item,) = stored(crew)
    assert item.kind == "left_open"
    assert "08:05:31" in item.message


@pytest.mark.parametrize(("value_mgal", "cross"), [(50.0, 2.0), (-7.0, 999.9)])
def test_opening_before_the_meter_is_level_and_in_range_is_no_fault(value_mgal, cross):
    crew = Crew()
    arrive(crew, "B", value_mgal, seconds=20, cross=cross, noise_mgal=0)
    stay(crew, 1.0, seconds=40)
    crew.do("close")
    assert stored(crew) == []


def test_a_gap_and_damaged_lines_are_told_with_their_size_and_reason():
    crew = Crew()
    arrive(crew, "B", 1.0)
    crew.time_s += 40
    crew.add(BYTES, crew.meter, b"$G1,+00\xff1.000\r\n" * 12)
    stay(crew, 1.0, seconds=5)
    crew.do("close")
    lines, gap = (item.message for item in stored(crew))
    assert "12 lines from meter G1" in lines
    assert "damaged" in lines
    assert "for 41 s at B" in gap


def test_a_wrong_dial_is_caught_before_the_close_and_an_edit_clears_it():
    crew = Crew()
    crew.take(**{"G1.csv": TABLE})
    visit(crew, "B", 1.0, fields={"dial_cu": 1050})
    visit(crew, "A", 2.0, fields={"dial_cu": 1060})
    wrong = arrive(crew, "B", 1.0, fields={"dial_cu": 1040})
    assert "If it stood at 1050, not 1040" in status(crew)["advice"][0]["message"]
    crew.do("close")
    assert brief(stored(crew)) == [("dial", "B")]
    crew.amend(wrong, dial_cu=1050)
    assert stored(crew) == []


@pytest.mark.parametrize("last", ["S6", "B"])
def test_a_wrong_dial_that_holds_for_several_stations_is_blamed_where_it_was_entered(last):
    crew = with_gnss()
    crew.take(**{"G1.csv": TABLE})
    for number, name in enumerate(["B", "S1", "S2", "S3", "S4", "S5", last]):
        north_m, turned = 50 * number * (name != "B"), number > 2
        dial = {"dial_cu": 1080 if turned else 1050}  # It stands at 1070.
        visit(crew, name, north_m / 500 - 21 * turned, north_m, fields=dial, seconds=10)
    (item,) = stored(crew)
    assert (item.kind, item.station) == ("dial", "S3")
    assert "1070, not 1080, correct it there and at the next 3" in item.message


def test_a_position_names_the_station_at_once_and_moving_the_occupation_clears_it():
    crew = with_gnss()
    for number, name in enumerate("BAC"):
        visit(crew, name, number / 10, 100 * number)
    wrong = arrive(crew, "C", 0.1, 100, seconds=1)
    assert status(crew)["advice"][0]["message"].startswith("C seems to be A")
    crew.do("close")
    assert brief(stored(crew)) == [("wrong_station", "C")]
    crew.amend(wrong, station="A")
    assert stored(crew) == []


def test_one_name_for_two_places_is_told_although_a_visit_had_no_fix():
    crew = with_gnss()
    visit(crew, "B", 0.0)
    visit(crew, "B", 0.0, 0)
    visit(crew, "B", 3.3, 400)
    (item,) = stored(crew)
    assert item.message.startswith("B (occupation 3) is another place than before")


def test_a_typed_position_or_height_far_from_the_receivers():
    crew = with_gnss()
    crew.do("place", station="B", latitude=47 + 10 / 60 + 0.01, longitude=13)
    visit(crew, "B", 1.0, 0)
    (item,) = stored(crew)
    assert item.kind == "position"
    assert "1,112 m from the GNSS one" in item.message
    crew.do("place", station="B", latitude=47 + 10 / 60, longitude=13, height_m=209)
    (item,) = stored(crew)
    assert item.kind == "height"
    assert "9.00 m above" in item.message
    crew.do("place", station="B", height_m=200.05)
    assert stored(crew) == []


def test_a_forgotten_antenna_height_is_one_item():
    crew = with_gnss()
    for number in range(4):
        crew.do("place", station=f"S{number}", height_m=198)
        visit(crew, f"S{number}", number / 10, 100 * number, seconds=3)
    (item,) = stored(crew)
    assert "4 stations lie 2.00 m below" in item.message
    crew.do("set", values={"antenna_height_m": 2})
    assert stored(crew) == []


def test_an_instrument_height_in_centimetres_or_forgotten():
    crew = Crew()
    for number, height_m in enumerate([0.21, 0.2, 22, 0.19, None]):
        visit(crew, f"S{number}", number, fields={"instrument_height_m": height_m}, seconds=3)
    assert brief(stored(crew)) == [("height", "S2"), ("height", "S4")]


def test_a_tare_is_a_repeat_at_first_and_a_mark_clears_it():
    crew = Crew()
    for name, value_mgal in [("B", 1.0), ("A", 2.0), ("C", 4.0), ("B", 1.0)]:
        visit(crew, name, value_mgal)
    first = arrive(crew, "A", 2.1)
    assert live(crew) == [("repeat", "A")]
    crew.do("close")
    arrive(crew, "B", 1.1)
    assert live(crew) == [("tare", "B")]
    crew.do("close")
    assert [item.kind for item in stored(crew)] == ["tare"]
    crew.amend(first, tare=True)
    assert stored(crew) == []


def test_the_crew_is_called_back_before_the_loop_runs_out():
    crew = Crew()
    visit(crew, "B", 1.0)
    crew.time_s += 2 * 3600
    assert live(crew) == []  # It has not set out.
    visit(crew, "B", 1.0)
    visit(crew, "A", 2.0)
    loop = status(crew)["loop"]
    assert (loop["base"], loop["back_by_s"] - loop["since_s"]) == ("B", 5400)
    assert live(crew) == []
    crew.time_s = loop["back_by_s"] - 600
    assert status(crew)["advice"][0]["message"].startswith("return to a base within 10 min")
    crew.do("open", station="B")
    assert live(crew) == []
    crew.time_s += 7 * 3600
    assert status(crew)["loop"] is None


def test_a_tight_target_shortens_the_loop():
    crew = Crew(target_sd_mgal=0.002)
    visit(crew, "B", 1.0)
    loop = status(crew)["loop"]
    assert loop["back_by_s"] - loop["since_s"] == pytest.approx(3600)  # 0.004 mGal/√h × √1 h / 2


@pytest.mark.parametrize(("pace_s", "expected"), [(60, ["clock"]), (0.1, [])])
def test_a_meters_clock_is_checked_by_rows_that_come_as_they_are_read(shared, pace_s, expected):
    crew = Crew(meter="cg6", kind="cg6")
    lines = (shared / "data/cg6/almaty_2025_0527.dat").read_bytes().splitlines(keepends=True)
    first = next(number for number, line in enumerate(lines) if line.startswith(b"P05"))
    for line in lines[: first + 4]:
        crew.time_s += pace_s
        crew.add(BYTES, crew.meter, line)
    assert [item.kind for item in stored(crew) if item.kind == "clock"] == expected
