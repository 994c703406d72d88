"""The instrument's end of a cable: a pseudo-terminal, or a socket on the loopback interface."""

import os
import select
import socket
import sys
import time
from abc import ABC, abstractmethod
from contextlib import suppress
from typing import Self

from gravlogger.errors import InputError

_POLL_S = 0.1
"""How soon a waiting `write` notices that another thread has closed the outlet."""


class Outlet(ABC):
    port: str
    """What the logger, or any serial program, opens."""

    def __init__(self) -> None:
        self._closed = False

    def write(self, data: bytes, *, block: bool = True) -> None:
        """Send bytes.

        With `block`, wait for a reader and for room, so that nothing is lost. Without it, drop
        what nobody takes, as a real cable does. Closing the outlet ends the wait.
        """
        while data and not self._closed:
            try:
                sent = self._send(data, _POLL_S if block else 0.0)
            except (OSError, ValueError):
                if self._closed:
                    return
                raise
            if not sent and not block:
                return
            data = data[sent:]

    def wait_for_reader(self) -> None:  # noqa: B027 - a pseudo-terminal cannot tell
        """Return once a program has connected."""

    def drain(self, timeout_s: float) -> None:  # noqa: B027 - a socket delivers after closing
        """Wait for the reader to take all that was written."""

    def close(self) -> None:
        """Hang up. A pseudo-terminal discards what its reader has not taken yet."""
        if not self._closed:
            self._closed = True
            self._release()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @abstractmethod
    def _send(self, data: bytes, wait_s: float) -> int:
        """The number of bytes taken within the wait."""

    @abstractmethod
    def _release(self) -> None: ...


if sys.platform != "win32":
    import tty

    class _Terminal(Outlet):
        def __init__(self) -> None:
            super().__init__()
            # The reader's end stays open here too, so that it stays raw between readers.
            self._ours, self._theirs = os.openpty()
            tty.setraw(self._theirs)
            os.set_blocking(self._ours, False)
            self.port = os.ttyname(self._theirs)

        def _send(self, data: bytes, wait_s: float) -> int:
            try:
                return os.write(self._ours, data)
            except BlockingIOError:
                select.select([], [self._ours], [], wait_s)
                return 0

        def drain(self, timeout_s: float) -> None:
            end_s = time.monotonic() + timeout_s
            time.sleep(_POLL_S)  # The kernel takes a moment to pass bytes to the other end.
            while select.select([self._theirs], [], [], 0)[0] and time.monotonic() < end_s:
                time.sleep(_POLL_S)

        def _release(self) -> None:
            os.close(self._ours)
            os.close(self._theirs)


class SocketOutlet(Outlet):
    """Serves one reader at a time, and the next one when that has gone."""

    def __init__(self, tcp_port: int) -> None:
        super().__init__()
        self._listener = _listen(tcp_port)
        self._reader: socket.socket | None = None
        self._tcp_port: int = self._listener.getsockname()[1]
        self.port = f"socket://127.0.0.1:{self._tcp_port}"

    def wait_for_reader(self) -> None:
        while self._reader is None and not select.select([self._listener], [], [], _POLL_S)[0]:
            pass

    def unplug(self) -> None:
        """Drop the reader and refuse others. Write nothing until `plug_in`."""
        self._release()
        self._reader = None

    def plug_in(self) -> None:
        self._listener = _listen(self._tcp_port)

    def _send(self, data: bytes, wait_s: float) -> int:
        if self._reader is None:
            if not select.select([self._listener], [], [], wait_s)[0]:
                return 0
            self._reader = self._listener.accept()[0]
            self._reader.setblocking(False)
            self._reader.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        reader = self._reader
        readable, writable, _ = select.select([reader], [reader], [], wait_s)
        with suppress(ConnectionError):
            # What the reader sends means nothing, but an empty read says that it has gone.
            if not readable or reader.recv(4096):
                return reader.send(data) if writable else 0
        reader.close()
        self._reader = None
        return 0

    def _release(self) -> None:
        if self._reader is not None:
            self._reader.close()
        self._listener.close()


def _listen(tcp_port: int) -> socket.socket:
    try:
        return socket.create_server(("127.0.0.1", tcp_port))
    except (OSError, OverflowError) as error:
        cause = os.strerror(error.errno) if isinstance(error, OSError) and error.errno else error
        raise InputError(
            f"cannot listen on TCP port {tcp_port}: {cause}; choose another, or 0 for any"
        ) from error


def open_outlet(tcp_port: int | None = None) -> Outlet:
    """A pseudo-terminal, or a socket where there is none or a TCP port is given (0 for any).

    pyserial empties its input as it opens a port: write only once the reader has opened it.
    """
    if sys.platform != "win32" and tcp_port is None:
        with suppress(OSError):
            return _Terminal()
    return SocketOutlet(tcp_port or 0)
