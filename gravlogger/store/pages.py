"""Reads rows straight from an SQLite file's pages, where SQLite itself gives up.

It follows "Database File Format" (sqlite.org/fileformat2.html), and trusts nothing that it reads.
"""

import struct
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any, BinaryIO, Self

from gravlogger.store.lock import beside

Row = tuple[int, list[Any]]
"""A row's id, and its values."""

_USUAL_PAGE_BYTES = 4096
_FILE_HEADER_BYTES = 100
_LOG_HEADER_BYTES, _FRAME_HEADER_BYTES = 32, 24
_LEAF, _INTERIOR = 13, 5
_INTEGER_BYTES = (0, 1, 2, 3, 4, 6, 8)
_LONGEST_ROW_BYTES = 64 * 2**20
_UNREADABLE = (IndexError, ValueError, struct.error)


class Pages:
    """The file as its write-ahead log, if there is one, has changed it."""

    def __init__(self, path: Path) -> None:
        self._files = ExitStack()
        self._file = self._files.enter_context(path.open("rb", 0))
        stated = int.from_bytes(_read(self._file, 16, 2))
        self._size = stated if stated >= 512 and stated.bit_count() == 1 else _USUAL_PAGE_BYTES
        self._logged: dict[int, tuple[BinaryIO, int]] = {}
        if (log := beside(path, "wal")).is_file():
            self._index(self._files.enter_context(log.open("rb", 0)))
        in_file = -(-path.stat().st_size // self._size)
        self.numbers = sorted({*range(1, in_file + 1), *self._logged})

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._files.close()

    def rows(self, number: int) -> Iterator[Row]:
        """Those that can be read of a table's leaf page. Any other page has none."""
        page, kind, cells = self._cells(number)
        for start in cells if kind == _LEAF else ():
            with suppress(*_UNREADABLE):
                size, start = _varint(page, start)
                rowid, start = _varint(page, start)
                yield rowid, _values(self._payload(page, start, size))

    def table(self, root: int) -> Iterator[Row]:
        waiting, seen = [root], set()
        while waiting:
            if (number := waiting.pop()) not in seen:
                seen.add(number)
                yield from self.rows(number)
                page, kind, cells = self._cells(number)
                if kind == _INTERIOR:
                    rightmost = _header_start(number) + 8
                    waiting += [int.from_bytes(page[at : at + 4]) for at in (*cells, rightmost)]

    def _index(self, log: BinaryIO) -> None:
        """Frames with another salt are left over from before the log was last restarted."""
        salt, start = _read(log, 16, 8), _LOG_HEADER_BYTES
        while len(frame := _read(log, start, _FRAME_HEADER_BYTES)) == _FRAME_HEADER_BYTES:
            start += _FRAME_HEADER_BYTES
            if frame[8:16] == salt and _read(log, start + self._size - 1, 1):
                self._logged[int.from_bytes(frame[:4])] = log, start
            start += self._size

    def _page(self, number: int) -> bytes:
        file, start = self._logged.get(number, (self._file, (number - 1) * self._size))
        return _read(file, start, self._size).ljust(self._size, b"\0")

    def _cells(self, number: int) -> tuple[bytes, int, tuple[int, ...]]:
        page, start = self._page(number), _header_start(number)
        kind, count = page[start], int.from_bytes(page[start + 3 : start + 5])
        pointers = start + (8 if kind == _LEAF else 12)
        count = min(count, (self._size - pointers) // 2) if kind in (_LEAF, _INTERIOR) else 0
        return page, kind, struct.unpack_from(f">{count}H", page, pointers)

    def _payload(self, page: bytes, start: int, size: int) -> bytes:
        most, least = self._size - 35, (self._size - 12) * 32 // 255 - 23
        if size <= most:
            return page[start : start + size]
        local = least + (size - least) % (self._size - 4)
        local = local if local <= most else least
        payload = bytearray(page[start : start + local])
        following = int.from_bytes(page[start + local : start + local + 4])
        while len(payload) < size <= _LONGEST_ROW_BYTES and following:
            overflow = self._page(following)
            payload += overflow[4:]
            following = int.from_bytes(overflow[:4])
        return bytes(payload[:size])


def _read(file: BinaryIO, start: int, size: int) -> bytes:
    with suppress(OSError, ValueError):  # A bad sector costs only its own page.
        file.seek(start)
        return file.read(size)
    return b""


def _header_start(number: int) -> int:
    return _FILE_HEADER_BYTES if number == 1 else 0


def _varint(data: bytes, start: int) -> tuple[int, int]:
    """The value, and where the next thing starts."""
    value = 0
    for at in range(start, start + 8):
        value = value << 7 | data[at] & 0x7F
        if data[at] < 0x80:
            return value, at + 1
    return value << 8 | data[start + 8], start + 9


def _values(record: bytes) -> list[Any]:
    body, at = _varint(record, 0)
    header_end = body
    values: list[Any] = []
    while at < header_end:
        kind, at = _varint(record, at)
        size = (kind - 12) // 2 if kind >= 12 else (*_INTEGER_BYTES, 8, 0, 0)[kind]
        data, body = record[body : body + size], body + size
        if kind >= 12:
            values.append(data.decode() if kind % 2 else data)
        elif kind == 7:
            values.append(struct.unpack(">d", data)[0])
        else:
            values.append({0: None, 8: 0, 9: 1}.get(kind, int.from_bytes(data, signed=True)))
    return values
