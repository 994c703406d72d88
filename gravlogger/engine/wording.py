"""Actions in words, for the list of edits and for what a command says it did."""

from typing import Any

from gravlogger.engine import actions
from gravlogger.engine.gate import driver_of
from gravlogger.engine.ledger import Ledger


def describe(action: actions.Action, ledger: Ledger) -> str:
    match action:
        case actions.Open():
            drivers = (driver_of(ledger.settings, meter) for meter in action.meters)
            by_rows = all(driver and driver.names_stations for driver in drivers)
            remark = " (but the meter's rows name their own station)" if by_rows else ""
            return f"open station {action.station}{remark}"
        case actions.Dial():
            return f"dial {action.dial_cu:.10g}"
        case actions.Read():
            return f"reading {action.value:.10g}"
        case actions.Height():
            return f"instrument height {action.instrument_height_m:g} m"
        case actions.Close():
            return "close the station"
        case actions.Run():
            return f"new run of {', '.join(action.meters)}"
        case actions.Tare():
            return f"tare of {', '.join(action.meters)}"
        case actions.Operator():
            return f"operator {action.name}"
        case actions.Note():
            return f"note{f' at {action.station}' if action.station else ''}: {action.text}"
        case actions.Place():
            given = action.model_dump(exclude={"station"}, exclude_none=True)
            return f"station {action.station}: {_pairs(given)}"
        case actions.Hammer():
            return f"Hammer zones of {action.station}: {action.zones}"
        case actions.Rename():
            return f"rename {action.station} to {action.to}"
        case actions.Amend():
            return f"{action.about}: {', '.join(_amendments(action))}"
        case actions.Undo():
            for recorded in reversed(ledger.recorded):
                if (
                    recorded.name == (action.origin, action.entry)
                    and recorded.action.kind != "undo"
                ):
                    return f"undo: {describe(recorded.action, ledger)}"
            return f"undo entry {action.entry}"
        case actions.Set():
            return f"set {_pairs(action.values)}"
        case actions.Import():
            given = action.options | action.values
            names = ", ".join(file.name for file in action.files)
            return f"import {names}{f' with {_pairs(given)}' if given else ''}"
        case actions.Clock():
            return f"clock {action.offset_s:+,.3f} s from entry {action.first}: {action.cause}"
        case actions.Merge():
            return f"merge {', '.join(action.names)}"
    return action.kind


def _pairs(values: dict[str, Any]) -> str:
    return " ".join(f"{key}={'' if value is None else value}" for key, value in values.items())


def _amendments(amend: actions.Amend) -> list[str]:
    words = {
        "station": f"is at station {amend.station}",
        "rejected": "rejected" if amend.rejected else "restored",
        "tare": "follows a tare" if amend.tare else "follows no tare",
        "new_run": "starts a run" if amend.new_run else "starts no run",
        "dial_cu": f"dial {amend.dial_cu}",
        "instrument_height_m": f"instrument height {amend.instrument_height_m} m",
        "shift_s": f"times shifted by {amend.shift_s} s",
    }
    return [text for name, text in words.items() if getattr(amend, name) is not None]
