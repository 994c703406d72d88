"""Saves every entry of a damaged survey that passes its checksum, into a new survey."""

import uuid
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from gravlogger.engine import actions
from gravlogger.engine.journal import BYTES, GNSS, Entry
from gravlogger.errors import InputError
from gravlogger.store.formats import create
from gravlogger.store.lock import lock_survey
from gravlogger.store.pages import Pages
from gravlogger.store.schema import JOURNAL, is_intact
from gravlogger.store.writer import Writer

_ENTRIES_AT_ONCE = 5000
_FIRST_ROOTS = {"survey": 4, "origins": 6, "boots": 8}
"""Where a new survey has these tables, for when the list of tables is lost."""


@dataclass
class Salvaged:
    entries: int = 0
    lost: int = 0
    """Those between saved ones. What a file that was cut short lost at its end is not known."""


def salvage(damaged: Path, new: Path) -> Salvaged:
    """The damaged file is only read. The new one has no stored results yet."""
    if new.exists():
        raise InputError(f"{new} exists: give the new survey another name")
    tally = Salvaged()
    with Pages(damaged) as pages:
        carver = _Carver(pages)
        if not carver.leaves:
            raise InputError(f"{damaged} is not a gravlogger survey, or nothing is left of it")
        entries = _with_gaps_marked(carver.entries(), tally)
        with lock_survey(new, "a check"):
            create(new, carver.origin)
            with Writer(new) as writer:
                while part := list(islice(entries, _ENTRIES_AT_ONCE)):
                    writer.append(part)
    return tally


class _Carver:
    def __init__(self, pages: Pages) -> None:
        self._pages = pages
        listed = {row[1]: row[3] for _, row in pages.table(1) if row[:1] == ["table"] and row[4:]}
        found = {
            name: [(key, row) for key, row in pages.table(root) if _is_pair(row)]
            for name, first_root in _FIRST_ROOTS.items()
            if isinstance(root := listed.get(name, first_root), int)
        }
        origins, boots = ({k: row[1] for k, row in found.get(n, ())} for n in ("origins", "boots"))
        facts = {row[0]: row[1] for _, row in found.get("survey", ())}
        self.origin: str = facts.get("origin") or origins.get(1) or str(uuid.uuid4())
        self._origins, self._boots = origins or {1: self.origin}, boots
        self.leaves = sorted(
            (first[0], number)
            for number in pages.numbers
            if (first := next(self._on(number), None))
        )

    def entries(self) -> Iterator[Entry]:
        """In the journal's order. A page that was freed may still hold some a second time."""
        last = 0
        for _, number in self.leaves:
            for position, entry in self._on(number):
                if position > last:
                    last = position
                    yield entry

    def _on(self, page: int) -> Iterator[tuple[int, Entry]]:
        for position, row in self._pages.rows(page):
            if len(row) != len(JOURNAL.c):
                return
            _, origin, number, boot, monotonic_s, system_s, *content, written = row
            with suppress(TypeError, ValueError):
                entry = Entry(
                    self._origins.get(origin, f"unknown {origin}"),
                    number,
                    self._boots.get(boot, f"unknown {boot}"),
                    float(monotonic_s),
                    float(system_s),
                    *content,
                )
                if is_intact(entry, written):
                    yield position, entry


def _is_pair(row: list[object]) -> bool:
    return len(row) == 2 and isinstance(row[1], str)


def _with_gaps_marked(entries: Iterable[Entry], tally: Salvaged) -> Iterator[Entry]:
    """Across a gap, the start of one line and the end of another could make a wrong reading.

    So each source gets a link entry first: under a lost entry's number if one is left, and else
    in place of its next bytes.
    """
    last: dict[str, int] = defaultdict(int)
    drivers: dict[str, dict[str, str]] = defaultdict(dict)
    joined: set[tuple[str, str]] = set()
    for entry in entries:
        origin, known = entry.origin, drivers[entry.origin]
        if entry.number <= last[origin]:
            continue
        if entry.number > last[origin] + 1:
            tally.lost += entry.number - last[origin] - 1
            joined -= {(origin, source) for source in known}
            free = range(last[origin] + 1, entry.number)
            for source, number in zip(known, free, strict=False):
                joined.add((origin, source))
                yield _rejoining(entry._replace(number=number, source=source), known[source])
        last[origin] = entry.number
        tally.entries += 1
        if entry.kind == actions.Link.kind:
            link = actions.Link.model_validate_json(entry.data)
            known[link.source] = link.driver or known.get(link.source, "")
            if link.state == "connected" and not link.continues:
                joined.add((origin, link.source))
        elif entry.kind == BYTES and (origin, entry.source) not in joined:
            joined.add((origin, entry.source))
            driver = known.setdefault(entry.source, "nmea" if entry.source == GNSS else "")
            entry = _rejoining(entry, driver)
            tally.entries, tally.lost = tally.entries - 1, tally.lost + 1
        yield entry


def _rejoining(place: Entry, driver: str) -> Entry:
    link = actions.Link(
        source=place.source,
        state="connected",
        driver=driver,
        mid_line_possible=True,
        cause="entries before this were lost to damage",
    )
    return place._replace(kind=link.kind, data=link.encode())
