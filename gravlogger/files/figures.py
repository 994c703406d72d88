"""Charts as PNG or SVG."""

import io
import warnings
from collections.abc import Sequence
from datetime import UTC
from pathlib import Path
from types import ModuleType
from typing import Any, Literal

import numpy as np

from gravlogger.errors import InputError, import_extra
from gravlogger.survey.chart import Chart
from gravlogger.survey.table import as_utc
from gravlogger.text import one_line

ImageFormat = Literal["png", "svg"]

_STYLE = {
    "text.parse_math": False,  # A station may be named $1$.
    "text.usetex": False,
    "axes.formatter.use_mathtext": False,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-6, 9),
    "axes.grid": True,
    "axes.titlelocation": "left",
    "grid.alpha": 0.3,
    "font.size": 9,
    "svg.fonttype": "none",
    "svg.hashsalt": "gravlogger",  # The same chart gives the same bytes.
}


def image_format(path: Path) -> ImageFormat:
    if path.suffix.lower() not in (".png", ".svg"):
        raise InputError(f"{path}: a plot is written as PNG or SVG; end its name in .png or .svg")
    return "png" if path.suffix.lower() == ".png" else "svg"


def write_figure(charts: Sequence[Chart], path: Path) -> None:
    """Write the charts as one image, in the format that the file's name asks for."""
    image = render_figure(charts, image_format(path))
    try:
        path.write_bytes(image)
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}); name another") from error


def render_figure(charts: Sequence[Chart], form: ImageFormat) -> bytes:
    """One image with the charts below one another. Those with the same x label share the axis."""
    with _library("matplotlib").rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        size = 8, 0.4 + 3 * len(charts)
        figure = _library("matplotlib.figure").Figure(figsize=size, layout="constrained")
        first_axes: dict[str, Any] = {}
        for number, chart in enumerate(charts, start=1):
            axes = figure.add_subplot(len(charts), 1, number, sharex=first_axes.get(chart.x_label))
            first_axes.setdefault(chart.x_label, axes)
            _draw(chart, axes)
        image = io.BytesIO()
        figure.savefig(image, format=form, dpi=130, metadata={"Date": None})
    return image.getvalue()


def _library(module: str) -> ModuleType:
    return import_extra(module, "report", "Writing a plot")


def _draw(chart: Chart, axes: Any) -> None:
    handles, labels = [], []
    for each in chart.series:
        x = as_utc(each.x) if chart.time_axis else each.x
        y = np.where(np.isfinite(each.y), each.y, np.nan)
        if each.kind == "line":
            (handle,) = axes.plot(x, y, linewidth=1.3)
        else:
            sd = None if each.sd is None else np.where(np.isfinite(each.sd), each.sd, np.nan)
            handle = axes.errorbar(x, y, sd, fmt="o", markersize=3.5, elinewidth=0.8, zorder=3)
        if each.label:
            handles.append(handle)
            labels.append(one_line(each.label))
    if chart.time_axis:
        dates = _library("matplotlib.dates")
        locator = dates.AutoDateLocator(tz=UTC)
        axes.xaxis.set_major_locator(locator)
        axes.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator, tz=UTC))
    axes.set_title(one_line(chart.title))
    axes.set_xlabel(one_line(chart.x_label))
    axes.set_ylabel(one_line(chart.y_label))
    if handles:
        axes.legend(handles, labels, loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False)
