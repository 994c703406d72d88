"""``gravlogger merge``"""

from pathlib import Path
from typing import Annotated

import typer

from gravlogger.cli.app import Panel, app
from gravlogger.cli.options import SurveyArgument
from gravlogger.cli.output import progress_bar, tell, warn


@app.command(
    rich_help_panel=Panel.HANDOVER,
    epilog="Example: gravlogger merge valley.grav north.grav south.grav",
)
def merge(
    survey: SurveyArgument,
    others: Annotated[
        list[Path], typer.Argument(metavar="OTHER...", help="Surveys, which are left as they are.")
    ],
) -> None:
    """Add other crews' surveys to this one, and say where they conflict."""
    from gravlogger.daemon.importing import import_files
    from gravlogger.store.recognising import require_survey

    for other in others:
        require_survey(other)
    with progress_bar() as progress:
        outcome = import_files(survey, others, {}, progress)
    for line in outcome.summary:
        tell(line)
    warn(item for item in outcome.advice if item.kind != "conflict")
    for item in outcome.advice:
        if item.kind == "conflict":
            tell(f"warning: {item.message}")
