"""Connections to a survey, and SQLite's errors in words."""

import os
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, NullPool, create_engine, event
from sqlalchemy.exc import DBAPIError

from gravlogger.errors import InputError
from gravlogger.store.lock import beside
from gravlogger_migrations import FORMAT

_WAL_LIMIT_BYTES = 16 * 2**20
_VALUES_IN_A_STATEMENT = 8000
_FOR_READING = ["query_only = ON", "user_version"]
"""The second makes SQLite open the side files now."""
_SIGNS_OF_DAMAGE = ("Could not decode", "unsupported file format", "no such table: journal")
_REMEDIES = {
    "SQLITE_FULL": "the disk is full: free some space",
    "SQLITE_READONLY": "it cannot be written: check its permissions, and that the disk is writable",
    "SQLITE_CANTOPEN": "it cannot be opened: check its folder and its permissions",
    "SQLITE_BUSY": "another program holds its write lock: close that program",
    "SQLITE_IOERR": "the disk reports an error, or is full",
}


class StoreError(InputError):
    """The survey's file cannot be read or written just now."""


class DamagedError(StoreError):
    """The file does not hold what was written to it."""

    def __init__(self, path: Path, evidence: object) -> None:
        super().__init__(
            f"{path} is damaged ({evidence}): save what is left with 'gravlogger check'"
        )
        self.evidence = str(evidence)


@contextmanager
def explained(path: Path) -> Iterator[None]:
    try:
        yield
    except UnicodeDecodeError as error:  # In SQLite's own message, which quotes the schema.
        raise DamagedError(path, "its list of tables is garbled") from error
    except (DBAPIError, sqlite3.Error) as error:
        cause = error.orig if isinstance(error, DBAPIError) else error
        code = "_".join(getattr(cause, "sqlite_errorname", "").split("_")[:2])
        if code in ("SQLITE_CORRUPT", "SQLITE_NOTADB") or str(cause).startswith(_SIGNS_OF_DAMAGE):
            raise DamagedError(path, str(cause)[:80]) from error
        raise StoreError(f"{path}: {_REMEDIES.get(code, cause)}") from error


def connect_for_writing(path: Path, *, wait_s: float) -> Connection:
    """Each transaction takes the write lock at once, and is on disk when it ends."""
    # SQLite would fall back to reading, and leave side files that cannot be written either.
    if path.exists() and not os.access(path, os.W_OK):
        raise StoreError(f"{path}: {_REMEDIES['SQLITE_READONLY']}")
    pragmas = [
        "journal_mode = WAL",
        "synchronous = FULL",
        "fullfsync = ON",
        f"journal_size_limit = {_WAL_LIMIT_BYTES}",
        "secure_delete = OFF",
    ]
    connection = _connect(path, "mode=rwc", wait_s, pragmas)
    event.listen(connection, "begin", lambda own: own.exec_driver_sql("BEGIN IMMEDIATE"))
    return connection


def connect_for_reading(path: Path, *, untouched: bool = False) -> Connection:
    """Its ``info["frozen"]`` is true if it will never see what is written later.

    The last connection to close moves the write-ahead log into the file, unless ``untouched``.
    """
    log = beside(path, "wal")
    has_log = log.exists() and log.stat().st_size > 0
    writable = os.access(path, os.W_OK) and os.access(log.parent, os.W_OK)
    if writable or has_log:
        # Only a connection that may write removes SQLite's side files as it closes.
        mode = "mode=rw" if writable and not (untouched and has_log) else "mode=ro"
        try:
            return _connect(path, mode, 10.0, _FOR_READING)
        except StoreError as error:
            # A full disk has no room for the log's index, which a file with no log can do without.
            if has_log or isinstance(error, DamagedError):
                raise
    connection = _connect(path, "immutable=1", 10.0, _FOR_READING)
    connection.info["frozen"] = True
    return connection


def format_of(connection: Connection, path: Path) -> int:
    with explained(path):
        found: int = connection.exec_driver_sql("PRAGMA user_version").scalar_one()
    if found > FORMAT:
        raise InputError(
            f"{path} has format {found}, from a newer gravlogger, and this one reads up to format "
            f"{FORMAT}: upgrade gravlogger"
        )
    return found


def insert_rows(
    connection: Connection,
    name: str,
    columns: Sequence[str],
    rows: Sequence[Sequence[Any]],
    *,
    replace: bool = False,
) -> None:
    """Many rows to a statement: ``executemany`` waits for the interpreter's lock after each row."""
    quote = connection.dialect.identifier_preparer.quote
    verb = "REPLACE" if replace else "INSERT"
    head = f"{verb} INTO {quote(name)} ({', '.join(map(quote, columns))})"
    marks = f"({','.join('?' * len(columns))})"
    at_once = _VALUES_IN_A_STATEMENT // len(columns)
    for start in range(0, len(rows), at_once):
        part = rows[start : start + at_once]
        statement = f"{head} VALUES {','.join([marks] * len(part))}"
        connection.exec_driver_sql(statement, tuple(chain.from_iterable(part)))


def _connect(path: Path, query: str, wait_s: float, pragmas: list[str]) -> Connection:
    def make() -> sqlite3.Connection:
        made = sqlite3.connect(
            f"{path.resolve().as_uri()}?{query}",
            timeout=wait_s,
            isolation_level=None,
            check_same_thread=False,
            cached_statements=32,
            uri=True,
        )
        # The file may be someone else's, and its schema gets no say over what runs.
        try:
            for pragma in ("trusted_schema = OFF", *pragmas):
                made.execute(f"PRAGMA {pragma}").fetchall()
        except BaseException:
            made.close()
            raise
        return made

    with explained(path):
        return create_engine("sqlite://", creator=make, poolclass=NullPool).connect()
