"""Plays cues at any speed: bytes go down ports, and the logger is told when each was due."""

import threading
import time
from collections import defaultdict
from collections.abc import Iterable, Sequence
from math import isinf
from typing import Any, NamedTuple, Protocol

from gravlogger_simulator.ports import Outlet, open_outlet

_CUES_AT_ONCE = 500
_TICK_S = 0.05
_LONGEST_LULL_S = 600.0
"""Nobody wants to sit through a night."""


class Cue(NamedTuple):
    """Bytes from a source, or an action, and the time at which it is due."""

    time_s: float
    source: str = ""
    data: bytes = b""
    note: Any = None
    """For the logger alone: an action, or the name under which the bytes were recorded."""
    ends_step: bool = False


class Due(NamedTuple):
    """A cue as the logger is told of it: the bytes themselves go through the port."""

    time_s: float
    source: str
    size: int
    note: Any


class Logger(Protocol):
    def listen(self, source: str, port: str) -> None:
        """Return once the port is open."""

    def take_in(self, schedule: Sequence[Due]) -> None:
        """Return once the bytes have arrived and the actions are done."""

    def advance(self, time_s: float) -> None: ...


class Player:
    def __init__(
        self, logger: Logger, name: str, speed: float, start_s: float, end_s: float
    ) -> None:
        self._logger, self._name, self._speed = logger, name, speed
        self._start_s, self._end_s, self._time_s = start_s, end_s, start_s
        self._outlets: dict[str, Outlet] = {}
        self._state = "playing"
        self._changed = threading.Condition()
        self._ticked_s = time.monotonic()

    def play(self, cues: Iterable[Cue]) -> bool:
        """Whether it came to the end, and was not stopped."""
        batch: list[Cue] = []
        self._ticked_s = time.monotonic()
        for cue in cues:
            if not self._is_due(cue) or len(batch) >= _CUES_AT_ONCE:
                self._send(batch)
                batch = []
                self._wait_for(cue)
            if self._state == "stopped":
                return False
            batch.append(cue)
            if self._state == "stepping" or isinf(self._speed):
                self._time_s = max(self._time_s, cue.time_s)
            if cue.ends_step:
                self._change("paused", only_from=("stepping",))
        self._send(batch)
        self._change("ended")
        return True

    def status(self) -> dict[str, Any]:
        share = (self._time_s - self._start_s) / max(self._end_s - self._start_s, 1.0)
        return {
            "name": self._name,
            "state": self._state,
            "speed": None if isinf(self._speed) else self._speed,
            "progress": 1.0 if self._state == "ended" else min(share, 1.0),
        }

    def control(self, request: dict[str, Any]) -> None:
        """``state`` is ``playing``, ``paused``, or ``stepping`` to the end of the next station."""
        if isinstance(speed := request.get("speed"), int | float) and speed > 0:
            self._speed = speed
        if request.get("state") in ("playing", "paused", "stepping"):
            self._change(request["state"])

    def stop(self) -> None:
        self._change("stopped")

    def close(self) -> None:
        for outlet in self._outlets.values():
            outlet.close()

    def _change(
        self, state: str, only_from: tuple[str, ...] = ("playing", "paused", "stepping")
    ) -> None:
        with self._changed:
            if self._state in only_from:
                self._state, self._ticked_s = state, time.monotonic()
                self._changed.notify_all()

    def _is_due(self, cue: Cue) -> bool:
        if self._state == "playing":
            return isinf(self._speed) or cue.time_s <= self._time_s
        return self._state != "paused"

    def _wait_for(self, cue: Cue) -> None:
        with self._changed:
            while not self._is_due(cue):
                self._changed.wait(None if self._state == "paused" else _TICK_S)
                now_s = time.monotonic()
                if self._state == "playing" and not isinf(self._speed):
                    ahead_s = self._time_s + (now_s - self._ticked_s) * self._speed
                    self._time_s = max(ahead_s, cue.time_s - _LONGEST_LULL_S)
                    self._logger.advance(min(self._time_s, cue.time_s))
                self._ticked_s = now_s

    def _send(self, batch: list[Cue]) -> None:
        sent = defaultdict(list)
        for cue in batch:
            if cue.data:
                sent[cue.source].append(cue.data)
        for source, pieces in sent.items():
            if source not in self._outlets:
                self._outlets[source] = open_outlet()
                self._logger.listen(source, self._outlets[source].port)
            self._outlets[source].write(b"".join(pieces))
        self._logger.take_in([Due(c.time_s, c.source, len(c.data), c.note) for c in batch])
