"""Says which times were repaired, and which cannot be right, since tides depend on them."""

from collections.abc import Iterator
from datetime import UTC, datetime

from gravlogger.engine import actions
from gravlogger.engine.ledger import Ledger
from gravlogger.survey.advice import Advice
from gravlogger.survey.table import format_time

EARLIEST_S = datetime(2026, 1, 1, tzinfo=UTC).timestamp()
"""Nothing was logged with this program before then."""
_LATEST_S = datetime(2090, 1, 1, tzinfo=UTC).timestamp()
_BACKWARD_S = 60.0
_HARMLESS_S = 30.0
"""The tide changes by less than 0.5 µGal in this time."""
PLAYED_BOOT = "played"
"""A demo's times are those of its scenario."""
REMEDY = "connect a GNSS receiver, or give the time with 'gravlogger clock'"


def is_plausible(time_s: float) -> bool:
    return EARLIEST_S <= time_s < _LATEST_S


def describe_span(span_s: float) -> str:
    units = (("years", 365.25 * 86_400), ("days", 86_400), ("h", 3600), ("min", 60))
    name, size_s = next((unit for unit in units if abs(span_s) >= 2 * unit[1]), ("s", 1))
    return f"{abs(span_s) / size_s:.3g} {name}"


def clock_advice(ledger: Ledger) -> Iterator[Advice]:
    yield from _repairs(ledger)
    yield from wrong_clocks(ledger).values()


def wrong_clocks(ledger: Ledger) -> dict[str, Advice]:
    """By boot, a clock that is in no possible year, or behind what was recorded before."""
    found: dict[str, Advice] = {}
    latest: dict[str, tuple[str, float]] = {}
    for _, entry, action in ledger.links:
        if not isinstance(action, actions.Daemon) or entry.boot == PLAYED_BOOT:
            continue
        time_s = ledger.time_s(entry)
        boot, before_s = latest.get(entry.origin, (entry.boot, time_s))
        latest[entry.origin] = entry.boot, time_s
        if not is_plausible(time_s):
            evidence = "which cannot be right"
        elif boot not in (entry.boot, *found) and time_s < before_s - _BACKWARD_S:
            evidence = f"after it had already shown {format_time(before_s)}"
        else:
            continue
        message = (
            f"the computer's clock showed {format_time(time_s)}, {evidence}, so tides may be "
            f"wrong by up to 0.3 mGal: {REMEDY}"
        )
        found.setdefault(entry.boot, Advice("clock", message, time_s=time_s))
    return found


def _repairs(ledger: Ledger) -> Iterator[Advice]:
    latest = {
        (each.entry.origin, each.action.first): (each.entry, each.action)
        for each in ledger.recorded
        if isinstance(each.action, actions.Clock) and each.name not in ledger.undone
    }
    for entry, clock in latest.values():
        if abs(clock.offset_s) >= _HARMLESS_S:
            until = f"to {clock.last}" if clock.last else "on"
            message = (
                f"the times and tides from entry {clock.first} {until} are taken "
                f"{describe_span(clock.offset_s)} {'later' if clock.offset_s > 0 else 'earlier'} "
                f"than the computer's clock showed ({clock.cause}): if that is wrong, undo entry "
                f"{entry.number}"
            )
            yield Advice("clock", message, time_s=ledger.time_s(entry))
