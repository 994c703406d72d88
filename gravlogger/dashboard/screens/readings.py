"""The readings of one occupation."""

from typing import ClassVar

import numpy as np
from textual.app import ComposeResult
from textual.binding import BindingType
from textual.containers import Horizontal

from gravlogger.daemon.tables import up_to_date
from gravlogger.daemon.watching import Snapshot
from gravlogger.dashboard import charts
from gravlogger.dashboard.screens.page import Page, key
from gravlogger.dashboard.session import Session
from gravlogger.dashboard.widgets.grid import Column, Grid
from gravlogger.dashboard.widgets.label import entitle
from gravlogger.dashboard.widgets.plot import Plot
from gravlogger.store import selection
from gravlogger.survey.table import Table

_COLUMNS = (
    Column("UTC", "time_utc", "clock"),
    Column("meter", "meter_value", ".3f", rank=1),
    Column("reading", "reading_mgal", ".3f"),
    Column("tide", "tide_mgal", "+z.3f", rank=2),
    Column("long ″", "long_level_arcsec", "+z.0f", rank=2),
    Column("cross ″", "cross_level_arcsec", "+z.0f", rank=2),
    Column("", "verdict"),
)


class ReadingsPage(Page):
    """The readings of one occupation. Those taken before the meter settled, or while it was
    shaken, are left out by themselves. You can reject any other, or restore one.
    """

    HINTS = (("x", "reject or restore"), ("u", "undo"), ("Esc", "back"))
    BINDINGS: ClassVar[list[BindingType]] = [
        key("x", "reject", "Reject or restore the reading"),
        key("escape", "dismiss", "Back to the occupations", "Esc"),
    ]

    def __init__(self, session: Session, occupation: int) -> None:
        super().__init__(session, "2")
        self._occupation = occupation
        self.readings, self._plot = Grid(_COLUMNS, "It has no readings."), Plot()

    def content(self) -> ComposeResult:
        yield Horizontal(self.readings, self._plot, classes="rest")

    def show(self, snapshot: Snapshot) -> None:
        found = snapshot["occupations"].take(slice(self._occupation - 1, self._occupation))
        if found.row_count:
            entitle(self.readings, f"Readings at {found['station'][0]}, mGal")
            self.session.start(self._load(found))

    def on_grid_moved(self) -> None:
        if self.readings.table:
            self._plot.show(*charts.readings(self.readings.table, self.readings.cursor))

    def action_reject(self) -> None:
        if row := self.readings.row:
            chosen = selection.readings(self.readings.table.take([self.readings.cursor]))
            self.session.do(lambda: self.session.act("amend", **chosen, rejected=bool(row["used"])))

    async def _load(self, occupation: Table) -> None:
        def read() -> Table:
            with up_to_date(self.session.survey) as reader:
                return selection.readings_of(reader, occupation)

        found = await self.session.run(read)
        if self.is_attached:
            verdict = np.where(found["used"], "used", "left out")
            self.readings.show(Table(found | {"verdict": verdict}), ~found["used"])
            self.on_grid_moved()
