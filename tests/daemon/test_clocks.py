"""The computer's clock is wrong, or jumps. The test's own clock is the truth."""

import signal
import subprocess
import threading
import time
from datetime import UTC, datetime

import pytest

from gravlogger.physics.tides import body_tide_mgal
from tests.daemon.computer import Computer
from tests.daemon.harness import Cable, aliod_line, link_entries, sentence, wait_for

YEAR_S = 365.25 * 86_400
IN_2016_S = datetime(2016, 11, 3, tzinfo=UTC).timestamp() - time.time()


@pytest.fixture
def computer(tmp_path):
    return Computer(tmp_path)


@pytest.fixture
def receiver(tmp_path, cleanup):
    """Gives the arguments for a receiver whose time is off by so much."""
    port, done = cleanup.enter_context(Cable(tmp_path / "ttyACM0")), threading.Event()

    def send(error_s):
        while not done.wait(0.2):
            now = datetime.fromtimestamp(time.time() + error_s, UTC)
            body = f"GPRMC,{now:%H%M%S}.{now.microsecond // 10_000:02},A,4807.0,N,01131.0,E,0,0,"
            port.send(sentence(f"{body}{now:%d%m%y},,,A".encode()), block=False)

    def switch_on(error_s=0.0):
        sending = threading.Thread(target=send, args=(error_s,))
        sending.start()
        cleanup.callback(sending.join)
        cleanup.callback(done.set)

    switch_on.arguments = "--gnss", port.port
    return switch_on


def read(daemon, cable, value):
    """The true times between which the reading arrived."""
    before_s = time.time()
    daemon.feed("G191", cable, aliod_line(value))
    return before_s, time.time()


def assert_true_times(run, survey, true_s, within_s=0.1):
    rows = run.rows("show", survey, "readings")
    assert [float(row["meter_value"]) for row in rows] == list(range(len(true_s)))
    for row, (before_s, after_s) in zip(rows, true_s, strict=True):
        time_s = datetime.fromisoformat(row["time_utc"]).timestamp()
        assert before_s - within_s <= time_s <= after_s + within_s
        assert float(row["tide_mgal"]) == pytest.approx(body_tide_mgal(after_s, 48, 11), abs=5e-4)


def begin(start, computer, *arguments):
    daemon = start(*arguments, command=computer.command)
    daemon.act("set", values={"position": "48,11"})
    daemon.act("open", station="B")
    return daemon


def clock_advice(run, survey):
    return " ".join(
        r["message"] for r in run.rows("show", survey, "advice") if r["kind"] == "clock"
    )


def test_a_boot_in_the_wrong_year_and_steps_both_ways_are_repaired_and_flagged(
    start, computer, meter, cable, survey, run
):
    computer.change(offset_s=IN_2016_S)
    daemon = begin(start, computer, *meter)
    assert "showed 2016-11-03" in daemon.advice("clock")
    true_s = [read(daemon, cable, 0)]
    for value, offset_s in enumerate((6 * 3600, -6 * 3600, 0), 1):
        computer.change(offset_s=offset_s)
        true_s.append(read(daemon, cable, value))
    daemon.wait_until(lambda status: "stepped 6 h on" in status["clock"]["news"])
    assert daemon.status()["clock"]["doubt"] == ""
    daemon.act("close")
    assert_true_times(run, survey, true_s)
    assert "times and tides" in clock_advice(run, survey)
    assert "cannot be right" not in clock_advice(run, survey)


def test_a_step_into_an_impossible_year_is_not_followed_even_after_a_restart(
    start, computer, meter, cable, survey, run
):
    daemon = begin(start, computer, *meter)
    true_s = [read(daemon, cable, 0)]
    daemon.stop()
    computer.change(offset_s=IN_2016_S)
    for value in (1, 2):
        daemon = start(command=computer.command)
        true_s.append(read(daemon, cable, value))
        daemon.stop()
    assert_true_times(run, survey, true_s)


@pytest.mark.parametrize("weeks", [0, 1024], ids=["right", "after a week rollover"])
def test_the_time_is_taken_from_gnss(start, computer, meter, cable, receiver, survey, run, weeks):
    computer.change(offset_s=IN_2016_S if weeks else -14 * 3600)
    daemon = begin(start, computer, *meter, *receiver.arguments)
    true_s = [read(daemon, cable, 0)]
    receiver(-weeks * 7 * 86_400)
    daemon.wait_until(lambda status: status["clock"]["source"] == "gnss")
    computer.change(offset_s=3 * YEAR_S)  # The receiver outranks a later step.
    true_s.append(read(daemon, cable, 1))
    daemon.stop()
    assert_true_times(run, survey, true_s, within_s=1)
    assert ("week rollover" in clock_advice(run, survey)) == bool(weeks)


def test_a_receiver_in_an_impossible_year_is_not_believed(start, receiver):
    daemon = start(*receiver.arguments)
    receiver(datetime(2024, 1, 1, tzinfo=UTC).timestamp() - time.time())
    clock = daemon.wait_until(lambda status: status["clock"]["doubt"])["clock"]
    assert "not believed" in clock["doubt"]
    assert (clock["source"], clock["offset_s"]) == ("system", 0)


def test_a_clock_that_restarts_behind_is_doubted_and_repaired_by_hand(
    start, computer, meter, cable, survey, run
):
    daemon = begin(start, computer, *meter)
    true_s = [read(daemon, cable, 0)]
    daemon.stop()
    computer.change(offset_s=-5 * 3600, boot="second")
    daemon = start(command=computer.command)
    true_s.append(read(daemon, cable, 1))
    assert "after it had already shown" in daemon.advice("clock")

    def repair(*arguments):
        subprocess.run([*computer.command, "clock", survey, *arguments], check=True, timeout=60)

    repair("--period", "2", "--shift", "18000")
    assert_true_times(run, survey, true_s)
    assert [float(row["offset_s"]) for row in run.rows("clock", survey)] == [0, 5 * 3600]
    assert "no period 3" in run.refused("clock", survey, "--period", "3", "--shift", 1)

    asked_s = time.time()
    now = datetime.fromtimestamp(asked_s + 3600, UTC).isoformat()
    repair("--now", now)
    clock = daemon.status()["clock"]
    assert (clock["source"], clock["doubt"]) == ("operator", "")
    assert 0 <= 6 * 3600 - clock["offset_s"] <= time.time() - asked_s


def test_a_sleep_is_a_gap_and_joins_no_halves_of_lines(start, meter, cable, survey, run):
    daemon = start(*meter)
    daemon.feed("G191", cable, aliod_line(1) + aliod_line(20)[:10])
    daemon.process.send_signal(signal.SIGSTOP)
    time.sleep(5.5)  # The sleep itself.
    cable.send(aliod_line(33)[10:] + aliod_line(4))
    daemon.process.send_signal(signal.SIGCONT)
    wait_for(lambda: len(link_entries(survey, "G191")) >= 3)
    daemon.stop()
    assert "slept" in link_entries(survey, "G191")[1].cause
    assert [float(row["meter_value"]) for row in run.rows("show", survey, "readings")] == [1, 4]
    assert clock_advice(run, survey) == ""
