"""Edits and undo are entries, and all results follow them."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gravlogger.engine.engine import Engine
from gravlogger.engine.results import Results
from gravlogger.errors import InputError
from tests.engine.crew import TABLE, Crew


@pytest.fixture
def crew():
    crew = Crew()
    crew.opened = [
        crew.visit(name, value) for name, value in zip("ABCA", (0, 1, 2, 0), strict=True)
    ]
    return crew


def test_a_rejected_occupation_stays_and_is_not_used(crew):
    crew.amend(crew.opened[1], rejected=True)
    assert crew.gravity() == {"A": 0, "B": None, "C": 2}
    assert crew.column("readings", "used") == [1, 0, 1, 1]
    crew.amend(crew.opened[1], rejected=False)
    assert crew.gravity()["B"] == 1


def test_one_reading_of_a_stream_can_be_rejected(crew):
    crew.do("open", station="D")
    _, bad = crew.send(5.0, 6.0)
    crew.do("close")
    crew.amend(bad, rejected=True)
    assert crew.gravity()["D"] == 5


def test_undo_goes_further_back_each_time_and_can_itself_be_undone(crew):
    crew.do("rename", station="B", to="X")
    crew.do("rename", station="C", to="Y")
    crew.do("undo")
    second = crew.do("undo")
    assert list(crew.gravity()) == ["A", "B", "C"]
    crew.do("undo", entry=second.number)
    assert list(crew.gravity()) == ["A", "X", "C"]


def test_undoing_a_close_opens_the_station_again(crew):
    crew.visit("D", 5.0)
    crew.do("undo")
    crew.send(5.002)
    crew.do("close")
    assert crew.gravity()["D"] == pytest.approx(5.001)


def test_a_renaming_takes_the_base_along_and_frees_the_old_name(crew):
    crew.take(list=b"station,gravity_mgal\nA,980000\n")
    crew.do("rename", station="A", to="Church")
    crew.visit("A", 7.0)
    assert crew.gravity() == {"Church": 980000, "B": 980001, "C": 980002, "A": 980007}


def test_a_corrected_dial_carries_on_to_stations_that_confirmed_it():
    crew = Crew()
    crew.take(table=TABLE)
    crew.visit("A", 0.0, dial_cu=1000)
    misread = crew.visit("B", 0.0, dial_cu=1100)
    crew.do("open", station="C")
    crew.send(1.0)
    crew.do("close", same_dial=True)
    crew.amend(misread, dial_cu=1010)
    assert crew.gravity() == pytest.approx({"A": 0, "B": 10.5, "C": 11.5})


def test_a_damaged_action_is_reported_and_the_rest_still_counts(crew):
    crew.add("open", "", b"{not json")
    assert crew.gravity()["C"] == 2
    assert "journal" in crew.column("advice", "kind")


STEPS = st.one_of(
    st.tuples(st.just("visit"), st.sampled_from("ABCD"), st.integers(0, 9)),
    st.tuples(st.just("rename"), st.sampled_from("ABCD"), st.sampled_from("ABCD")),
    st.tuples(
        st.just("amend"), st.integers(0, 9), st.sampled_from(["rejected", "tare", "new_run"])
    ),
    st.tuples(st.just("place"), st.sampled_from("ABCD"), st.integers(-60, 60)),
    st.tuples(st.just("set"), st.just("meters.G1.scale"), st.sampled_from([1.0, 1.1])),
    st.tuples(st.just("set"), st.just("tide"), st.sampled_from(["none", "longman"])),
    st.tuples(st.just("undo"), st.none(), st.none()),
)


@given(st.lists(STEPS, max_size=12))
def test_results_that_were_kept_up_equal_those_computed_afresh(steps):
    crew = Crew(tide="longman")
    opened = [crew.visit("A", 0.0)]
    for kind, first, second in steps:
        try:
            if kind == "visit":
                opened.append(crew.visit(first, second, second + 0.001))
            elif kind == "rename":
                crew.do(kind, station=first, to=second)
            elif kind == "amend":
                crew.amend(opened[first % len(opened)], **{second: True})
            elif kind == "place":
                crew.do(kind, station=first, latitude=second, longitude=10)
            else:
                crew.do(kind, **({"values": {first: second}} if first else {}))
        except InputError:
            pass
        crew.gravity()
    engine = Engine(crew.trial.draft)
    engine.catch_up()
    for name in ("stations", "occupations", "readings"):
        assert crew.trial.results().table(name).rows() == Results(engine).table(name).rows()
