"""What the ``density`` and ``interpret`` commands share."""

from __future__ import annotations

import math
from collections.abc import Sequence
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gravlogger.cli.options import Format
from gravlogger.cli.output import print_table, tell, warn
from gravlogger.errors import InputError

if TYPE_CHECKING:
    from gravlogger.analysis.result import Analysis
    from gravlogger.engine.results import Results
    from gravlogger.survey.table import Table


class Part(StrEnum):
    ESTIMATES = "estimates"
    FINDINGS = "findings"


StationsOption = Annotated[
    list[str] | None,
    typer.Option("--stations", metavar="NAMES", help="Only these: A,B or a pattern such as 'P*'."),
]
ExcludeOption = Annotated[
    list[str] | None, typer.Option("--exclude", metavar="NAMES", help="Leave these stations out.")
]
PlotOption = Annotated[
    Path | None, typer.Option("--plot", metavar="FILE", help="Write the charts as PNG or SVG.")
]
PartOption = Annotated[Part, typer.Option("--show", help="The table to print.")]


def parse_numbers(text: str, option: str, count: int | None = None) -> list[float]:
    """An option's value such as ``1.8,2.0``. Anything else is wrong usage."""
    try:
        numbers = [float(part) for part in text.split(",")]
    except ValueError:
        numbers = [math.nan]
    if not all(map(math.isfinite, numbers)) or count not in (None, len(numbers)):
        wanted = f"{count or 'a list of'} numbers with commas between them"
        raise typer.BadParameter(f"'{text}' is not {wanted}", param_hint=option)
    return numbers


def chosen_stations(results: Results, only: list[str] | None, exclude: list[str] | None) -> Table:
    """With the survey's advice, as a tare or a wrong height looks like geology."""
    from gravlogger.analysis.layout import choose_stations
    from gravlogger.survey.advice import Advice

    stations = choose_stations(results.table("stations"), only or (), exclude or ())
    advice, names = results.table("advice"), {"", *stations["station"]}
    rows = zip(advice["kind"], advice["message"], advice["station"], strict=True)
    warn(Advice(*row) for row in rows if row[2] in names)
    return stations


def present(
    result: Analysis, part: Part, form: Format, plot: Path | None, brief: Sequence[str] = ()
) -> None:
    """Print one table. In the aligned form the charts and the findings go to standard error."""
    from gravlogger.cli.terminal_chart import print_charts
    from gravlogger.files.figures import write_figure

    if plot and result.charts:
        write_figure(result.charts, plot)
    if form is Format.TABLE and part is Part.ESTIMATES:
        print_charts(result.charts)
        for line in result.findings_lines():
            tell(line)
        if result.findings:
            tell("")
    refused = result.refusal and not (result.findings if part is Part.FINDINGS else result.answered)
    warn(each for each in result.warnings if not (refused and each.message == result.refusal))
    for remark in result.remarks:
        tell(f"note: {remark}")
    if refused:
        raise InputError(result.refusal[0].lower() + result.refusal[1:].removesuffix("."))
    if part is Part.FINDINGS:
        print_table(result.findings_table(), form)
    else:
        print_table(result.table, form, brief)
