"""The one connection that writes a survey."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Self

from sqlalchemy import Connection, TableClause, func, insert, select

from gravlogger.engine.journal import Entry
from gravlogger.store.connecting import StoreError, connect_for_writing, explained, insert_rows
from gravlogger.store.schema import BOOTS, JOURNAL, ORIGINS, checksum

_COLUMNS = (*Entry._fields, "checksum")


class Writer:
    """The caller holds the survey's lock. After an error it connects anew when next used."""

    def __init__(self, path: Path, *, wait_s: float = 10.0) -> None:
        self.path, self._wait_s = path, wait_s
        self._file = path.stat()
        self._connection: Connection | None = None
        self._ids: dict[tuple[str, str], int] = {}
        self._closed = self._in_doubt = False

    def close(self) -> None:
        """The file is then whole by itself, even if a reader keeps the side files in being."""
        if self._connection:
            with suppress(StoreError), explained(self.path):
                self._connection.connection.execute("PRAGMA wal_checkpoint(TRUNCATE)")
        self._closed = True
        self._disconnect()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @contextmanager
    def transaction(self) -> Iterator[Connection]:
        self._require_same_file()
        connection = self._connection or connect_for_writing(self.path, wait_s=self._wait_s)
        self._connection = connection
        try:
            with explained(self.path), connection.begin():
                yield connection
        except BaseException:
            self._disconnect()
            raise

    def append(self, entries: Sequence[Entry]) -> None:
        """All of them are on disk when this returns, or none is. It may then be tried again."""
        in_doubt, self._in_doubt = self._in_doubt, True
        with self.transaction() as connection:
            origins = {o: self._id(connection, ORIGINS, o) for o in {e.origin for e in entries}}
            boots = {b: self._id(connection, BOOTS, b) for b in {e.boot for e in entries}}
            if in_doubt:  # A commit that reported an error may have reached the disk all the same.
                last = {name: _last_number(connection, key) for name, key in origins.items()}
                entries = [entry for entry in entries if entry.number > last[entry.origin]]
            rows = [
                (origins[e.origin], e.number, boots[e.boot], *e[3:], checksum(e)) for e in entries
            ]
            insert_rows(connection, JOURNAL.name, _COLUMNS, rows)
        self._in_doubt = False

    def _require_same_file(self) -> None:
        """SQLite would go on writing to a file that has been deleted."""
        if self._closed:
            raise StoreError(f"{self.path}: logging has stopped")
        with suppress(OSError):
            if os.path.samestat(self._file, self.path.stat()):
                return
        raise StoreError(f"{self.path}: the file or its disk was taken away: put it back")

    def _disconnect(self) -> None:
        connection, self._connection = self._connection, None
        self._ids.clear()
        if connection:
            connection.invalidate()
            connection.close()

    def _id(self, connection: Connection, names: TableClause, name: str) -> int:
        if (names.name, name) not in self._ids:
            connection.execute(insert(names).prefix_with("OR IGNORE").values(name=name))
            found = connection.execute(select(names.c.id).where(names.c.name == name))
            self._ids[names.name, name] = found.scalar_one()
        return self._ids[names.name, name]


def _last_number(connection: Connection, origin: int) -> int:
    highest = select(func.max(JOURNAL.c.number)).where(JOURNAL.c.origin == origin)
    return connection.execute(highest).scalar() or 0
