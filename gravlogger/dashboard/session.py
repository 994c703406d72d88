"""What all screens share: the survey's latest state, and the one way to change it."""

import asyncio
from collections.abc import Awaitable, Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, Protocol, TypeVar

from textual.app import App
from textual.message import Message

from gravlogger.daemon.client import act
from gravlogger.daemon.watching import Snapshot, Watcher
from gravlogger.errors import InputError
from gravlogger.text import printable

Answer = TypeVar("Answer")
Status = dict[str, Any]
_REFUSAL_S = 8.0
_STALE_S = 10.0


class Trainer(Protocol):
    """A simulated meter that the user handles."""

    stations: list[str]
    instrument_height_m: float

    def view(self) -> Any: ...

    def walk_to(self, station: str) -> None: ...

    def tilt(self, long_arcsec: float = 0, cross_arcsec: float = 0) -> None: ...

    def turn_dial(self, turn: float) -> None: ...

    def clamp(self) -> None: ...

    def unclamp(self) -> None: ...

    def reset_range(self) -> None: ...


class Arrived(Message):
    """From the watcher's thread: a new status, new results, or why there are none."""

    def __init__(
        self,
        status: Status | None = None,
        snapshot: Snapshot | None = None,
        fault: str | None = None,
    ) -> None:
        super().__init__()
        self.status, self.snapshot, self.fault = status, snapshot, fault


class Said(Message):
    """An action's answer, to be shown for a moment."""

    def __init__(self, words: str) -> None:
        super().__init__()
        self.words = words


class Session:
    def __init__(self, app: App[Any], survey: Path, trainer: Trainer | None) -> None:
        self.app, self.survey, self.trainer = app, survey, trainer
        self.status: Status = {}
        """Empty until the daemon has been asked."""
        self.snapshot: Snapshot | None = None
        self.fault = ""
        """Why the survey cannot be read."""
        self.expects_daemon = False
        self.station = ""
        """The one that the screens are about."""
        self.meter_number = 0
        self.rates_hz: dict[str, float] = {}
        self.message = ""
        self.watcher = Watcher(
            survey,
            lambda status: app.post_message(Arrived(status=status)),
            lambda snapshot: app.post_message(Arrived(snapshot=snapshot)),
            lambda fault: app.post_message(Arrived(fault=fault)),
        )
        # One thread, so that actions reach the survey in the order of their keys.
        self._thread = ThreadPoolExecutor(1, "acting")

    @property
    def logging(self) -> bool:
        return bool(self.status.get("running"))

    @property
    def meters(self) -> Sequence[Status]:
        return list(self.status.get("meters", ()))

    @property
    def meter(self) -> Status:
        """The live view of the meter on display."""
        meters = self.meters
        return meters[self.meter_number % len(meters)] if meters else {}

    @property
    def playback(self) -> Status:
        return self.status.get("playback") or {}

    @property
    def playing(self) -> bool:
        """Also while paused."""
        return bool(self.playback) and self.playback["state"] != "ended"

    @property
    def only_watching(self) -> bool:
        """A simulated or recorded crew is at work, and must not be disturbed."""
        return self.playing and not self.trainer

    @property
    def stale_s(self) -> float:
        """The age at which a link's last word is old news. A fast playback runs ahead of it."""
        return max(_STALE_S, 2.0 * (self.playback.get("speed") or 0))

    def act(self, kind: str, **fields: Any) -> str:
        """Blocks, so it belongs in the work given to ``run`` or ``do``."""
        return act(self.survey, {"kind": kind, **fields})

    async def run(self, work: Callable[[], Answer]) -> Answer:
        try:
            return await asyncio.wrap_future(self._thread.submit(work))
        except OSError as error:
            raise InputError(f"{error.filename or self.survey}: {error.strerror}") from None
        finally:
            self.watcher.look_now()

    def do(self, work: Callable[[], str]) -> None:
        """Say what the work answers, or why it was refused."""

        async def report() -> None:
            self.say(await self.run(work))

        self.start(report())

    def start(self, task: Awaitable[object]) -> None:
        async def guarded() -> None:
            try:
                await task
            except InputError as error:
                self.refuse(str(error))

        self.app.run_worker(guarded(), group="acting")

    def say(self, words: str) -> None:
        if words:
            self.app.post_message(Said(words))

    def refuse(self, reason: str) -> None:
        self.app.clear_notifications()
        self.app.notify(printable(reason), severity="error", timeout=_REFUSAL_S, markup=False)

    def close(self) -> None:
        """Waits for actions that are under way."""
        self._thread.shutdown()
        self.watcher.close()
