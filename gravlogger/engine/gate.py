"""Decides whether an action may go into the journal, and spells out what it leaves open."""

from contextlib import suppress

from gravlogger.engine import actions
from gravlogger.engine.journal import GNSS
from gravlogger.engine.ledger import Ledger, Recorded
from gravlogger.engine.spans import Span
from gravlogger.errors import InputError, UnconfirmedDialError
from gravlogger.survey.calibrating import Calibrator
from gravlogger.survey.hammer import parse_hammer
from gravlogger.survey.settings import Settings
from gravlogger.survey.settings.meters import BY_EYE_KINDS, check_kind
from gravlogger_drivers import Driver, make_driver

UNNAMED_METER = "meter"


def admit(action: actions.Action, ledger: Ledger, calibrator: Calibrator) -> actions.Action:
    """The action as it is to be recorded."""
    match action:
        case actions.MeterAction():
            action = action.model_copy(update={"meters": _meters_for(action, ledger)})
            action = _with_dial_meters(action, ledger.settings, calibrator)
            for meter in action.meters:
                _check_dial(action, meter, ledger, calibrator)
        case actions.Set() | actions.Import():
            check_settings(ledger.values, action.values)
        case actions.Undo():
            origin, number = _to_undo(action, ledger).name
            return actions.Undo(origin=origin, entry=number)
        case actions.Place() if (action.latitude is None) != (action.longitude is None):
            raise InputError("a position needs both its latitude and its longitude")
        case actions.Amend() if action.dial_cu is not None:
            for meter in {target.meter for target in action.targets if target.meter}:
                calibrator.check_dial(meter, action.dial_cu)
        case actions.Hammer():
            parse_hammer(action.zones)
        case actions.Note(station="") if spans := ledger.spans.open(ledger.origin):
            return action.model_copy(update={"station": spans[0].station})
    return action


def check_settings(present: dict[str, object], changed: dict[str, object]) -> None:
    for name, meter in Settings.from_keys(present | changed).meters.items():
        if name == GNSS:
            raise InputError(f"a meter cannot be called '{GNSS}', which is the receiver's name")
        try:
            if f"meters.{name}.kind" in changed:
                check_kind(meter.kind)
        except ValueError as error:
            raise InputError(f"setting meters.{name}.kind: {error}") from None


def working_meters(settings: Settings) -> list[str]:
    """The meters that a ``station`` command means if it names none."""
    meters = settings.meters
    at_hand = [name for name, meter in meters.items() if meter.port or meter.kind in BY_EYE_KINDS]
    return at_hand or list(meters) or [UNNAMED_METER]


def driver_of(settings: Settings, name: str) -> Driver | None:
    meter = settings.meter(name)
    with suppress(ValueError):
        return make_driver(meter.kind, meter.options_for(meter.kind))
    return None


def _meters_for(action: actions.MeterAction, ledger: Ledger) -> tuple[str, ...]:
    settings = ledger.settings
    open_spans = {span.meter: span for span in ledger.spans.open(ledger.origin)}
    for name in action.meters:
        if settings.meters and name not in settings.meters and name not in open_spans:
            raise InputError(
                f"there is no meter '{name}', only {', '.join(settings.meters)}: "
                f"add one that is read by eye with the setting meters.{name}.kind"
            )
    if isinstance(action, actions.Open | actions.Dial | actions.Run | actions.Tare):
        already = () if isinstance(action, actions.Open) else tuple(open_spans)
        meters = action.meters or already or tuple(working_meters(settings))
        still_open = [open_spans[name] for name in meters if name in open_spans]
        if isinstance(action, actions.Open) and still_open:
            raise InputError(f"station {still_open[0].station} is still open: close it first")
        return meters
    meters = action.meters or tuple(open_spans)
    if not meters or any(name not in open_spans for name in meters):
        whose = f" for meter {meters[0]}" if meters else ""
        raise InputError(f"no station is open{whose}: open one first")
    if isinstance(action, actions.Read) and len(meters) > 1:
        by_eye = tuple(name for name in meters if not settings.meter(name).port)
        if len(by_eye) != 1:
            raise InputError(f"a reading is one meter's: name one of {', '.join(meters)}")
        return by_eye
    return meters


def _with_dial_meters(
    action: actions.MeterAction, settings: Settings, calibrator: Calibrator
) -> actions.MeterAction:
    """Of several meters, a dial value is for those that have a dial, and a table if any has."""
    if len(action.meters) < 2 or getattr(action, "dial_cu", None) is None:
        return action
    drivers = {meter: driver_of(settings, meter) for meter in action.meters}
    with_dial = [meter for meter, driver in drivers.items() if driver and driver.uses_operator_dial]
    meant = tuple(filter(calibrator.reads_a_dial, with_dial)) or tuple(with_dial) or action.meters
    if isinstance(action, actions.Open):
        return action.model_copy(
            update={"without_dial": tuple(sorted({*action.meters} - {*meant}))}
        )
    return action.model_copy(update={"meters": meant})


def _check_dial(
    action: actions.MeterAction, meter: str, ledger: Ledger, calibrator: Calibrator
) -> None:
    driver = driver_of(ledger.settings, meter)
    has_dial = bool(driver and driver.uses_operator_dial)
    match action:
        case actions.Read():
            calibrator.check_dial(meter, action.value)
        case actions.Open() if meter in action.without_dial:
            pass
        case actions.Open() | actions.Dial() if has_dial and action.dial_cu is not None:
            calibrator.check_dial(meter, action.dial_cu)
        case actions.Close() if has_dial and (span := ledger.spans.latest(ledger.origin, meter)):
            _check_dial_entered(span, calibrator.reads_a_dial(meter), action.same_dial)


def _check_dial_entered(span: Span, has_table: bool, confirmed: bool) -> None:
    if span.dials or span.values or (confirmed and span.carried_dial_cu is not None):
        return
    if span.carried_dial_cu is not None:
        raise UnconfirmedDialError(
            f"meter {span.meter} still has the last station's dial value, "
            f"{span.carried_dial_cu:.10g}: enter the dial for {span.station}, or confirm that it "
            "is the same with --same-dial"
        )
    if has_table:
        raise InputError(
            f"meter {span.meter} has a table and no dial value: enter the dial for {span.station}"
        )


def _to_undo(undo: actions.Undo, ledger: Ledger) -> Recorded:
    if not undo.entry:
        for recorded in reversed(ledger.recorded):
            if _is_next_to_undo(recorded, ledger):
                return recorded
        raise InputError("there is nothing to undo")
    found = [
        recorded
        for recorded in ledger.recorded
        if recorded.entry.number == undo.entry
        and recorded.entry.origin.startswith(undo.origin or ledger.origin)
        and recorded.action.by_operator
    ]
    if not found:
        raise InputError(f"entry {undo.entry} is no action that can be undone: see the edits table")
    if found[0].name in ledger.undone:
        raise InputError(f"entry {undo.entry} is undone already")
    return found[0]


def _is_next_to_undo(recorded: Recorded, ledger: Ledger) -> bool:
    """Whether a plain undo may take it back. Undoing again goes further back, not forward."""
    action = recorded.action
    return (
        recorded.entry.origin == ledger.origin
        and recorded.name not in ledger.undone
        and action.by_operator
        and not isinstance(action, actions.Undo | actions.Clock)
        and not (isinstance(action, actions.Set) and action.from_now)
    )
