"""``gravlogger morning``: the checks of a meter before the day's work."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gravlogger.cli.analysis import parse_numbers
from gravlogger.cli.app import Panel, app
from gravlogger.cli.options import Format, FormatOption, MeterOption, SurveyArgument
from gravlogger.cli.output import print_table, tell
from gravlogger.errors import InputError

if TYPE_CHECKING:
    from gravlogger.survey.meter_checks import Verdict

morning = typer.Typer(
    help="Check a meter before the day's work. Each result is kept as a note.",
    epilog="Example: gravlogger morning drift hill.grav",
    no_args_is_help=True,
)
app.add_typer(morning, name="morning", rich_help_panel=Panel.FIELD)


@morning.command(
    epilog="Example: gravlogger morning levels hill.grav --tilt 30 --level 4512.300 "
    "--cross 4512.290,4512.289 --long 4512.291,4512.288"
)
def levels(
    survey: SurveyArgument,
    tilt: Annotated[float, typer.Option(metavar="ARCSEC", help="The size of each tilt.")],
    level: Annotated[float, typer.Option(metavar="MGAL", help="The reading when level.")],
    cross: Annotated[
        str | None, typer.Option(metavar="MINUS,PLUS", help="The readings at the two cross tilts.")
    ] = None,
    long: Annotated[
        str | None, typer.Option(metavar="UP,DOWN", help="Those with the mass end up, and down.")
    ] = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Check the cross level and the reading line, from readings at equal and opposite tilts."""
    from gravlogger.survey.meter_checks import check_cross_level, check_reading_line

    verdicts = []
    for check, text, option in (
        (check_cross_level, cross, "--cross"),
        (check_reading_line, long, "--long"),
    ):
        if text is not None:
            minus, plus = parse_numbers(text, option, 2)
            verdicts.append(check(level, minus, plus, tilt))
    if not verdicts:
        raise typer.BadParameter("give --cross, --long or both")
    _report(survey, verdicts, form)


@morning.command(epilog="Example: gravlogger morning drift hill.grav")
def drift(
    survey: SurveyArgument, meter: MeterOption = None, form: FormatOption = Format.TABLE
) -> None:
    """Judge the drift at rest from the last occupation, which should have lasted 20 minutes."""
    from gravlogger.daemon.morning import drift_at_rest

    _report(survey, [drift_at_rest(survey, meter)], form)


@morning.command(epilog="Example: gravlogger morning galvanometer hill.grav")
def galvanometer(survey: SurveyArgument, meter: MeterOption = None) -> None:
    """Measure a logged Askania's galvanometer by a step of the micrometer, and set the result."""
    from gravlogger.daemon import morning as checks
    from gravlogger.daemon.tables import current_tables
    from gravlogger.daemon.watching import settings_of

    settings = settings_of(current_tables(survey, ["settings"])[0])
    askanias = [name for name, each in settings.meters.items() if each.kind == "askania"]
    if not (meter := meter or (askanias[0] if len(askanias) == 1 else None)):
        raise InputError(
            f"{survey} has {len(askanias)} Askanias: log one, and name it with --meter"
        )
    checks.scale_constant_mgal(settings, meter)
    lines = []
    for step in checks.GALVANOMETER_STEPS:
        typer.prompt(f"{step} Then press Enter", "", show_default=False, err=True)
        lines.append(checks.recent_lines(survey, meter))
    verdict = checks.measure_galvanometer(settings, meter, *lines)
    tell(verdict.message)
    tell(f"recorded: {checks.adopt_galvanometer(survey, meter, verdict)}")


def _report(survey: Path, verdicts: list[Verdict], form: Format) -> None:
    from dataclasses import asdict

    from gravlogger.daemon.morning import record
    from gravlogger.survey.table import Table

    record(survey, verdicts)
    print_table(Table.from_rows([asdict(each) for each in verdicts]), form)
