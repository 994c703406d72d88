"""``gravlogger gradient``"""

from dataclasses import fields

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
from gravlogger.errors import InputError


@app.command(
    rich_help_panel=Panel.ANALYSIS,
    epilog="Example: gravlogger gradient tripod.dat --format csv > gradients.csv",
)
def gradient(
    files: FilesArgument,
    settings: SetOption = None,
    columns: ColumnOption = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Measure the vertical gradient at stations that were read at several instrument heights."""
    from gravlogger.cli.results import reduced
    from gravlogger.survey.gradient import LEAST_SPAN_M, Gradient, vertical_gradients
    from gravlogger.survey.table import Table

    with reduced(files, overrides(settings, columns)) as results:
        found = vertical_gradients(results.reading_ties, results.places, results.settings)
        warn(results.problems)
    if not found:
        raise InputError(
            f"no station was read at instrument heights {LEAST_SPAN_M} m or more apart: "
            "give all levels one station name, and each reading its instrument_height_m"
        )
    names = [field.name for field in fields(Gradient)]
    print_table(Table({name: [getattr(each, name) for each in found] for name in names}), form)
