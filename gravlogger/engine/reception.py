"""Hands the journal's bytes to their streams, and remembers how far it has come."""

from collections.abc import Iterable
from typing import Any

from gravlogger.engine import actions
from gravlogger.engine.cache import Cache
from gravlogger.engine.journal import BYTES, DECODED, GNSS, Entry, Journal
from gravlogger.engine.ledger import Ledger
from gravlogger.engine.stream import BLOCK_RECORDS, Stream, StreamState
from gravlogger.errors import InputError
from gravlogger.survey.settings.meters import BY_EYE_KINDS
from gravlogger_drivers import is_built_in

_CACHE_NAME = "reception"
_ENTRIES_BETWEEN_SAVES = 20_000


class Reception:
    def __init__(self, journal: Journal, ledger: Ledger, cache: Cache) -> None:
        self._journal, self._ledger, self._cache = journal, ledger, cache
        saved = cache.recall(_CACHE_NAME) or {"position": 0, "streams": []}
        self.position: int = saved["position"]
        self._saved_position = self.position
        self.streams = {
            (origin, source): Stream(origin, source, StreamState(**state), cache)
            for origin, source, state in saved["streams"]
        }

    def catch_up(self, until: int) -> None:
        """Decode up to a position, which the ledger must have reached."""
        for stream in list(self.streams.values()):
            state = stream.state
            if (state.forced_driver, state.options) != self._wanted(stream.source):
                self._decode_again(stream)
        while self.position < until:
            stop = min(until, self.position + BLOCK_RECORDS)
            self._decode(self._journal.entries(self.position, stop))
            self.position = stop
            pending = sum(stream.pending_count for stream in self.streams.values())
            if pending >= BLOCK_RECORDS or stop - self._saved_position >= _ENTRIES_BETWEEN_SAVES:
                self.save()

    def save(self) -> None:
        states = [[*key, stream.save()] for key, stream in self.streams.items()]
        self._cache.remember(_CACHE_NAME, {"position": self.position, "streams": states})
        self._saved_position = self.position

    def meter_streams(self) -> list[Stream]:
        return [self.streams[key] for key in sorted(self.streams) if key[1] != GNSS]

    def _wanted(self, source: str) -> tuple[str, dict[str, Any]]:
        if source == GNSS:
            return "", {}
        kind = self._ledger.drivers.get(source) or ""
        has_driver = is_built_in(kind) or kind not in BY_EYE_KINDS
        return kind if has_driver else "", self._ledger.settings.meter(source).driver_options

    def _stream(self, origin: str, source: str) -> Stream:
        if (stream := self.streams.get((origin, source))) is None:
            forced_driver, options = self._wanted(source)
            state = StreamState(forced_driver=forced_driver, options=options)
            stream = self.streams[origin, source] = Stream(origin, source, state, self._cache)
        return stream

    def _decode_again(self, old: Stream) -> None:
        self._cache.drop_blocks(old.name)
        del self.streams[old.origin, old.source]
        stream = self._stream(old.origin, old.source)
        for entry in self._journal.entries(0, self.position, source=old.source):
            if entry.origin == old.origin or entry.kind == DECODED:
                self._decode([entry], only=stream)
                if stream.pending_count >= BLOCK_RECORDS:
                    stream.save()
        self.save()

    def _decode(self, entries: Iterable[Entry], only: Stream | None = None) -> None:
        for entry in entries:
            if entry.kind == BYTES:
                self._stream(entry.origin, entry.source).receive(entry)
            elif entry.kind == actions.Link.kind:
                try:
                    link = actions.decode_action(entry.kind, entry.data)
                except InputError:
                    continue  # The ledger reports it.
                assert isinstance(link, actions.Link)
                self._stream(entry.origin, link.source).follow_link(entry, link)
            elif entry.kind == DECODED:
                origin, _, block = entry.data.partition(b"\n")
                stream = self._stream(origin.decode(), entry.source)
                if only in (None, stream):
                    stream.adopt_block(block)

    def take_unrecorded(self) -> list[tuple[str, str, bytes]]:
        """Entries to add to the journal, as kind, source and data."""
        found = []
        for stream in self.streams.values():
            head = stream.origin.encode() + b"\n"
            found += [(DECODED, stream.source, head + block) for block in stream.unrecorded]
            stream.unrecorded = []
        return found
