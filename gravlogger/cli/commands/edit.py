"""``gravlogger edit`` and ``gravlogger undo``"""

from typing import Annotated

import typer

from gravlogger.cli.acting import Choice, act_and_tell, act_on_station, amend, require_station
from gravlogger.cli.app import NEGATIVE_NUMBERS, Panel, app
from gravlogger.cli.options import MeterOption, SurveyArgument

edit = typer.Typer(
    help="Mend what was recorded. Nothing is overwritten, and every edit can be undone.",
    epilog="Example: gravlogger edit reject hill.grav --occupation 12",
    no_args_is_help=True,
)
app.add_typer(edit, name="edit", rich_help_panel=Panel.FIELD)

_NUMBER_HELP = "Its number in the occupations table; -1 is the last."
Occupation = Annotated[int, typer.Argument(metavar="OCCUPATION", help=_NUMBER_HELP)]
Station = Annotated[str, typer.Argument(metavar="STATION")]
OccupationOption = Annotated[
    int | None, typer.Option("--occupation", metavar="N", help=_NUMBER_HELP)
]
ReadingOption = Annotated[
    str | None,
    typer.Option("--reading", metavar="TIME", help="Its time_utc in the readings table."),
]
RunOption = Annotated[str | None, typer.Option("--run", metavar="RUN", help="A whole run.")]
FileOption = Annotated[str | None, typer.Option("--file", metavar="NAME", help="An imported file.")]
RemoveOption = Annotated[bool, typer.Option("--remove", help="Take the mark away.")]


def _example(words: str) -> str:
    return f"Example: gravlogger edit {words}"


@edit.command(epilog=_example("reject hill.grav --reading 2026-05-04T09:12:30Z"))
def reject(
    survey: SurveyArgument,
    occupation: OccupationOption = None,
    reading: ReadingOption = None,
    run: RunOption = None,
    meter: MeterOption = None,
) -> None:
    """Leave out a reading, an occupation or a run. It stays in the survey."""
    amend(survey, Choice(occupation, reading, run, meter=meter), rejected=True)


@edit.command(epilog=_example("restore hill.grav --occupation 12"))
def restore(
    survey: SurveyArgument,
    occupation: OccupationOption = None,
    reading: ReadingOption = None,
    run: RunOption = None,
    meter: MeterOption = None,
) -> None:
    """Use a reading, an occupation or a run that was left out."""
    amend(survey, Choice(occupation, reading, run, meter=meter), rejected=False)


@edit.command(
    epilog=_example("shift hill.grav -3600 --file day2.dat"), context_settings=NEGATIVE_NUMBERS
)
def shift(
    survey: SurveyArgument,
    seconds: Annotated[float, typer.Argument(metavar="SECONDS", help="Added to the times.")],
    run: RunOption = None,
    file: FileOption = None,
    occupation: OccupationOption = None,
    meter: MeterOption = None,
) -> None:
    """Correct a meter's clock for a run, a file or an occupation. Tides and drift follow."""
    amend(survey, Choice(occupation, None, run, file, meter), shift_s=seconds)


@edit.command(epilog=_example("rename hill.grav s12 S12"))
def rename(
    survey: SurveyArgument, station: Station, to: Annotated[str, typer.Argument(metavar="NEW")]
) -> None:
    """Rename a station. If the new name exists, the two become one."""
    require_station(survey, station)
    act_and_tell(survey, "rename", station=station, to=to)


@edit.command(epilog=_example("move hill.grav -1 S13"), context_settings=NEGATIVE_NUMBERS)
def move(survey: SurveyArgument, occupation: Occupation, station: Station) -> None:
    """Book one occupation under another station."""
    amend(survey, Choice(occupation), station=station)


@edit.command(epilog=_example("dial hill.grav 12 4512.3"), context_settings=NEGATIVE_NUMBERS)
def dial(
    survey: SurveyArgument,
    occupation: Occupation,
    value: Annotated[float, typer.Argument(metavar="CU")],
) -> None:
    """Correct an occupation's dial value. If it has several, the last is corrected."""
    amend(survey, Choice(occupation), dial_cu=value)


@edit.command(epilog=_example("height hill.grav 12 0.21"), context_settings=NEGATIVE_NUMBERS)
def height(
    survey: SurveyArgument,
    occupation: Occupation,
    value: Annotated[float, typer.Argument(metavar="M")],
) -> None:
    """Correct an occupation's instrument height. For the station's own height, see place."""
    amend(survey, Choice(occupation), instrument_height_m=value)


@edit.command(epilog=_example("tare hill.grav 12"), context_settings=NEGATIVE_NUMBERS)
def tare(survey: SurveyArgument, occupation: Occupation, remove: RemoveOption = False) -> None:
    """Mark an occupation as the first after a step in the readings."""
    amend(survey, Choice(occupation), tare=not remove)


@edit.command(epilog=_example("run hill.grav 12"), context_settings=NEGATIVE_NUMBERS)
def run(survey: SurveyArgument, occupation: Occupation, remove: RemoveOption = False) -> None:
    """Mark an occupation as the first of a new run."""
    amend(survey, Choice(occupation), new_run=not remove)


@edit.command(epilog=_example("place hill.grav S12 --height 1204.36 --height-sd 0.02"))
def place(
    survey: SurveyArgument,
    station: Station,
    latitude: Annotated[
        float | None, typer.Option(metavar="DEGREES", help="North is positive.")
    ] = None,
    longitude: Annotated[
        float | None, typer.Option(metavar="DEGREES", help="East is positive.")
    ] = None,
    height: Annotated[float | None, typer.Option(metavar="M", help="Of the mark.")] = None,
    position_sd: Annotated[
        float | None, typer.Option(metavar="M", help="The position's error.")
    ] = None,
    height_sd: Annotated[
        float | None, typer.Option(metavar="M", help="The height's error.")
    ] = None,
    gradient: Annotated[
        float | None, typer.Option(metavar="MGAL/M", help="Vertical, positive.")
    ] = None,
    density: Annotated[
        float | None, typer.Option(metavar="G/CM3", help="Of this station alone.")
    ] = None,
) -> None:
    """Give a station's position or height. It outranks lists and GNSS."""
    given = {
        "latitude": latitude,
        "longitude": longitude,
        "height_m": height,
        "position_sd_m": position_sd,
        "height_sd_m": height_sd,
        "gradient_mgal_per_m": gradient,
        "density": density,
    }
    if all(value is None for value in given.values()):
        raise typer.BadParameter("give at least one of the options")
    act_on_station(survey, "place", station, **given)


@edit.command(epilog=_example("base hill.grav BASE --gravity 980612.345 --sd 0.01"))
def base(
    survey: SurveyArgument,
    station: Station,
    gravity: Annotated[float | None, typer.Option(metavar="MGAL", help="Its known value.")] = None,
    sd: Annotated[float | None, typer.Option(metavar="MGAL", help="That value's error.")] = None,
    remove: RemoveOption = False,
) -> None:
    """Make a station a base. With no value it closes loops, and gets its value from its ties."""
    act_on_station(
        survey, "place", station, base=not remove, gravity_mgal=gravity, gravity_sd_mgal=sd
    )


@edit.command(epilog=_example('hammer hill.grav S12 "B=1,0,-0.5,2 C=3"'))
def hammer(
    survey: SurveyArgument,
    station: Station,
    zones: Annotated[str, typer.Argument(metavar="ZONES", help="Heights above the station, in m.")],
) -> None:
    """Enter the heights of Hammer zones around a station."""
    act_on_station(survey, "hammer", station, zones=zones)


@app.command(rich_help_panel=Panel.FIELD, epilog="Example: gravlogger undo hill.grav")
def undo(
    survey: SurveyArgument,
    entry: Annotated[
        int,
        typer.Argument(metavar="[ENTRY]", help="From the edits table. The default is the last."),
    ] = 0,
    origin: Annotated[
        str, typer.Option(metavar="UUID", help="The start of its origin, if another crew made it.")
    ] = "",
) -> None:
    """Take back an action, an edit or an import."""
    act_and_tell(survey, "undo", entry=entry, origin=origin)
