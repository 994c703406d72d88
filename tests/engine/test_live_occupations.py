"""From bytes and the operator's actions to occupations."""

import pytest

from gravlogger.engine import actions
from gravlogger.engine.journal import BYTES, GNSS
from gravlogger.errors import InputError, UnconfirmedDialError
from gravlogger.survey import corrections
from gravlogger_simulator.sentences import sentence
from tests.engine.crew import START_S, TABLE, Crew


@pytest.fixture
def crew():
    return Crew()


@pytest.fixture
def with_table(crew):
    crew.take(table=TABLE)
    return crew


def test_readings_outside_an_occupation_belong_to_no_station(crew):
    crew.send(9.0)
    crew.visit("A", 1.0, 1.002)
    crew.send(8.0)
    assert crew.column("readings", "station") == ["", "A", "A", ""]
    assert crew.column("readings", "used") == [0, 1, 1, 0]
    assert crew.column("occupations", "reading_mgal") == pytest.approx([1.001])


def test_an_open_station_has_readings_and_no_result_yet(crew):
    crew.do("open", station="A")
    crew.send(1.0)
    assert crew.column("readings", "station") == ["A"]
    assert crew.gravity() == {}


def test_a_reading_is_the_tables_value_of_the_dial_plus_the_feedback(with_table):
    with_table.do("set", values={"meters.G1.scale": 1.001})
    with_table.visit("A", 2.0, dial_cu=1150)
    assert with_table.column("readings", "reading_mgal") == pytest.approx([1.001 * (1155 + 53 + 2)])


def test_a_dial_value_holds_from_its_entry_on(with_table):
    with_table.do("open", station="A", dial_cu=1000)
    with_table.send(10.5)
    with_table.do("dial", dial_cu=1010)
    with_table.send(0.0)
    with_table.do("close")
    assert with_table.column("readings", "reading_mgal") == pytest.approx([1060.5, 1060.5])


def test_readings_while_the_dial_is_still_being_turned_are_not_used(with_table):
    with_table.do("open", station="A")
    with_table.send(40.0)
    with_table.do("dial", dial_cu=1000)
    with_table.send(1.0)
    with_table.do("close")
    assert with_table.column("readings", "reading_mgal") == [None, 1051.0]
    assert with_table.trial.results().problems == []


def test_a_dial_entered_after_the_last_reading_applies_to_all(with_table):
    with_table.do("open", station="A")
    with_table.send(1.0)
    with_table.do("dial", dial_cu=1000)
    with_table.do("close")
    assert with_table.column("occupations", "reading_mgal") == [1051.0]


def test_the_last_stations_dial_needs_the_operators_word(with_table):
    with_table.visit("A", 0.0, dial_cu=1000)
    with pytest.raises(UnconfirmedDialError, match="1000"):
        with_table.visit("B", 3.0)
    with_table.do("close", same_dial=True)
    assert with_table.gravity() == pytest.approx({"A": 0, "B": 3})


def test_a_meter_with_a_table_cannot_close_with_no_dial_at_all(with_table):
    with pytest.raises(InputError, match="no dial value"):
        with_table.visit("A", 3.0)


def test_a_dial_outside_the_table_is_refused_at_once(with_table):
    with pytest.raises(InputError, match="outside the calibration table"):
        with_table.do("open", station="A", dial_cu=11500)
    opened = with_table.visit("A", 0.0, dial_cu=1150)
    target = {"origin": opened.origin, "entry": opened.number, "meter": "G1"}
    with pytest.raises(InputError, match="outside the calibration table"):
        with_table.do("amend", targets=[target], dial_cu=11500)


def test_a_dial_value_for_all_meters_passes_over_one_with_no_table():
    crew = Crew(**{"meters.G1.port": "a", "meters.G2.port": "b", "meters.G2.kind": "aliod"})
    crew.take(**{"G1.csv": TABLE})
    crew.connect("G2", "aliod")
    crew.do("open", station="A", dial_cu=1000)
    crew.do("dial", dial_cu=1100)
    for crew.meter in ("G1", "G2"):
        crew.send(2.0)
    crew.do("close")
    assert crew.column("occupations", "reading_mgal") == [1157, 2]


def test_dial_values_wait_for_their_table(crew):
    crew.visit("A", 0.0, dial_cu=1000)
    crew.visit("B", 0.0, dial_cu=1100)
    assert crew.gravity() == {"A": None, "B": None}
    assert "no calibration table" in crew.column("advice", "message")[0]
    crew.take(table=TABLE)
    assert crew.gravity() == pytest.approx({"A": 0, "B": 105})


@pytest.mark.parametrize(
    ("kind", "fields", "cause"),
    [
        ("close", {}, "no station is open"),
        ("read", {"value": 1}, "no station is open"),
        ("open", {"station": "A", "meter": "G2"}, "no meter 'G2'"),
        ("open", {"station": " "}, "station"),
        ("dial", {"dial_cu": float("nan")}, "finite"),
        ("place", {"station": "A", "latitude": 5}, "both"),
        ("set", {"values": {"densty": 2}}, "'density'"),
        ("set", {"values": {"meters.X.kind": "cg7"}}, "cg7"),
        ("undo", {"entry": 999}, "999"),
        ("explode", {}, "no action"),
    ],
)
def test_a_senseless_action_is_refused_and_not_recorded(crew, kind, fields, cause):
    end = crew.trial.draft.end()
    with pytest.raises(InputError, match=cause):
        crew.do(kind, **fields)
    assert crew.trial.draft.end() == end


def test_a_second_station_cannot_open_over_the_first(crew):
    crew.do("open", station="A")
    with pytest.raises(InputError, match="A is still open"):
        crew.do("open", station="B")


def test_readings_by_eye_go_through_the_dial_factor():
    crew = Crew("W", "worden", **{"meters.W.dial_factor_mgal": 0.1})
    for station, values in [("A", (500, 500.2)), ("B", (520.1,))]:
        crew.time_s += 600
        crew.do("open", station=station)
        for value in values:
            crew.do("read", value=value)
        crew.do("close")
    assert crew.gravity() == pytest.approx({"A": 0, "B": 2})


def test_a_reading_by_eye_outranks_the_stream_and_says_so(crew):
    crew.do("open", station="A")
    crew.send(1.0, 1.0)
    crew.do("read", value=5)
    crew.do("close")
    assert crew.column("occupations", "reading_mgal") == [5]
    assert "by_eye" in crew.column("advice", "kind")


def test_instrument_height_is_corrected_with_the_stations_gradient(crew):
    crew.do("place", station="B", gradient_mgal_per_m=0.25)
    crew.visit("A", 0.0, instrument_height_m=1)
    crew.visit("B", 0.0, instrument_height_m=2)
    assert crew.gravity()["B"] == pytest.approx(0.5 - 0.3086)


def test_a_station_closed_with_no_reading_is_named(crew):
    crew.visit("A")
    assert crew.column("occupations", "flags") == ["empty"]
    assert any("A was closed with no usable" in each for each in crew.column("advice", "message"))


def test_a_range_reset_on_the_way_is_a_tare_at_the_next_station():
    options = {"scale_constant_mgal": 1, "galvanometer_divisions_per_mgal": 10}
    crew = Crew("K", "askania", **{f"meters.K.{key}": value for key, value in options.items()})

    def send(micrometer, range_number):
        crew.add(BYTES, "K", sentence(f"GSASK,1,{micrometer},0,{range_number},0,0,12"))

    for station, micrometer, range_number in [("A", 10, 0), ("B", 70, 0), ("B", 5, 1), ("C", 9, 1)]:
        crew.time_s += 600
        send(40, range_number)
        crew.do("open", station=station)
        send(micrometer, range_number)
        crew.do("close")
    assert ["tare" in flags for flags in crew.column("occupations", "flags")] == [0, 0, 1, 0]
    assert crew.gravity() == pytest.approx({"A": 0, "B": 60, "C": 64})


def test_a_driver_option_that_is_set_later_applies_to_the_recorded_bytes(crew):
    crew.visit("A", 1.0)
    crew.visit("B", 3.0)
    crew.do("set", values={"meters.G1.sign": -1})
    assert crew.gravity()["B"] == pytest.approx(-2)


def test_positions_come_from_the_most_trusted_source(crew):
    crew.do("set", values={"antenna_height_m": 2})
    crew.take(
        list=b"station,latitude,longitude,height_m,planned\nA,47,13,1,1\nB,47,13,2,0\nC,47,13,3,1"
    )
    crew.connect(GNSS, "nmea")
    for station in "ABCD":
        crew.do("open", station=station)
        crew.send(0.0)
        for _ in range(4 * (station != "C")):
            crew.fix(30, 502.0)
        crew.do("close")
    crew.do("place", station="D", height_m=4)
    assert crew.column("stations", "position_source") == ["gnss", "list", "planned", "gnss"]
    assert crew.column("stations", "latitude") == pytest.approx([47.5, 47, 47, 47.5])
    assert crew.column("stations", "height_m") == pytest.approx([500, 2, 3, 4])


def test_a_clock_entry_repairs_times_and_tides_afterwards():
    right, wrong = (Crew(tide="ephemeris", position="47,13") for _ in range(2))
    wrong.time_s -= 5e8
    for crew in (right, wrong):
        crew.visit("A", 1.0)
        crew.visit("B", 2.0)
    assert wrong.column("readings", "tide_mgal") != right.column("readings", "tide_mgal")
    clock = actions.Clock(first=1, offset_s=5e8)
    wrong.add(clock.kind, "", clock.encode())
    for column in ("time_utc", "tide_mgal"):
        assert wrong.column("readings", column) == right.column("readings", column)


def test_a_run_ends_after_six_hours_or_where_the_operator_says(crew):
    crew.visit("A", 0.0)
    crew.time_s += 5 * 3600
    crew.visit("A", 0.0)
    crew.time_s += 6 * 3600
    crew.visit("A", 0.0)
    crew.do("run")
    crew.visit("A", 0.0)
    assert crew.column("occupations", "run") == ["G1-1", "G1-1", "G1-2", "G1-3"]


def test_closing_a_station_corrects_no_earlier_reading_again(monkeypatch):
    crew = Crew(tide="ephemeris", position="47,13")
    crew.take(book=b"meter,station,time_utc,reading_mgal\nF,X,2025-05-01T10:00Z,1\n")
    for station in "ABC":
        crew.visit(station, 1.0, 1.0)
    crew.gravity()
    corrected, correct = [], corrections.Corrector.correct

    def counting(self, readings, sites):
        corrected.extend(readings.time_s - START_S)
        return correct(self, readings, sites)

    monkeypatch.setattr(corrections.Corrector, "correct", counting)
    crew.visit("D", 1.0)
    assert "D" in crew.gravity()
    assert corrected == [crew.time_s - START_S]
