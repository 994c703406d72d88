"""What a journal's entries need to go on under another origin, after a survey was copied."""

import hashlib
import json
import math
from collections.abc import Callable, Iterator

from gravlogger.engine import actions
from gravlogger.engine.journal import BULK_KINDS, BYTES, DECODED, FILE, Entry, Journal
from gravlogger.engine.ledger import Ledger, Recorded

Holder = Callable[[str, int | None], str]
"""The origin that now holds an origin's entry, or its latest one."""


def identity(entry: Entry) -> tuple[object, ...]:
    """The same for an entry in every survey, whatever the origins are called there."""
    return repointed(entry, lambda *_: "")[1:]


def digest(entry: Entry) -> str:
    return hashlib.sha256(repr(identity(entry)).encode()).hexdigest()[:12]


def repointed(entry: Entry, holder: Holder) -> Entry:
    """With new origins for the entries that it names. Numbers never change."""
    if entry.kind == DECODED:
        head, _, block = entry.data.partition(b"\n")
        return entry._replace(data=holder(head.decode(), None).encode() + b"\n" + block)
    if entry.kind not in (actions.Amend.kind, actions.Undo.kind):
        return entry
    fields, changed = json.loads(entry.data), False
    for target in fields.get("targets", [fields]):
        origin = holder(target["origin"], target["entry"])
        changed |= origin != target["origin"]
        target["origin"] = origin
    return entry._replace(data=json.dumps(fields, sort_keys=True).encode()) if changed else entry


def inheritance(journal: Journal, parent: str, number: int, branch: str) -> list[Entry]:
    """Copies of the entries before a fork that are still at work in it.

    These are the operator, an open station with its bytes, the links and clock of a daemon that
    was running, and the pieces of an unfinished import.
    """
    ledger = Ledger(parent)
    ledger.add(e for e in journal.numbered(parent, 1, number - 1) if e.kind not in BULK_KINDS)
    if not ledger.recorded:
        return [e._replace(origin=branch) for e in journal.numbered(parent, 1, number - 1)]
    opened = min((span.first for span in ledger.spans.open(parent)), default=number)
    kept = {entry.number: entry for entry in _still_at_work(ledger, opened)}
    kept |= {e.number: e for e in journal.numbered(parent, opened, number - 1) if e.kind == BYTES}
    imported = max((each.entry.number for each in ledger.imports), default=0)
    kept |= {e.number: e for e in journal.numbered(parent, imported, number - 1) if e.kind == FILE}
    kept.setdefault(1, _after_all(ledger, number))
    return [
        repointed(kept[each], lambda *_: branch)._replace(origin=branch) for each in sorted(kept)
    ]


def _after_all(ledger: Ledger, number: int) -> Entry:
    """Puts the branch's actions after the parent's, even if its computer's clock is behind."""
    last = ledger.recorded[-1]
    generation, time_s = last.order[:2]
    name = f"a copy that went its own way at entry {number}"
    data = actions.Merge(generation=generation, names=(name,)).encode()
    return last.entry._replace(
        number=1, system_s=math.nextafter(time_s, math.inf), kind="merge", source="", data=data
    )


def _still_at_work(ledger: Ledger, opened: int) -> Iterator[Entry]:
    standing = [each for each in ledger.recorded if each.name not in ledger.undone]
    yield from [each.entry for each in standing if isinstance(each.action, actions.Operator)][-1:]
    daemon = _since_daemon_started(standing, opened)
    for _, entry, action in standing:
        match action:
            case actions.Link() | actions.Daemon() | actions.Clock() if entry.number >= daemon:
                yield entry
            case actions.MeterAction():
                if meters := tuple(m for m in action.meters if _is_pending(ledger, entry, m)):
                    data = action.model_copy(update={"meters": meters}).encode()
                    yield entry._replace(data=data)
            case actions.Amend() if all(
                target.origin == entry.origin and target.entry >= opened
                for target in action.targets
            ):
                yield entry


def _since_daemon_started(standing: list[Recorded], opened: int) -> float:
    """Endless if it had stopped before the fork, with no station open."""
    since: float = 0
    for _, entry, action in standing:
        if isinstance(action, actions.Daemon) and entry.number < opened:
            since = entry.number if action.event == "started" else math.inf
    return min(since, opened)


def _is_pending(ledger: Ledger, entry: Entry, meter: str) -> bool:
    """Whether it belongs to the meter's open station, or waits for its next one."""
    span = ledger.spans.latest(entry.origin, meter)
    return span is not None and entry.number >= (span.first if span.is_open else span.last + 1)
