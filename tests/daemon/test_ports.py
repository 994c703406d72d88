import os
import socket
import threading

import pytest
from serial.tools.list_ports_common import ListPortInfo

from gravlogger.daemon import ports, transport
from gravlogger.daemon.ports import SerialPort, describe, find_again
from tests.drivers.cable import Cable
from tests.drivers.streams import STREAMS


def adapter(device, serial_number=None, location="1-2"):
    found = ListPortInfo(device, skip_link_detection=True)
    found.vid, found.pid, found.serial_number, found.location = (
        0x403,
        0x6001,
        serial_number,
        location,
    )
    return found


def test_an_adapter_is_known_by_its_serial_number_or_else_its_socket():
    assert describe(adapter("COM3", "A7")).identity == "0403:6001:A7"
    assert describe(adapter("COM3", "A7", "1-2:1.1")).identity == "0403:6001:A7:1.1"
    assert describe(adapter("COM3")).identity == "0403:6001@1-2"
    assert describe(ListPortInfo("COM1", skip_link_detection=True)) == SerialPort("COM1")


@pytest.mark.parametrize(
    ("identity", "present", "expected"),
    [
        ("1:2:A", {"COM3": "1:2:B", "COM4": "1:2:A"}, "COM4"),
        ("1:2:A", {"COM3": "1:2:B"}, None),
        ("1:2:A", {"COM2": "1:2:A", "COM3": "1:2:A"}, "COM3"),
        ("1:2:A", {}, "COM3"),
        ("1:2@1-1", {"COM3": "1:2@1-2", "COM4": "1:2@1-1"}, "COM4"),
        ("1:2@1-1", {"COM3": "1:2@1-2"}, "COM3"),
        ("1:2@1-1", {"COM3": "5:6@1-1"}, None),
        ("", {"COM3": "1:2:B"}, "COM3"),
    ],
)
def test_an_adapter_is_found_again_and_not_mistaken_for_another(identity, present, expected):
    listed = [SerialPort(device, "", holder) for device, holder in present.items()]
    assert find_again("COM3", identity, listed) == expected


def test_a_renumbered_adapter_is_opened_under_its_new_name(monkeypatch, tmp_path):
    with Cable() as old, Cable() as new:
        (tmp_path / "by-id").symlink_to(old.port)
        listed = [SerialPort(old.port, "", "1:2:A")]
        monkeypatch.setattr(transport, "serial_ports", lambda: listed)
        with transport.open_port(str(tmp_path / "by-id")) as link:
            assert link.identity == "1:2:A"
        listed[:] = [SerialPort(old.port, "", "1:2:B")]
        with pytest.raises(transport.PortError, match="another adapter"):
            transport.open_port(old.port, identity="1:2:A")
        listed.append(SerialPort(new.port, "", "1:2:A"))
        new.send(b"x")
        with transport.open_port(old.port, identity="1:2:A") as link:
            assert (link.port, link.read()) == (new.port, b"x")


def test_ports_are_listed_with_their_identity(run, monkeypatch):
    monkeypatch.setattr(
        ports.list_ports, "comports", lambda: [adapter("COM10"), adapter("COM9", "A7")]
    )
    listed = [(row["port"], row["usb_identity"]) for row in run.rows("ports")]
    assert listed == [("COM9", "0403:6001:A7"), ("COM10", "0403:6001@1-2")]
    monkeypatch.setattr(ports.list_ports, "comports", list)
    assert "No serial port" in run.ok("ports").err
    assert run.ok("ports", "--format", "json").out.split() in (["[]"], ["[", "]"])


@pytest.mark.parametrize("name", [name for name in STREAMS if name != "voltmeter"])
def test_a_probe_names_the_driver(run, name):
    with Cable() as cable:
        cable.send(STREAMS[name].data)
        (row,) = run.rows("ports", "--probe", cable.port, "--listen", 0.05)
    assert (row["kind"], row["baud"], row["framing"]) == (STREAMS[name].kind, "9600", "8N1")


def test_a_probe_finds_the_rate_at_which_there_is_text(run):
    termios = pytest.importorskip("termios")
    done = threading.Event()

    def receiver():
        while not done.wait(0.02):
            right = termios.tcgetattr(cable.loggers_end)[4] == termios.B4800
            cable.send(STREAMS["nmea"].data if right else b"\xf8\x80\x00\xfe\n")

    with Cable() as cable:
        thread = threading.Thread(target=receiver)
        thread.start()
        try:
            (row,) = run.rows("ports", "--probe", cable.port, "--listen", 1)
        finally:
            done.set()
            thread.join()
    assert (row["kind"], row["baud"]) == ("nmea", "4800")


def test_a_probe_notices_seven_bits_with_parity(run):
    with Cable() as cable:
        cable.send(bytes(byte | byte.bit_count() % 2 << 7 for byte in STREAMS["aliod"].data))
        (row,) = run.rows("ports", "--probe", cable.port)
    assert (row["kind"], row["framing"]) == ("aliod", "7E1")


def test_a_probe_of_a_socket_gives_no_rate_and_sends_nothing(run):
    heard = []

    def serve():
        with listener.accept()[0] as instrument:
            instrument.sendall(STREAMS["askania"].data)
            heard.append(instrument.recv(99))

    with socket.create_server(("127.0.0.1", 0)) as listener:
        thread = threading.Thread(target=serve)
        thread.start()
        (row,) = run.rows("ports", "--probe", f"socket://127.0.0.1:{listener.getsockname()[1]}")
        thread.join()
    assert (row["kind"], row["baud"], heard) == ("askania", "", [b""])


@pytest.mark.parametrize(
    ("content", "cause"), [(b"", "nothing came"), (b"\xfe\x01" * 9, "no lines")]
)
def test_a_probe_that_hears_no_text_says_so(run, tmp_path, content, cause):
    (tmp_path / "capture").write_bytes(content)
    outcome = run("ports", "--probe", f"file:{tmp_path / 'capture'}", "--listen", 0.05)
    assert (outcome.status, outcome.out) == (1, "")
    assert cause in outcome.err


@pytest.mark.skipif(os.name != "posix", reason="a device is a path only on POSIX")
def test_a_probe_of_a_missing_port_gets_one_line(run, tmp_path):
    assert "no such port" in run.refused("ports", "--probe", tmp_path / "gone")
