"""What the density and the depth screens share. They compute in a thread, as stations close."""

import asyncio
from collections.abc import Sequence
from typing import ClassVar, Generic, TypeVar

from textual.app import ComposeResult
from textual.binding import BindingType
from textual.containers import VerticalScroll
from textual.content import Content

from gravlogger.analysis.layout import choose_stations
from gravlogger.analysis.result import Analysis
from gravlogger.daemon.watching import Snapshot
from gravlogger.dashboard.dialogs.form import Field, Form, Values
from gravlogger.dashboard.screens.page import Page, key
from gravlogger.dashboard.session import Session
from gravlogger.dashboard.widgets.label import Label, entitle
from gravlogger.dashboard.widgets.plot import Plot
from gravlogger.dashboard.words import BAD, FAINT, WARNING, Part, lines
from gravlogger.errors import InputError
from gravlogger.survey.chart import Chart
from gravlogger.survey.settings import Settings
from gravlogger.survey.table import Table

Result = TypeVar("Result", bound=Analysis)


class AnalysisPage(Page, Generic[Result]):
    SUBJECT: ClassVar[str]
    BINDINGS: ClassVar[list[BindingType]] = [
        key("right", "turn(1)", "Next chart", "→"),
        key("left", "turn(-1)", "Previous chart", "←"),
        key("f", "choose", "Choose the stations"),
        key("t", "trend", "Fit a regional trend, or none"),
    ]

    def __init__(self, session: Session, name: str) -> None:
        super().__init__(session, name)
        self.result: Result | None = None
        self.trend: bool | None = None
        self._chosen: Values = {"only": None, "exclude": None}
        self._plot, self._report = Plot("No chart yet."), Label(("Computing…", FAINT))
        self._box = VerticalScroll(self._report, id="report", classes="pane")
        self._chart = 0
        self._computing = self._stale = False

    def analyse(self, stations: Table, settings: Settings) -> Result:
        raise NotImplementedError

    def answer(self, result: Result) -> Sequence[Part]:
        raise NotImplementedError

    def content(self) -> ComposeResult:
        entitle(self._box, self.SUBJECT)
        yield from (self._plot, self._box)

    def show(self, snapshot: Snapshot) -> None:
        self.recompute()

    def recompute(self) -> None:
        self._stale = True
        if not self._computing:
            self._computing = True
            self.run_worker(self._compute())

    def action_turn(self, charts: int) -> None:
        self._chart += charts
        found = self.result.charts if self.result else []
        self._plot.show(found[self._chart % len(found)] if found else Chart("Chart", "", "", []))

    def action_trend(self) -> None:
        self.trend = not self.trend
        self.recompute()

    async def action_choose(self) -> None:
        def choose(values: Values) -> str:
            if self.session.snapshot:
                _chosen(self.session.snapshot, values)
            self._chosen = values
            return ""

        fields = [
            Field("only", "Only", self._chosen["only"] or "", hint="all"),
            Field("exclude", "Leave out", self._chosen["exclude"] or "", hint="none"),
        ]
        intro = "Names with commas between them, or a pattern such as P*."
        await self.app.push_screen(Form(self.session, "Stations", fields, choose, intro))

    async def _compute(self) -> None:
        while self._stale and (snapshot := self.session.snapshot):
            self._stale = False
            try:
                stations = _chosen(snapshot, self._chosen)
                self.result = await asyncio.to_thread(self.analyse, stations, snapshot.settings)
            except InputError as error:
                self.result = None
                self._report.show((str(error), BAD))
            else:
                trend = {True: ", with a trend", False: ", with no trend", None: ""}[self.trend]
                entitle(self._box, f"{self.SUBJECT} from {stations.row_count:,} stations{trend}")
                self._report.show(self._told(self.result))
            self.action_turn(0)
        self._computing = False

    def _told(self, result: Result) -> Content:
        return lines(
            *([(result.refusal, WARNING)] if result.refusal else []),
            *(self.answer(result) if result.answered else []),
            *(
                (f"! {each.message}", WARNING)
                for each in result.warnings
                if each.message != result.refusal
            ),
            *((remark, FAINT) for remark in result.remarks),
            *result.findings_lines(),
        )


def _chosen(snapshot: Snapshot, chosen: Values) -> Table:
    only, exclude = ([chosen[name]] if chosen[name] else [] for name in ("only", "exclude"))
    return choose_stations(snapshot["stations"], only, exclude)
