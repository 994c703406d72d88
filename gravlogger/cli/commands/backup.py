"""``gravlogger backup``"""

from pathlib import Path
from typing import Annotated

import typer

from gravlogger.cli.app import Panel, app
from gravlogger.cli.options import SurveyArgument
from gravlogger.cli.output import tell
from gravlogger.errors import InputError
from gravlogger.text import printable


@app.command(
    rich_help_panel=Panel.HANDOVER,
    epilog="Example: gravlogger backup hill.grav /media/stick --every 30",
)
def backup(
    survey: SurveyArgument,
    out: Annotated[
        Path | None,
        typer.Argument(metavar="[OUT]", help="A new file, or a folder. The survey's by default."),
    ] = None,
    every_min: Annotated[
        float | None,
        typer.Option("--every", metavar="MINUTES", help="Also let the daemon copy to that folder."),
    ] = None,
) -> None:
    """Make a consistent copy of a survey, also while it is being logged, and print its path."""
    from gravlogger.daemon.client import act
    from gravlogger.store.backups import back_up, time_label, unused_name

    out = out or survey.parent
    if every_min is not None:
        if not out.is_dir():
            raise InputError(f"{out} is no folder: --every needs one that exists")
        values = {"backup_folder": str(out.absolute()), "backup_interval_min": every_min}
        tell(f"recorded: {act(survey, {'kind': 'set', 'values': values})}")
    copy = unused_name(survey, out, time_label()) if out.is_dir() else out
    back_up(survey, copy)
    print(printable(str(copy)))
