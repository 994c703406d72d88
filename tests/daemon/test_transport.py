import errno
import os
import socket
import time

import pytest
import serial

from gravlogger.daemon.transport import PortError, open_port
from gravlogger.errors import InputError
from gravlogger.survey.settings.meters import MeterSettings
from tests.drivers.cable import Cable, read_exactly


@pytest.fixture
def cable():
    with Cable() as opened:
        yield opened


@pytest.fixture
def server():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        yield listener, f"socket://127.0.0.1:{listener.getsockname()[1]}"


def test_bytes_that_wait_in_a_device_are_kept_and_may_start_in_mid_line(cable):
    cable.send(b"345\r\n\0\xff\x11")
    with open_port(cable.port) as link:
        assert link.mid_line_possible
        assert read_exactly(link, 8) == b"345\r\n\0\xff\x11"


def test_a_quiet_device_starts_with_a_line_and_is_waited_for_without_spinning(cable):
    with open_port(cable.port) as link:
        assert not link.mid_line_possible
        used_s = time.thread_time()
        assert link.read() == b""
        assert time.thread_time() - used_s < 0.05
        link.write(b"READ?\n")
        assert cable.receive() == b"READ?\n"


def test_what_has_arrived_is_not_held_until_the_timeout(cable):
    cable.send(b"a")
    with open_port(cable.port, timeout_s=3600) as link:
        assert link.read() == b"a"
        cable.send(b"b")
        assert link.read() == b"b"


def test_a_device_gets_the_meters_framing(cable):
    termios = pytest.importorskip("termios")
    meter = MeterSettings(stopbits=2, flow_control="rtscts")
    with open_port(cable.port, meter, usual_baud=4800):
        _, _, control, _, speed, *_ = termios.tcgetattr(cable.loggers_end)
    assert speed == termios.B4800
    assert control & termios.CSTOPB
    assert control & termios.CRTSCTS


def test_an_unplugged_device_raises(cable):
    with open_port(cable.port) as link:
        cable.unplug()
        with pytest.raises(PortError, match="link is lost"):
            link.read()
        with pytest.raises(PortError, match="link is lost"):
            link.write(b"?")


def test_a_second_reader_is_refused_until_the_first_has_closed(cable):
    with open_port(cable.port), pytest.raises(PortError, match="in use"):
        open_port(cable.port)
    open_port(cable.port).close()


@pytest.mark.skipif(os.name != "posix", reason="a device is a path only on POSIX")
def test_what_is_no_device_is_named(tmp_path):
    (tmp_path / "dump").touch()
    for name, cause in ("gone", "no such port"), ("dump", "put file:"), ("", "not a serial port"):
        with pytest.raises(PortError, match=cause):
            open_port(str(tmp_path / name))


@pytest.mark.parametrize(
    ("error", "advice"),
    [
        (serial.SerialException(errno.EACCES, "could not open port"), "dialout"),
        (serial.SerialException("could not open port 'COM3': PermissionError(13, '')"), "in use"),
        (serial.SerialException("could not open port 'COM3': FileNotFoundError(2)"), "no such"),
    ],
)
def test_the_systems_refusals_are_explained(monkeypatch, tmp_path, error, advice):
    def refuse(_):
        raise error

    monkeypatch.setattr(serial.Serial, "open", refuse)
    with pytest.raises(PortError, match=advice):
        open_port(str(tmp_path / "device"))


@pytest.mark.parametrize(
    "port",
    [
        "",
        "file:",
        "loop://",
        "spy://x",
        "socket://",
        "socket://127.0.0.1",
        "socket://127.0.0.1:70000",
    ],
)
def test_other_forms_of_port_are_refused(port):
    with pytest.raises(InputError, match="socket://HOST:PORT"):
        open_port(port)


def test_a_socket_gives_its_last_bytes_before_it_raises(server):
    listener, port = server
    with open_port(port) as link:
        assert link._socket.getsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE)
        with listener.accept()[0] as instrument:
            link.write(b"?")
            assert instrument.recv(9) == b"?"
            instrument.sendall(b"last")
        assert read_exactly(link, 4) == b"last"
        with pytest.raises(PortError, match="closed"):
            link.read()


def test_a_socket_that_is_not_served_is_named():
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(PortError, match="cannot connect"):
            open_port(f"socket://127.0.0.1:{deaf.getsockname()[1]}")


def test_a_file_is_followed_as_it_grows_or_is_replaced_by_a_longer_copy(tmp_path):
    path, copy = tmp_path / "dump", tmp_path / "copy"
    path.write_bytes(b"one\ntw")
    with open_port(f"file:{path}", timeout_s=0.01) as link:
        assert (link.read(), link.read(), link.continues) == (b"one\ntw", b"", False)
        link.write(b"?")
        with path.open("ab") as file:
            file.write(b"o\n")
        assert link.read() == b"o\n"
        copy.write_bytes(b"one\ntwo\nthree\n")
        copy.replace(path)
        assert link.read() == b"three\n"


@pytest.mark.parametrize("content", [b"", b"one", b"uno\n", b"another, longer\n"])
def test_a_file_that_was_cut_or_replaced_raises_and_is_then_read_from_its_start(tmp_path, content):
    path = tmp_path / "dump"
    path.write_bytes(b"one\n")
    link = open_port(f"file:{path}")
    link.read()
    path.write_bytes(content)
    with pytest.raises(PortError, match="cut short or replaced"):
        link.read()
    link = open_port(f"file:{path}", timeout_s=0.01, offset=4, tail=b"one\n")
    assert (link.continues, link.read()) == (False, content)


@pytest.mark.parametrize("tail", [b"", b"tw", b"an earlier file\none\ntw"])
def test_a_file_is_resumed_at_its_offset(tmp_path, tail):
    (tmp_path / "dump").write_bytes(b"one\ntwo\n")
    link = open_port(f"file:{tmp_path / 'dump'}", offset=6, tail=tail)
    assert (link.continues, link.read()) == (True, b"o\n")


def test_a_missing_file_and_a_folder_are_named(tmp_path):
    for path in tmp_path / "gone", tmp_path:
        with pytest.raises(PortError, match="check the path"):
            open_port(f"file:{path}")
