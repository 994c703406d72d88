"""Every set-up of a meter, to look over and to mend."""

from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import BindingType

from gravlogger.daemon.watching import Snapshot
from gravlogger.dashboard.dialogs import editing
from gravlogger.dashboard.screens.page import Page, key
from gravlogger.dashboard.screens.readings import ReadingsPage
from gravlogger.dashboard.session import Session
from gravlogger.dashboard.widgets.grid import Column, Grid
from gravlogger.dashboard.widgets.label import entitle
from gravlogger.text import counted

_COLUMNS = (
    Column("no.", "occupation", "d"),
    Column("station", "station", widest=12),
    Column("meter", "meter", rank=4),
    Column("run", "run", rank=4),
    Column("UTC", "time_utc", "clock"),
    Column("dial", "dial_cu", ".3f", rank=2),
    Column("height m", "instrument_height_m", ".3f", rank=3),
    Column("reading", "reading_mgal", ".3f"),
    Column("±", "sd_mgal", ".3f", rank=1),
    Column("used", "readings", "d", rank=1),
    Column("left out", "left_out", "d", rank=5),
    Column("tide", "tide_mgal", "+z.3f", rank=5),
    Column("drift", "drift_mgal", "+z.3f", rank=5),
    Column("gravity", "gravity_mgal", "z.3f"),
    Column("residual", "residual_mgal", "+z.3f", rank=3),
    Column("flags", "flags", widest=18),
)


class OccupationsPage(Page):
    """An occupation is one set-up of a meter at a station. Here you reject or restore one, book it
    under another station, correct its dial or instrument height, or mark a tare before it.

    Nothing is overwritten: every edit can be undone, and all results follow at once.
    """

    HINTS = (("e", "edit"), ("x", "reject or restore"), ("Enter", "readings"), ("u", "undo"))
    BINDINGS: ClassVar[list[BindingType]] = [
        key("e", "edit", "Edit the occupation"),
        key("x", "reject", "Reject or restore the occupation"),
        key("enter", "readings", "Its readings", "Enter"),
    ]

    def __init__(self, session: Session, name: str) -> None:
        super().__init__(session, name)
        self.occupations = Grid(_COLUMNS, "No station has been closed yet.")

    def content(self) -> ComposeResult:
        yield self.occupations

    def show(self, snapshot: Snapshot) -> None:
        table = snapshot["occupations"]
        entitle(self.occupations, f"{counted(table.row_count, 'occupation')}, mGal")
        self.occupations.show(table, table["flags"] != "", follow=True)

    async def action_edit(self) -> None:
        if row := self.occupations.row:
            await self.app.push_screen(editing.occupation_menu(self.session, row))

    def action_reject(self) -> None:
        if row := self.occupations.row:
            editing.toggle_rejected(self.session, row)

    async def action_readings(self) -> None:
        if row := self.occupations.row:
            await self.app.push_screen(ReadingsPage(self.session, row["occupation"]))
