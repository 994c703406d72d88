"""The logger's side of a demo or a replay: bytes come through ports, and times from a schedule.

Each stretch of bytes is recorded with the time at which it was due, and an action only after the
bytes before it, so that no result depends on the speed or on how a port cut the bytes.
"""

import threading
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, Protocol

from gravlogger.daemon.control import Message
from gravlogger.daemon.daemon import Daemon
from gravlogger.daemon.transport import PortError, open_port
from gravlogger.engine import actions
from gravlogger.engine.journal import BYTES, Entry, Stamp
from gravlogger.errors import InputError

_ARRIVAL_TIMEOUT_S = 30.0
_BACKLOG_BYTES = 2**20


class Due(Protocol):
    """``size`` bytes from a source, or an action. An entry as ``note`` keeps its own name."""

    @property
    def time_s(self) -> float: ...

    @property
    def source(self) -> str: ...

    @property
    def size(self) -> int: ...

    @property
    def note(self) -> Any: ...


class Transport(Protocol):
    def status(self) -> Message: ...

    def control(self, request: Message) -> None: ...


class _Inlet:
    def __init__(self, port: str) -> None:
        self.port = port
        self.received_bytes = 0
        self._link = open_port(port)
        self._buffer = bytearray()
        self._arrived = threading.Condition()
        self._closing = False
        self._thread = threading.Thread(target=self._run, name=port, daemon=True)
        self._thread.start()

    def take(self, size: int) -> bytes:
        with self._arrived:
            if not self._arrived.wait_for(lambda: len(self._buffer) >= size, _ARRIVAL_TIMEOUT_S):
                raise InputError(f"{self.port}: the bytes that were sent did not arrive")
            data = bytes(self._buffer[:size])
            del self._buffer[:size]
        self.received_bytes += size
        return data

    def close(self) -> None:
        self._closing = True

    def _run(self) -> None:
        with self._link, suppress(PortError):
            while not self._closing:
                data = self._link.read()
                with self._arrived:
                    self._buffer += data
                    self._arrived.notify()


class PlayedLogger:
    """Give it to a daemon as its playback, and set ``daemon`` and ``transport``."""

    daemon: Daemon
    transport: Transport

    def __init__(self, start_s: float) -> None:
        self.origin = ""
        self._start_s = self.time_s = start_s
        self._inlets: dict[str, _Inlet] = {}
        self._links: dict[str, actions.Link] = {}
        self._heard_s: dict[str, float] = {}

    def stamp(self) -> Stamp:
        return Stamp("played", self.time_s - self._start_s, self.time_s)

    def status(self) -> Message:
        return self.transport.status()

    def control(self, request: Message) -> None:
        self.transport.control(request)

    def links(self) -> list[Message]:
        return [
            {
                "source": source,
                "kind": link.driver,
                "port": inlet.port if (inlet := self._inlets.get(source)) else "",
                "state": link.state,
                "cause": link.cause,
                "received_bytes": inlet.received_bytes if inlet else 0,
                "silent_s": self.time_s - self._heard_s.get(source, self.time_s),
            }
            for source, link in list(self._links.items())
        ]

    def listen(self, source: str, port: str) -> None:
        self._inlets[source] = _Inlet(port)

    def advance(self, time_s: float) -> None:
        self.time_s = time_s

    def take_in(self, schedule: Sequence[Due]) -> None:
        adopted = []
        for due in schedule:
            self.time_s, note = due.time_s, due.note
            data = b""
            if due.size:
                data = self._inlets[due.source].take(due.size)
                self._heard_s[due.source] = due.time_s
            if isinstance(note, Entry):
                adopted.append(note._replace(data=data) if due.size else note)
                self._follow(note)
            elif note is not None:
                self._perform(note)
            elif data:
                self.daemon.recorder.add(BYTES, due.source, data)
        self.daemon.adopt(adopted)
        while not self.daemon.recorder.wait_for_room(1.0, _BACKLOG_BYTES):
            self.daemon.recorder.flush()  # It raises the reason.

    def finish(self, name: str) -> None:
        """What is done to the survey afterwards comes after all that was replayed."""
        if self.origin:
            generation = self.daemon.ledger.generation + 1
            self.daemon.record(actions.Merge(generation=generation, names=(name,)))

    def close(self) -> None:
        for inlet in self._inlets.values():
            inlet.close()

    def _perform(self, action: actions.Action) -> None:
        if isinstance(action, actions.Link):
            self._links[action.source] = action
            self.daemon.record(action)
        else:
            self.daemon.perform(action)

    def _follow(self, entry: Entry) -> None:
        self.origin = entry.origin
        if entry.kind == actions.Link.kind:
            link = actions.decode_action(entry.kind, entry.data)
            assert isinstance(link, actions.Link)
            self._links[link.source] = link
