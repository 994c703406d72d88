"""Works the dashboard with no terminal, for its tests, its benchmark and its picture."""

import asyncio
import threading
import time
import unicodedata
from collections.abc import AsyncIterator, Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager, contextmanager
from math import inf
from pathlib import Path

from textual.events import Key
from textual.pilot import Pilot

from gravlogger.cli.playing import playing
from gravlogger.daemon.daemon import Daemon
from gravlogger.dashboard.app import Dashboard
from gravlogger.dashboard.session import Trainer
from gravlogger.dashboard.widgets.deferred import Deferred
from gravlogger.playback.programme import Programme
from gravlogger_simulator.player import Cue, Player

_PATIENCE_S = 30.0
_SHOWN_SPEED = 70
_KEY_NAMES = {"+": "plus", "-": "minus", "/": "slash"}


class Clock:
    """Plays a programme through ports into a real daemon, as far as it is told."""

    def __init__(self, programme: Programme, player: Player, daemon: Daemon) -> None:
        self.daemon, self.time_s = daemon, programme.start_s
        self._programme, self._player = programme, player
        self.ended = threading.Event()

    def cues(self) -> Iterator[Cue]:
        for cue in self._programme.cues:
            while cue.time_s > (limit_s := self.time_s):
                yield Cue(limit_s)
                self._player.control({"state": "paused", "speed": _SHOWN_SPEED})
                yield Cue(limit_s)
            yield cue

    def run_to(self, time_s: float) -> None:
        self._wait(lambda: self._player.status()["state"] == "paused")
        self.time_s = time_s
        self._player.control({"state": "playing", "speed": inf})
        self._wait(lambda: self.daemon.now_s() >= time_s)
        self.daemon.sync()

    def _wait(self, condition: Callable[[], bool]) -> None:
        while not (condition() or self.ended.is_set()):
            time.sleep(0.002)


@contextmanager
def stepped(programme: Programme, survey: Path) -> Iterator[Clock]:
    with playing(programme, survey, inf) as (player, daemon), ThreadPoolExecutor(1) as thread:
        clock = Clock(programme, player, daemon)
        played = thread.submit(player.play, clock.cues())
        played.add_done_callback(lambda _: clock.ended.set())
        try:
            yield clock
        finally:
            player.stop()
        played.result()


class User:
    """Sees the screen as text, and has only the keyboard."""

    def __init__(self, app: Dashboard, pilot: Pilot[None]) -> None:
        self.app, self.pilot = app, pilot

    @property
    def screen(self) -> str:
        strips = self.app.screen._compositor.render_strips()
        return "\n".join(strip.text.rstrip() for strip in strips)

    def hit(self, key: str) -> None:
        """A character, or a name such as ``enter``."""
        if len(key) == 1 and not key.isalnum():
            name = unicodedata.name(key, "unknown").lower().replace(" ", "_").replace("-", "_")
            self.app.post_message(Key(_KEY_NAMES.get(key, name), key))
        else:
            self.app.post_message(Key(key, None))

    async def press(self, *keys: str) -> None:
        for key in keys:
            self.hit(key)
            await self.answered()

    async def enter(self, text: str) -> None:
        """All at once, as over a slow link."""
        for key in text:
            self.hit(key)
        await self.press("enter")

    async def answered(self, *, drawn: bool = False) -> None:
        """Wait for the dashboard's threads, and with ``drawn`` for its charts too."""
        quiet = 0
        while quiet < 3 and self.app.is_running:
            await asyncio.sleep(0.003)
            pumps = [self.app, *self.app.screen.walk_children(with_self=True)]
            busy = len(self.app.workers) or any(each.message_queue_size for each in pumps)
            busy = busy or not self.app.screen.is_mounted
            waiting = drawn and any(each.waiting for each in pumps if isinstance(each, Deferred))
            quiet = 0 if busy or waiting else quiet + 1

    async def sees(self, words: str) -> None:
        """Wait until they are on the screen, with whatever spaces and line breaks."""
        await self.until(lambda: " ".join(words.split()) in " ".join(self.screen.split()))

    async def until(self, condition: Callable[[], object]) -> None:
        deadline_s = time.monotonic() + _PATIENCE_S
        while not condition():
            if time.monotonic() > deadline_s or not self.app.is_running:
                raise TimeoutError(f"the screen stays at:\n{self.screen}")
            await asyncio.sleep(0.02)

    async def catch_up(self) -> None:
        """Wait until the screen shows all that the daemon knows."""
        session = self.app.session
        status, _ = await session.run(session.watcher.caught_up)
        await self.until(
            lambda: (
                all(session.status.get(n, 0) >= status.get(n, 0) for n in ("position", "time_s"))
                and session.snapshot is session.watcher.snapshot
            )
        )
        await self.answered()


@asynccontextmanager
async def opened(
    survey: Path, size: tuple[int, int] = (80, 24), trainer: Trainer | None = None
) -> AsyncIterator[User]:
    app = Dashboard(survey, trainer)
    async with app.run_test(size=size, notifications=True) as pilot:
        user = User(app, pilot)
        await user.until(lambda: app.session.snapshot and app.session.status)
        await user.answered(drawn=True)
        await pilot.pause()
        yield user
