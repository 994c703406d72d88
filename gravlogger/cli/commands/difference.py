"""``gravlogger difference``"""

from typing import Annotated

import typer

from gravlogger.cli.app import Panel, app
from gravlogger.cli.options import (
    ColumnOption,
    FilesArgument,
    Format,
    FormatOption,
    SetOption,
    overrides,
)
from gravlogger.cli.output import print_table, warn


@app.command(
    rich_help_panel=Panel.ANALYSIS,
    epilog="Example: gravlogger difference line.grav --from P05 --to P08",
)
def difference(
    files: FilesArgument,
    start: Annotated[
        str, typer.Option("--from", metavar="STATION", help="The station to subtract.")
    ],
    ends: Annotated[
        list[str] | None,
        typer.Option("--to", metavar="STATION", help="Repeatable. All others if not given."),
    ] = None,
    settings: SetOption = None,
    columns: ColumnOption = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Give gravity differences between stations, with errors from the network's covariance."""
    from gravlogger.cli.results import reduced
    from gravlogger.survey.network.differences import difference_table

    with reduced(files, overrides(settings, columns) | {"method": "network"}) as results:
        table, advice = difference_table(
            results.ties, results.places, results.settings, start, ends
        )
        warn([*results.advice, *advice])
    print_table(table, form)
