"""``gravlogger tide``"""

import re
import sys
import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gravlogger.cli.analysis import PlotOption
from gravlogger.cli.app import Panel, app
from gravlogger.cli.options import ColumnOption, Format, FormatOption, SetOption, overrides
from gravlogger.cli.output import print_table, tell, warn
from gravlogger.errors import InputError

if TYPE_CHECKING:
    from gravlogger.survey.settings import Settings
    from gravlogger.survey.table import Table

_SECONDS_IN = {"": 1, "s": 1, "m": 60, "min": 60, "h": 3600, "d": 86_400}
_USUAL_STEP_S = 600.0


def _parse_step(text: str) -> float:
    found = re.fullmatch(r"(\d{1,9}(?:\.\d*)?|\.\d+) ?(s|m|min|h|d|)", text.strip())
    if not found or (step_s := float(found[1]) * _SECONDS_IN[found[2]]) < 0.001:
        raise typer.BadParameter(f"'{text}' is not a step: give seconds, or 10min, 1h, 1d")
    return step_s


@app.command(
    rich_help_panel=Panel.ANALYSIS,
    epilog="Example: gravlogger tide --at 48.2,16.37,150 --start 2025-07-06T06:00Z --step 1h",
)
def tide(
    files: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="FILE",
            help="A table of points (time_utc, latitude, longitude, height_m), "
            "ocean loading coefficients, settings.",
        ),
    ] = None,
    at: Annotated[
        str | None, typer.Option(metavar="LAT,LON[,HEIGHT]", help="Degrees north and east, metres.")
    ] = None,
    start: Annotated[str | None, typer.Option(metavar="TIME", help="Now, if not given.")] = None,
    end: Annotated[str | None, typer.Option(metavar="TIME", help="A day on, if not given.")] = None,
    step_s: Annotated[
        float | None,
        typer.Option("--step", parser=_parse_step, metavar="SECONDS", help="600, if not given."),
    ] = None,
    plot: PlotOption = None,
    settings: SetOption = None,
    columns: ColumnOption = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Predict the tide, as the correction to add, for a place and period or a table of points."""
    from gravlogger.files.tide_inputs import read_tide_inputs
    from gravlogger.survey.prediction import predict, tide_charts

    place = {"position": at} if at else {}
    given = read_tide_inputs(files or [], overrides(settings, columns) | place)
    points = given.points
    if points is None:
        if not given.settings.position:
            raise typer.BadParameter("give --at LAT,LON, or a table of points")
        points = _period(start, end, step_s or _USUAL_STEP_S, given.settings)
    elif start or end or step_s:
        raise typer.BadParameter("a table has its own times: leave out --start, --end and --step")
    prediction, advice = predict(points, given.loading, given.settings)
    warn([*given.advice, *advice])
    if plot:
        from gravlogger.files.figures import write_figure

        write_figure(tide_charts(prediction), plot)
    print_table(prediction, form)
    if form is Format.TABLE and sys.stdout.isatty():
        from gravlogger.cli.terminal_chart import print_charts

        print_charts(tide_charts(prediction))


def _period(start: str | None, end: str | None, step_s: float, settings: "Settings") -> "Table":
    from gravlogger.survey.prediction import period

    round_s = min(step_s, _SECONDS_IN["h"])
    start_s = _time_s(start, settings) if start else time.time() // round_s * round_s
    return period(start_s, _time_s(end, settings) if end else start_s + _SECONDS_IN["d"], step_s)


def _time_s(text: str, settings: "Settings") -> float:
    from gravlogger.files.times import parse_time

    if text == "now":
        return float(int(time.time()))
    try:
        return parse_time(text, settings)
    except InputError:
        if settings.timezone:
            raise
    # No harm can come of this guess, as each row states its time in UTC.
    time_s = parse_time(text, settings.model_copy(update={"timezone": "UTC"}))
    tell(f"'{text}' is taken as UTC: set timezone for another zone")
    return time_s
