"""``gravlogger compare``"""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from gravlogger.cli.app import Panel, app
from gravlogger.cli.options import ColumnOption, Format, FormatOption, SetOption, overrides
from gravlogger.cli.output import print_table, tell, warn

_BRIEF = "station before_mgal after_mgal change_mgal change_sd_mgal water_m water_sd_m significant"


@app.command(
    rich_help_panel=Panel.ANALYSIS,
    epilog="Example: gravlogger compare spring.grav autumn.grav --reference BASE",
)
def compare(
    before: Annotated[Path, typer.Argument(metavar="BEFORE", help="A survey or a file.")],
    after: Annotated[Path, typer.Argument(metavar="AFTER", help="The later one.")],
    shared: Annotated[
        list[Path] | None,
        typer.Option("--with", metavar="FILE", help="A file for both, such as a station list."),
    ] = None,
    reference: Annotated[
        str | None,
        typer.Option("--reference", metavar="STATION", help="Take it not to have changed."),
    ] = None,
    settings: SetOption = None,
    columns: ColumnOption = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Give each station's change between two surveys, with its error and its depth of water."""
    from gravlogger.analysis.changes import compare_epochs
    from gravlogger.cli.results import reduced
    from gravlogger.engine.handover import epoch_of

    epochs, advice = [], []
    for path in (before, after):
        with reduced([path, *(shared or [])], overrides(settings, columns)) as results:
            epochs.append(epoch_of(results))
            advice += [replace(a, message=f"{path.name}: {a.message}") for a in results.advice]
    changes = compare_epochs(epochs[0], epochs[1], reference)
    print_table(changes.table, form, _BRIEF.split())
    for remark in changes.remarks:
        tell(f"note: {remark}")
    for warning in changes.warnings:
        tell(f"warning: {warning}")
    warn(advice)
