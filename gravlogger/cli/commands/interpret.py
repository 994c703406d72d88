"""``gravlogger interpret``"""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gravlogger.cli.analysis import (
    ExcludeOption,
    Part,
    PartOption,
    PlotOption,
    StationsOption,
    chosen_stations,
    parse_numbers,
    present,
)
from gravlogger.cli.app import Panel, app
from gravlogger.cli.options import (
    ColumnOption,
    Format,
    FormatOption,
    SetOption,
    overrides,
    parse_pairs,
)

if TYPE_CHECKING:
    from gravlogger.analysis.interpretation.features import Features
    from gravlogger.analysis.layout import Ends

_BODIES = "sphere, cylinder, strip, ellipse, strips, dipole, fault or step"


@app.command(
    rich_help_panel=Panel.ANALYSIS,
    epilog="Example: gravlogger interpret profile.csv --body sphere --contrast -2.4",
)
def interpret(
    files: Annotated[
        list[Path] | None,
        typer.Argument(metavar="FILE", help="A profile, a survey, or files to reduce."),
    ] = None,
    body: Annotated[
        str | None,
        typer.Option("--body", metavar="BODY", help=f"{_BODIES}. Without it they are ranked."),
    ] = None,
    only: StationsOption = None,
    exclude: ExcludeOption = None,
    line: Annotated[
        str | None,
        typer.Option("--line", metavar="LAT,LON,LAT,LON", help="Project onto this line."),
    ] = None,
    corridor_m: Annotated[
        float | None,
        typer.Option("--corridor", metavar="M", min=0.01, help="Use stations this near the line."),
    ] = None,
    trend: Annotated[
        bool | None,
        typer.Option("--trend/--no-trend", help="Fit a trend. By default only if there is one."),
    ] = None,
    zero_mgal: Annotated[
        float | None, typer.Option("--zero", metavar="MGAL", help="The zero level, if known.")
    ] = None,
    contrast: Annotated[
        float | None,
        typer.Option("--contrast", metavar="G/CM3", help="The density contrast, for the size."),
    ] = None,
    strike_length_m: Annotated[
        float | None,
        typer.Option("--strike-length", metavar="M", help="Test the body for being 2-D."),
    ] = None,
    features: Annotated[
        list[str] | None,
        typer.Option(
            "--feature",
            metavar="NAME=VALUE[:SD]",
            help="In place of files, a feature read by hand: half_m=110800:3%. Repeatable.",
        ),
    ] = None,
    plot: PlotOption = None,
    part: PartOption = Part.ESTIMATES,
    settings: SetOption = None,
    columns: ColumnOption = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Find the greatest depth and the mass of a simple body that explains an anomaly."""
    from gravlogger.analysis.interpretation.assumptions import Assumptions
    from gravlogger.analysis.interpretation.from_features import interpret_features

    if bool(files) == bool(features):
        raise typer.BadParameter("give either files or --feature")
    assumed = Assumptions(body, trend, zero_mgal, contrast, strike_length_m)
    if not files:
        result = interpret_features(_parse_features(features), assumed)
    else:
        from gravlogger.analysis.interpretation import stations
        from gravlogger.cli.results import reduced

        ends = _parse_line(line) if line else None
        with reduced(files, overrides(settings, columns)) as results:
            if results.profile is None:
                chosen = chosen_stations(results, only, exclude)
                result = stations.interpret_stations(
                    chosen, results.settings, assumed, line=ends, corridor_m=corridor_m
                )
            elif only or exclude or line or corridor_m:
                raise typer.BadParameter("a profile file has no stations to choose or to project")
            else:
                result = stations.interpret_table(results.profile, assumed)
    present(result, part, form, plot, result.brief_columns())


def _parse_line(text: str) -> Ends:
    latitude, longitude, to_latitude, to_longitude = parse_numbers(text, "--line", 4)
    if max(abs(latitude), abs(to_latitude)) > 90:
        raise typer.BadParameter("a latitude lies beyond 90°", param_hint="--line")
    if (latitude, longitude) == (to_latitude, to_longitude):
        raise typer.BadParameter("its two ends are the same place", param_hint="--line")
    return latitude, longitude, to_latitude, to_longitude


def _parse_features(pairs: list[str] | None) -> Features:
    from gravlogger.analysis.interpretation.features import Features

    values, sds = {}, {}
    for name, text in parse_pairs(pairs).items():
        value, colon, sd = text.partition(":")
        try:
            values[name] = float(value)
            if colon:
                unit = abs(values[name]) / 100 if sd.endswith("%") else 1
                sds[name] = float(sd.removesuffix("%")) * unit
        except ValueError:
            raise typer.BadParameter(
                f"'{text}' is not VALUE, VALUE:SD or VALUE:SD%", param_hint="--feature"
            ) from None
    return Features.given(values, sds)
