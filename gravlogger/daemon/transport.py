"""Opens a PORT: a serial device, ``socket://HOST:PORT``, or ``file:PATH`` for a file that grows.

A link hands over bytes as they arrive, and knows nothing of lines. It never reopens itself: the
caller closes it at once on an error, so that a replugged adapter can have its old name back.
"""

import errno
import os
import socket
import stat
import sys
import time
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Self
from urllib.parse import urlsplit

import serial

from gravlogger.daemon.ports import find_again, identity_of, serial_ports
from gravlogger.errors import InputError
from gravlogger.survey.settings.meters import MeterSettings

if sys.platform == "win32":
    _LINK_ERRORS = (OSError,)
else:
    import termios

    _LINK_ERRORS = (OSError, termios.error)

TAIL_BYTES = 1024
"""So many of a file's last bytes are enough to know it again."""

_CHUNK_BYTES = 65_536
_QUIET_S = 0.2
"""No instrument pauses this long within a line."""
_FILE_POLL_S = 0.05
_CONNECT_TIMEOUT_S = 5.0
_WRITE_TIMEOUT_S = 2.0
# A peer that vanished without a word is noticed within 25 s. macOS has its own name for the first.
_KEEP_ALIVE = {"TCP_KEEPIDLE": 10, "TCP_KEEPALIVE": 10, "TCP_KEEPINTVL": 5, "TCP_KEEPCNT": 3}
_PARITY = {"none": serial.PARITY_NONE, "even": serial.PARITY_EVEN, "odd": serial.PARITY_ODD}
_FORMS = "a port is a device (/dev/ttyUSB0, COM3), socket://HOST:PORT or file:PATH"


class PortError(OSError):
    """A port cannot be opened, or its link is gone. The message is one line, and names the port."""


class Link(ABC):
    """An open port. One thread reads, writes and closes it."""

    port: str
    """What was opened, which is another name if the adapter was renumbered."""
    identity = ""
    """Of a USB adapter, for `open_port` to find it again."""
    mid_line_possible = False
    """The first bytes may be the end of a line whose start was missed."""
    continues = False
    """The first bytes follow directly on those that were read before, as in a file."""
    offset = 0
    """How many of a file's bytes have been read."""
    tail = b""
    """The last of them."""
    _early = b""

    def read(self) -> bytes:
        """What has arrived, else what arrives first within the timeout, else nothing."""
        early, self._early = self._early, b""
        with self._as_lost():
            return early or self._receive()

    def read_waiting(self) -> bytes:
        """Only what has arrived. An error is left for the next `read` to meet."""
        with suppress(*_LINK_ERRORS):
            return self._receive_waiting()
        return b""

    def write(self, data: bytes) -> None:
        with self._as_lost():
            self._send(data)

    def close(self) -> None:
        with suppress(*_LINK_ERRORS):
            self._release()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _listen_for_a_pause(self) -> None:
        """After a pause, the next byte starts a line."""
        until = time.monotonic() + _QUIET_S
        try:
            while not self._early and time.monotonic() < until:
                self._early = self.read()
        except PortError:
            self.close()
            raise
        self.mid_line_possible = bool(self._early)

    @contextmanager
    def _as_lost(self) -> Iterator[None]:
        try:
            yield
        except _LINK_ERRORS as error:
            raise PortError(f"{self.port}: the link is lost: {_cause(error)}") from error

    @abstractmethod
    def _receive(self) -> bytes: ...

    @abstractmethod
    def _receive_waiting(self) -> bytes: ...

    @abstractmethod
    def _send(self, data: bytes) -> None: ...

    @abstractmethod
    def _release(self) -> None: ...


class _Serial(serial.Serial):
    def _reset_input_buffer(self) -> None:
        """pyserial calls this as it opens a POSIX port, and would discard what is waiting."""


class _Device(Link):
    def __init__(
        self, port: str, baud: int, meter: MeterSettings, timeout_s: float, identity: str
    ) -> None:
        ports = serial_ports()
        device = find_again(port, identity, ports)
        if device is None:
            raise PortError(
                f"{port}: this is now another adapter than {identity}: plug that in, or start "
                "logging again to accept this one"
            )
        self.port, self.identity = device, identity_of(device, ports)
        try:
            self._serial = _Serial(
                device,
                baud,
                meter.bytesize,
                _PARITY[meter.parity],
                meter.stopbits,
                timeout=timeout_s,
                write_timeout=_WRITE_TIMEOUT_S,
                xonxoff=meter.flow_control == "xonxoff",
                rtscts=meter.flow_control == "rtscts",
                dsrdtr=meter.flow_control == "dsrdtr",
                exclusive=True,
            )
        except (*_LINK_ERRORS, ValueError, OverflowError) as error:
            raise PortError(f"{device}: {_why_not_open(error)}") from error
        self._listen_for_a_pause()

    def _receive(self) -> bytes:
        # Asked for more than is waiting, pyserial waits, and loses it all if the link then drops.
        data = self._serial.read(1)
        return data and data + self.read_waiting()

    def _receive_waiting(self) -> bytes:
        return self._serial.read(self._serial.in_waiting)

    def _send(self, data: bytes) -> None:
        self._serial.write(data)

    def _release(self) -> None:
        self._serial.close()


class _Socket(Link):
    def __init__(self, port: str, timeout_s: float) -> None:
        self.port, self._timeout_s = port, timeout_s
        try:
            self._socket = socket.create_connection(_address(port), _CONNECT_TIMEOUT_S)
        except OSError as error:
            raise PortError(
                f"{port}: cannot connect: {_cause(error)}; check the address, and that it is served"
            ) from error
        with suppress(OSError):
            self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
            for name, value in _KEEP_ALIVE.items():
                if hasattr(socket, name):
                    self._socket.setsockopt(socket.IPPROTO_TCP, getattr(socket, name), value)
        self._listen_for_a_pause()

    def _receive(self) -> bytes:
        self._socket.settimeout(self._timeout_s)
        try:
            data = self._socket.recv(_CHUNK_BYTES)
        except TimeoutError as error:
            if error.errno:  # Not our own timeout, but that of the keep-alive.
                raise
            return b""
        if not data:
            raise OSError("the other end closed it")
        return data

    def _receive_waiting(self) -> bytes:
        self._socket.settimeout(0)
        return self._socket.recv(_CHUNK_BYTES)

    def _send(self, data: bytes) -> None:
        self._socket.settimeout(_WRITE_TIMEOUT_S)
        self._socket.sendall(data)

    def _release(self) -> None:
        self._socket.close()


class _File(Link):
    """Known by its content, so a longer copy that is put in its place is followed on.

    It is opened anew for each look, which also leaves its writer free to rename it on Windows.
    """

    def __init__(self, port: str, timeout_s: float, offset: int, tail: bytes) -> None:
        self.port, self._timeout_s = port, timeout_s
        self._path = Path(port.removeprefix("file:"))
        self.offset, self.tail = offset, tail[-min(offset, TAIL_BYTES) :] if offset else b""
        try:
            if not stat.S_ISREG(self._path.stat().st_mode):
                raise OSError("not an ordinary file")
            if self._look() is None:
                self.offset, self.tail = 0, b""
        except OSError as error:
            raise PortError(f"{port}: {_cause(error)}; check the path") from error
        self.continues = self.offset > 0

    def _look(self) -> bytes | None:
        """What is new. None if the file no longer holds what was read from it."""
        with self._path.open("rb") as file:
            if file.seek(0, os.SEEK_END) < self.offset:
                return None
            file.seek(self.offset - len(self.tail))
            return file.read(_CHUNK_BYTES) if file.read(len(self.tail)) == self.tail else None

    def _receive(self) -> bytes:
        until = time.monotonic() + self._timeout_s
        while not (data := self._receive_waiting()) and time.monotonic() < until:
            time.sleep(min(_FILE_POLL_S, self._timeout_s))
        return data

    def _receive_waiting(self) -> bytes:
        if (data := self._look()) is None:
            raise OSError("the file was cut short or replaced")
        self.offset += len(data)
        self.tail = (self.tail + data)[-TAIL_BYTES:]
        return data

    def _send(self, data: bytes) -> None:
        """Nobody answers a poll in a file, and it is never written to."""

    def _release(self) -> None:
        """Nothing is held open."""


def open_port(
    port: str,
    meter: MeterSettings | None = None,
    *,
    usual_baud: int = 9600,
    timeout_s: float = 0.2,
    identity: str = "",
    offset: int = 0,
    tail: bytes = b"",
) -> Link:
    """Raise InputError if `port` is no PORT, and PortError if it cannot be opened just now.

    A device takes its framing from `meter`, and is looked for by the `identity` of an earlier
    link. A file is read on from `offset` if the bytes before that end in `tail`, and else from
    its start. Opening a device or a socket listens for a moment, to learn `mid_line_possible`.
    """
    check_port(port)
    if port.startswith("socket://"):
        return _Socket(port, timeout_s)
    if port.startswith("file:"):
        return _File(port, timeout_s, offset, tail)
    meter = meter or MeterSettings()
    return _Device(port, meter.baud or usual_baud, meter, timeout_s, identity)


def is_device(port: str) -> bool:
    return not port.startswith(("socket://", "file:"))


def check_port(port: str) -> None:
    """Raise InputError for text that can never be opened."""
    if port.startswith("socket://"):
        _address(port)
    elif (
        not port.removeprefix("file:").strip()
        or "\0" in port
        or (is_device(port) and "://" in port)
    ):
        raise InputError(f"'{port}' is not a port: {_FORMS}")


def _address(port: str) -> tuple[str, int]:
    with suppress(ValueError):
        url = urlsplit(port)
        if url.hostname and url.port and not (url.path.strip("/") or url.query or url.username):
            return url.hostname.encode("idna").decode(), url.port
    raise InputError(f"'{port}' is not of the form socket://HOST:PORT, with a port of 1 to 65535")


def _why_not_open(error: Exception) -> str:
    code, text = getattr(error, "errno", None), str(error)
    # On Windows pyserial keeps only the text of the cause, and a port in use denies access.
    if code in (errno.ENOENT, errno.ENODEV, errno.ENXIO) or "FileNotFoundError" in text:
        return "no such port: check the cable, and see 'gravlogger ports'"
    if code in (errno.EAGAIN, errno.EBUSY) or "PermissionError" in text:
        return "the port is in use: close the other program or logger that reads it"
    if code in (errno.EACCES, errno.EPERM):
        return "permission denied: join the port's group (usually dialout), and log in again"
    if code == errno.EISDIR or text.startswith("Could not configure port"):
        return "not a serial port: for a file that grows, put file: before its path"
    if not isinstance(error, OSError):
        return f"the port does not take this baud rate or framing: {_cause(error)}"
    return f"cannot be opened: {_cause(error)}"


def _cause(error: Exception) -> str:
    return str(getattr(error, "strerror", None) or error)
