"""The dashboard on real survey files, with and without a daemon."""

from pathlib import Path

import pytest

from benchmarks.dashboard import write_field_book
from benchmarks.driving import opened, stepped
from gravlogger.daemon.channel import request
from gravlogger.daemon.daemon import Daemon
from gravlogger.daemon.sources import Sources
from gravlogger.dashboard.screens.page import PAGES
from gravlogger.playback.simulated import simulated
from gravlogger_simulator import Day, load_scenario
from tests.dashboard.crew import table

EXAMPLES = Path(__file__).parents[2] / "examples"
AWKWARD = "[red]\x1b[2J[/"


@pytest.fixture
def survey(run, tmp_path):
    run.ok("set", path := tmp_path / "hill.grav", "position=48,8", "reading_unit=mgal")
    return path


@pytest.fixture
def surveyed(run, tmp_path):
    files = (EXAMPLES / name for name in ("field_book.csv", "stations.csv", "G191-table.csv"))
    run.ok("import", path := tmp_path / "example.grav", *files)
    return path


async def tour(user):
    screens = {}
    for key, name in PAGES.items():
        await user.press(key, "down")
        await user.answered(drawn=True)
        screens[name] = user.screen
    return screens


async def test_an_empty_survey_and_then_one_awkward_name_show_on_every_screen(run, survey):
    async with opened(survey) as user:
        screens = await tour(user)
        assert "c start logging" in screens["Field"]
        assert "No loop has closed" in screens["Loops"]
        assert "No density" in screens["Density"]

        run.ok("station", "open", survey, AWKWARD)
        run.ok("station", "read", survey, 4000)
        run.ok("station", "note", survey, AWKWARD)
        run.ok("station", "close", survey)
        await user.press("1")
        await user.sees("1 station, mGal")
        screens = await tour(user)
        assert not any("\x1b" in screen for screen in screens.values())
        assert all(r"[red]\x1b[2J[/" in screens[name] for name in ("Budget", "Edits"))
        await user.press("1", "e")
        await user.sees(r"Edit [red]\x1b[2J[/")


async def test_a_large_survey_shows_its_ends_and_finds_a_station(run, survey, tmp_path):
    write_field_book(book := tmp_path / "book.csv", 2000)
    run.ok("import", survey, book)
    async with opened(survey) as user:
        await user.sees("2,000 stations, mGal relative to BASE")
        await user.press("end")
        await user.sees("▸P1999")
        await user.press("/")
        await user.enter("p123")
        await user.sees("Error of P123,")
        await user.press("4")
        await user.sees("123456789")
        await user.sees("▸P123")


async def test_with_no_daemon_it_edits_and_opens_no_port(run, surveyed):
    run.ok("set", surveyed, "meters.G191.kind=aliod", f"meters.G191.port=file:{surveyed}.txt")
    before = table(surveyed, "stations")
    async with opened(surveyed) as user:
        await user.press("n")
        await user.sees("not being logged")
        await user.press("0", "right", "right")
        await user.sees("density 2.77")
        await user.press("1", "end")
        changed = table(surveyed, "stations")[-1]
        assert changed["bouguer_anomaly_mgal"] < before[-1]["bouguer_anomaly_mgal"]
        await user.sees(f"{changed['bouguer_anomaly_mgal']:.3f}")

        await user.press("0", "enter")
        await user.enter("heavy")
        await user.sees("setting density=heavy")
        await user.press("escape", "2", "enter")
        await user.sees("▸08:00:40")
        await user.press("x")
        await user.sees("left out")
        await user.press("l", "x", "u", "u")
    assert table(surveyed, "stations") == before
    assert request(surveyed, {"command": "ping"}) is None
    assert run.rows("show", surveyed, "links") == []


async def test_keys_that_arrive_together_keep_their_order(surveyed):
    async with opened(surveyed) as user:
        for key in ("2", "e", "h", *"0.19", "backspace", "left", "delete", *"25", "enter", "7"):
            user.hit(key)
        await user.sees("instrument height 0.25 m")
    assert table(surveyed, "occupations")[-1]["instrument_height_m"] == pytest.approx(0.25)


async def test_a_first_start_asks_for_the_meter_and_the_base_and_goes(run, survey):
    with Daemon(survey):
        async with opened(survey) as user:
            await user.sees("Set up a meter: 1 of 3")
            for key in ("e", "c", *"W7", "down", "down", "down", *"HUT", "down"):
                user.hit(key)
            await user.enter("980,100")
            await user.sees("'980,100' is no number")
            await user.press("ctrl+u")
            await user.enter("980100")
            await user.sees("Next: HUT")
            for opening, value in ((["n"], "20"), (["o", *"A09", "enter"], "21.5"), (["n"], "22")):
                await user.press(*opening)
                await user.enter(f"r{value}")
                await user.press("enter")
            await user.sees("▸A10")
            await user.press("q")
            await user.sees("Should logging go on?")
            await user.press("y")
        assert request(survey, {"command": "ping"}) is not None
    stations = run.by_station("show", survey)
    assert float(stations["A09"]["gravity_mgal"]) == pytest.approx(980_101.5, abs=0.005)
    assert [(row["meter"], row["kind"]) for row in run.rows("show", survey, "meters")] == [
        ("W7", "worden")
    ]


async def test_a_lost_link_and_a_lost_daemon_raise_the_alarm_on_any_screen(survey, tmp_path):
    (stream := tmp_path / "meter.txt").write_text("")
    async with opened(survey) as user:
        rung = []
        user.app.bell = lambda: rung.append(1)
        await user.press("3")
        with Daemon(survey, Sources.parse([f"G1=aliod:file:{stream}"], None)):
            await user.sees("● recording")
            stream.unlink()
            await user.sees("NO DATA FROM G1")
            rung.clear()
        await user.sees("LOGGING HAS STOPPED")
        assert rung


async def test_a_demo_steps_to_the_end_of_a_station_and_keeps_the_user_out(tmp_path):
    lines = [{"prefix": "S", "count": 2, "start_m": [40, 0], "end_m": [80, 0]}]
    day, survey = Day(load_scenario(lines=lines), 0), tmp_path / "demo.grav"
    with stepped(simulated(day, survey, tmp_path), survey) as clock:
        clock.run_to(day.occupations[1].open_s + 20)
        clock.time_s = day.start_s + day.duration_s + 60
        async with opened(survey) as user:
            await user.sees("Station S1")
            await user.press("enter", "u", "+")
            await user.sees("PAUSED 140×")
            assert "Station S1" in user.screen
            await user.press(".")
            await user.sees("▸S1")
            await user.sees("PAUSED")
            assert clock.daemon.now_s() == day.occupations[1].close_s
            await user.press(" ")
            await user.sees("Loop 1 closed: misclosure")
            await user.sees("ended")
