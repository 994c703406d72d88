"""Puts the page together. The template escapes every text."""

import base64
from importlib.resources import files
from math import isfinite
from pathlib import Path
from typing import Any

from gravlogger.analysis.density.estimate import estimate_density
from gravlogger.errors import InputError, import_extra
from gravlogger.files.exports.delivery import Delivery
from gravlogger.files.figures import render_figure
from gravlogger.files.report import charts, listings, summary
from gravlogger.files.report.formulas import constants, formulas
from gravlogger.files.report.station_map import station_map
from gravlogger.files.writing import check_target, whole_file
from gravlogger.survey.chart import Chart
from gravlogger.text import counted, printable

_MOST_POINTS_IN_SVG = 3000


def check_report(path: Path, replace: bool) -> None:
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{path}: the report is a web page: end its name in .html")
    check_target(path, replace)
    for module in ("jinja2", "matplotlib"):
        import_extra(module, "report", "Writing a report")


def write_report(delivery: Delivery, path: Path, replace: bool) -> None:
    check_report(path, replace)
    import jinja2

    environment = jinja2.Environment(
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    environment.filters |= {"image": _image, "number": _number, "counted": counted}
    template, style = (
        files(__package__).joinpath(name).read_text("utf-8") for name in ("page.html", "page.css")
    )
    page = environment.from_string(template).render(style=style, **_contents(delivery))
    with whole_file(path) as draft:
        draft.write_text(page, encoding="utf-8")


def _contents(delivery: Delivery) -> dict[str, Any]:
    stations, occupations = delivery.table("stations"), delivery.table("occupations")
    shown = charts.quantity_of(stations)
    density = estimate_density(stations, delivery.settings)
    return {
        "about": delivery.about(),
        "settings": delivery.settings,
        "statistics": delivery.statistics,
        "summary": summary.summarise(stations, occupations, delivery.table("loops")),
        "repeats": summary.repeats(occupations),
        "budget": summary.budget(stations),
        "shown": shown,
        "map": station_map(stations, shown),
        "profiles": charts.profiles(stations, shown),
        "drift": charts.drift(occupations, delivery.table("loops")),
        "residuals": charts.residuals(occupations),
        "density": density,
        "density_estimates": listings.listing(density.table, listings.DENSITY),
        "advice": delivery.table("advice").rows(),
        "formulas": formulas(delivery),
        "constants": constants(),
        **listings.listings(delivery),
    }


def _image(drawn: list[Chart]) -> str:
    points = sum(len(series.x) for chart in drawn for series in chart.series)
    if points > _MOST_POINTS_IN_SVG:
        return f"data:image/png;base64,{base64.b64encode(render_figure(drawn, 'png')).decode()}"
    return f"data:image/svg+xml;base64,{base64.b64encode(render_figure(drawn, 'svg')).decode()}"


def _number(value: float, decimals: int = 3) -> str:
    return f"{value:z.{decimals}f}".replace("-", "−") if isfinite(value) else "–"
