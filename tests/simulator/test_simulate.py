"""The command, read as any serial program would read it."""

import socket
import subprocess
import sys
import time
from contextlib import contextmanager

import pytest
import serial

from gravlogger_drivers import Decoder, Fix, Reading, ReceiverTime, make_driver
from gravlogger_simulator.ports import open_outlet
from tests.running import GRAVLOGGER
from tests.simulator.bench import ASKANIA_CONSTANTS


@contextmanager
def simulating(*arguments):
    command = [*GRAVLOGGER, "simulate", *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process.stdout.readline().strip()
        finally:
            process.terminate()


def connect(port):
    return socket.create_connection(("127.0.0.1", int(port.rpartition(":")[2])), timeout=60)


def all_bytes(port):
    with connect(port) as link, link.makefile("rb") as stream:
        return stream.read()


@pytest.mark.parametrize(("kind", "driver"), [("lacoste", "aliod"), ("askania", "askania")])
def test_a_served_meter_gives_steady_readings_on_a_serial_port(kind, driver):
    decoder = Decoder(make_driver(driver, ASKANIA_CONSTANTS if kind == "askania" else {}))
    with (
        simulating(kind, "--speed", "max") as port,
        serial.serial_for_url(port, timeout=60) as link,
    ):
        link.readline()
        records = decoder.feed(b"".join(link.readline() for _ in range(30)))
    assert [type(record) for record in records] == [Reading] * 30
    values_mgal = [record.value_mgal for record in records]
    assert max(values_mgal) - min(values_mgal) < 0.15
    assert abs(records[0].long_level_arcsec) < 1


def test_without_a_seed_the_receiver_tells_the_present_time():
    with simulating("gnss", "--tcp", 0, "--speed", "max", "--duration", 20) as port:
        records = Decoder(make_driver("nmea")).feed(all_bytes(port))
    told = next(record for record in records if isinstance(record, ReceiverTime))
    assert told.time_s == pytest.approx(time.time(), abs=120)
    assert {record.quality for record in records if isinstance(record, Fix)} == {4}


def test_a_seed_gives_the_same_bytes_at_any_speed():
    received = []
    for speed in ("max", 200):
        options = ("--tcp", 0, "--seed", 3, "--duration", 40, "--fault", "nul=0.5")
        with simulating("lacoste", "--speed", speed, *options) as port:
            received.append(all_bytes(port))
    assert received[0] == received[1]
    assert received[0].count(b"\n") == 40
    assert b"\0" in received[0]


def test_a_disconnection_hangs_up_on_the_reader():
    with simulating("lacoste", "--seed", 0, "--speed", 50, "--fault", "disconnection=5,9") as port:
        assert all_bytes(port).count(b"\n") == 4


def test_an_unplugged_outlet_refuses_readers_and_comes_back_on_its_port():
    with open_outlet(0) as outlet:
        outlet.unplug()
        with pytest.raises(ConnectionRefusedError):
            connect(outlet.port)
        outlet.plug_in()
        with connect(outlet.port) as link:
            outlet.write(b"back")
            assert link.recv(4) == b"back"


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no pseudo-terminals")
def test_a_terminal_that_nobody_reads_drops_bytes_and_does_not_block():
    with open_outlet() as outlet:
        outlet.write(b"x" * 1_000_000, block=False)
        outlet.drain(0)
        with serial.serial_for_url(outlet.port, timeout=60) as link:
            outlet.write(b"fresh\n")
            assert link.readline().endswith(b"fresh\n")


def test_a_busy_port_and_a_missing_scenario_get_one_line(run):
    with socket.create_server(("127.0.0.1", 0)) as busy:
        assert "cannot listen" in run.refused("simulate", "gnss", "--tcp", busy.getsockname()[1])
    assert "nowhere.toml" in run.refused("simulate", "gnss", "--scenario", "nowhere.toml")


@pytest.mark.parametrize("fault", ["static", "noise=2", "silence=5", "cut=often"])
def test_a_wrong_fault_is_wrong_usage(run, fault):
    outcome = run("simulate", "lacoste", "--fault", fault)
    assert (outcome.status, outcome.out) == (2, "")
