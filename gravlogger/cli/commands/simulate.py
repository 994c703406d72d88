"""``gravlogger simulate``"""

import math
import time
from enum import StrEnum
from typing import Annotated, Any

import typer

from gravlogger.cli.app import Panel, app
from gravlogger.cli.options import SpeedOption
from gravlogger.cli.output import tell

_FAULT_FIELDS = {
    "noise": ("probability",),
    "cut": ("probability",),
    "nul": ("probability",),
    "silence": ("after_s", "duration_s"),
    "disconnection": ("after_s", "duration_s"),
}
_USUAL_OUTAGE = {"after_s": 10, "duration_s": 20}


class Instrument(StrEnum):
    LACOSTE = "lacoste"
    ASKANIA = "askania"
    GNSS = "gnss"


def _parse_fault(text: str) -> dict[str, Any]:
    from pydantic import TypeAdapter

    from gravlogger_simulator.scenario.instruments import Fault

    kind, equals, figures = text.partition("=")
    try:
        names = _FAULT_FIELDS[kind]
        usual = _USUAL_OUTAGE if "after_s" in names else {}
        values = dict(zip(names, figures.split(","), strict=True)) if equals else usual
        fault = {"kind": kind, **values}
        TypeAdapter(Fault).validate_python(fault)
    except (KeyError, ValueError):
        raise typer.BadParameter(
            f"'{text}' is no fault: give noise, cut or nul[=SHARE from 0 to 1], "
            "or silence or disconnection[=AFTER_S,FOR_S]",
            param_hint="--fault",
        ) from None
    return fault


@app.command(rich_help_panel=Panel.TRY, epilog="Example: gravlogger simulate lacoste --tcp 4001")
def simulate(
    kind: Annotated[Instrument, typer.Argument(metavar="KIND", help="lacoste, askania or gnss.")],
    tcp_port: Annotated[
        int | None,
        typer.Option(
            "--tcp",
            metavar="PORT",
            min=0,
            max=65535,
            help="Serve on this loopback port; 0 for any.",
        ),
    ] = None,
    seed: Annotated[
        int | None,
        typer.Option(min=0, help="Send the same bytes each time, at the scenario's date."),
    ] = None,
    speed: SpeedOption = None,
    scenario: Annotated[
        str, typer.Option(metavar="FILE", help="A scenario file, or a shipped scenario's name.")
    ] = "default",
    faults: Annotated[
        list[str] | None,
        typer.Option(
            "--fault",
            metavar="FAULT",
            help="noise, cut or nul=SHARE; silence or disconnection=AFTER_S,FOR_S. Repeatable.",
        ),
    ] = None,
    duration_s: Annotated[
        float | None,
        typer.Option("--duration", metavar="S", min=0, help="Stop after this much simulated time."),
    ] = None,
) -> None:
    """Serve one simulated instrument on a port, whose name is the first line printed."""
    from gravlogger_simulator import load_scenario
    from gravlogger_simulator.ports import open_outlet
    from gravlogger_simulator.standing import StandingInstrument, serve

    if duration_s is not None and math.isnan(duration_s):
        raise typer.BadParameter("give a number of seconds", param_hint="--duration")
    plan = load_scenario(
        scenario, **({"faults": list(map(_parse_fault, faults))} if faults else {})
    )
    # Without a seed the instrument lives in the present, so that a logger's tide fits it.
    start_s = math.floor(time.time()) if seed is None else plan.start.timestamp()
    instrument = StandingInstrument(plan, kind, seed or 0, start_s)
    # A pseudo-terminal that hangs up cannot come back under its name.
    with open_outlet(0 if tcp_port is None and instrument.disconnects else tcp_port) as outlet:
        print(outlet.port, flush=True)
        site = instrument.site
        tell(
            f"Serving {instrument.description}, at {site.latitude:.5f},{site.longitude:.5f},"
            f"{site.height_m:.1f}. Ctrl-C stops it."
        )
        if seed is not None:
            outlet.wait_for_reader()
        events = instrument.events(math.inf if duration_s is None else duration_s)
        serve(events, outlet, start_s, speed or 1)
