"""``gravlogger clock``"""

from typing import Annotated

import typer

from gravlogger.cli.app import Panel, app
from gravlogger.cli.options import Format, FormatOption, SurveyArgument
from gravlogger.cli.output import print_table, tell


@app.command(
    rich_help_panel=Panel.HANDOVER,
    epilog="Example: gravlogger clock hill.grav --now 2027-05-04T09:12:30Z",
)
def clock(
    survey: SurveyArgument,
    now: Annotated[
        str | None, typer.Option(metavar="TIME", help="The true time at this moment.")
    ] = None,
    start: Annotated[
        str | None, typer.Option(metavar="TIME", help="The true time at which the period began.")
    ] = None,
    shift_s: Annotated[
        float | None,
        typer.Option(
            "--shift", metavar="S", min=-4e9, max=4e9, help="Seconds to add to its times."
        ),
    ] = None,
    period: Annotated[
        int, typer.Option(metavar="N", help="The period to repair; -1 is the last.")
    ] = -1,
    form: FormatOption = Format.TABLE,
) -> None:
    """List the periods from one boot to the next, or repair the times and tides of one."""
    from gravlogger.store.stamping import stamp_now

    moment = stamp_now()  # Before the slow imports, as it goes with --now.
    if sum(each is not None for each in (now, start, shift_s)) > 1:
        raise typer.BadParameter("give only one of --now, --start and --shift")
    from gravlogger.daemon.retiming import Retiming
    from gravlogger.files.times import parse_time

    retiming = Retiming(survey)
    done = None
    if now is not None:
        done = retiming.set_now(parse_time(now, retiming.settings), moment)
    elif start is not None:
        done = retiming.set_start(period, parse_time(start, retiming.settings), moment)
    elif shift_s is not None:
        done = retiming.shift(period, shift_s, moment)
    if done is not None:
        for line in [f"recorded: {each}" for each in done] or ["the times are right to a second"]:
            tell(line)
        retiming = Retiming(survey)
    print_table(retiming.table(), form)
