"""All the advice."""

from typing import ClassVar

import numpy as np
from textual.app import ComposeResult
from textual.binding import BindingType

from gravlogger.daemon.watching import Snapshot
from gravlogger.dashboard import commentary
from gravlogger.dashboard.dialogs import editing
from gravlogger.dashboard.screens.page import Page, key
from gravlogger.dashboard.session import Session
from gravlogger.dashboard.widgets.grid import Column, Grid
from gravlogger.dashboard.widgets.label import Label, entitle
from gravlogger.survey.arrays import texts
from gravlogger.survey.table import Table

_COLUMNS = (
    Column("UTC", "when"),
    Column("station", "station", widest=12),
    Column("kind", "kind"),
    Column("advice", "message", widest=400),
)


class AdvicePage(Page):
    """What looks wrong, the evidence, and what to do. The latest comes first, and an item goes
    once its cause is mended.
    """

    HINTS = (("↑↓", "item"), ("e", "edit its station"), ("u", "undo"), ("Esc", "back"))
    BINDINGS: ClassVar[list[BindingType]] = [key("e,enter", "edit", "Edit the item's station", "e")]

    def __init__(self, session: Session, name: str) -> None:
        super().__init__(session, name)
        self._items = Grid(_COLUMNS, "Nothing looks wrong.")
        self._whole = Label(id="whole", classes="pane")
        self._live: object = None

    def content(self) -> ComposeResult:
        entitle(self._items, "Advice")
        entitle(self._whole, "In full")
        yield from (self._items, self._whole)

    def show(self, snapshot: Snapshot) -> None:
        self._live = None

    def show_live(self) -> None:
        if (live := self.session.status.get("advice", [])) == self._live:
            return
        self._live, items = live, commentary.all_advice(self.session)
        columns = {
            name: texts(item[name] or "" for item in items)
            for name in ("station", "kind", "message")
        }
        times = (item.get("time_utc", "now") or "" for item in items)
        when = texts(each if each == "now" else each[11:16] for each in times)
        self._items.show(Table({"when": when, **columns}), np.asarray(when == "now"))
        self.on_grid_moved()

    def on_grid_moved(self) -> None:
        self._whole.show((self._items.row or {}).get("message", ""))

    async def action_edit(self) -> None:
        if station := (self._items.row or {}).get("station"):
            await self.app.push_screen(editing.station_menu(self.session, station))
