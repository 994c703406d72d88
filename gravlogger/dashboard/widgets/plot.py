"""Draws a chart. It is the only module that knows textual-plot."""

from collections.abc import Sequence
from itertools import cycle
from string import ascii_lowercase

import numpy as np
from textual.app import ComposeResult
from textual.content import Content
from textual_plot import HiResMode, NumericAxisFormatter, PlotWidget

from gravlogger.dashboard.widgets.deferred import Deferred
from gravlogger.dashboard.widgets.label import Label, entitle
from gravlogger.dashboard.words import FAINT, line, lines
from gravlogger.survey.chart import Chart, Series, multiples, round_step
from gravlogger.survey.table import format_time

_COLOURS = {
    True: ("#7cc4f8", "#ffc857", "#63d68a", "#f58fe0", "#ff8a70", "#b4a4ff", "#e4e8ee"),
    False: ("#002a8f", "#900000", "#004d12", "#6a006a", "#6b2d00", "#00505a", "#000000"),
}
_MARKERS = "●○×+*#%"
_SELECTED = "◆"
_MOST_POINTS = 200
_LEAST_RANGE = 0.002
"""Rounding errors are not blown up to fill the chart."""
_TIME_STEPS_S = (10, 30, 60, 300, 600, 1800, *(3600 * hours for hours in (1, 2, 3, 6, 12, 24)))


class _Clock(NumericAxisFormatter):
    def get_labels_for_ticks(self, ticks: Sequence[float]) -> list[str]:
        step_s = ticks[1] - ticks[0] if len(ticks) > 1 else 60
        part = slice(5, 10) if step_s >= 86_400 else slice(11, 16 if step_s >= 60 else 19)
        return [format_time(tick)[part] for tick in ticks]


class _Numbers(NumericAxisFormatter):
    def get_labels_for_ticks(self, ticks: Sequence[float]) -> list[str]:
        for decimals in range(7):
            if all(abs(tick - round(tick, decimals)) < 1e-8 for tick in ticks):
                break
        return [f"{tick + 0.0:z.{decimals}f}" for tick in ticks]


class Plot(Deferred):
    def __init__(self, empty: str = "Nothing to plot yet.", *, id: str | None = None) -> None:
        super().__init__(id=id)
        self.chart: Chart | None = None
        self._selected: Series | None = None
        self._plot = PlotWidget(allow_pan_and_zoom=False)
        self._plot.can_focus = self._plot.display = False
        self._empty, self._legend = Label((empty, FAINT), classes="empty"), Label(classes="legend")

    def compose(self) -> ComposeResult:
        yield from (self._empty, self._plot, self._legend)

    def on_mount(self) -> None:
        self._plot.margin_top, self._plot.margin_bottom = 0, 1

    def show(self, chart: Chart, selected: Series | None = None) -> None:
        if _essence(chart, selected) != _essence(self.chart, self._selected):
            self.chart, self._selected = chart, selected
            self.draw_soon()

    def draw(self) -> None:
        if not (chart := self.chart):
            return
        limits = chart.limits()
        entitle(self, chart.title, (f", {chart.y_label}" if chart.y_label else "", "not bold"))
        self._plot.display, self._empty.display = bool(limits), not limits
        self._plot.clear()
        if not limits:
            self._legend.show("")
            return
        self._set_axes(*limits, chart.time_axis)
        self._legend.show(
            _packed([*self._draw_all(chart), line((f"→ {chart.x_label}", FAINT))], self.size.width)
        )

    def _draw_all(self, chart: Chart) -> list[Content]:
        """Lines lie beneath their letters, and those beneath points. Gives the legend's entries."""
        colours = _COLOURS[self.app.current_theme.dark]
        styles = dict(zip(chart.series, cycle(colours)))
        curves = [each for each in chart.series if each.kind == "line"]
        named = [each for each in curves if each.label]
        for each in curves:
            self._draw_series(each, "", styles[each])
        signs = {
            each: self._letter(each, named, styles[each]) if len(named) > 1 else "──"
            for each in named
        }
        points = (each for each in chart.series if each.kind == "points")
        for each, marker in zip(points, cycle(_MARKERS)):
            signs[each] = marker
            self._draw_series(each, marker, styles[each])
        if self._selected:
            self._draw_series(self._selected, _SELECTED, f"bold {colours[-1]}")
        return [
            line((sign, styles[each]), f" {each.label}")
            for each, sign in signs.items()
            if each.label and np.isfinite(each.y).any()
        ]

    def _set_axes(
        self, x_range: tuple[float, float], y_range: tuple[float, float], time_axis: bool
    ) -> None:
        plot = self._plot
        if y_range[1] - y_range[0] < _LEAST_RANGE:
            y_range = y_range[0] - _LEAST_RANGE / 2, y_range[1] + _LEAST_RANGE / 2
        y_ticks = _ticks(*y_range, max((self.size.height - 4) // 2, 3))
        plot.margin_left = 1 + max(map(len, _Numbers().get_labels_for_ticks(y_ticks)), default=0)
        most = max((self.size.width - plot.margin_left) // 8, 3)
        x_ticks = _ticks(*x_range, min(most, 10), _TIME_STEPS_S if time_axis else ())
        formatter = _Clock() if time_axis else _Numbers()
        # A label that ran off the edge would show a wrong number.
        cell = (x_range[1] - x_range[0]) / max(self.size.width - plot.margin_left - 2, 1)
        longest = max(map(len, formatter.get_labels_for_ticks(x_ticks)), default=0)
        plot.set_xticks([tick for tick in x_ticks if tick + longest / 2 * cell <= x_range[1]])
        plot.set_yticks(y_ticks)
        plot.set_x_formatter(formatter)
        plot.set_y_formatter(_Numbers())
        plot.set_xlimits(*x_range)
        plot.set_ylimits(*y_range)

    def _letter(self, series: Series, among: list[Series], style: str) -> str:
        """Marks a line with a letter, so that colour need not tell it from the others."""
        number, rows = among.index(series), _thinned(series)
        place = rows[len(rows) * (number + 2) // (len(among) + 4) :][:1]
        letter = ascii_lowercase[number % len(ascii_lowercase)]
        self._plot.scatter(series.x[place], series.y[place], letter, f"bold {style}")
        return letter

    def _draw_series(self, series: Series, marker: str, style: str) -> None:
        rows = _thinned(series)
        x, y = series.x[rows], series.y[rows]
        if not marker:
            self._plot.plot(x, y, style, HiResMode.BRAILLE)
        elif series.sd is None:
            self._plot.scatter(x, y, marker, style)
        else:
            self._plot.errorbar(x, y, yerr=series.sd[rows], marker=marker, marker_style=style)


def _essence(chart: Chart | None, selected: Series | None) -> object:
    """Equal for two charts that look the same."""
    if not chart:
        return None
    series = [*chart.series, *([selected] if selected else [])]
    arrays = [a.tobytes() for each in series for a in (each.x, each.y, each.sd) if a is not None]
    return chart.title, chart.x_label, [each.label for each in series], arrays


def _packed(entries: Sequence[Content], width: int) -> Content:
    """In lines that break between entries, never within one."""
    rows = [entries[0]]
    for entry in entries[1:]:
        longer = line(rows[-1], "  ", entry)
        rows[-1:] = [longer] if longer.cell_length <= width else [rows[-1], entry]
    return lines(*rows)


def _thinned(series: Series) -> np.ndarray:
    """Of a long series the lowest and the highest of each stretch, so that no outlier is lost."""
    rows = np.flatnonzero(np.isfinite(series.x) & np.isfinite(series.y))
    if len(rows) <= _MOST_POINTS:
        return rows
    stretches = np.array_split(rows, _MOST_POINTS // 2)
    return np.unique(
        [each[[series.y[each].argmin(), series.y[each].argmax()]] for each in stretches]
    )


def _ticks(low: float, high: float, most: int, steps: Sequence[float] = ()) -> list[float]:
    least = (high - low) / most
    step = next((each for each in steps if each >= least), None)
    ticks = multiples(low, high, step or round_step(least, steps[-1] if steps else 1.0))
    # One tick gives no scale.
    return ticks if len(ticks) > 1 else _ticks(low, high, most + 1, steps)
