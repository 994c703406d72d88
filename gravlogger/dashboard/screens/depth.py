"""A first interpretation of the anomaly."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, ClassVar

from textual.binding import BindingType

from gravlogger.dashboard.dialogs.form import Field, Form, Values
from gravlogger.dashboard.dialogs.menu import Choice, Menu
from gravlogger.dashboard.screens.analysis_page import AnalysisPage
from gravlogger.dashboard.screens.page import key
from gravlogger.dashboard.words import FAINT, Part, figure, line, typed
from gravlogger.survey.settings import Settings
from gravlogger.survey.table import Table

if TYPE_CHECKING:
    from gravlogger.analysis.interpretation.result import Interpretation


class DepthPage(AnalysisPage["Interpretation"]):
    """Which simple body explains the Bouguer anomaly along the stations' line, how deep it can
    be at most, and its mass. The best body comes first, with its least-squares fit.

    Choose a body to see each direct route beside the fit: where they disagree, the body is wrong.
    A density contrast gives its size.
    """

    SUBJECT = "Depth"
    HINTS = (("b", "body"), ("k", "contrast"), ("t", "trend"), ("f", "stations"), ("↑↓", "scroll"))
    BINDINGS: ClassVar[list[BindingType]] = [
        key("b", "body", "Choose the body"),
        key("k", "contrast", "Give the density contrast"),
    ]
    _body: str | None = None
    _contrast: float | None = None

    def analyse(self, stations: Table, settings: Settings) -> "Interpretation":
        from gravlogger.analysis.interpretation.assumptions import Assumptions
        from gravlogger.analysis.interpretation.stations import interpret_stations

        assumed = Assumptions(self._body, self.trend, contrast=self._contrast)
        return interpret_stations(stations, settings, assumed)

    def answer(self, result: "Interpretation") -> Sequence[Part]:
        rows = result.table.rows()
        if not self._body:
            rows = [row for row in rows if row["route"] == "fit"] or rows
        width = max(len(row["route"]) for row in rows) + 3
        heading = f"{'body':9}{'route':{width}}{'depth m':>8}{'±':>7}{'half width m':>14}  mass"
        told: list[Part] = [(heading, FAINT)]
        for row in rows:
            masses = (
                f"{value:.3g} {name.removeprefix('mass_').replace('_per_', '/')}"
                for name, value in row.items()
                if name.startswith("mass_kg") and value is not None
            )
            text = (
                f"{row['body']:9}{row['route']:{width}}{figure(row['depth_m'], '.1f'):>8}"
                f"{figure(row['depth_sd_m'], '.1f'):>7}{figure(row['half_width_m'], '.1f'):>14}"
                f"  {next(masses, '')}"
            )
            is_best = row["route"] == "fit" and row["body"] == rows[0]["body"]
            told.append(line((text, "bold" if is_best else ""), (f"  {row['note']}", FAINT)))
        return told

    async def action_body(self) -> None:
        from gravlogger.analysis.interpretation.bodies import KINDS

        def choose(body: str | None) -> None:
            self._body = body

        choices = [
            Choice(str(number), body or "rank those that fit", partial(choose, body))
            for number, body in enumerate([None, *KINDS])
        ]
        await self.app.push_screen(Menu("Body", choices))

    async def action_contrast(self) -> None:
        def keep(values: Values) -> str:
            self._contrast = values["contrast"]
            return ""

        field = Field("contrast", "Contrast, g/cm³", typed(self._contrast), number=True)
        intro = "The body's density less the rock's: about −2.4 for a cavity."
        await self.app.push_screen(Form(self.session, "Density contrast", [field], keep, intro))
