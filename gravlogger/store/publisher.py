"""Stores results as plain tables. It writes only what changed, in short transactions."""

import json
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager
from itertools import chain
from typing import Any

import numpy as np
import sqlalchemy as sa

from gravlogger.engine.cache import Cache
from gravlogger.engine.library import Progress
from gravlogger.engine.reading_tables import (
    Segment,
    growing_segments,
    pool_segments,
    readings_table,
    stream_segments,
)
from gravlogger.engine.results import Results
from gravlogger.store.connecting import insert_rows
from gravlogger.store.reader import Reader
from gravlogger.store.schema import CACHED_BLOCKS, CACHED_VALUES, ROW, SEGMENT, SEGMENTS, SURVEY
from gravlogger.survey.arrays import Flags, differing
from gravlogger.survey.table import Table
from gravlogger.survey.table_names import TABLES
from gravlogger.survey.terms import TERMS
from gravlogger.version import VERSION

Transaction = Callable[[], AbstractContextManager[sa.Connection]]
WHOLE_TABLES = tuple(name for name in TABLES if name not in ("readings", "budget", "raw"))
"""The readings are stored in segments, the budget is a view, and raw lines are the journal."""
_ROWS_AT_ONCE = 1000
_TYPES = {"f": sa.REAL, "i": sa.INTEGER, "b": sa.BOOLEAN}
_DELETED_AT_ONCE = 10_000
_UNFINISHED = "unfinished"
"""Marks a segment that is half written, so that it is started over after a crash."""


class Publisher:
    """After an error it no longer knows what is stored: make a new one."""

    def __init__(
        self, reader: Reader, transaction: Transaction, progress: Progress | None = None
    ) -> None:
        self._reader, self._transaction, self._progress = reader, transaction, progress
        self._stored: dict[str, Table] = {}
        self._pooled: tuple[object, list[Segment]] = (None, [])
        self._whole = True
        facts = reader.facts()
        self._fresh = facts.get("cache_version") != VERSION
        rows = [] if self._fresh else reader.fetch(sa.select(SEGMENTS))
        self._segments = {name: (key, mark, through) for key, name, mark, through in rows}
        self._next_segment = max((key for key, _, _ in self._segments.values()), default=0) + 1

    def publish(self, results: Results, *, first_station: str = "") -> None:
        """``first_station`` is stored before anything else."""
        self._start()
        if first_station:
            stations = results.quick_stations()
            self._write("stations", stations, only=stations["station"] == first_station)
        for name in WHOLE_TABLES:
            self._write(name, results.table(name))
        measured = results.measured
        if self._pooled[0] is not measured.pooled:
            self._pooled = measured.pooled, list(pool_segments(measured))
        segments = [*self._pooled[1], *stream_segments(results.engine, measured)]
        self._remove_segments(self._segments.keys() - {segment.name for segment in segments})
        self._finish(results, segments)

    def publish_readings(self, results: Results) -> None:
        """Enough if the engine's state is the same as at the last ``publish``."""
        self._finish(results, list(growing_segments(results.engine, results.measured)))

    def _finish(self, results: Results, segments: list[Segment]) -> None:
        for done, segment in enumerate(segments):
            if self._segments.get(segment.name, ())[1:] != (segment.fingerprint, segment.through):
                self._write_segment(segment)
                if self._progress:
                    self._progress("Storing readings", done, len(segments))
        self.store_cache(results.engine.cache)
        with self._transaction() as connection:
            _set_facts(
                connection, results_version=VERSION, results_position=results.engine.position
            )
        self._whole = True

    def store_cache(self, cache: Cache) -> None:
        self._start()
        blocks = CACHED_BLOCKS
        for stream in cache.dropped:
            with self._transaction() as connection:
                connection.execute(sa.delete(blocks).where(blocks.c.stream == stream))
                connection.execute(
                    sa.delete(CACHED_VALUES).where(CACHED_VALUES.c.name == "reception")
                )
        for stream, new in cache.new_blocks.items():
            for part in _pieces(new, 20):
                with self._transaction() as connection:
                    # A crash can have left blocks that no stored state knows of.
                    later = blocks.c.stream == stream, blocks.c.last >= part[0].first
                    connection.execute(sa.delete(blocks).where(*later))
                    rows = [(stream, *block) for block in part]
                    insert_rows(connection, blocks.name, ("stream", "first", "last", "data"), rows)
        for part in _pieces(list(cache.new_values.items()), _ROWS_AT_ONCE):
            texts = [(name, json.dumps(value)) for name, value in part]
            with self._transaction() as connection:
                insert_rows(connection, CACHED_VALUES.name, ("name", "value"), texts, replace=True)
        cache.mark_stored(self._reader)

    def _start(self) -> None:
        if not self._fresh:
            return
        with self._transaction() as connection:
            for bookkeeping in (CACHED_VALUES, CACHED_BLOCKS, SEGMENTS):
                connection.execute(sa.delete(bookkeeping))
            _create(
                connection, "readings", readings_table(), sa.Column(SEGMENT, sa.INTEGER, index=True)
            )
            _set_facts(connection, cache_version=VERSION, results_position="")
        self._fresh = False

    def _changing(self, connection: sa.Connection) -> None:
        """Readers can tell results that are half written."""
        if self._whole:
            _set_facts(connection, results_position="")
            self._whole = False

    def _write(self, name: str, table: Table, only: Flags | None = None) -> None:
        old = self._stored_table(name, table)
        changed = differing(list(table.values()), list(old.values()))
        if only is not None:
            # Rows that moved go with it, so that no station is missing or doubled meanwhile.
            changed &= only | differing([table["station"]], [old["station"]])
        rows = np.flatnonzero(changed)
        parts = list(_pieces(rows, _ROWS_AT_ONCE)) or [rows][: old.row_count > table.row_count]
        for part in parts:
            columns, values = _as_rows(Table({ROW: part, **table.take(part)}))
            with self._transaction() as connection:
                self._changing(connection)
                insert_rows(connection, name, columns, values, replace=True)
                if old.row_count > table.row_count:
                    connection.execute(
                        sa.delete(sa.table(name)).where(sa.column(ROW) >= table.row_count)
                    )
        self._stored[name] = table if only is None else _overlaid(old, table, changed)

    def _stored_table(self, name: str, like: Table) -> Table:
        if name not in self._stored:
            stored = self._reader.table(name)
            if stored is None or _layout(stored) != _layout(like):
                stored = like.take(slice(0))
                with self._transaction() as connection:
                    self._changing(connection)
                    _create(connection, name, like, sa.Column(ROW, sa.INTEGER, primary_key=True))
            self._stored[name] = stored
        return self._stored[name]

    def _remove_segments(self, names: set[str]) -> None:
        for name in names:
            key = self._segments.pop(name)[0]
            self._clear_segment(key, name)
            with self._transaction() as connection:
                connection.execute(sa.delete(SEGMENTS).where(SEGMENTS.c.id == key))

    def _write_segment(self, segment: Segment) -> None:
        key, mark, through = self._segments.get(segment.name, (self._next_segment, "", 0))
        self._next_segment = max(self._next_segment, key + 1)
        after = through if mark == segment.fingerprint and through < segment.through else 0
        if mark and not after:
            self._clear_segment(key, segment.name)
        pieces = (
            _as_rows(Table({SEGMENT: np.full(part.row_count, key), **part}))
            for table in segment.tables(after)
            for part in map(table.take, _pieces(np.arange(table.row_count), _ROWS_AT_ONCE))
        )
        piece = next(pieces, None)
        for following in chain(pieces, [None]):
            mark = segment.fingerprint if following is None else _UNFINISHED
            with self._transaction() as connection:
                if piece:
                    insert_rows(connection, "readings", *piece)
                _mark_segment(connection, key, segment.name, mark, segment.through)
            piece = following
        self._segments[segment.name] = key, segment.fingerprint, segment.through

    def _clear_segment(self, key: int, name: str) -> None:
        readings = sa.table("readings", sa.column("rowid"), sa.column(SEGMENT))
        some = sa.select(readings.c.rowid).where(readings.c[SEGMENT] == key).limit(_DELETED_AT_ONCE)
        deleted = _DELETED_AT_ONCE
        while deleted == _DELETED_AT_ONCE:
            with self._transaction() as connection:
                self._changing(connection)
                _mark_segment(connection, key, name, _UNFINISHED, 0)
                rows = readings.c.rowid.in_(some.correlate(None))
                deleted = connection.execute(sa.delete(readings).where(rows)).rowcount


def _mark_segment(connection: sa.Connection, key: int, name: str, mark: str, through: int) -> None:
    columns = "id", "name", "fingerprint", "through"
    insert_rows(connection, SEGMENTS.name, columns, [(key, name, mark, through)], replace=True)


def _as_rows(table: Table) -> tuple[list[str], list[tuple[Any, ...]]]:
    """Without the columns that are unknown throughout: sqlite3 is slow to bind a None."""
    known = {n: v for n, v in table.items() if v.dtype.kind != "f" or np.isfinite(v).any()}
    return list(known), list(Table(known).tuples())


def _pieces(items: Any, size: int) -> Iterator[Any]:
    return (items[start : start + size] for start in range(0, len(items), size))


def _layout(table: Table) -> Sequence[tuple[str, str]]:
    return [(name, values.dtype.kind) for name, values in table.items()]


def _overlaid(old: Table, new: Table, changed: Flags) -> Table:
    kept = np.flatnonzero(~changed)
    mixed = Table({name: np.array(values) for name, values in new.items()})
    for name, values in mixed.items():
        values[kept] = old[name][kept]
    return mixed


def _set_facts(connection: sa.Connection, **facts: object) -> None:
    rows = [(key, str(value)) for key, value in facts.items()]
    insert_rows(connection, SURVEY.name, ("key", "value"), rows, replace=True)


def _create(connection: sa.Connection, name: str, like: Table, key: sa.Column[int]) -> None:
    columns: list[sa.Column[Any]] = [
        sa.Column(each, _TYPES.get(kind, sa.TEXT)) for each, kind in _layout(like)
    ]
    table = sa.Table(name, sa.MetaData(), *columns, key)
    table.drop(connection, checkfirst=True)
    table.create(connection)
    if name == "stations":
        terms = (
            f"SELECT station, '{t}' AS term, {t}_sd_mgal AS sd_mgal FROM stations" for t in TERMS
        )
        connection.exec_driver_sql("DROP VIEW IF EXISTS budget")
        connection.exec_driver_sql(f"CREATE VIEW budget AS {' UNION ALL '.join(terms)}")
