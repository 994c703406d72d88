"""Where each link left off when the survey was last logged."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import NamedTuple

from gravlogger.daemon.ports import identity_of, serial_ports
from gravlogger.daemon.transport import TAIL_BYTES
from gravlogger.daemon.wiring import wirings
from gravlogger.engine import actions
from gravlogger.engine.journal import BYTES, GNSS, Entry, Stamp
from gravlogger.engine.ledger import Ledger
from gravlogger.store.reader import Reader

CRASH = "the daemon was killed, or the power failed"


class Bookmark(NamedTuple):
    """What `open_port` needs to carry on."""

    identity: str = ""
    offset: int = 0
    tail: bytes = b""


@dataclass
class History:
    """``held`` are entries that follow the survey's, and are not in it yet."""

    survey: Reader
    ledger: Ledger
    held: Sequence[Entry]
    _latest: dict[str, tuple[Entry, actions.Link]] = field(init=False)

    def __post_init__(self) -> None:
        self._latest = {
            link.source: (entry, link)
            for _, entry, link in self.ledger.links
            if isinstance(link, actions.Link) and entry.origin == self.ledger.origin
        }

    def unrecorded_gaps(self) -> Iterator[tuple[actions.Link, Stamp]]:
        """For each link that a crash cut off, its loss, timed at its last sign of life."""
        for source, (entry, link) in self._latest.items():
            if link.state == "connected":
                is_file = link.port.startswith("file:")
                last = next(self._received(source, entry.number), entry)
                changes = {"state": "lost", "cause": CRASH, "continues": is_file}
                changes["offset"] = self._offset(entry, link) if is_file else 0
                stamp = Stamp(last.boot, last.monotonic_s, last.system_s)
                yield link.model_copy(update=changes), stamp

    def bookmarks(self) -> dict[tuple[str, str], Bookmark]:
        """By source and port, as the settings now have them."""
        found = {}
        for source, wiring in wirings(self.ledger.settings).items():
            if source not in self._latest:
                continue
            entry, link = self._latest[source]
            if wiring.is_file and link.port == wiring.port:
                bookmark = Bookmark(offset=self._offset(entry, link), tail=self._tail(source))
                found[source, wiring.port] = bookmark
            elif link.identity and not self._moved_since(entry, source):
                found[source, wiring.port] = Bookmark(link.identity)
        return _without_replaced_adapters(found)

    def _offset(self, entry: Entry, link: actions.Link) -> int:
        later = self._received(link.source, entry.number)
        return link.offset + sum(len(each.data) for each in later)

    def _tail(self, source: str) -> bytes:
        tail = b""
        for entry in self._received(source, 0):
            if len(tail := entry.data + tail) >= TAIL_BYTES:
                break
        return tail

    def _received(self, source: str, after: int) -> Iterator[Entry]:
        held = (
            entry
            for entry in reversed(self.held)
            if (entry.kind, entry.source) == (BYTES, source) and entry.number > after
        )
        return chain(held, self.survey.latest_bytes(source, after))

    def _moved_since(self, entry: Entry, source: str) -> bool:
        key = "gnss_port" if source == GNSS else f"meters.{source}.port"
        return any(
            isinstance(action, actions.Set | actions.Import)
            and later.number > entry.number
            and key in action.values
            for _, later, action in self.ledger.recorded
        )


def _without_replaced_adapters(
    bookmarks: dict[tuple[str, str], Bookmark],
) -> dict[tuple[str, str], Bookmark]:
    """An adapter that is absent gives way to a new one under its name, but not to a known one."""
    known = {bookmark.identity for bookmark in bookmarks.values()} - {""}
    ports = serial_ports() if known else []
    absent = known - {port.identity for port in ports}
    return {
        (source, port): bookmark
        for (source, port), bookmark in bookmarks.items()
        if bookmark.identity not in absent or identity_of(port, ports) in ("", *known)
    }
