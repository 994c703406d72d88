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
    from gravlogger.cli.results import check_table_name, print_results, reduce_files

    check_table_name(table)
    print_results(reduce_files(files, overrides(settings, columns)), table, form)
