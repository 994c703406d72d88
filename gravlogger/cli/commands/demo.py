"""``gravlogger demo`` and ``gravlogger replay``"""

from enum import StrEnum
from math import inf
from pathlib import Path
from typing import Annotated

import typer

from gravlogger.cli.app import Panel, app
from gravlogger.cli.options import (
    Format,
    FormatOption,
    HeadlessOption,
    SeedOption,
    SpeedOption,
    SurveyArgument,
)
from gravlogger.cli.output import require_terminal, tell
from gravlogger.errors import InputError


class SimulatedMeter(StrEnum):
    LACOSTE = "lacoste"
    ASKANIA = "askania"


@app.command(rich_help_panel=Panel.TRY, epilog="Example: gravlogger demo --scenario cavity")
def demo(
    headless: HeadlessOption = False,
    practice: Annotated[
        bool, typer.Option("--practice", help="Be the crew: level, turn the dial, close stations.")
    ] = False,
    seed: SeedOption = 0,
    speed: SpeedOption = None,
    scenario: Annotated[
        str,
        typer.Option(metavar="FILE", help="A scenario's file, or cavity, hill, chain or bad_day."),
    ] = "default",
    keep: Annotated[
        Path | None, typer.Option(metavar="SURVEY", help="Keep the survey in this new file.")
    ] = None,
    truth: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the true values to this CSV file.")
    ] = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Watch a simulated crew work a survey, through a port and the real daemon."""
    from tempfile import TemporaryDirectory

    from gravlogger.cli.playing import play
    from gravlogger.cli.results import show_table
    from gravlogger.playback.simulated import practised, simulated
    from gravlogger_simulator import Day, Practice, load_scenario
    from gravlogger_simulator.papers import csv_bytes

    if practice and (headless or speed == inf):
        raise typer.BadParameter("practice needs the dashboard, and a speed that you can follow")
    if not headless:
        require_terminal("practise in one" if practice else "add --headless")
    if keep and keep.exists():
        raise InputError(f"{keep} exists: a simulated survey needs a new file")
    meter = Practice(load_scenario(scenario), seed) if practice else None
    day = meter.day if meter else Day(load_scenario(scenario), seed)
    if truth:
        truth.write_bytes(csv_bytes(day.truth))
    with TemporaryDirectory() as folder:
        survey = keep or Path(folder, "demo.grav")
        papers = Path(folder)
        programme = practised(meter, survey, papers) if meter else simulated(day, survey, papers)
        play(programme, survey, speed, headless=headless)
        if headless:
            show_table(survey, "stations", {}, form)


@app.command(
    rich_help_panel=Panel.TRY, epilog="Example: gravlogger replay day1.dat again.grav --speed 200"
)
def replay(
    source: Annotated[
        Path, typer.Argument(metavar="SOURCE", help="A logged survey, or a meter's dump.")
    ],
    survey: SurveyArgument,
    speed: SpeedOption = None,
    headless: HeadlessOption = False,
    through: Annotated[
        SimulatedMeter | None,
        typer.Option(help="Let the logged gravity drive this simulated meter instead."),
    ] = None,
    seed: SeedOption = 0,
    form: FormatOption = Format.TABLE,
) -> None:
    """Play a survey or a dump through a port into another survey, with its recorded times."""
    from gravlogger.cli.playing import play
    from gravlogger.cli.results import show_table
    from gravlogger.playback.replayed import replayed

    if not headless:
        require_terminal("add --headless")
    new = not survey.exists()
    with replayed(source, survey, through and through.value, seed) as programme:
        if new:
            tell(f"created {survey}")
        play(programme, survey, speed, headless=headless)
    if headless:
        show_table(survey, "stations", {}, form)
