"""Starting to log: the first set-up of a meter, importing files, and leaving."""

from functools import partial
from pathlib import Path
from string import ascii_lowercase

from gravlogger.daemon import launching
from gravlogger.daemon.importing import import_files
from gravlogger.daemon.ports import serial_ports
from gravlogger.daemon.sources import Sources
from gravlogger.dashboard.dialogs.form import Field, Form, Values
from gravlogger.dashboard.dialogs.menu import Choice, Menu, opens
from gravlogger.dashboard.session import Session
from gravlogger.errors import InputError
from gravlogger.survey.settings.meters import BY_EYE_KINDS
from gravlogger_drivers import driver_kinds

_KINDS = {
    "aliod": "LaCoste-Romberg with an Aliod feedback",
    "askania": "Askania Gs 11",
    "burris": "ZLS Burris",
    "cg3": "Scintrex CG-3",
    "cg5": "Scintrex CG-5",
    "cg6": "Scintrex CG-6",
    "cg6_lynx": "Scintrex CG-6 with the Lynx program",
    "line": "Any meter that prints lines, described in the settings",
    "voltmeter": "Analogue feedback through a SCPI voltmeter",
    "lacoste": "LaCoste-Romberg",
    "worden": "Worden",
    "sharpe": "Sharpe",
}
_WITH_DIAL = ("aliod", "voltmeter", *BY_EYE_KINDS)


def connect(session: Session) -> None:
    """Start logging the meters that the survey remembers, or set one up."""
    meters = session.snapshot.settings.meters.values() if session.snapshot else ()
    if session.logging or not any(each.port or each.kind in BY_EYE_KINDS for each in meters):
        session.app.push_screen(port_menu(session))
        return

    def start() -> str:
        launching.ensure_running(session.survey)
        return "logging has started"

    session.say("starting the daemon…")
    session.do(start)


def port_menu(session: Session) -> Menu:
    choices = [
        Choice(
            str(number) if number < 10 else "",
            f"{port.device}  {port.description}",
            opens(session, _kind_menu, port.device),
        )
        for number, port in enumerate(serial_ports(), 1)
    ]
    found = "Which port is the meter on?" if choices else "No serial port was found."
    choices += [
        Choice("t", "Type a port, a socket or a growing file", opens(session, _kind_menu, "")),
        Choice("e", "No port: the meter is read by eye", opens(session, _kind_menu, None)),
    ]
    return Menu("Set up a meter: 1 of 3", choices, found)


def import_form(session: Session) -> Form:
    def submit(values: Values) -> str:
        outcome = import_files(session.survey, [Path(values["file"]).expanduser()], {})
        return "; ".join(outcome.summary)

    intro = "A station list, calibration table, meter's dump, field book or settings file."
    return Form(session, "Import", [Field("file", "File", required=True)], submit, intro)


def quit_menu(session: Session) -> Menu:
    def stop() -> str:
        session.expects_daemon = False
        launching.stop(session.survey)
        session.app.call_from_thread(session.app.exit)
        return ""

    choices = [
        Choice("y", "Yes: close the dashboard, and go on logging", session.app.exit),
        Choice("s", "No: stop logging too", partial(session.do, stop)),
    ]
    station = session.status.get("station")
    return Menu("Should logging go on?", choices, f"{station} is still open." if station else "")


def _kind_menu(session: Session, port: str | None) -> Menu:
    kinds = BY_EYE_KINDS if port is None else [kind for kind in driver_kinds() if kind != "nmea"]
    choices = [
        Choice(key, f"{kind:10} {_KINDS.get(kind, '')}", opens(session, _details_form, kind, port))
        for key, kind in zip(ascii_lowercase, kinds, strict=False)
    ]
    return Menu("Set up a meter: 2 of 3", choices, "What kind of meter is it?")


def _details_form(session: Session, kind: str, port: str | None) -> Form:
    fields = [Field("name", "Meter's name", hint="such as G191")]
    if port is not None:
        hint = "/dev/ttyUSB0, COM3, socket://HOST:PORT"
        fields.insert(1 if port else 0, Field("port", "Port", port, required=True, hint=hint))
    if kind in _WITH_DIAL:
        fields.append(Field("table", "Calibration table", hint="its file, if the meter has one"))
        fields.append(Field("factor", "or mGal per dial unit", number=True))
    if not (session.snapshot and session.snapshot["plan"]["base"].any()):
        fields += [
            Field("base", "Base station", "BASE"),
            Field("gravity_mgal", "Its gravity, mGal", number=True, hint="if it is known"),
        ]
    fields += [
        Field("gnss", "GNSS port", hint="if there is a receiver"),
        Field("position", "or latitude, longitude", hint="roughly, for the tide: 48.0,7.9"),
    ]
    return Form(session, "Set up a meter: 3 of 3", fields, partial(_set_up, session, kind))


def _set_up(session: Session, kind: str, values: Values) -> str:
    name, port = values["name"] or kind, values.get("port")
    meter = f"{name}={kind}:{port}" if port else f"{name}={kind}"
    Sources.parse([meter], values["gnss"])
    for each in (port, values["gnss"]):
        if each and each.startswith("/") and not Path(each).exists():
            raise InputError(f"{each}: no such port: plug it in, or check its name")
    if values.get("gravity_mgal") is not None and not values["base"]:
        raise InputError("name the base that has this gravity")
    constant = "scale_constant_mgal" if kind == "askania" and port else "dial_factor_mgal"
    given = {"position": values["position"], f"meters.{name}.{constant}": values.get("factor")}
    settings = {key: value for key, value in given.items() if value is not None}
    tables = [Path(values["table"]).expanduser()] if values.get("table") else []
    if tables or settings:
        import_files(session.survey, tables, {f"meters.{name}.kind": kind, **settings})
    if base := values.get("base"):
        session.act("place", station=base, base=True, gravity_mgal=values["gravity_mgal"])
    launching.ensure_running(session.survey, [meter], values["gnss"])
    return f"logging {name}: n opens the first station"
