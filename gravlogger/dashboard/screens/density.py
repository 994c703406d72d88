"""The rock's density, from the survey itself."""

from collections.abc import Sequence
from typing import ClassVar

from textual.binding import BindingType

from gravlogger.analysis.density.result import DensityAnalysis
from gravlogger.dashboard.screens.analysis_page import AnalysisPage
from gravlogger.dashboard.screens.page import key
from gravlogger.dashboard.words import FAINT, Part, figure
from gravlogger.survey.settings import Settings
from gravlogger.survey.table import Table


class DensityPage(AnalysisPage[DensityAnalysis]):
    """With the right density, the Bouguer anomaly no longer follows the hills. Nettleton's charts
    try several, and Parasnis's fit gives the estimate to use, with its 95 % interval.

    It takes stations across a hill or a valley, and no buried body beneath it. Heed the warnings
    before you adopt the estimate.
    """

    SUBJECT = "Density"
    HINTS = (("←→", "chart"), ("↑↓", "scroll"), ("t", "trend"), ("f", "stations"), ("y", "adopt"))
    BINDINGS: ClassVar[list[BindingType]] = [key("y", "adopt", "Adopt the estimate and its error")]

    def analyse(self, stations: Table, settings: Settings) -> DensityAnalysis:
        from gravlogger.analysis.density.estimate import estimate_density

        return estimate_density(stations, settings, trend=bool(self.trend))

    def answer(self, result: DensityAnalysis) -> Sequence[Part]:
        best = next(iter(result.adoptable), "")
        told: list[Part] = [(f"{'method':10}{'g/cm³':>6}{'±':>7}   95 % interval", FAINT)]
        for row in result.table.rows():
            values = f"{figure(row['density']):>6}{figure(row['density_sd']):>7}"
            interval = "" if row["low95"] is None else f"{row['low95']:.2f} to {row['high95']:.2f}"
            text = f"{row['method']:10}{values}   {interval:14}"
            told.append((f"{text}recommended", "bold") if row["method"] == best else text)
        return told

    def action_adopt(self) -> None:
        if result := self.result:
            self.session.do(lambda: self.session.act("set", values=result.settings_to_adopt()))
