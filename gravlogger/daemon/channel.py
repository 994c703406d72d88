"""The client's end of the control channel. It is light, so that `station` commands are quick."""

import json
import socket
from contextlib import suppress
from pathlib import Path

from gravlogger.daemon.control import LOOPBACK, REQUEST_BYTES, Message, address_files
from gravlogger.errors import InputError, UnconfirmedDialError
from gravlogger.store.lock import try_lock

_CONNECT_TIMEOUT_S = 5.0
_ADDRESS_BYTES = 1000
_REPEATABLE = ("ping", "status", "sync")


def request(survey: Path, message: Message, timeout_s: float | None = 60.0) -> Message | None:
    """The daemon's reply, or nothing if none runs on this survey."""
    if (address := _address(survey)) is None:
        return None
    line = json.dumps({"token": address[1], **message}).encode() + b"\n"
    if len(line) > REQUEST_BYTES:
        raise InputError(f"{survey}: that is too much for one request: stop the daemon first")
    try:
        channel = socket.create_connection((LOOPBACK, address[0]), _CONNECT_TIMEOUT_S)
    except (OSError, OverflowError):
        return None
    try:
        with channel, channel.makefile("rb") as lines:
            channel.settimeout(timeout_s)
            channel.sendall(line)
            reply: Message = json.loads(lines.readline())
    except (OSError, ValueError):
        if message.get("command") in _REPEATABLE and _address(survey) != address:
            return None  # It stopped just then.
        raise InputError(
            f"{survey}: the daemon did not answer: see 'gravlogger status' for what was done"
        ) from None
    if "error" in reply:
        unconfirmed = reply.get("error_kind") == UnconfirmedDialError.__name__
        raise (UnconfirmedDialError if unconfirmed else InputError)(reply["error"])
    return reply


def is_running(survey: Path) -> bool:
    """Whether a daemon answers on this survey."""
    return request(survey, {"command": "ping"}) is not None


def status_of(survey: Path) -> Message:
    """The daemon's status, which is empty if none runs."""
    return request(survey, {"command": "status"}) or {}


def _address(survey: Path) -> tuple[int, str] | None:
    """A file that no daemon holds is stale, and its port may by now be another program's."""
    for path in address_files(survey):
        with suppress(OSError, ValueError, KeyError, TypeError), path.open("rb", 0) as file:
            address = json.loads(file.read(_ADDRESS_BYTES))
            if not try_lock(file.fileno(), shared=True):
                return int(address["port"]), str(address["token"])
    return None
