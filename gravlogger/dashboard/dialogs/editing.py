"""Edits of stations and occupations. Each is one more entry, which undo takes back."""

from collections.abc import Callable
from typing import Any

from gravlogger.daemon.tables import up_to_date
from gravlogger.dashboard.dialogs.form import Field, Form, Values
from gravlogger.dashboard.dialogs.menu import Choice, Menu, does, opens
from gravlogger.dashboard.session import Session
from gravlogger.dashboard.words import figure, typed
from gravlogger.errors import InputError
from gravlogger.store import selection
from gravlogger.survey.table import Row, Table

_PLACE_FIELDS = {
    "latitude": ("Latitude, ° north", "latitude", ".7f"),
    "longitude": ("Longitude, ° east", "longitude", ".7f"),
    "height_m": ("Height of the mark, m", "height_m", ".3f"),
    "position_sd_m": ("Position error, m", "station_position_sd_m", ".3g"),
    "height_sd_m": ("Height error, m", "station_height_sd_m", ".3g"),
    "gradient_mgal_per_m": ("Gradient, mGal/m", "gradient_mgal_per_m", ".4f"),
}


def station_menu(session: Session, station: str) -> Menu:
    """For a station and its last occupation."""
    row = _last_row(session, "stations", station)
    is_base = bool(row and row["base"])
    choices = [
        Choice("n", "Rename the station", opens(session, rename_form, station)),
        Choice("p", "Position and height", opens(session, place_form, station)),
        Choice("b", "Make it a base, or give its gravity", opens(session, base_form, station)),
        Choice("z", "Hammer zones", opens(session, hammer_form, station)),
        Choice("w", "Write a note", opens(session, note_form, station)),
    ]
    if is_base:
        unmark = does(session, "place", station=station, base=False)
        choices.insert(3, Choice("B", "It is no base", unmark))
    if occupation := _last_row(session, "occupations", station):
        choices += _occupation_choices(session, occupation, "its last occupation")
    return Menu(f"Edit {station}", choices)


def occupation_menu(session: Session, row: Row) -> Menu:
    more = Choice("s", "Edit its station…", opens(session, station_menu, row["station"]))
    choices = [*_occupation_choices(session, row, "it"), more]
    return Menu(f"Edit occupation {row['occupation']}, of {row['station']}", choices)


def toggle_rejected(session: Session, row: Row) -> None:
    session.do(lambda: _amend(session, row, rejected="rejected" not in _flags(row)))


def rename_form(session: Session, station: str) -> Form:
    return Form(
        session,
        f"Rename {station}",
        [Field("to", "New name", station, required=True)],
        lambda values: session.act("rename", station=station, **values),
        "If that name exists, the two stations become one.",
    )


def place_form(session: Session, station: str) -> Form:
    row = _last_row(session, "stations", station) or {}
    fields = [
        Field(name, label, number=True, hint=f"now {figure(row.get(column), form)}")
        for name, (label, column, form) in _PLACE_FIELDS.items()
    ]

    def submit(values: Values) -> str:
        if all(value is None for value in values.values()):
            raise InputError("fill in at least one field")
        return session.act("place", station=station, **values)

    intro = "What you enter outranks lists and GNSS. An empty field stays as it is."
    return Form(session, f"Position of {station}", fields, submit, intro)


def base_form(session: Session, station: str) -> Form:
    known = (_last_row(session, "stations", station) or {}).get("known_gravity_mgal")
    fields = [
        Field("gravity_mgal", "Gravity, mGal", typed(known), number=True),
        Field("gravity_sd_mgal", "Its error, mGal", number=True),
    ]
    return Form(
        session,
        f"Make {station} a base",
        fields,
        lambda values: session.act("place", station=station, base=True, **values),
        "With no value it closes loops, and gets its value from its ties.",
    )


def hammer_form(session: Session, station: str) -> Form:
    return Form(
        session,
        f"Hammer zones of {station}",
        [Field("zones", "Zones", required=True, hint="B=1,0,-0.5,2 C=3")],
        lambda values: session.act("hammer", station=station, **values),
        "The ground's height above the station in m: one value a sector, or one for a zone.",
    )


def note_form(session: Session, station: str) -> Form:
    return Form(
        session,
        f"Note at {station}" if station else "Note",
        [Field("text", "Note", required=True)],
        lambda values: session.act("note", station=station, **values),
    )


def _occupation_choices(session: Session, row: Row, it: str) -> list[Choice]:
    def marks(**changes: bool) -> Callable[[], object]:
        return lambda: session.do(lambda: _amend(session, row, **changes))

    def asks(title: str, field: Field) -> Callable[[], object]:
        return lambda: session.app.push_screen(
            Form(session, title, [field], lambda values: _amend(session, row, **values))
        )

    rejected, tare = (flag in _flags(row) for flag in ("rejected", "tare"))
    station = Field("station", "Station", row["station"], required=True)
    dial = Field("dial_cu", "Dial", typed(row["dial_cu"]), number=True, required=True)
    height_m = typed(row["instrument_height_m"])
    height = Field(
        "instrument_height_m", "Instrument height, m", height_m, number=True, required=True
    )
    return [
        Choice("x", f"{'Restore' if rejected else 'Reject'} {it}", marks(rejected=not rejected)),
        Choice("m", f"Move {it} to another station", asks("Book it under", station)),
        Choice("d", f"Correct the dial of {it}", asks("Correct the dial", dial)),
        Choice("h", f"Correct the instrument height of {it}", asks("Correct the height", height)),
        Choice("t", f"{'Remove the' if tare else 'Mark a'} tare before {it}", marks(tare=not tare)),
        Choice("r", f"Start a new run with {it}", marks(new_run=True)),
    ]


def _amend(session: Session, row: Row, **changes: Any) -> str:
    with up_to_date(session.survey) as reader:
        # Numbers shift when earlier readings are imported or a close is undone.
        stored, number = reader.table("occupations") or Table({}), row["occupation"]
        now = stored.take(slice(number - 1, number)).rows()
        if not now or any(now[0][name] != row[name] for name in ("meter", "start_utc")):
            raise InputError("the occupations have changed meanwhile: choose it again")
        chosen = selection.occupation(reader, number)
    return session.act("amend", **chosen, **changes)


def _flags(row: Row) -> list[str]:
    return str(row["flags"] or "").split()


def _last_row(session: Session, name: str, station: str) -> Row | None:
    if not session.snapshot:
        return None
    table = session.snapshot[name]
    return next(iter(table.take(table["station"] == station).take(slice(-1, None)).rows()), None)
