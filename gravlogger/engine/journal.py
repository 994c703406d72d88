"""The journal's entries, and what the engine needs of a journal."""

from bisect import bisect_right
from collections.abc import Iterator
from typing import NamedTuple, Protocol

BYTES = "bytes"
"""What a port received. The source is a meter's name, or ``GNSS``."""
FILE = "file"
"""A piece of a file. It counts for nothing until an import names it."""
DECODED = "decoded"
"""What a plug-in driver made of earlier bytes, in case the plug-in goes."""
BULK_KINDS = (BYTES, FILE, DECODED)
"""Every other kind is that of an action, whose data are JSON."""
GNSS = "gnss"
PIECE_BYTES = 256 * 1024


class Stamp(NamedTuple):
    boot: str
    monotonic_s: float
    system_s: float


class Entry(NamedTuple):
    origin: str
    """The UUID of the survey that recorded it. With the number, it names the entry."""
    number: int
    boot: str
    monotonic_s: float
    system_s: float
    kind: str
    source: str
    data: bytes


class Journal(Protocol):
    """A position counts the entries of one file, whatever their origin."""

    @property
    def origin(self) -> str: ...

    def end(self) -> int:
        """The position of the last entry."""

    def entries(
        self, after: int, until: int, *, actions_only: bool = False, source: str | None = None
    ) -> Iterator[Entry]:
        """The entries between two positions."""

    def numbered(self, origin: str, first: int, last: int) -> Iterator[Entry]: ...

    def last_numbers(self) -> dict[str, int]:
        """The highest number of each origin."""


class Draft:
    """A journal in memory, or new entries on top of a stored one that is left as it is."""

    def __init__(self, origin: str, base: Journal | None = None) -> None:
        self.origin = origin
        self.added: list[Entry] = []
        self._base = base
        self._base_end = base.end() if base else 0
        self._last_numbers = base.last_numbers() if base else {}
        self._by_origin: dict[str, list[Entry]] = {}

    def add(self, stamp: Stamp, kind: str, source: str, data: bytes) -> Entry:
        number = self._last_numbers.get(self.origin, 0) + 1
        entry = Entry(self.origin, number, *stamp, kind, source, data)
        self.adopt(entry)
        return entry

    def adopt(self, entry: Entry) -> bool:
        """Take an entry under its own name, unless it is here already."""
        if entry.number <= self._last_numbers.get(entry.origin, 0):
            return False
        self._last_numbers[entry.origin] = entry.number
        self._by_origin.setdefault(entry.origin, []).append(entry)
        self.added.append(entry)
        return True

    def end(self) -> int:
        return self._base_end + len(self.added)

    def entries(
        self, after: int, until: int, *, actions_only: bool = False, source: str | None = None
    ) -> Iterator[Entry]:
        if self._base and after < self._base_end:
            yield from self._base.entries(
                after, min(until, self._base_end), actions_only=actions_only, source=source
            )
        for entry in self.added[max(after - self._base_end, 0) : max(until - self._base_end, 0)]:
            if not (actions_only and entry.kind in BULK_KINDS) and source in (None, entry.source):
                yield entry

    def numbered(self, origin: str, first: int, last: int) -> Iterator[Entry]:
        added = self._by_origin.get(origin, [])
        if self._base:
            below = min(last, added[0].number - 1) if added else last
            yield from self._base.numbered(origin, first, below)
        start, stop = (
            bisect_right(added, each, key=lambda e: e.number) for each in (first - 1, last)
        )
        yield from added[start:stop]

    def last_numbers(self) -> dict[str, int]:
        return dict(self._last_numbers)
