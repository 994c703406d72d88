"""How well the occupations agree."""

from typing import ClassVar

import numpy as np
from textual.app import ComposeResult
from textual.binding import BindingType
from textual.containers import Horizontal

from gravlogger.daemon.watching import Snapshot
from gravlogger.dashboard import charts
from gravlogger.dashboard.screens.occupations import OccupationsPage
from gravlogger.dashboard.screens.page import key
from gravlogger.dashboard.session import Session
from gravlogger.dashboard.widgets.grid import Column, Grid
from gravlogger.dashboard.widgets.label import entitle
from gravlogger.dashboard.widgets.plot import Plot

_RESIDUALS = (
    Column("no.", "occupation", "d"),
    Column("station", "station", widest=12),
    Column("meter", "meter", rank=3),
    Column("UTC", "time_utc", "date", rank=2),
    Column("residual", "residual_mgal", "+z.3f"),
    Column("±", "residual_sd_mgal", ".3f"),
    Column("redundancy", "redundancy", ".2f", rank=1),
    Column("flags", "flags"),
)
_FIGURES = (Column("figure", "name", widest=24), Column("value", "value"))


class NetworkPage(OccupationsPage):
    """A residual is how far an occupation lies from its station's value. The largest come first.
    A station that was read once has none to speak of.

    The loop method can be checked by hand. The network adjusts all occupations together by least
    squares, and uses every repeat.
    """

    HINTS = (("m", "method"), ("e", "edit"), ("x", "reject or restore"), ("Enter", "readings"))
    BINDINGS: ClassVar[list[BindingType]] = [key("m", "method", "Loop method or network")]

    def __init__(self, session: Session, name: str) -> None:
        super().__init__(session, name)
        self.occupations.columns = _RESIDUALS
        self._figures, self._plot = Grid(_FIGURES, id="figures"), Plot()

    def content(self) -> ComposeResult:
        yield self._plot
        yield Horizontal(self.occupations, self._figures, classes="rest")

    def show(self, snapshot: Snapshot) -> None:
        table = snapshot["occupations"]
        sizes_mgal = np.nan_to_num(np.abs(table["residual_mgal"]).round(6), nan=-1.0)
        table = table.take(np.argsort(-sizes_mgal, kind="stable"))
        entitle(self.occupations, "Largest first, mGal")
        entitle(self._figures, "Solution")
        self.occupations.show(table, table["flags"] != "")
        self._figures.show(snapshot["statistics"])
        self.on_grid_moved()

    def on_grid_moved(self) -> None:
        if self.occupations.table:
            self._plot.show(*charts.residuals(self.occupations.table, self.occupations.cursor))

    def action_method(self) -> None:
        session = self.session
        if session.snapshot:
            method = "network" if session.snapshot.settings.method == "loop" else "loop"
            session.do(lambda: session.act("set", values={"method": method}))
