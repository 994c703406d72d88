"""``gravlogger import`` and ``gravlogger set``"""

from pathlib import Path
from typing import Annotated

import typer

from gravlogger.cli.app import Panel, app
from gravlogger.cli.options import (
    ColumnOption,
    FilesArgument,
    Format,
    FormatOption,
    SurveyArgument,
    overrides,
    parse_pairs,
)
from gravlogger.cli.output import progress_bar, tell, warn


@app.command(
    "import",
    rich_help_panel=Panel.FILES,
    epilog="Example: gravlogger import hill.grav day1.dat stations.csv",
)
def import_(
    survey: SurveyArgument,
    files: FilesArgument,
    settings: Annotated[
        list[str] | None,
        typer.Option(
            "--set",
            metavar="KEY=VALUE",
            help="One for reading, such as timezone, holds for these files alone. Others are kept.",
        ),
    ] = None,
    columns: ColumnOption = None,
) -> None:
    """Add files to a survey, wholly or not at all. Readings that it has are not added twice."""
    _import(survey, files, overrides(settings, columns))


@app.command(
    "set",
    rich_help_panel=Panel.FILES,
    epilog="Example: gravlogger set hill.grav density=2.4 meters.G191.scale=1.0019",
)
def set_(
    survey: SurveyArgument,
    pairs: Annotated[
        list[str] | None,
        typer.Argument(metavar="[KEY=VALUE]...", help="KEY= alone brings the default back."),
    ] = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Change a survey's settings, or print them all."""
    if pairs or not survey.exists():
        _import(survey, [], parse_pairs(pairs))
    if not pairs:
        from gravlogger.cli.results import show_table

        show_table(survey, "settings", {}, form)


def _import(survey: Path, files: list[Path], values: dict[str, str]) -> None:
    from gravlogger.daemon.importing import import_files

    with progress_bar() as progress:
        outcome = import_files(survey, files, values, progress)
    for line in outcome.summary:
        tell(line)
    warn(outcome.advice)
