"""A table that formats only the rows in view, so that its length costs nothing."""

from collections.abc import Sequence
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray
from rich.cells import cell_len, set_cell_size
from rich.segment import Segment
from textual import events
from textual.binding import Binding, BindingType
from textual.geometry import Size
from textual.message import Message
from textual.scroll_view import ScrollView
from textual.strip import Strip

from gravlogger.dashboard.words import figure
from gravlogger.survey.table import Table
from gravlogger.text import printable


class Column(NamedTuple):
    heading: str
    name: str
    form: str = ""
    """A format for numbers; ``clock`` or ``date`` for times; nothing for text."""
    rank: int = 0
    """Where there is no room for all, the highest ranks go first."""
    widest: int = 16


class Grid(ScrollView, can_focus=True):
    COMPONENT_CLASSES: ClassVar[set[str]] = {"grid--heading", "grid--cursor", "grid--marked"}
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("up", "move(-1)"),
        Binding("down", "move(1)"),
        Binding("pageup", "turn(-1)"),
        Binding("pagedown", "turn(1)"),
        Binding("home", "jump(0)"),
        Binding("end", "jump(-1)"),
    ]

    class Moved(Message):
        """The user moved the cursor."""

    def __init__(
        self, columns: Sequence[Column], empty: str = "", *, id: str | None = None
    ) -> None:
        super().__init__(id=id, classes="pane")
        self.columns, self.empty = columns, empty
        self.table = Table({})
        self.cursor = 0
        self._marked: NDArray[np.bool_] | None = None
        self._widths: list[tuple[Column, int]] | None = None

    @property
    def row(self) -> dict[str, Any] | None:
        return self.table.take([self.cursor]).rows()[0] if self.table.row_count else None

    def show(
        self, table: Table, marked: NDArray[np.bool_] | None = None, *, follow: bool = False
    ) -> None:
        """With ``follow``, a cursor on the last row stays on the last row."""
        at_end = follow and self.cursor >= self.table.row_count - 1
        self.table, self._marked, self._widths = table, marked, None
        self.virtual_size = Size(1, table.row_count + 1)
        self.go_to(table.row_count if at_end else self.cursor)

    def go_to(self, row: int) -> None:
        self.cursor = max(min(row, self.table.row_count - 1), 0)
        self._reveal()
        self.call_after_refresh(self._reveal)
        self.refresh()

    def find(self, name: str, value: object) -> None:
        """Go to the last row with that value, if there is one."""
        if len(rows := np.flatnonzero(self.table[name] == value)):
            self.go_to(int(rows[-1]))

    def action_move(self, rows: int) -> None:
        self.go_to(self.cursor + rows)
        self.post_message(self.Moved())

    def action_turn(self, pages: int) -> None:
        self.action_move(pages * max(self.size.height - 1, 1))

    def action_jump(self, row: int) -> None:
        self.action_move(row % max(self.table.row_count, 1) - self.cursor)

    def on_click(self, event: events.Click) -> None:
        if (offset := event.get_content_offset(self)) and offset.y:
            self.action_move(self.scroll_offset.y + offset.y - 1 - self.cursor)

    def on_resize(self) -> None:
        self._widths = None
        self._reveal()

    def render_line(self, y: int) -> Strip:
        width, style = self.scrollable_content_region.width, self.rich_style
        row, text = self.scroll_offset.y + y - 1, ""
        if not self.table.row_count:
            text = f" {self.empty}" if y == 1 else ""
        elif y == 0:
            text = " " + self._joined([column.heading for column, _ in self._layout()])
            style += self.get_component_rich_style("grid--heading", partial=True)
        elif row < self.table.row_count:
            cells = [_cell(self.table[each.name][row], each.form) for each, _ in self._layout()]
            text = ("▸" if row == self.cursor else " ") + self._joined(cells)
            if row == self.cursor:
                style += self.get_component_rich_style("grid--cursor")
            elif self._marked is not None and self._marked[row]:
                style += self.get_component_rich_style("grid--marked", partial=True)
        return Strip([Segment(set_cell_size(text, width), style)], width)

    def _reveal(self) -> None:
        rows = max(self.size.height - 1, 1)
        top = min(max(self.scroll_offset.y, self.cursor - rows + 1), self.cursor)
        if top != self.scroll_offset.y:
            self.scroll_to(y=top, animate=False, immediate=True, force=True)
        if self.show_vertical_scrollbar:
            self.vertical_scrollbar.position = top

    def _joined(self, cells: Sequence[str]) -> str:
        layout = self._layout()
        fitted = (
            text.rjust(width) if _is_number(column) else _cut(text, width)
            for text, (column, width) in zip(cells, layout, strict=True)
        )
        needed = sum(width + 2 for _, width in layout)
        return ("  " if needed < self.size.width else " ").join(fitted)

    def _layout(self) -> list[tuple[Column, int]]:
        if self._widths is None:
            widths = [(each, _width(each, self.table[each.name])) for each in self.columns]
            for rank in sorted({each.rank for each in self.columns} - {0}, reverse=True):
                if sum(width + 1 for _, width in widths) >= self.size.width:
                    widths = [pair for pair in widths if pair[0].rank < rank]
            self._widths = widths
        return self._widths


def _is_number(column: Column) -> bool:
    return column.form not in ("", "clock", "date")


def _cell(value: Any, form: str) -> str:
    if form in ("clock", "date"):
        text = "" if np.isnat(value) else str(value).replace("T", " ")
        return text[11:19] if form == "clock" else text[:16]
    return figure(value, form) if form else printable(str(value))


def _width(column: Column, values: NDArray[Any]) -> int:
    if _is_number(column):
        known = values[np.isfinite(values)]
        samples = [known.min(), known.max(), *known[:20]] if len(known) else []
    else:
        samples = [values[0] if column.form else max(values, key=len)]
    longest = max((cell_len(_cell(each, column.form)) for each in samples), default=1)
    return max(longest if column.form else min(longest, column.widest), len(column.heading))


def _cut(text: str, width: int) -> str:
    too_long = cell_len(text) > width
    return set_cell_size(text, width - too_long) + "…" * too_long
