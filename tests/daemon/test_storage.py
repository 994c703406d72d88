"""Locks, full disks and kills, against the real daemon."""

import json
import socket
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

from gravlogger.errors import InputError
from tests.daemon.harness import aliod_line, link_entries, received, wait_for, wait_on_disk

LINES = [aliod_line(value / 100) for value in range(400)]
ON_A_FULL_DISK = [
    sys.executable,
    "-c",
    "import resource; from gravlogger.cli.main import main; "
    "resource.setrlimit(resource.RLIMIT_FSIZE, (1000, -1)); main()",
]


def not_recording(status):
    return not status["recording"]


def test_a_long_reader_and_a_foreign_write_lock_lose_nothing(start, meter, cable, survey):
    daemon = start(*meter)
    with closing(sqlite3.connect(survey, isolation_level=None, timeout=60)) as other:
        other.execute("BEGIN")
        other.execute("SELECT count(*) FROM journal").fetchall()
        daemon.feed("G191", cable, LINES[0])
        daemon.act("open", station="B")
        other.execute("COMMIT")
        other.execute("BEGIN IMMEDIATE")
        daemon.feed("G191", cable, LINES[1])
        daemon.wait_until(not_recording)
        assert "another program holds its write lock" in daemon.advice("disk")
    daemon.wait_until(lambda status: status["recording"] and not status["results_fault"])
    assert received(survey, "G191") == LINES[0] + LINES[1]


def test_a_full_disk_is_announced_buffered_and_caught_up_with_its_gap(
    start, meter, cable, survey, run
):
    daemon = start(*meter)
    daemon.act("set", values={"disk_warning_mb": 1e12, "buffer_mb": 0.01})
    daemon.wait_for_line("the disk has only")
    daemon.fill_disk()
    daemon.feed("G191", cable, LINES[0])
    with pytest.raises(InputError, match=r"NOT RECORDING.*held in memory"):
        daemon.act("open", station="B")
    assert "NOT RECORDING" in run.ok("status", survey).err
    (row,) = json.loads(run.ok("status", survey, "--format", "json").out)
    assert not row["recording"]

    sent = iter(LINES[1:])
    wait_for(lambda: cable.send(next(sent) * 20) or daemon.link("G191")["state"] == "lost")
    assert daemon.status()["buffered_bytes"] < 30_000
    held_bytes = daemon.link("G191")["received_bytes"]
    daemon.free_disk()
    daemon.wait_for_link("G191")
    daemon.feed("G191", cable, LINES[-1])
    daemon.act("close")
    assert daemon.stop() == 0

    held = LINES[0] + b"".join(line * 20 for line in LINES[1:])
    assert received(survey, "G191").startswith(held[:held_bytes])
    assert "buffer is full" in link_entries(survey, "G191")[1].cause
    assert list(run.by_station("show", survey)) == ["B"]
    run.ok("check", survey)


def test_what_is_held_at_a_stop_is_put_aside_and_taken_in_later(
    start, meter, cable, survey, run, state_folder
):
    daemon = start(*meter)
    with closing(sqlite3.connect(survey, isolation_level=None, timeout=60)) as other:
        other.execute("BEGIN IMMEDIATE")
        daemon.feed("G191", cable, LINES[0])
        daemon.wait_until(not_recording)
        assert "put aside" in run.refused("stop", survey)
        assert daemon.wait() == 1
    (aside,) = state_folder.glob("*.grav")
    assert str(aside) in daemon.lines[-1]
    assert received(survey, "G191") == b""

    daemon = start()
    daemon.feed("G191", cable, LINES[1])
    assert daemon.stop() == 0
    assert received(survey, "G191") == LINES[0] + LINES[1]
    assert not aside.exists()
    run.ok("check", survey)


def test_a_daemon_starts_on_a_full_disk_and_catches_up(start, meter, cable, survey, run):
    run.ok("set", survey, "density=2.4")
    daemon = start(*meter, command=ON_A_FULL_DISK)
    daemon.feed("G191", cable, LINES[0])
    assert "NOT RECORDING" in daemon.advice("disk")
    daemon.free_disk()
    daemon.wait_until(lambda status: status["recording"] and not status["results_fault"])
    assert len(run.rows("show", survey, "readings")) == 1


def test_a_new_survey_on_a_full_disk_is_refused_and_leaves_nothing(survey):
    command = [*ON_A_FULL_DISK, "log", str(survey), "--headless"]
    ended = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert ended.returncode == 1
    assert "full" in ended.stderr
    assert list(survey.parent.iterdir()) == []


def test_a_survey_that_is_moved_away_is_missed_at_once(start, meter, cable, survey):
    daemon = start(*meter)
    moved = survey.rename(survey.with_name("moved.grav"))
    daemon.feed("G191", cable, LINES[0])
    assert "taken away" in daemon.wait_until(not_recording)["recording_fault"]
    moved.rename(survey)
    wait_on_disk(survey, "G191", LINES[0])


def test_after_a_kill_the_open_station_carries_on_and_the_gap_is_recorded(
    start, meter, cable, survey, run
):
    daemon = start(*meter)
    daemon.act("open", station="B")
    daemon.feed("G191", cable, aliod_line(5) * 10 + aliod_line(9)[:10])
    wait_on_disk(survey, "G191", aliod_line(9)[:10])
    daemon.kill()
    run.ok("check", survey)
    assert "not being logged" in run.refused("status", survey)

    daemon = start()
    assert daemon.status()["station"] == "B"
    daemon.feed("G191", cable, aliod_line(1)[10:] + aliod_line(5) * 10)
    daemon.act("close")
    assert [float(row["meter_value"]) for row in run.rows("show", survey, "readings")] == [5] * 20
    rows = run.rows("show", survey, "links")
    assert [row["event"] for row in rows] == [
        "started",
        "connected",
        "lost",
        "started",
        "connected",
    ]
    assert "killed" in rows[2]["detail"]


def test_a_failing_computation_stops_no_recording(start, meter, cable, survey):
    failing = (
        "from gravlogger.engine.engine import Engine; Engine.measurements = lambda _: 1 / 0; "
        "from gravlogger.cli.main import main; main()"
    )
    daemon = start(*meter, command=[sys.executable, "-c", failing])
    daemon.wait_until(lambda status: "ZeroDivisionError" in status["results_fault"])
    daemon.act("open", station="B")
    daemon.feed("G191", cable, LINES[0])
    assert daemon.stop() == 0
    assert received(survey, "G191") == LINES[0]


def test_backups_are_made_while_logging_and_on_a_timer(start, meter, cable, survey, tmp_path, run):
    stick = tmp_path / "stick"
    stick.mkdir()
    (stick / "hill-notes.grav").write_text("mine")
    daemon = start(*meter)
    daemon.feed("G191", cable, LINES[0])
    daemon.act("set", values={"backups_kept": 1})
    by_hand = stick / run.ok("backup", survey, stick, "--every", 0.01).out.strip()
    assert "exists" in run.refused("backup", survey, by_hand)
    first = daemon.wait_until(lambda status: status["backup"]["latest"])["backup"]["latest"]
    daemon.feed("G191", cable, LINES[1])
    daemon.stop()

    (timed,) = set(stick.iterdir()) - {by_hand, stick / "hill-notes.grav"}
    assert str(timed) != first
    assert received(by_hand, "G191") == LINES[0]
    assert received(timed, "G191") == LINES[0] + LINES[1]
    run.ok("check", by_hand)


def test_reading_a_survey_opens_none_of_its_ports(survey, run):
    with socket.create_server(("127.0.0.1", 0)) as server:
        port = f"socket://127.0.0.1:{server.getsockname()[1]}"
        run.ok("set", survey, "meters.G.kind=aliod", f"meters.G.port={port}")
        for command in ("show", "check", "clock", "backup"):
            run.ok(command, survey)
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()
