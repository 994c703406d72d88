"""What has been changed, with undo for any of it."""

from typing import ClassVar

import numpy as np
from textual.app import ComposeResult
from textual.binding import BindingType

from gravlogger.daemon.watching import Snapshot
from gravlogger.dashboard.screens.page import Page, key
from gravlogger.dashboard.session import Session
from gravlogger.dashboard.widgets.grid import Column, Grid
from gravlogger.dashboard.widgets.label import Label, entitle
from gravlogger.survey.table import Table

_COLUMNS = (
    Column("UTC", "time_utc", "date"),
    Column("by", "operator", widest=10),
    Column("", "state"),
    Column("edit", "text", widest=400),
)


class EditsPage(Page):
    """Every edit, note, import and change of a setting. Any of them can be undone, whatever came
    after it, and undoing an undo brings the edit back.
    """

    HINTS = (("↑↓", "edit"), ("x", "undo this one"), ("u", "undo the last action"), ("Esc", "back"))
    BINDINGS: ClassVar[list[BindingType]] = [key("x", "undo_selected", "Undo the selected edit")]

    def __init__(self, session: Session, name: str) -> None:
        super().__init__(session, name)
        self._edits = Grid(_COLUMNS, "Nothing has been edited.")
        self._whole = Label(id="whole", classes="pane")

    def content(self) -> ComposeResult:
        entitle(self._edits, "Edits")
        entitle(self._whole, "In full")
        yield from (self._edits, self._whole)

    def show(self, snapshot: Snapshot) -> None:
        edits = snapshot["edits"]
        state = np.where(edits["undone"], "undone", "")
        self._edits.show(Table(edits | {"state": state}), edits["undone"], follow=True)
        self.on_grid_moved()

    def on_grid_moved(self) -> None:
        self._whole.show((self._edits.row or {}).get("text", ""))

    def action_undo_selected(self) -> None:
        if row := self._edits.row:
            session = self.session
            session.do(lambda: session.act("undo", entry=row["entry"], origin=row["origin"]))
