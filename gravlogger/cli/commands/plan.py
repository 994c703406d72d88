"""``gravlogger plan``"""

from typing import Annotated

import typer

from gravlogger.cli.app import Panel, app
from gravlogger.cli.options import Format, FormatOption, SetOption, overrides
from gravlogger.cli.output import print_table, tell
from gravlogger.survey.meter_kinds import UNCALIBRATED_SCALE_SD


@app.command(
    rich_help_panel=Panel.ANALYSIS,
    epilog="Example: gravlogger plan --meter cg6 --height rtk --relief 40 --target 0.02",
)
def plan(
    meter: Annotated[
        str, typer.Option(metavar="KIND", help="lacoste, askania, burris, cg5, cg6 and so on.")
    ] = "lacoste",
    loop_time: Annotated[
        float | None,
        typer.Option(
            metavar="H", min=0.01, max=1000, help="Hours from base to base, if not loop_limit_h."
        ),
    ] = None,
    occupations: Annotated[
        int, typer.Option(metavar="N", min=1, max=1000, help="How often each station is occupied.")
    ] = 1,
    height: Annotated[
        str,
        typer.Option(
            metavar="METHOD|M",
            help="levelled, rtk, float, differential, autonomous, map, or an error in metres.",
        ),
    ] = "rtk",
    position: Annotated[
        str, typer.Option(metavar="METHOD|M", help="The same for positions, but for levelled.")
    ] = "rtk",
    latitude: Annotated[
        float, typer.Option(metavar="DEG", min=-90, max=90, help="Of the survey.")
    ] = 45,
    base_height: Annotated[
        float, typer.Option(metavar="M", min=-500, max=9000, help="Of the lowest ground.")
    ] = 100,
    relief: Annotated[
        float,
        typer.Option(metavar="M", min=0, max=9000, help="From the lowest to the highest station."),
    ] = 0,
    terrain: Annotated[
        float,
        typer.Option(metavar="MGAL", min=0, max=1000, help="The terrain correction to expect."),
    ] = 0,
    density_sd: Annotated[
        float | None, typer.Option(metavar="G/CM3", help="The density's error, if not density_sd.")
    ] = None,
    base_sd: Annotated[
        float, typer.Option(metavar="MGAL", min=0, max=1000, help="The error of the base's value.")
    ] = 0.01,
    scale_sd: Annotated[
        float,
        typer.Option(metavar="SD", min=0, max=1, help="The error of the meter's scale factor."),
    ] = UNCALIBRATED_SCALE_SD,
    target: Annotated[
        float | None,
        typer.Option(
            metavar="MGAL", min=1e-4, max=1000, help="Say what this relative error would take."
        ),
    ] = None,
    whole: Annotated[
        bool, typer.Option("--whole", help="The target is for the whole error.")
    ] = False,
    settings: SetOption = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Give the error budget of a survey before it is made."""
    from gravlogger.survey.plan import HEIGHT_SD_M, POSITION_SD_M, Plan, method_sd_m, plan_table
    from gravlogger.survey.settings import Settings

    chosen = Settings.from_keys({"density_sd": density_sd} | overrides(settings))
    planned = Plan(
        meter=meter.lower(),
        loop_h=loop_time or chosen.loop_limit_h,
        occupations=occupations,
        height_sd_m=method_sd_m(height, HEIGHT_SD_M),
        position_sd_m=method_sd_m(position, POSITION_SD_M),
        latitude=latitude,
        height_m=base_height,
        relief_m=relief,
        terrain_mgal=terrain,
        base_sd_mgal=base_sd,
        scale_sd=scale_sd,
    )
    print_table(plan_table(planned, chosen, target, whole=whole), form)
    tell("The errors are of the highest station, in the middle of its loop, with a typical meter.")
