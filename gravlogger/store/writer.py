"""The one connection that writes a survey."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Self

from sqlalchemy import Connection, TableClause, insert, select

from gravlogger.engine.journal import Entry
from gravlogger.store.connecting import connect_for_writing, explained, insert_rows
from gravlogger.store.schema import BOOTS, JOURNAL, ORIGINS, checksum

_COLUMNS = (*Entry._fields, "checksum")


class Writer:
    """The caller holds the survey's lock."""

    def __init__(self, path: Path, *, wait_s: float = 10.0) -> None:
        self.path = path
        self._connection = connect_for_writing(path, wait_s=wait_s)
        self._ids: dict[tuple[str, str], int] = {}

    def close(self) -> None:
        self._connection.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @contextmanager
    def transaction(self) -> Iterator[Connection]:
        try:
            with explained(self.path), self._connection.begin():
                yield self._connection
        except BaseException:
            self._ids.clear()
            # After a failed commit SQLite may still be inside the transaction.
            with explained(self.path):
                self._connection.connection.rollback()
            raise

    def append(self, entries: Sequence[Entry]) -> None:
        """All of them are on disk when this returns, or none is."""
        with self.transaction() as connection:
            origins = {name: self._id(ORIGINS, name) for name in {e.origin for e in entries}}
            boots = {name: self._id(BOOTS, name) for name in {e.boot for e in entries}}
            rows = [
                (origins[e.origin], e.number, boots[e.boot], *e[3:], checksum(e)) for e in entries
            ]
            insert_rows(connection, JOURNAL.name, _COLUMNS, rows)

    def _id(self, names: TableClause, name: str) -> int:
        if (names.name, name) not in self._ids:
            self._connection.execute(insert(names).prefix_with("OR IGNORE").values(name=name))
            found = self._connection.execute(select(names.c.id).where(names.c.name == name))
            self._ids[names.name, name] = found.scalar_one()
        return self._ids[names.name, name]
