"""Reads a survey: its journal, its cache and its stored results."""

import json
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Executable, Select, bindparam, column, func, literal_column, select, table

from gravlogger.engine.cache import Block
from gravlogger.engine.journal import BYTES, Entry
from gravlogger.store import schema
from gravlogger.store.connecting import DamagedError, connect_for_reading, explained, format_of
from gravlogger.store.formats import migrated_copy
from gravlogger.store.recognising import require_survey
from gravlogger.store.schema import CACHED_BLOCKS, JOURNAL
from gravlogger.survey.table import Table, join_tables
from gravlogger.version import VERSION
from gravlogger_migrations import FORMAT

_ROWS_AT_ONCE = 1000
_ENTRIES = select(JOURNAL)
_BY_POSITION = (
    _ENTRIES.where(
        JOURNAL.c.position > bindparam("after"), JOURNAL.c.position <= bindparam("until")
    )
    .order_by(JOURNAL.c.position)
    .limit(_ROWS_AT_ONCE)
)
_ACTIONS = _BY_POSITION.where(schema.IS_ACTION)
_BY_NUMBER = (
    _ENTRIES.where(
        JOURNAL.c.origin == bindparam("origin"),
        JOURNAL.c.number > bindparam("after"),
        JOURNAL.c.number <= bindparam("until"),
    )
    .order_by(JOURNAL.c.number)
    .limit(_ROWS_AT_ONCE)
)
_BLOCKS = (
    select(CACHED_BLOCKS.c.first, CACHED_BLOCKS.c.last, CACHED_BLOCKS.c.data)
    .where(
        CACHED_BLOCKS.c.stream == bindparam("stream"), CACHED_BLOCKS.c.last >= bindparam("first")
    )
    .order_by(CACHED_BLOCKS.c.last)
    .limit(1)
)


class Reader:
    """For one thread at a time. Outside a ``snapshot`` it never holds the file for long."""

    def __init__(self, path: Path, *, untouched: bool = False) -> None:
        require_survey(path)
        self.path = path
        self._names: dict[str, dict[int, str]] = {}
        with ExitStack() as stack:
            self.connection = stack.enter_context(connect_for_reading(path, untouched=untouched))
            if format_of(self.connection, path) < FORMAT:
                self.connection = stack.enter_context(migrated_copy(self.connection, path))
            if "origin" not in (facts := self.facts()):
                raise DamagedError(path, "it has lost its name")
            self.origin = facts["origin"]
            self._stack = stack.pop_all()

    @property
    def frozen(self) -> bool:
        """Whether it shows the file as it was when opened, as on a full or read-only disk."""
        return "frozen" in self.connection.info

    def close(self) -> None:
        self._stack.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @contextmanager
    def snapshot(self) -> Iterator[None]:
        """All that is read within comes from one moment."""
        self.connection.exec_driver_sql("BEGIN")
        try:
            yield
        finally:
            self.connection.rollback()

    def fetch(self, query: Executable, **values: object) -> Sequence[Any]:
        with explained(self.path):
            return self.connection.execute(query, values).all()

    def facts(self) -> dict[str, str]:
        return dict(map(tuple, self.fetch(select(schema.SURVEY))))

    # The journal

    def end(self) -> int:
        return int(self.fetch(select(func.max(JOURNAL.c.position)))[0][0] or 0)

    def entries(
        self, after: int, until: int, *, actions_only: bool = False, source: str | None = None
    ) -> Iterator[Entry]:
        query = _ACTIONS if actions_only else _BY_POSITION
        if source is not None:
            query = query.where(JOURNAL.c.source == source)
        return self._paged(query, 0, after=after, until=until)

    def numbered(self, origin: str, first: int, last: int) -> Iterator[Entry]:
        ids = {name: key for key, name in self.fetch(select(schema.ORIGINS))}
        return self._paged(_BY_NUMBER, 2, after=first - 1, until=last, origin=ids.get(origin))

    def latest_bytes(self, source: str, after: int) -> Iterator[Entry]:
        """What this survey's own port received since an entry, the last first."""
        stop = self.last_numbers().get(self.origin, 0)
        own = select(schema.ORIGINS.c.id).where(schema.ORIGINS.c.name == self.origin)
        query = _ENTRIES.where(
            JOURNAL.c.origin == own.scalar_subquery(),
            JOURNAL.c.number > after,
            JOURNAL.c.number < bindparam("after"),
            JOURNAL.c.kind == BYTES,
            JOURNAL.c.source == source,
        )
        backwards = query.order_by(JOURNAL.c.number.desc()).limit(_ROWS_AT_ONCE)
        return self._paged(backwards, 2, after=stop + 1)

    def last_numbers(self) -> dict[str, int]:
        highest = select(func.max(JOURNAL.c.number))
        return {
            name: self.fetch(highest.where(JOURNAL.c.origin == key))[0][0] or 0
            for key, name in self.fetch(select(schema.ORIGINS))
        }

    def received_period(self) -> tuple[float, float] | None:
        """The system times of the earliest and the latest bytes."""
        ends = select(func.min(JOURNAL.c.system_s), func.max(JOURNAL.c.system_s))
        start_s, end_s = self.fetch(ends.where(JOURNAL.c.kind == BYTES))[0]
        return None if start_s is None else (start_s, end_s)

    def _paged(self, query: Select[Any], key: int, **values: Any) -> Iterator[Entry]:
        while rows := self.fetch(query, **values):
            origins = self._names_of("origins", {row[1] for row in rows})
            boots = self._names_of("boots", {row[3] for row in rows})
            for _, origin, number, boot, *rest, written in rows:
                entry = Entry(origins[origin], number, boots[boot], *rest)
                if not schema.is_intact(entry, written):
                    raise DamagedError(self.path, f"entry {number} fails its checksum")
                yield entry
            if len(rows) < _ROWS_AT_ONCE:
                return
            values["after"] = rows[-1][key]

    def _names_of(self, name: str, wanted: set[int]) -> dict[int, str]:
        if not wanted <= self._names.get(name, {}).keys():
            known = self.fetch(select(schema.ORIGINS if name == "origins" else schema.BOOTS))
            self._names[name] = {key: f"unknown {key}" for key in wanted} | dict(map(tuple, known))
        return self._names[name]

    # The cache

    def values(self) -> dict[str, Any]:
        if self.facts().get("cache_version") != VERSION:
            return {}
        return {name: json.loads(text) for name, text in self.fetch(select(schema.CACHED_VALUES))}

    def blocks(self, stream: str, first: int, last: int) -> Iterator[Block]:
        while first <= last and (rows := self.fetch(_BLOCKS, stream=stream, first=first)):
            block = Block(*rows[0])
            if block.first > last:
                return
            yield block
            first = block.last + 1

    # The results

    def results_position(self) -> int | None:
        """The position that the stored results stand for, if they are whole and this version's."""
        facts = self.facts()
        position = str(facts.get("results_position"))
        whole = facts.get("results_version") == VERSION and position.isdecimal()
        return int(position) if whole else None

    def older_version(self) -> str:
        """The version that made the stored results, if it is not this one."""
        made_by = self.facts().get("results_version", VERSION)
        return "" if made_by == VERSION else made_by

    def column_types(self, name: str) -> dict[str, str]:
        info = func.pragma_table_info(name).table_valued("name", "type")
        return dict(map(tuple, self.fetch(select(info.c.name, info.c.type))))

    def table(self, name: str, *conditions: Any) -> Table | None:
        """A stored result table, or nothing if it has not been written yet."""
        types = self.column_types(name)
        names = [each for each in types if each not in (schema.ROW, schema.SEGMENT)]
        if not names:
            return None
        query = select(table(name, *map(column, names))).where(*conditions)
        with explained(self.path):
            found = self.connection.execute(query.order_by(literal_column("rowid")))
            parts = (zip(*rows, strict=True) for rows in found.partitions(20_000))
            tables = [
                Table(
                    {
                        each: _array(each, types[each], v)
                        for each, v in zip(names, part, strict=True)
                    }
                )
                for part in parts
            ]
        return join_tables(
            tables or [Table({each: _array(each, types[each], ()) for each in names})]
        )


def _array(name: str, declared: str, values: Sequence[Any]) -> NDArray[Any]:
    if name.endswith("_utc"):
        return np.array([text and text[:-1] for text in values], dtype="datetime64[ms]")
    kinds = {"REAL": float, "INTEGER": np.int64, "BOOLEAN": bool}
    return np.array(values, dtype=kinds.get(declared, object))
