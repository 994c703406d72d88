"""``gravlogger export`` and ``gravlogger report``"""

from pathlib import Path
from typing import Annotated

import typer

from gravlogger.cli.app import Panel, app
from gravlogger.cli.options import SetOption, SurveyArgument, overrides
from gravlogger.cli.output import tell
from gravlogger.text import counted

ForceOption = Annotated[bool, typer.Option("--force", help="Replace a file that exists.")]


@app.command(
    rich_help_panel=Panel.HANDOVER, epilog="Example: gravlogger export hill.grav hill.gpkg"
)
def export(
    survey: SurveyArgument,
    out: Annotated[
        Path, typer.Argument(metavar="OUT", help="Ends in .csv, .xlsx, .geojson, .gpkg or .kml.")
    ],
    table: Annotated[
        str | None,
        typer.Option(
            "--table",
            metavar="TABLE",
            help="Any table, field_book or station_list. By default the stations; all in xlsx.",
        ),
    ] = None,
    force: ForceOption = False,
    settings: SetOption = None,
) -> None:
    """Write results for a spreadsheet, a GIS or a client."""
    from gravlogger.cli.results import reduced
    from gravlogger.engine.handover import delivery_of
    from gravlogger.files.exports import export as exports
    from gravlogger.store.sparing import spare

    spare(exports.check_export(out, table, force), [survey])
    with reduced([survey], overrides(settings)) as results:
        delivery = delivery_of(results, survey.stem)
        written = exports.export(delivery, out, table, force)
        advice_count = delivery.table("advice").row_count
        unplaced = exports.unplaced(delivery, out, table)
    tell(f"wrote {' and '.join(map(str, written))}")
    if unplaced:
        tell(f"warning: with no position, {counted(unplaced, 'station')} will be on no map")
    if advice_count:
        tell(f"note: the survey has {counted(advice_count, 'item')} of open advice")


@app.command(
    rich_help_panel=Panel.HANDOVER, epilog="Example: gravlogger report hill.grav hill.html"
)
def report(
    survey: SurveyArgument,
    out: Annotated[Path, typer.Argument(metavar="OUT.html", help="The page to write.")],
    title: Annotated[
        str | None, typer.Option("--title", metavar="TEXT", help="The survey's name if not given.")
    ] = None,
    force: ForceOption = False,
    settings: SetOption = None,
) -> None:
    """Write the survey's report: one page that works offline and prints well."""
    from gravlogger.cli.results import reduced
    from gravlogger.engine.handover import delivery_of
    from gravlogger.files.report.page import check_report, write_report
    from gravlogger.store.sparing import spare

    check_report(out, force)
    spare([out], [survey])
    with reduced([survey], overrides(settings)) as results:
        write_report(delivery_of(results, title or survey.stem), out, force)
    tell(f"wrote {out}")
