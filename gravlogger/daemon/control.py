"""The control channel: one line of JSON each way, on loopback, with a token."""

import hmac
import json
import logging
import os
import secrets
import socket
import socketserver
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from gravlogger.errors import InputError
from gravlogger.store.lock import beside

LOOPBACK = "127.0.0.1"
REQUEST_BYTES = 2**20
_CLIENT_TIMEOUT_S = 5.0

Message = dict[str, Any]
log = logging.getLogger(__name__)


def address_file(survey: Path) -> Path:
    return beside(survey, "control")


class ControlServer:
    def __init__(self, survey: Path, handle: Callable[[Message], Message]) -> None:
        self._file, self._handle = address_file(survey), handle
        self._token = secrets.token_hex(32)
        self._server = socketserver.ThreadingTCPServer((LOOPBACK, 0), self._serve)  # type: ignore[arg-type]
        self._server.daemon_threads = True
        self._file.unlink(missing_ok=True)
        descriptor = os.open(self._file, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600)
        with os.fdopen(descriptor, "w") as file:
            port = self._server.server_address[1]
            json.dump({"port": port, "token": self._token, "process": os.getpid()}, file)
        threading.Thread(target=self._server.serve_forever, args=(0.1,), daemon=True).start()

    def close(self) -> None:
        with suppress(OSError):
            self._file.unlink()
        self._server.shutdown()
        self._server.server_close()

    def _serve(self, client: socket.socket, *_: object) -> None:
        client.settimeout(_CLIENT_TIMEOUT_S)
        with suppress(OSError, ValueError, RecursionError), client.makefile("rb") as lines:
            request = json.loads(lines.readline(REQUEST_BYTES))
            token = request.get("token") if isinstance(request, dict) else None
            if isinstance(token, str) and hmac.compare_digest(token.encode(), self._token.encode()):
                client.sendall(json.dumps(self._answer(request)).encode() + b"\n")

    def _answer(self, request: Message) -> Message:
        try:
            return self._handle(request)
        except InputError as error:
            return {"error": str(error), "error_kind": type(error).__name__}
        except Exception as error:
            log.exception("a request failed")
            return {"error": f"the daemon could not do that: {error!r}"}
