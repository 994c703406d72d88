"""The dashboard. It only reads the survey and sends actions, so logging never depends on it."""

import gc
import os
from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from textual.app import App, SystemCommand
from textual.filter import LineFilter
from textual.screen import Screen
from textual.timer import Timer

from gravlogger.daemon.watching import Snapshot
from gravlogger.dashboard import looks
from gravlogger.dashboard.alerts import Bell, Rates
from gravlogger.dashboard.dialogs import connecting
from gravlogger.dashboard.screens.advice import AdvicePage
from gravlogger.dashboard.screens.budget import BudgetPage
from gravlogger.dashboard.screens.density import DensityPage
from gravlogger.dashboard.screens.depth import DepthPage
from gravlogger.dashboard.screens.edits import EditsPage
from gravlogger.dashboard.screens.field import FieldPage
from gravlogger.dashboard.screens.loops import LoopsPage
from gravlogger.dashboard.screens.map import MapPage
from gravlogger.dashboard.screens.network import NetworkPage
from gravlogger.dashboard.screens.occupations import OccupationsPage
from gravlogger.dashboard.screens.page import PAGES, Page
from gravlogger.dashboard.screens.practice import PracticePage
from gravlogger.dashboard.screens.raw import RawPage
from gravlogger.dashboard.screens.settings import SettingsPage
from gravlogger.dashboard.session import Arrived, Said, Session, Trainer
from gravlogger.errors import InputError

_MESSAGE_S = 3.0
_PAGE_CLASSES = (
    *(FieldPage, OccupationsPage, LoopsPage, MapPage, BudgetPage, NetworkPage),
    *(DensityPage, DepthPage, RawPage, SettingsPage, AdvicePage, EditsPage),
)


def run_dashboard(survey: Path, trainer: Trainer | None = None) -> None:
    app = Dashboard(survey, trainer)
    gc.freeze()  # Collecting what was imported would now and then hold up a key.
    app.run()
    if app.return_code:
        raise InputError("the dashboard failed: 'gravlogger status' says whether logging goes on")


class Dashboard(App[None]):
    TITLE = "gravlogger"
    CSS_PATH = "dashboard.tcss"

    def __init__(self, survey: Path, trainer: Trainer | None = None) -> None:
        self._ascii = looks.AsciiFilter(enabled=looks.needs_ascii())
        super().__init__()
        self.session = Session(self, survey, trainer)
        self.animation_level = "none"
        self._bell, self._rates = Bell(), Rates()
        self._message_timer: Timer | None = None
        self._greeted = False
        for theme in (looks.SHADE, looks.SUNLIGHT):
            self.register_theme(theme)
        sunny = os.environ.get("GRAVLOGGER_SUNLIGHT", "0") not in ("", "0")
        self.theme = (looks.SUNLIGHT if sunny else looks.SHADE).name

    @property
    def page(self) -> Page | None:
        """The screen on top, or beneath a dialog."""
        return next((each for each in reversed(self.screen_stack) if isinstance(each, Page)), None)

    def get_line_filters(self) -> Sequence[LineFilter]:
        return [*super().get_line_filters(), *([self._ascii] if self._ascii.enabled else [])]

    def get_system_commands(self, screen: Screen[Any]) -> Iterable[SystemCommand]:
        if isinstance(screen, Page):
            for each in screen.offered():
                run = partial(self.run_action, each.action, screen)
                yield SystemCommand(each.description, f"Key: {each.key_display or each.key}", run)

    async def on_mount(self) -> None:
        for name, kind in zip(PAGES, _PAGE_CLASSES, strict=True):
            practises = kind is FieldPage and self.session.trainer
            self.install_screen((PracticePage if practises else kind)(self.session, name), name)
        await self.push_screen("1")
        self.session.watcher.start()

    def on_unmount(self) -> None:
        self.session.close()

    def on_arrived(self, arrived: Arrived) -> None:
        session = self.session
        if arrived.status is not None:
            was_logging, session.status = session.logging, arrived.status
            session.expects_daemon |= session.logging and not was_logging
            self._rates.follow(session.status)
            session.rates_hz = self._rates.hz
        if arrived.snapshot:
            session.station = _newly_read(session.snapshot, arrived.snapshot) or session.station
            session.snapshot = arrived.snapshot
        if arrived.fault is not None:
            session.fault = arrived.fault
        if self._bell.is_due(session):
            self.bell()
        self._follow()
        self._greet()

    def on_said(self, said: Said) -> None:
        if self._message_timer:
            self._message_timer.stop()
        if said.words:
            self.clear_notifications()
            self._message_timer = self.set_timer(_MESSAGE_S, partial(self.post_message, Said("")))
        self.session.message = said.words
        self._follow()

    async def action_go(self, name: str) -> None:
        while len(self.screen_stack) > 2:
            self.pop_screen()
        self.session.message = ""
        if self.screen is not self.get_screen(name):
            await self.switch_screen(name)
            if page := self.page:
                page.fill_at_once()

    def action_sunlight(self) -> None:
        self.theme = (looks.SUNLIGHT if self.current_theme.dark else looks.SHADE).name

    def action_ascii(self) -> None:
        self._ascii.enabled = not self._ascii.enabled
        self.refresh_css(animate=False)
        for widget in self.screen.walk_children(with_self=True):
            widget.refresh()

    async def action_quit(self) -> None:
        if self.session.logging and not self.session.playback:
            await self.push_screen(connecting.quit_menu(self.session))
        else:
            self.exit()

    def _follow(self) -> None:
        if page := self.page:
            page.follow()

    def _greet(self) -> None:
        """A new survey that is logged with no meter starts with the set-up."""
        session = self.session
        if self._greeted or not (session.status and session.snapshot):
            return
        self._greeted = True
        if session.logging and not (session.playback or session.snapshot.settings.meters):
            self.push_screen(connecting.port_menu(session))


def _newly_read(before: Snapshot | None, now: Snapshot) -> str:
    """The station that was read last, if that has changed."""

    def latest(snapshot: Snapshot) -> tuple[int, str]:
        stations = snapshot["stations"]
        if not len(times := stations["last_read_utc"].astype(np.int64)):
            return 0, ""
        return times.max(), stations["station"][times.argmax()]

    return "" if before and latest(before) == latest(now) else latest(now)[1]
