"""A journal's periods: the entries of one boot, within which monotonic time is one scale.

UTC = monotonic time + the period's zero. The system's clock gives a zero too, which stays the same
until that clock is stepped. Knowing the true zero therefore repairs a whole period.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from gravlogger.engine import actions
from gravlogger.engine.clock import ENDLESS, Offset, offset_at_s
from gravlogger.engine.journal import Entry, Journal, Stamp
from gravlogger.engine.ledger import Ledger

STEP_S = 1.0
"""A smaller change of the system's clock is no step."""
BY_GNSS = "time from GNSS"
BY_HAND = "time given by hand"


class Stretch(NamedTuple):
    """The entries from one step of the system's clock to the next."""

    first: int
    zero_s: float

    def holds(self, stamp: Stamp) -> bool:
        return abs(zero_s(stamp) - self.zero_s) <= STEP_S


class Period(NamedTuple):
    first: Entry
    last: Entry
    stretches: list[Stretch]


def zero_s(stamp: Stamp | Entry) -> float:
    return stamp.system_s - stamp.monotonic_s


def periods(journal: Journal, ledger: Ledger) -> list[Period]:
    """Of the survey's own entries. Only those around each change are read."""
    origin = journal.origin
    last = journal.last_numbers().get(origin, 0)
    known = [each.entry for each in ledger.recorded if each.entry.origin == origin]
    known += [*journal.numbered(origin, 1, 1), *journal.numbered(origin, last, last)]
    known.sort(key=lambda entry: entry.number)
    if not known:
        return []
    found = [_starting_at(known[0])]
    for entry in known[1:]:
        for before, after in _changes(journal, found[-1].last, entry):
            found[-1] = found[-1]._replace(last=before)
            if after.boot == before.boot:
                found[-1].stretches.append(Stretch(after.number, zero_s(after)))
            else:
                found.append(_starting_at(after))
        found[-1] = found[-1]._replace(last=entry)
    return found


def repairs(
    stretches: Sequence[Stretch],
    true_zero_s: float,
    offsets: list[Offset],
    cause: str,
    first: int = 0,
    last: int | None = None,
) -> Iterator[actions.Clock]:
    """What puts the entries from ``first`` to ``last`` on UTC, where they are not yet."""
    ends = [*(following.first - 1 for following in stretches[1:]), last]
    for stretch, end in zip(stretches, ends, strict=True):
        start, wanted_s = max(stretch.first, first), round(true_zero_s - stretch.zero_s, 3)
        if start <= (end or ENDLESS) and any(
            abs(offset_at_s(offsets, number) - wanted_s) > STEP_S
            for number in (start, end or ENDLESS)
        ):
            yield actions.Clock(first=start, last=end, offset_s=wanted_s, cause=cause)


def _starting_at(entry: Entry) -> Period:
    return Period(entry, entry, [Stretch(entry.number, zero_s(entry))])


def _changes(journal: Journal, early: Entry, late: Entry) -> Iterator[tuple[Entry, Entry]]:
    """The neighbours between which the boot or the clock changed, found by halving."""
    if early.boot == late.boot and abs(zero_s(late) - zero_s(early)) <= STEP_S:
        return
    middle = (early.number + late.number + 1) // 2
    between = next(journal.numbered(early.origin, middle, late.number - 1), None)
    if between is None:
        yield early, late
    else:
        yield from _changes(journal, early, between)
        yield from _changes(journal, between, late)
