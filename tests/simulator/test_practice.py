import pytest

from gravlogger.errors import InputError
from gravlogger_simulator import Practice, load_scenario
from tests.simulator.bench import PERFECT_LACOSTE


def practice_with(meter):
    quiet = {"tide": False, "microseism_mgal": 0}
    return Practice(load_scenario(meters=[meter], ground=quiet, crew={"speed_m_per_s": 10}))


def wait(practice, seconds):
    return practice.advance(practice.time_s + seconds)


def follow_the_hints(practice):
    """Do as the hints say until the meter can be read, and return their first words."""
    words = []
    while True:
        view = practice.view()
        words.append(view.hint.split()[0])
        match words[-1]:
            case "Walking":
                wait(practice, view.arrives_in_s)
            case "Level":
                practice.tilt(-view.long_level_arcsec, -view.cross_level_arcsec)
            case "Unclamp":
                practice.unclamp()
            case "Turn":
                turn = float(view.hint.split()[-1].rstrip("."))
                practice.turn_dial(turn if " up " in view.hint else -turn)
            case _:
                wait(practice, 90)
                return words


def true_difference_mgal(practice, station):
    return practice.day.sites[station].gravity_mgal - practice.day.sites["BASE"].gravity_mgal


def test_a_careful_user_measures_the_true_difference():
    practice = practice_with(PERFECT_LACOSTE | {"kind": "aliod"})
    follow_the_hints(practice)
    base_mgal = practice.view().feedback_mgal
    practice.clamp()
    practice.walk_to("S10")
    assert follow_the_hints(practice) == ["Walking", "Level", "Unclamp", "Let"]
    difference_mgal = practice.view().feedback_mgal - base_mgal
    assert difference_mgal == pytest.approx(true_difference_mgal(practice, "S10"), abs=0.001)


def test_a_user_who_forgets_the_clamp_gets_a_tare():
    practice = practice_with(PERFECT_LACOSTE | {"kind": "aliod"})
    follow_the_hints(practice)
    base_mgal = practice.view().feedback_mgal
    practice.walk_to("BASE")
    follow_the_hints(practice)
    assert abs(practice.view().feedback_mgal - base_mgal) > 0.02


@pytest.mark.parametrize(("kind", "stop"), [("lacoste", 7), ("askania", 100)])
def test_the_hints_bring_the_beam_off_its_stop(kind, stop):
    practice = practice_with({"kind": kind})
    practice.walk_to("S10")
    assert "Turn" in follow_the_hints(practice)
    assert abs(practice.view().deflection_divisions) < stop / 3


def test_meter_and_receiver_send_by_the_callers_clock():
    practice = practice_with({"kind": "aliod"})
    sent = wait(practice, 3.5)
    assert [line.source for line in sent] == ["gnss", "G191"] * 3 + ["gnss"]
    assert practice.advance(practice.time_s - 10) == []


def test_the_route_suggests_the_next_station_and_waits_during_a_detour():
    practice = practice_with({"kind": "aliod"})
    for station, suggestion in (("S1", "S2"), ("S9", "S2"), ("S2", "S3")):
        practice.walk_to(station)
        wait(practice, 60)
        assert (practice.view().station, practice.view().next_station) == (station, suggestion)


def test_what_cannot_be_done_is_refused():
    practice = practice_with({"kind": "aliod"})
    with pytest.raises(InputError, match="no station 'X'"):
        practice.walk_to("X")
    with pytest.raises(InputError, match="only an Askania"):
        practice.reset_range()
    practice.walk_to("S1")
    with pytest.raises(InputError, match="on the way to S1"):
        practice.walk_to("S2")
