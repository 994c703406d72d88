"""``gravlogger station``: the work at a station, for scripts and for those without a dashboard."""

from typing import Annotated

import typer

from gravlogger.cli.acting import act_and_tell
from gravlogger.cli.app import NEGATIVE_NUMBERS, Panel, app
from gravlogger.cli.options import MeterOption, SurveyArgument
from gravlogger.errors import InputError
from gravlogger.text import printable

station = typer.Typer(
    help="Open a station, enter its dial or a reading, and close it.",
    epilog="Example: gravlogger station open hill.grav S12 --dial 4512.3",
    no_args_is_help=True,
)
app.add_typer(station, name="station", rich_help_panel=Panel.FIELD)


@station.command("open", epilog="Example: gravlogger station open hill.grav S12 --dial 4512.3")
def open_(
    survey: SurveyArgument,
    name: Annotated[str, typer.Argument(metavar="NAME", help="The station's name.")],
    dial: Annotated[float | None, typer.Option(metavar="CU", help="The dial's value.")] = None,
    instrument_height: Annotated[
        float | None, typer.Option(metavar="M", help="The sensor's height above the mark.")
    ] = None,
    meter: MeterOption = None,
) -> None:
    """Start an occupation. Readings belong to the station from now on."""
    act_and_tell(
        survey,
        "open",
        station=name,
        dial_cu=dial,
        instrument_height_m=instrument_height,
        meter=meter,
    )


@station.command("next", epilog="Example: gravlogger station next hill.grav")
def next_(survey: SurveyArgument) -> None:
    """Print the name proposed for the next station, from GNSS, the plan or the sequence."""
    from gravlogger.daemon.channel import status_of
    from gravlogger.daemon.tables import current_tables
    from gravlogger.survey.next_station import propose_station

    stations, plan, occupations = current_tables(survey, ["stations", "plan", "occupations"])
    fix = status_of(survey).get("gnss")
    if not (proposed := propose_station(stations, plan, occupations, fix)):
        raise InputError(
            "there is no plan, sequence or position to go by: name the station yourself"
        )
    typer.echo(printable(proposed.station))


@station.command(
    epilog="Example: gravlogger station dial hill.grav 4520", context_settings=NEGATIVE_NUMBERS
)
def dial(
    survey: SurveyArgument,
    value: Annotated[float, typer.Argument(metavar="CU", help="Counter units.")],
    meter: MeterOption = None,
) -> None:
    """Enter the dial's value. It holds from now on."""
    act_and_tell(survey, "dial", dial_cu=value, meter=meter)


@station.command(
    epilog="Example: gravlogger station read hill.grav 4512.384", context_settings=NEGATIVE_NUMBERS
)
def read(
    survey: SurveyArgument,
    value: Annotated[
        float, typer.Argument(metavar="VALUE", help="The dial, or mGal if there is no table.")
    ],
    meter: MeterOption = None,
) -> None:
    """Enter a reading by eye."""
    act_and_tell(survey, "read", value=value, meter=meter)


@station.command(
    epilog="Example: gravlogger station height hill.grav 0.21", context_settings=NEGATIVE_NUMBERS
)
def height(
    survey: SurveyArgument,
    value: Annotated[float, typer.Argument(metavar="M", help="The sensor above the mark.")],
    meter: MeterOption = None,
) -> None:
    """Enter the instrument height of the open occupation."""
    act_and_tell(survey, "height", instrument_height_m=value, meter=meter)


@station.command(epilog="Example: gravlogger station close hill.grav")
def close(
    survey: SurveyArgument,
    same_dial: Annotated[
        bool, typer.Option("--same-dial", help="Confirm that the dial has not been turned.")
    ] = False,
    meter: MeterOption = None,
) -> None:
    """End the occupation, and compute the station."""
    act_and_tell(survey, "close", same_dial=same_dial, meter=meter)


@station.command(epilog="Example: gravlogger station run hill.grav")
def run(survey: SurveyArgument, meter: MeterOption = None) -> None:
    """Start a new run with the open occupation, or else with the next."""
    act_and_tell(survey, "run", meter=meter)


@station.command(epilog="Example: gravlogger station tare hill.grav")
def tare(survey: SurveyArgument, meter: MeterOption = None) -> None:
    """Mark a step in the readings before the open occupation, or else before the next."""
    act_and_tell(survey, "tare", meter=meter)


@station.command(epilog="Example: gravlogger station operator hill.grav AB")
def operator(survey: SurveyArgument, name: Annotated[str, typer.Argument(metavar="NAME")]) -> None:
    """Say who works the meter from now on."""
    act_and_tell(survey, "operator", name=name)


@station.command(epilog='Example: gravlogger station note hill.grav "soft ground"')
def note(
    survey: SurveyArgument,
    text: Annotated[str, typer.Argument(metavar="TEXT")],
    name: Annotated[
        str, typer.Option("--station", metavar="NAME", help="If it is not the open one.")
    ] = "",
) -> None:
    """Keep a note. It is listed with the edits."""
    act_and_tell(survey, "note", text=text, station=name)
