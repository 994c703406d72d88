"""Misclosures, drift and tide."""

import numpy as np
from textual.app import ComposeResult
from textual.containers import Horizontal

from gravlogger.daemon.watching import Snapshot
from gravlogger.dashboard import charts
from gravlogger.dashboard.screens.page import Page
from gravlogger.dashboard.session import Session
from gravlogger.dashboard.widgets.grid import Column, Grid
from gravlogger.dashboard.widgets.label import entitle
from gravlogger.dashboard.widgets.plot import Plot
from gravlogger.text import counted

_COLUMNS = (
    Column("meter", "meter", rank=2),
    Column("run", "run", rank=3),
    Column("from", "from_station", widest=12),
    Column("to", "to_station", widest=12),
    Column("start, UTC", "start_utc", "date"),
    Column("end", "end_utc", "clock", rank=1),
    Column("stations", "occupations", "d", rank=1),
    Column("misclosure", "misclosure_mgal", "+z.3f"),
    Column("±", "misclosure_sd_mgal", ".3f"),
    Column("drift/h", "drift_mgal_per_h", "+z.3f"),
)


class LoopsPage(Page):
    """A loop runs from one base occupation to the next. Its misclosure is how much more the meter
    read at the end than it should have, and is spread over the loop as drift.

    The charts show the selected loop's run. A steady slope is healthy, and a kink may be a tare.
    """

    HINTS = (("↑↓", "loop"),)

    def __init__(self, session: Session, name: str) -> None:
        super().__init__(session, name)
        self._loops = Grid(_COLUMNS, "No loop has closed yet: return to a base.", id="loops")
        self._drift, self._tide = Plot(), Plot()

    def content(self) -> ComposeResult:
        yield self._loops
        yield Horizontal(self._drift, self._tide, classes="rest")

    def show(self, snapshot: Snapshot) -> None:
        entitle(self._loops, f"{counted(snapshot['loops'].row_count, 'loop')}, mGal")
        self._loops.show(snapshot["loops"], follow=True)
        self.on_grid_moved()

    def on_grid_moved(self) -> None:
        if not (snapshot := self.session.snapshot):
            return
        run, stations = snapshot["occupations"], snapshot["stations"]
        chosen = self._loops.row or next(iter(run.take(slice(-1, None)).rows()), None)
        if chosen:
            run = run.take((run["meter"] == chosen["meter"]) & (run["run"] == chosen["run"]))
        names = set(stations["station"][stations["base"]])
        bases = np.array([name in names for name in run["station"]], dtype=bool)
        self._drift.show(charts.drift(run, bases, chosen["run"] if chosen else ""))
        self._tide.show(charts.tide(run))
