"""The failures of links that real loggers have met, each against the real daemon."""

import os
import random
import socket
import subprocess
import sys
import threading
import time

import pytest

from tests.daemon.computer import Computer
from tests.daemon.harness import (
    Cable,
    aliod_line,
    journal,
    link_entries,
    memory_mb,
    received,
    wait_for,
    wait_on_disk,
)
from tests.running import GRAVLOGGER

LOCAL_TIME = "fields=station,time,gravity", "gmt_diff_h=-2"


def states(survey, source="G191"):
    return [link.state for link in link_entries(survey, source)]


def values(run, survey):
    return [float(row["meter_value"]) for row in run.rows("show", survey, "readings")]


@pytest.fixture
def server(cleanup):
    listener = cleanup.enter_context(socket.create_server(("127.0.0.1", 0)))
    listener.settimeout(60)
    return listener


def address(server):
    return f"socket://127.0.0.1:{server.getsockname()[1]}"


def test_a_missing_meter_gets_one_line_and_is_logged_when_it_comes(start, meter, cable, survey):
    cable.unplug()
    daemon = start(*meter)
    assert "no such port" in daemon.advice("link")
    cable.plug_in()
    daemon.wait_for_link("G191")
    daemon.feed("G191", cable, aliod_line(1))
    assert daemon.advice("link") == ""
    assert daemon.stop() == 0
    assert len([line for line in daemon.lines if "no such port" in line]) == 1
    assert states(survey) == ["lost", "connected", "lost"]
    assert received(survey, "G191") == aliod_line(1)


def test_a_renumbered_adapter_is_found_again_also_after_a_restart(
    start, meter, cable, survey, tmp_path, cleanup
):
    computer = Computer(tmp_path)
    computer.change(adapters={cable.port: "0403:6001:A"})
    daemon = start(*meter, command=computer.command)
    daemon.feed("G191", cable, aliod_line(1))
    cable.unplug()
    daemon.wait_for_link("G191", "lost")
    renumbered = cleanup.enter_context(Cable(tmp_path / "ttyUSB1"))
    computer.change(adapters={renumbered.port: "0403:6001:A"})
    daemon.wait_for_link("G191")
    daemon.feed("G191", renumbered, aliod_line(2))
    daemon.stop()

    cable.plug_in()  # The next morning another adapter has the old name.
    computer.change(adapters={cable.port: "067b:2303:B", renumbered.port: "0403:6001:A"})
    daemon = start(command=computer.command)
    cable.send(b"not the meter\r\n")
    daemon.feed("G191", renumbered, aliod_line(3))
    daemon.stop()
    assert received(survey, "G191") == b"".join(map(aliod_line, (1, 2, 3)))


def test_silence_raises_an_alarm_and_forces_a_reopen(start, server, survey, cleanup):
    daemon = start("--meter", f"G191=aliod:{address(server)}")
    cleanup.enter_context(server.accept()[0])
    daemon.act("set", values={"silence_s": 0.5})
    for _ in range(2):  # Each stays open, and says nothing.
        cleanup.enter_context(server.accept()[0])
    assert daemon.link("G191")["state"] == "silent"
    assert "nothing came for 0.5 s" in daemon.advice("link")
    cleanup.enter_context(server.accept()[0]).sendall(aliod_line(1))
    wait_on_disk(survey, "G191", aliod_line(1))
    assert states(survey)[2:5] == ["connected", "lost", "connected"]


def test_a_call_that_hangs_is_noticed_and_stalls_neither_another_link_nor_the_stop(
    start, meter, cable, survey, tmp_path, run
):
    path, pipe = tmp_path / "lines.txt", tmp_path / "pipe"
    path.write_bytes(aliod_line(1))
    run.ok("set", survey, "silence_s=3")
    daemon = start(*meter, "--meter", f"hung=aliod:file:{path}")
    wait_on_disk(survey, "hung", aliod_line(1))
    os.mkfifo(pipe)
    pipe.replace(path)  # Opening a pipe that has no writer neither returns nor raises.
    daemon.feed("G191", cable, aliod_line(2))
    daemon.wait_for_line("the port hangs")
    path.unlink()
    path.write_bytes(aliod_line(1) + aliod_line(3))
    wait_on_disk(survey, "hung", aliod_line(3))
    assert daemon.stop() == 0
    assert received(survey, "hung") == aliod_line(1) + aliod_line(3)
    assert received(survey, "G191") == aliod_line(2)


def test_an_error_storm_backs_off_and_is_one_outage(start, server, survey):
    tries_s = []

    def hang_up():
        while len(tries_s) < 5:
            server.accept()[0].close()
            tries_s.append(time.monotonic())

    storm = threading.Thread(target=hang_up)
    storm.start()
    daemon = start("--meter", f"G191=aliod:{address(server)}")
    storm.join()
    assert tries_s[-1] - tries_s[0] > 0.1 + 0.2 + 0.4 + 0.8 - 0.1
    assert len([line for line in daemon.lines if "tried again" in line]) == 1
    assert states(survey)[:1] == ["lost"]


def test_joining_at_any_byte_keeps_the_fragment_and_makes_no_wrong_reading(
    start, server, survey, run
):
    line, whole = aliod_line(-12.345), aliod_line(7)
    fragments = [line[cut:] for cut in range(1, len(line))]

    def serve():
        for fragment in fragments:
            with server.accept()[0] as link:
                link.sendall(fragment + whole)

    serving = threading.Thread(target=serve)
    serving.start()
    start("--meter", f"G191=aliod:{address(server)}")
    serving.join()
    wait_on_disk(survey, "G191", whole.join(fragments) + whole)
    assert values(run, survey) == [7] * len(fragments)


def test_trickling_bytes_make_whole_readings_and_few_entries(start, meter, cable, survey, run):
    daemon = start(*meter)
    line = aliod_line(12.345)
    daemon.feed("G191", cable, line[:12])
    wait_on_disk(survey, "G191", line[:12])
    for byte in line[12:] + line:
        cable.send(bytes([byte]))
        time.sleep(0.001)  # The pace of 9600 baud.
    wait_on_disk(survey, "G191", line * 2)
    assert sum(entry.kind == "bytes" for entry in journal(survey)) < len(line) / 2
    daemon.feed("G191", cable, b"1" * 20_000 + b"\r\n" + aliod_line(1))
    assert values(run, survey) == [12.345, 12.345, 1]


def test_nul_bytes_are_stored_unchanged_and_make_no_wrong_reading(start, meter, cable, survey, run):
    daemon = start(*meter)
    sent = aliod_line(1) + bytes(4096) + aliod_line(2) + aliod_line(34.5).replace(b"4", b"\0", 1)
    daemon.feed("G191", cable, sent + aliod_line(3))
    assert values(run, survey) == [1, 2, 3]
    assert received(survey, "G191") == sent + aliod_line(3)


def test_noise_is_kept_and_the_baud_rate_is_suspected(start, meter, cable, survey, run):
    daemon = start(*meter)
    noise = random.Random(1).randbytes(3000)
    daemon.feed("G191", cable, noise)
    daemon.wait_for_link("G191", "garbled")
    assert "check the baud rate, now 9600" in daemon.advice("link")
    daemon.feed("G191", cable, b"\r\n" + aliod_line(1))
    daemon.wait_for_link("G191")
    assert values(run, survey) == [1]
    assert received(survey, "G191").startswith(noise)


def test_a_driver_that_raises_stalls_no_other_link(start, meter, cable, survey, tmp_path, run):
    (path := tmp_path / "other.txt").write_bytes(b"$GSASK,1\r\n" * 9)
    broken = (
        "from gravlogger_drivers.askania import Askania; Askania.parse = lambda *_: 1 / 0; "
        "from gravlogger.cli.main import main; main()"
    )
    other = "--meter", f"A=askania:file:{path}"
    daemon = start(*meter, *other, command=[sys.executable, "-c", broken])
    daemon.feed("G191", cable, aliod_line(1))
    daemon.wait_for_link("A", "garbled")
    assert "ZeroDivisionError" in daemon.advice("link")
    assert values(run, survey) == [1]
    assert received(survey, "A") == path.read_bytes()


def test_a_second_daemon_on_the_survey_or_the_port_is_refused_naming_the_first(
    start, meter, cable, survey, tmp_path
):
    first = start(*meter)
    other = tmp_path / "other.grav"
    for arguments in ([survey], [other, "--meter", f"aliod:{os.path.realpath(cable.port)}"]):
        command = [*GRAVLOGGER, "log", "--headless", *map(str, arguments)]
        second = subprocess.run(command, capture_output=True, text=True, timeout=60)
        (line,) = second.stderr.splitlines()
        assert second.returncode == 1
        assert f"process {first.process.pid}" in line
        assert str(survey) in line
    assert not other.exists()
    first.feed("G191", cable, aliod_line(1))


def test_a_growing_file_is_read_on_from_its_place_after_a_kill_and_a_stop(
    start, survey, tmp_path, run
):
    path = tmp_path / "lines.txt"
    data = b"".join(aliod_line(value) for value in range(100))
    for end, ending in ((1500, "kill"), (3010, "stop"), (len(data), "stop")):
        path.write_bytes(data[:end])
        daemon = start("--meter", f"G191=aliod:file:{path}")
        wait_on_disk(survey, "G191", data[:end])
        getattr(daemon, ending)()
    assert received(survey, "G191") == data
    assert values(run, survey) == list(range(100))


def test_a_meter_in_local_time_loses_no_row_when_its_clock_goes_back(start, survey, tmp_path, run):
    def row(clock, value):
        return f"S1,2026-10-25 {clock}:00,{value}\n".encode()

    path = tmp_path / "rows.txt"
    path.write_bytes(row("02:50", 1.0))
    run.ok("set", survey, "meters.M.kind=line", *(f"meters.M.{each}" for each in LOCAL_TIME))
    daemon = start("--meter", f"M=line:file:{path}")
    wait_on_disk(survey, "M", path.read_bytes())
    daemon.stop()
    path.write_bytes(path.read_bytes() + row("02:10", 2.0))
    start()
    wait_on_disk(survey, "M", path.read_bytes())
    rows = run.rows("show", survey, "readings")
    assert [(each["time_utc"][11:16], float(each["meter_value"])) for each in rows] == [
        ("00:10", 2.0),
        ("00:50", 1.0),
    ]


def test_a_flood_exhausts_no_memory_and_stalls_no_other_link(start, meter, cable, server, survey):
    daemon = start(*meter, "--gnss", address(server))
    before_mb = memory_mb(daemon.process.pid)
    with server.accept()[0] as flood:
        flood.setblocking(False)

        def flooded():
            try:
                while flood.send(b"x" * 2**16):
                    pass
            except BlockingIOError:
                return daemon.link("gnss")["received_bytes"] > 2 * 10**6

        wait_for(flooded)
        cable.send(aliod_line(1))
        wait_on_disk(survey, "G191", aliod_line(1))
        assert memory_mb(daemon.process.pid) < before_mb + 50
