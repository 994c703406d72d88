"""The journal itself as tables: lines received, edits, links, files and settings."""

import json
from collections.abc import Iterator

import numpy as np

from gravlogger.engine import actions
from gravlogger.engine.journal import BYTES, Entry, Journal
from gravlogger.engine.ledger import Ledger, Recorded
from gravlogger.engine.library import Source
from gravlogger.engine.rows import Pool
from gravlogger.engine.wording import describe
from gravlogger.survey.arrays import texts
from gravlogger.survey.settings import Settings
from gravlogger.survey.table import Table, as_utc

_LONGEST_LINE_BYTES = 65_536
_ROUTINE = (actions.Open, actions.Dial, actions.Read, actions.Height, actions.Close)


def raw(journal: Journal, ledger: Ledger, until: int, after: int = 0) -> Table:
    """Bytes that are not UTF-8 are spelled out. A line has the time at which it ended."""
    lines = list(_lines(journal.entries(after, until)))
    table = Table(
        {
            "time_utc": as_utc([ledger.time_s(entry) for entry, _ in lines]),
            "source": texts(entry.source for entry, _ in lines),
            "text": texts(line.decode(errors="backslashreplace") for _, line in lines),
        }
    )
    return table.take(np.argsort(table["time_utc"], kind="stable"))


def _lines(entries: Iterator[Entry]) -> Iterator[tuple[Entry, bytes]]:
    unended: dict[tuple[str, str], tuple[Entry, bytes]] = {}
    for entry in entries:
        key = entry.origin, entry.source
        if entry.kind == BYTES:
            start = unended.pop(key)[1] if key in unended else b""
            *lines, rest = (start + entry.data).replace(b"\r", b"\n").split(b"\n")
            yield from ((entry, line) for line in lines if line)
            if len(rest) > _LONGEST_LINE_BYTES:
                yield entry, rest
            elif rest:
                unended[key] = entry, rest
        elif entry.kind == actions.Link.kind and key in unended:
            link = actions.decode_action(entry.kind, entry.data)
            if isinstance(link, actions.Link) and not link.continues:
                yield unended.pop(key)
    yield from unended.values()


def edits(ledger: Ledger) -> Table:
    """All that the operator did, but for the routine at a station."""
    operators: dict[str, str] = {}
    rows: list[tuple[Recorded, str]] = []
    for recorded in ledger.recorded:
        _, entry, action = recorded
        if isinstance(action, actions.Operator) and recorded.name not in ledger.undone:
            operators[entry.origin] = action.name
        if isinstance(action, actions.Merge) or (
            action.by_operator and not isinstance(action, _ROUTINE)
        ):
            rows.append((recorded, operators.get(entry.origin, "")))

    return Table(
        {
            "entry": np.array([recorded.entry.number for recorded, _ in rows], dtype=np.int64),
            "time_utc": as_utc([ledger.time_s(recorded.entry) for recorded, _ in rows]),
            "operator": texts(operator for _, operator in rows),
            "kind": texts(recorded.action.kind for recorded, _ in rows),
            "text": texts(describe(recorded.action, ledger) for recorded, _ in rows),
            "undone": np.array(
                [recorded.name in ledger.undone for recorded, _ in rows], dtype=bool
            ),
            "origin": texts(recorded.entry.origin for recorded, _ in rows),
        }
    )


def links(ledger: Ledger) -> Table:
    """When each link and the daemon came and went. A gap lasts from ``lost`` to ``connected``."""
    rows = [
        (action.source, action.state, action.cause or action.port)
        if isinstance(action, actions.Link)
        else ("daemon", action.event, action.version)
        for _, _, action in ledger.links
        if isinstance(action, actions.Link | actions.Daemon)
    ]
    return Table(
        {
            "time_utc": as_utc([ledger.time_s(recorded.entry) for recorded in ledger.links]),
            "source": texts(row[0] for row in rows),
            "event": texts(row[1] for row in rows),
            "detail": texts(row[2] for row in rows),
        }
    )


def files(sources: list[Source], pool: Pool) -> Table:
    def counts(values: Iterator[int]) -> np.ndarray:
        return np.fromiter(values, dtype=np.int64)

    return Table(
        {
            "file": texts(source.name for source in sources),
            "taken_for": texts(source.contents.taken_for for source in sources),
            "readings": counts(len(source.contents.readings) for source in sources),
            "new_readings": counts(iter(pool.new_counts)),
            "stations": counts(len(source.contents.stations) for source in sources),
            "skipped_lines": counts(len(source.contents.skipped) for source in sources),
            "entry": counts(source.imported.entry.number for source in sources),
            "journal_origin": texts(source.imported.entry.origin for source in sources),
            "journal_entry": counts(source.entry for source in sources),
        }
    )


def settings(current: Settings, ledger: Ledger) -> Table:
    values = current.by_key()
    return Table(
        {
            "key": texts(values),
            "value": texts(map(_setting_text, values.values())),
            "given": np.array([ledger.values.get(key) not in (None, "") for key in values]),
        }
    )


def _setting_text(value: object) -> str:
    """As ``set`` takes it."""
    if value is None or value == []:
        return ""
    if isinstance(value, list):
        separator = ";" if isinstance(value[0], list) else ","
        return separator.join(map(_setting_text, value))
    return value if isinstance(value, str) else json.dumps(value)
