"""The work at a station: open it, enter what belongs to it, and close it."""

from collections.abc import Callable

from gravlogger.daemon.channel import status_of
from gravlogger.daemon.watching import Snapshot
from gravlogger.dashboard.dialogs.form import Field, Form, Values
from gravlogger.dashboard.session import Session, Status
from gravlogger.dashboard.words import typed
from gravlogger.errors import InputError
from gravlogger.survey.next_station import Proposal, last_base, propose_station

_HEIGHT = "Instrument height, m"


def proposal(snapshot: Snapshot, status: Status) -> Proposal | None:
    stations, plan, occupations = (snapshot[name] for name in ("stations", "plan", "occupations"))
    return propose_station(stations, plan, occupations, status.get("gnss"))


def open_next(session: Session) -> None:
    def name(snapshot: Snapshot, status: Status) -> str:
        return found.station if (found := proposal(snapshot, status)) else ""

    _open_at_once(session, name)


def open_base(session: Session) -> None:
    _open_at_once(session, lambda snapshot, _: last_base(snapshot["stations"], snapshot["plan"]))


def open_form(session: Session) -> Form:
    meter = session.meter
    proposed = session.snapshot and proposal(session.snapshot, session.status)
    fields = [Field("station", "Station", proposed.station if proposed else "", required=True)]
    if meter.get("uses_operator_dial") and len(session.meters) == 1:
        hint = "" if meter["dial_cu"] is None else f"was {typed(meter['dial_cu'])}"
        fields.append(Field("dial_cu", "Dial", number=True, hint=hint))
    if len(session.meters) <= 1:
        height = typed(_usual_height_m(session, meter))
        fields.append(Field("instrument_height_m", _HEIGHT, height, number=True))

    def submit(values: Values) -> str:
        if len(session.meters) > 1:
            return _open(session, values["station"], session.status)
        return session.act("open", **values)

    return Form(session, "Open a station", fields, submit)


def close(session: Session, *, same_dial: bool = False) -> None:
    """Asks for the dial first, where it has been neither entered nor confirmed."""

    def attempt() -> tuple[str, list[Status]]:
        meters = _open_meters(session)
        unsure = [each for each in meters if _lacks_dial(each, same_dial)]
        return "" if unsure else _close(session, meters, same_dial=same_dial), unsure

    async def work() -> None:
        done, unsure = await session.run(attempt)
        session.say(done)
        if unsure:
            await session.app.push_screen(_closing_form(session, unsure))

    session.start(work())


def dial_form(session: Session) -> Form:
    meter = session.meter
    field = Field("dial_cu", "Dial", typed(meter.get("dial_cu")), number=True, required=True)
    intro = "It holds from now on: turn the dial first, and then enter it."
    return _meter_form(session, "Dial", "dial", field, intro)


def reading_form(session: Session) -> Form:
    label = "Dial at the null" if session.meter.get("reads_a_dial") else "Reading, mGal"
    field = Field("value", label, number=True, required=True)
    return _meter_form(session, "Reading by eye", "read", field, "Several are averaged.")


def height_form(session: Session) -> Form:
    height = typed(_usual_height_m(session, session.meter))
    field = Field("instrument_height_m", _HEIGHT, height, number=True, required=True)
    return _meter_form(session, "Instrument height", "height", field, "The sensor above the mark.")


def _meter_form(session: Session, title: str, kind: str, field: Field, intro: str) -> Form:
    name = session.meter.get("name") if len(session.meters) > 1 else None
    return Form(
        session,
        f"{title} of {name}" if name else title,
        [field],
        lambda values: session.act(kind, meter=name, **values),
        intro,
    )


def _usual_height_m(session: Session, meter: Status) -> float | None:
    height_m: float | None = meter.get("instrument_height_m")
    return session.trainer.instrument_height_m if height_m is None and session.trainer else height_m


def _open_at_once(session: Session, name: Callable[[Snapshot, Status], str]) -> None:
    def attempt() -> str:
        # A station that was closed a moment ago must not be proposed again.
        status, snapshot = session.watcher.caught_up()
        station = name(snapshot, status)
        return station and _open(session, station, status)

    async def work() -> None:
        if done := await session.run(attempt):
            session.say(done)
        else:
            await session.app.push_screen(open_form(session))

    session.start(work())


def _open(session: Session, station: str, status: Status) -> str:
    """Each meter stands as high as it did at the last station."""
    heights_m = {each["name"]: _usual_height_m(session, each) for each in status.get("meters", ())}
    distinct = set(heights_m.values())
    if len(distinct) > 1:
        for meter, height_m in heights_m.items():
            done = session.act("open", station=station, meter=meter, instrument_height_m=height_m)
        return done
    height_m = next(iter(distinct), None)
    done = session.act("open", station=station, instrument_height_m=height_m)
    return done if height_m is None else f"{done}, instrument height {height_m:g} m"


def _open_meters(session: Session) -> list[Status]:
    status = status_of(session.survey)
    if not status.get("station"):
        raise InputError("no station is open: n opens the next")
    # A busy daemon answers with its last view of the meters, which may be of an earlier station.
    return [meter for meter in status["meters"] if meter["station"] == status["station"]]


def _lacks_dial(meter: Status, confirmed: bool) -> bool:
    if not meter.get("uses_operator_dial") or meter["dial_entered"] or meter["by_eye"]:
        return False
    return bool(meter["reads_a_dial"] if meter["dial_cu"] is None else not confirmed)


def _closing_form(session: Session, meters: list[Status]) -> Form:
    def submit(values: Values) -> str:
        for meter in meters:
            if (dial_cu := values[meter["name"]]) != meter["dial_cu"]:
                # An entered dial holds from its entry on. This one stood there all along.
                about = f"the occupation of {meter['station']}"
                session.act("amend", targets=[meter["opened_by"]], about=about, dial_cu=dial_cu)
        return _close(session, _open_meters(session), same_dial=True)

    fields = [
        Field(
            each["name"],
            f"Dial of {each['name']}",
            typed(each["dial_cu"]),
            number=True,
            required=True,
        )
        for each in meters
    ]
    intro = "Look at the dial. Confirm the value, or type what it shows."
    return Form(session, f"Close {meters[0]['station']}", fields, submit, intro)


def _close(session: Session, meters: list[Status], *, same_dial: bool) -> str:
    done = session.act("close", same_dial=same_dial)
    if not meters:
        return done
    station = meters[0]["station"]
    session.watcher.look_now(station)
    streaming = [each for each in meters if "received" in each and not each["by_eye"]]
    if not all(each["readings"] or each["by_eye"] or each.get("names_stations") for each in meters):
        return f"closed {station} with no readings: u opens it again"
    if any(each["readings"] and not each["settled"] for each in streaming):
        return f"closed {station} before it settled: u opens it again"
    return f"closed {station}"
