"""A station's error, term by term."""

from textual.app import ComposeResult
from textual.containers import Horizontal

from gravlogger.dashboard.screens.stations_page import StationsPage
from gravlogger.dashboard.session import Session
from gravlogger.dashboard.widgets.budget_bars import bar
from gravlogger.dashboard.widgets.grid import Column
from gravlogger.dashboard.widgets.label import Label, entitle
from gravlogger.dashboard.words import FAINT, WARNING, Part, figure, line, lines
from gravlogger.survey.budget import largest_term, relative_terms, totals_mgal
from gravlogger.survey.table import Row
from gravlogger.survey.terms import TERMS

_STATUS_WIDTH = 16


class BudgetPage(StationsPage):
    """What each source of error adds to the selected station's Bouguer anomaly. The squares of the
    terms sum to the square of the total.

    The relative error leaves out what all stations share, and is what counts for the shape of an
    anomaly. An assumed term is a typical figure, and a missing one is not in the total.
    """

    HINTS = (("↑↓", "station"), ("/", "find"), ("e", "edit"))
    COLUMNS = (
        Column("name", "station", widest=12),
        Column("relative", "bouguer_relative_sd_mgal", ".3f"),
        Column("whole", "bouguer_sd_mgal", ".3f", rank=1),
        Column("of gravity", "gravity_sd_mgal", ".3f", rank=2),
        Column("state", "state", rank=2),
    )

    def __init__(self, session: Session, name: str) -> None:
        super().__init__(session, name)
        self._terms = Label(id="terms", classes="pane")

    def content(self) -> ComposeResult:
        yield Horizontal(self._terms, self.stations, classes="rest")

    def show_selected(self) -> None:
        row = self.stations.row
        entitle(self._terms, f"Error budget of {row['station']}, mGal" if row else "Error budget")
        if not row or row["gravity_mgal"] is None:
            self._terms.show(("It has no path to a base yet." if row else "None yet.", FAINT))
        else:
            self._terms.show(lines(*_budget(row, self._terms.size.width - _STATUS_WIDTH)))


def _budget(row: Row, width: int) -> list[Part]:
    relative, assumed = relative_terms(row), (row["assumed"] or "").split()
    rows: list[Part] = [(f"{'term  relative':{max(width - 1, 17)}}  whole", FAINT)]
    for term in TERMS:
        whole = row[f"{term}_sd_mgal"]
        status = ("missing", WARNING) if whole is None else ("assumed" * (term in assumed), FAINT)
        own = None if whole is None else relative[term]
        rows.append(
            line(bar(term, own, max(relative.values()), width), f"{figure(whole):>7} ", status)
        )
    own, whole = totals_mgal(row)
    rows += [(f"{f'total    {figure(own)}':{max(width - 1, 17)}}{figure(whole):>7}", "bold"), ""]
    for label, is_relative in (("Largest between stations: ", True), ("Largest in all: ", False)):
        if largest := largest_term(row, relative=is_relative):
            rows.append(line((label, FAINT), str(largest)))
    return rows
