"""``gravlogger reduce``"""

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
from gravlogger.survey.table_names import check_table_name


@app.command(rich_help_panel=Panel.FILES, epilog="Example: gravlogger reduce day1.dat stations.csv")
def reduce(
    files: FilesArgument,
    table: Annotated[
        str, typer.Option("--show", metavar="TABLE", help="The table to print.")
    ] = "stations",
    settings: SetOption = None,
    columns: ColumnOption = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Reduce files to anomalies in one step. Nothing is written."""
    from gravlogger.cli.results import print_result, reduced

    check_table_name(table)
    with reduced(files, overrides(settings, columns)) as results:
        found, advice, statistics = map(results.table, (table, "advice", "statistics"))
    print_result(table, found, advice, statistics, form)
