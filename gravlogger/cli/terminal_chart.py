"""Charts as text.

Lines are drawn in braille dots, two by four to a character. Where the terminal cannot show them,
or where several lines could not be told apart for want of colour, each gets a sign of its own.
"""

import math
import unicodedata
from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from gravlogger.survey.arrays import Floats
from gravlogger.survey.chart import BRAILLE_BITS, Chart, Series, multiples, round_step
from gravlogger.survey.table import format_time
from gravlogger.text import one_line

if TYPE_CHECKING:
    from rich.text import Text

_COLOURS = ["cyan", "yellow", "magenta", "green", "red", "blue", "default"]
_LINE_SIGNS = ".-~=:^,"
_POINT_SIGNS = "ox+*#@%"
_TIME_STEPS_S = [1, 5, 15, 60, 300, 900, 1800, *(3600 * hours for hours in (1, 2, 3, 6, 12, 24))]
_TO_ASCII = str.maketrans(
    {"│": "|", "┤": "+", "└": "+", "─": "-", "┬": "+", "µ": "u", "−": "-", "±": "+-", "°": " deg"}
)

Ticks = list[tuple[float, str]]


def print_charts(charts: Iterable[Chart], height: int = 16) -> None:
    """Draw on standard error, so that a table on standard output can be piped."""
    from rich.console import Console

    console = Console(stderr=True)
    for chart in charts:
        text = draw_chart(
            chart,
            min(console.width, 120),
            height,
            ascii_only=console.options.ascii_only,
            colour=console.color_system is not None and not console.no_color,
        )
        console.print(text, end="\n\n")


def draw_chart(
    chart: Chart, width: int, height: int, *, ascii_only: bool = False, colour: bool = True
) -> "Text":
    """The title, ``height`` rows of plot, the axis and the legend, within ``width`` columns."""
    from rich.text import Text

    text = Text()

    def write(words: str, style: str = "") -> None:
        text.append(_as_ascii(words) if ascii_only else words, style)

    write(one_line(chart.title) + "\n", "bold")
    if (limits := chart.limits()) is None:
        write("(nothing to plot)")
        return text
    x_range, y_range = limits
    y_ticks = _number_ticks(*y_range, most=max(3, height // 2))
    margin = max((len(label) for _, label in y_ticks), default=0)
    canvas = _Canvas(max(width - margin - 2, 8), height, x_range, y_range)
    lines = [each for each in chart.series if each.kind == "line"]
    dots = not ascii_only and (colour or len(lines) == 1)
    legend = []
    for number, each in enumerate(chart.series):
        style = _COLOURS[number % len(_COLOURS)]
        alike = sum(other.kind == each.kind for other in chart.series[:number])
        signs = _LINE_SIGNS if each.kind == "line" else _POINT_SIGNS
        sign = "" if dots and each.kind == "line" else signs[alike % len(signs)]
        (canvas.draw_line if each.kind == "line" else canvas.draw_points)(each, sign, style)
        if each.label:
            legend.append((f"{sign or '⠒⠒'} {one_line(each.label)}   ", style))

    write(one_line(chart.y_label) + "\n")
    labels = {int(canvas.rows(np.array(value))): label for value, label in y_ticks}
    for row in range(height):
        write(f"{labels.get(row, ''):>{margin}} {'┤' if row in labels else '│'}")
        for sign, style in canvas.cells(row):
            write(sign, style)
        write("\n")
    ticks = _time_ticks if chart.time_axis else _number_ticks
    axis, captions = _x_axis(canvas, ticks(*x_range, most=max(3, canvas.width // 12)))
    write(f"{'':{margin}} └{axis}\n{'':{margin + 2}}{captions}\n")
    write(f"{'':{margin + 2}}{one_line(chart.x_label):^{canvas.width}}".rstrip())
    used = width
    for words, style in legend:
        if used + len(words) > width:
            write("\n")
            used = 0
        write(words, style)
        used += len(words)
    return text


class _Canvas:
    def __init__(
        self, width: int, height: int, x_range: tuple[float, float], y_range: tuple[float, float]
    ) -> None:
        self.width, self.height = width, height
        self._x_range, self._y_range = x_range, y_range
        self._dots = np.zeros((height, width), dtype=int)
        self._signs = np.full((height, width), "", dtype=object)
        self._styles = np.full((height, width), "", dtype=object)
        self._has_point = np.zeros((height, width), dtype=bool)

    def columns(self, x: Floats) -> Floats:
        low, high = self._x_range
        return np.clip((x - low) / (high - low), 0, 1 - 1e-9) * self.width

    def rows(self, y: Floats) -> Floats:
        low, high = self._y_range
        return np.clip((high - y) / (high - low), 0, 1 - 1e-9) * self.height

    def draw_line(self, series: Series, sign: str, style: str) -> None:
        known = np.isfinite(series.x) & np.isfinite(series.y)
        columns, rows = self.columns(series.x[known]), self.rows(series.y[known])
        if not len(columns):
            return
        # Each segment is cut into steps of at most one dot; one that spans a gap gets none.
        dots_long = np.maximum(2 * np.abs(np.diff(columns)), 4 * np.abs(np.diff(rows)))
        steps = np.where(np.diff(np.flatnonzero(known)) == 1, np.ceil(dots_long), 0).astype(int)
        places = np.concatenate([[0], np.cumsum(np.maximum(steps, 1))])
        along = np.arange(places[-1] + 1)
        columns, rows = np.interp(along, places, columns), np.interp(along, places, rows)
        free = ~self._has_point[rows.astype(int), columns.astype(int)]
        columns, rows = columns[free], rows[free]
        cells = rows.astype(int), columns.astype(int)
        self._signs[cells], self._styles[cells] = sign, style
        if not sign:
            bits = BRAILLE_BITS[(4 * rows).astype(int) % 4, (2 * columns).astype(int) % 2]
            np.bitwise_or.at(self._dots, cells, bits)

    def draw_points(self, series: Series, sign: str, style: str) -> None:
        known = np.isfinite(series.x) & np.isfinite(series.y)
        columns, y = self.columns(series.x[known]).astype(int), series.y[known]
        if series.sd is not None:
            sd = np.where(np.isfinite(series.sd), series.sd, 0.0)[known]
            tops, bottoms = self.rows(y + sd).astype(int), self.rows(y - sd).astype(int)
            for row in range(self.height):
                bars = columns[(tops <= row) & (row <= bottoms)]
                bars = bars[~self._has_point[row, bars]]
                self._signs[row, bars], self._styles[row, bars] = "│", style
        cells = self.rows(y).astype(int), columns
        self._signs[cells], self._styles[cells], self._has_point[cells] = sign, style, True

    def cells(self, row: int) -> list[tuple[str, str]]:
        """The signs of a row with their styles, up to the last that is not blank."""
        signs = [
            sign or (chr(0x2800 + dots) if dots else " ")
            for sign, dots in zip(self._signs[row], self._dots[row], strict=True)
        ]
        return list(zip("".join(signs).rstrip(), self._styles[row], strict=False))


def _x_axis(canvas: _Canvas, ticks: Ticks) -> tuple[str, str]:
    axis, captions = ["─"] * canvas.width, ""
    for value, label in ticks:
        column = int(canvas.columns(np.array(value)))
        start = max(0, min(column - len(label) // 2, canvas.width - len(label)))
        if start > len(captions) or not captions:
            axis[column] = "┬"
            captions = captions.ljust(start) + label
    return "".join(axis), captions


def _number_ticks(low: float, high: float, most: int) -> Ticks:
    step = round_step((high - low) / most)
    decimals = max(0, -math.floor(math.log10(step) + 1e-9))
    form = f".{decimals}f" if decimals < 8 and step < 1e8 else ".6g"
    return [(value, format(value, form)) for value in multiples(low, high, step)]


def _time_ticks(low_s: float, high_s: float, most: int) -> Ticks:
    least_s = (high_s - low_s) / most
    step_s = next((step for step in _TIME_STEPS_S if step >= least_s), 0.0)
    step_s = step_s or 86_400 * round_step(least_s / 86_400)
    ticks, day = [], ""
    for time_s in multiples(low_s, high_s, step_s):
        date, clock = format_time(time_s).split()[:2]
        clock = clock if step_s < 60 else clock[:5]
        ticks.append(
            (time_s, date if step_s >= 86_400 else clock if date == day else f"{date[5:]} {clock}")
        )
        day = date
    return ticks


def _as_ascii(words: str) -> str:
    letters = unicodedata.normalize("NFKD", words.translate(_TO_ASCII))
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return bare.encode("ascii", "replace").decode()
