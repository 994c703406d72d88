"""What was decoded and averaged once, so that it need not be again. It can all be discarded."""

import hashlib
from bisect import bisect_left
from collections.abc import Iterator
from itertools import islice
from typing import Any, NamedTuple, Protocol


class Block(NamedTuple):
    """The records of a stream's entries from ``first`` to ``last``."""

    first: int
    last: int
    data: bytes


class StoredCache(Protocol):
    def blocks(self, stream: str, first: int, last: int) -> Iterator[Block]: ...

    def values(self) -> dict[str, Any]: ...


class Cache:
    """Holds what is new in memory, on top of what is stored, until the writer takes it."""

    def __init__(self, stored: StoredCache | None = None) -> None:
        self._stored = stored
        self._values = stored.values() if stored else {}
        self.new_values: dict[str, Any] = {}
        self.new_blocks: dict[str, list[Block]] = {}
        self.dropped: set[str] = set()

    def recall(self, name: str) -> Any:
        return self._values.get(name)

    def remember(self, name: str, value: Any) -> None:
        """The value is anything that JSON can hold."""
        self._values[name] = self.new_values[name] = value

    def blocks(self, stream: str, first: int, last: int) -> Iterator[Block]:
        """In order, those that hold entries of the range."""
        new = self.new_blocks.get(stream, [])
        if self._stored and stream not in self.dropped and not (new and new[0].first <= first):
            yield from self._stored.blocks(
                stream, first, min(last, new[0].first - 1) if new else last
            )
        for block in islice(new, bisect_left(new, first, key=lambda block: block.last), None):
            if block.first > last:
                return
            yield block

    def add_block(self, stream: str, block: Block) -> None:
        self.new_blocks.setdefault(stream, []).append(block)

    def drop_blocks(self, stream: str) -> None:
        self.new_blocks.pop(stream, None)
        self.dropped.add(stream)

    def mark_stored(self, stored: StoredCache) -> None:
        self._stored = stored
        self.new_values, self.new_blocks, self.dropped = {}, {}, set()


def fingerprint(*parts: object) -> str:
    """A short name for plain values and bytes, which is the same in every process."""
    digest = hashlib.blake2b(digest_size=12)
    for part in parts:
        digest.update(part if isinstance(part, bytes) else repr(part).encode(errors="replace"))
    return digest.hexdigest()
