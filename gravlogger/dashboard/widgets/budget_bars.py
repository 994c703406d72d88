"""A station's error budget as bars."""

from textual.content import Content

from gravlogger.dashboard.widgets.label import Label, entitle
from gravlogger.dashboard.words import FAINT, figure, line, lines
from gravlogger.survey.budget import largest_term, relative_terms, totals_mgal
from gravlogger.survey.table import Row
from gravlogger.survey.terms import TERMS


class BudgetBars(Label):
    """The largest terms of the relative error, as many as there is room for."""

    row: Row | None = None

    def show_station(self, row: Row | None) -> None:
        self.row = row
        self.on_resize()

    def on_resize(self) -> None:
        row = self.row
        entitle(self, f"Error of {row['station']}, mGal" if row else "Error budget")
        if not row or row["gravity_mgal"] is None:
            self.show(("No path to a base yet." if row else "None yet.", FAINT))
            return
        terms = sorted(relative_terms(row).items(), key=lambda pair: -pair[1])
        remedy = largest_term(row, relative=True) if self.size.height > 6 else None
        shown = terms[: max(self.size.height - 1 - 2 * bool(remedy), 1)]
        bars = [bar(term, sd, terms[0][1], self.size.width) for term, sd in shown if sd >= 5e-4]
        relative, whole = totals_mgal(row)
        total = line(("relative ", FAINT), (figure(relative), "bold"), ("  whole ", FAINT))
        advice = [(f"To shrink it: {remedy.remedy}", FAINT)] if remedy else []
        self.show(
            lines(
                *bars, line(total, figure(whole, ".2f" if whole and whole >= 1 else ".3f")), *advice
            )
        )


def bar(term: str, sd_mgal: float | None, largest_mgal: float, width: int) -> Content:
    """One term's line, with a bar that fills the width for the largest term."""
    label = max(map(len, TERMS)) + 1
    room = max(width - label - 7, 1)
    halves = round(2 * room * (sd_mgal or 0) / largest_mgal) if largest_mgal else 0
    drawn = "━" * (halves // 2) + "╸" * (halves % 2)
    return line(f"{term:{label}}{figure(sd_mgal):>5} ", (drawn.ljust(room), "bold $text-primary"))
