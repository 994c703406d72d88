"""The control channel: one line of JSON each way, on loopback, with a token.

One thread gathers requests from all clients at once, so one that stalls holds up nobody. Only a
request with the token is given a thread.
"""

import hmac
import json
import logging
import os
import secrets
import selectors
import socket
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gravlogger.errors import InputError
from gravlogger.store.folders import short_name, spare_folders
from gravlogger.store.lock import beside, try_lock

LOOPBACK = "127.0.0.1"
REQUEST_BYTES = 2**20
_CLIENT_TIMEOUT_S = 10.0
_WAITING_CLIENTS = 32
_THREADS = 32
_NEVER_WAITING = ("ping", "stop")

Message = dict[str, Any]
log = logging.getLogger(__name__)


def address_files(survey: Path, *, create: bool = False) -> Iterator[Path]:
    """Where the port and the token may be. The later ones serve when the survey's disk is full."""
    yield beside(survey, "control")
    for folder in spare_folders(create=create):
        yield folder / f"{short_name(survey.resolve())}-control"


@dataclass
class _Arrival:
    until_s: float
    data: bytearray


class ControlServer:
    def __init__(self, survey: Path, handle: Callable[[Message], Message]) -> None:
        self._handle = handle
        self._token = secrets.token_hex(32)
        self._listener = socket.create_server((LOOPBACK, 0))
        self._listener.setblocking(False)
        self._selector = selectors.DefaultSelector()
        self._selector.register(self._listener, selectors.EVENT_READ)
        self._arrivals: dict[socket.socket, _Arrival] = {}
        self._serving: list[threading.Thread] = []
        self._closing = False
        self._file, self._descriptor = self._publish(survey)
        self._thread = threading.Thread(target=self._run, name="control", daemon=True)
        self._thread.start()

    def close(self) -> None:
        """Requests that are under way get a moment to finish."""
        os.close(self._descriptor)
        with suppress(OSError):
            self._file.unlink()
        self._closing = True
        with suppress(OSError):
            socket.create_connection(self._listener.getsockname(), 1.0).close()
        self._thread.join()
        until_s = time.monotonic() + _CLIENT_TIMEOUT_S / 2
        for thread in self._serving:
            thread.join(until_s - time.monotonic())

    def _publish(self, survey: Path) -> tuple[Path, int]:
        """The file stays locked while we live, so that a client can tell a stale one."""
        port = self._listener.getsockname()[1]
        address = json.dumps({"port": port, "token": self._token, "process": os.getpid()}).encode()
        for file in address_files(survey, create=True):
            with suppress(OSError):
                file.unlink(missing_ok=True)
                descriptor = os.open(file, os.O_RDWR | os.O_CREAT | os.O_EXCL, 0o600)
                with suppress(OSError):
                    if try_lock(descriptor) and os.write(descriptor, address) == len(address):
                        return file, descriptor
                os.close(descriptor)
                file.unlink()
        self._listener.close()
        raise InputError(f"{survey}: no disk has room for the daemon's address: free some space")

    def _run(self) -> None:
        while not self._closing:
            for key, _ in self._selector.select(1.0):
                if key.fileobj is self._listener:
                    self._accept()
                elif isinstance(key.fileobj, socket.socket) and key.fileobj in self._arrivals:
                    self._receive(key.fileobj)
            for client, arrival in list(self._arrivals.items()):
                if self._closing or time.monotonic() > arrival.until_s:
                    self._forget(client).close()
        self._selector.close()
        self._listener.close()

    def _accept(self) -> None:
        try:
            client, _ = self._listener.accept()
        except OSError:
            time.sleep(0.05)  # It may be out of descriptors for a while.
            return
        if len(self._arrivals) >= _WAITING_CLIENTS:
            self._forget(next(iter(self._arrivals))).close()
        client.setblocking(False)
        self._arrivals[client] = _Arrival(time.monotonic() + _CLIENT_TIMEOUT_S, bytearray())
        self._selector.register(client, selectors.EVENT_READ)

    def _forget(self, client: socket.socket) -> socket.socket:
        self._selector.unregister(client)
        del self._arrivals[client]
        return client

    def _receive(self, client: socket.socket) -> None:
        data, more = self._arrivals[client].data, b""
        with suppress(OSError):
            data += (more := client.recv(65_536))
        if more and b"\n" not in more and len(data) <= REQUEST_BYTES:
            return
        self._forget(client)
        if (request := self._admit(data)) is None:
            client.close()
            return
        self._serving = [thread for thread in self._serving if thread.is_alive()]
        if request.get("command") in _NEVER_WAITING:
            _reply(client, self._answer(request))
        elif len(self._serving) >= _THREADS:
            _reply(client, {"error": "the daemon has too many requests: try again"})
        else:
            thread = threading.Thread(
                target=lambda: _reply(client, self._answer(request)), name="request", daemon=True
            )
            self._serving.append(thread)
            thread.start()

    def _admit(self, data: bytearray) -> Message | None:
        with suppress(ValueError, RecursionError):
            request = json.loads(data) if len(data) <= REQUEST_BYTES else None
            token = request.get("token") if isinstance(request, dict) else None
            if isinstance(token, str) and hmac.compare_digest(token.encode(), self._token.encode()):
                return dict(request or {})
        return None

    def _answer(self, request: Message) -> Message:
        try:
            return self._handle(request)
        except InputError as error:
            return {"error": str(error), "error_kind": type(error).__name__}
        except Exception as error:
            log.exception("a request failed")
            return {"error": f"the daemon could not do that: {error!r}"}


def _reply(client: socket.socket, message: Message) -> None:
    with client, suppress(OSError):
        client.settimeout(_CLIENT_TIMEOUT_S)
        client.sendall(json.dumps(message).encode() + b"\n")
