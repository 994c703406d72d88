"""``gravlogger show``"""

from typing import Annotated

import typer

from gravlogger.cli.app import Panel, app
from gravlogger.cli.options import Format, FormatOption, SetOption, SurveyArgument, overrides
from gravlogger.survey.table_names import TABLES, check_table_name


@app.command(rich_help_panel=Panel.FILES, epilog="Example: gravlogger show hill.grav loops")
def show(
    survey: SurveyArgument,
    table: Annotated[
        str, typer.Argument(metavar="[TABLE]", help=f"One of {', '.join(TABLES)}.")
    ] = "stations",
    settings: SetOption = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Print one of a survey's tables. CSV and JSON have every column."""
    from gravlogger.cli.results import show_table

    check_table_name(table)
    show_table(survey, table, overrides(settings), form)
