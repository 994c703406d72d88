"""``gravlogger gradient``"""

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
    from gravlogger.survey.gradient import gradient_table, vertical_gradients

    with reduced(files, overrides(settings, columns)) as results:
        found = vertical_gradients(results.reading_ties, results.places, results.settings)
        warn(results.problems)
    print_table(gradient_table(found), form)
