"""The client's end of the control channel. It is light, so that `station` commands are quick."""

import json
import socket
from pathlib import Path

from gravlogger.daemon.control import LOOPBACK, Message, address_file
from gravlogger.errors import InputError, UnconfirmedDialError

_CONNECT_TIMEOUT_S = 5.0


def request(survey: Path, message: Message, timeout_s: float | None = 60.0) -> Message | None:
    """The daemon's reply, or nothing if none runs on this survey."""
    try:
        address = json.loads(address_file(survey).read_text())
        line = json.dumps({"token": address["token"], **message}).encode() + b"\n"
        channel = socket.create_connection((LOOPBACK, int(address["port"])), _CONNECT_TIMEOUT_S)
    except (OSError, ValueError, KeyError, TypeError, OverflowError):
        return None
    try:
        with channel, channel.makefile("rb") as lines:
            channel.settimeout(timeout_s)
            channel.sendall(line)
            reply: Message = json.loads(lines.readline())
    except (OSError, ValueError):
        raise InputError(
            f"{survey}: the daemon did not answer: see 'gravlogger status' for what was done"
        ) from None
    if "error" in reply:
        unconfirmed = reply.get("error_kind") == UnconfirmedDialError.__name__
        raise (UnconfirmedDialError if unconfirmed else InputError)(reply["error"])
    return reply
