"""``gravlogger log``, ``dashboard``, ``status`` and ``stop``"""

from pathlib import Path
from typing import Annotated

import typer

from gravlogger.cli.app import Panel, app
from gravlogger.cli.options import Format, FormatOption, HeadlessOption, SurveyArgument
from gravlogger.cli.output import log_to_standard_error, print_table, require_terminal, tell
from gravlogger.errors import InputError


@app.command(
    rich_help_panel=Panel.FIELD,
    epilog="Example: gravlogger log hill.grav --meter G191=aliod:/dev/ttyUSB0 --gnss /dev/ttyACM0",
)
def log(
    survey: SurveyArgument,
    meters: Annotated[
        list[str] | None,
        typer.Option(
            "--meter", metavar="[NAME=]KIND:PORT", help="A meter. The survey remembers it."
        ),
    ] = None,
    gnss: Annotated[
        str | None, typer.Option("--gnss", metavar="PORT", help="A GNSS receiver's port.")
    ] = None,
    headless: HeadlessOption = False,
    log_file: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="With --headless: messages go here, up to 2 MB."),
    ] = None,
) -> None:
    """Log meters into a survey, and open the dashboard. Logging goes on when that is closed."""
    from gravlogger.daemon import launching, logs

    if headless:
        log_to_standard_error()
        if log_file:
            logs.log_to_file(log_file)
        launching.serve(survey, meters or [], gnss)
        return
    require_terminal("add --headless")
    new = not survey.exists()
    launching.ensure_running(survey, meters or [], gnss)
    if new:
        tell(f"created {survey}")
    dashboard(survey)


@app.command(rich_help_panel=Panel.FIELD, epilog="Example: gravlogger dashboard hill.grav")
def dashboard(survey: SurveyArgument) -> None:
    """Open the dashboard on a survey, whether or not it is being logged."""
    from gravlogger.store.recognising import require_survey

    require_survey(survey)
    require_terminal("use 'gravlogger show'")
    from gravlogger.dashboard.app import run_dashboard

    run_dashboard(survey)


@app.command(
    rich_help_panel=Panel.FIELD, epilog="Example: gravlogger status hill.grav --format json"
)
def status(survey: SurveyArgument, form: FormatOption = Format.TABLE) -> None:
    """Say whether the daemon records, and how each link does. Exits with 1 if none runs."""
    from gravlogger.daemon.channel import request
    from gravlogger.daemon.status_table import status_table
    from gravlogger.store.recognising import require_survey

    require_survey(survey)
    found = request(survey, {"command": "status"})
    if found or form is not Format.TABLE:
        brief = ["source", "kind", "state", "silent_s", "received", "skipped", "station", "cause"]
        print_table(status_table(found or {}), form, brief)
    if not found:
        raise InputError(f"{survey} is not being logged: start with 'gravlogger log'")
    if found["recording"]:
        tell(f"recording, as process {found['process']}")
    for item in found["advice"]:
        tell(f"warning: {item['message']}")
    if found["results_fault"]:
        tell(f"warning: the results are out of date: {found['results_fault']}")


@app.command(rich_help_panel=Panel.FIELD, epilog="Example: gravlogger stop hill.grav")
def stop(survey: SurveyArgument) -> None:
    """Stop logging. An open station and loop carry on at the next start."""
    from gravlogger.daemon import launching

    launching.stop(survey)
    tell("stopped")
