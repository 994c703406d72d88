"""``gravlogger check``"""

from pathlib import Path
from typing import Annotated, NoReturn

import typer

from gravlogger.cli.app import Panel, app
from gravlogger.cli.options import SurveyArgument
from gravlogger.cli.output import progress_bar, tell
from gravlogger.errors import InputError
from gravlogger.text import printable


@app.command(rich_help_panel=Panel.HANDOVER, epilog="Example: gravlogger check hill.grav")
def check(
    survey: SurveyArgument,
    rebuild: Annotated[
        bool, typer.Option("--rebuild", help="Compute the stored results again, from the journal.")
    ] = False,
    salvage_to: Annotated[
        Path | None,
        typer.Option(metavar="NEW", help="Where what is left of a damaged survey is saved."),
    ] = None,
) -> None:
    """Verify a survey and its results. What a damaged one still holds is saved to a new file."""
    from gravlogger.store import checking
    from gravlogger.store.connecting import DamagedError
    from gravlogger.store.recognising import is_survey

    if survey.is_file() and not is_survey(survey):
        _salvage(survey, salvage_to, "its header is lost")
    try:
        with progress_bar() as progress:
            found = checking.check(survey, progress)
    except DamagedError as error:
        _salvage(survey, salvage_to, error.evidence)
    except InputError as error:
        if not (salvage_to and survey.is_file()):
            raise
        _salvage(survey, salvage_to, str(error))
    for line in (*found.remarks, *found.wrong_results):
        tell(line)
    if rebuild:
        with progress_bar() as progress:
            checking.rebuild(survey, progress)
    elif found.wrong_results:
        raise InputError(
            f"{survey}: the journal is whole, but the stored results differ from what it gives: "
            "run 'gravlogger check --rebuild'"
        )
    results = "were computed again" if rebuild else "agree with them"
    print(
        printable(f"{survey}: ok: {found.entries:,} entries are whole, and the results {results}")
    )


def _salvage(survey: Path, new: Path | None, evidence: str) -> NoReturn:
    from gravlogger.store.backups import unused_name
    from gravlogger.store.checking import rebuild
    from gravlogger.store.salvage import salvage

    new = new or unused_name(survey, survey.parent, "salvaged")
    saved = salvage(survey, new)
    with progress_bar() as progress:
        rebuild(new, progress)
    raise InputError(
        f"{survey} is damaged ({evidence}), and was left as it is: go on with {new}, which holds "
        f"{saved.entries:,} entries; {saved.lost:,} among them were lost, and any after "
        "the last: see its links table"
    )
