"""``gravlogger ports``"""

from typing import Annotated

import typer

from gravlogger.cli.app import Panel, app
from gravlogger.cli.options import Format, FormatOption
from gravlogger.cli.output import print_table, tell


@app.command(rich_help_panel=Panel.FIELD, epilog="Example: gravlogger ports --probe /dev/ttyUSB0")
def ports(
    port: Annotated[
        str | None,
        typer.Option(
            "--probe", metavar="PORT", help="Listen on this port, and name the driver and rate."
        ),
    ] = None,
    listen_s: Annotated[
        float,
        typer.Option("--listen", metavar="S", min=0.05, help="Seconds to listen at each rate."),
    ] = 3.0,
    form: FormatOption = Format.TABLE,
) -> None:
    """List the serial ports, or find out what is sending on one."""
    if port is None:
        _list(form)
    else:
        _probe(port, listen_s, form)


def _list(form: Format) -> None:
    from gravlogger.daemon.ports import serial_ports
    from gravlogger.survey.table import Table

    found = serial_ports()
    columns = {
        "port": [port.device for port in found],
        "usb_identity": [port.identity for port in found],
        "description": [port.description for port in found],
    }
    print_table(Table(columns), form)
    if not found:
        tell("No serial port was found. Plug in the adapter, or pair the Bluetooth device.")


def _probe(port: str, listen_s: float, form: Format) -> None:
    from gravlogger.daemon.probing import probe
    from gravlogger.survey.table import Table

    found = probe(
        port, listen_s, lambda baud: tell(f"Listening{f' at {baud} baud' if baud else ''}")
    )
    row = {
        "port": port,
        "kind": found.kind,
        "baud": found.baud or float("nan"),
        "framing": found.framing if found.baud else "",
        "example": found.example,
    }
    print_table(Table.from_rows([row]), form)
    if not found.is_known:
        tell("No driver knows these lines. Declare their fields for the 'line' driver.")
    else:
        option = "--gnss " if found.kind == "nmea" else f"--meter {found.kind}:"
        tell(f"To log it: gravlogger log SURVEY {option}{port}")
    if found.baud:
        key = "gnss_baud" if found.kind == "nmea" else "meters.NAME.baud"
        tell(f"Its rate: gravlogger set SURVEY {key}={found.baud}")
