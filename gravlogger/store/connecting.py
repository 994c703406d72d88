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
from gravlogger_migrations import FORMAT

_WAL_LIMIT_BYTES = 16 * 2**20
_VALUES_IN_A_STATEMENT = 8000
_REMEDIES = {
    "SQLITE_FULL": "the disk is full: free some space",
    "SQLITE_READONLY": "it cannot be written: check its permissions, and that the disk is writable",
    "SQLITE_CANTOPEN": "it cannot be opened: check its folder and its permissions",
    "SQLITE_BUSY": "another program holds its write lock: close that program",
    "SQLITE_IOERR": "the disk reports an error, or is full",
    "SQLITE_CORRUPT": "the file is damaged: save what is left with 'gravlogger check'",
    "SQLITE_NOTADB": "the file is damaged: save what is left with 'gravlogger check'",
}


class StoreError(InputError):
    """The survey's file cannot be read or written just now."""


@contextmanager
def explained(path: Path) -> Iterator[None]:
    try:
        yield
    except (DBAPIError, sqlite3.Error) as error:
        cause = error.orig if isinstance(error, DBAPIError) else error
        code = "_".join(getattr(cause, "sqlite_errorname", "").split("_")[:2])
        raise StoreError(f"{path}: {_REMEDIES.get(code, cause)}") from error


def connect_for_writing(path: Path, *, wait_s: float) -> Connection:
    """Each transaction takes the write lock at once, and is on disk when it ends."""
    pragmas = ["synchronous = FULL", "fullfsync = ON", f"journal_size_limit = {_WAL_LIMIT_BYTES}"]
    connection = _connect(path, "mode=rwc", wait_s, ["journal_mode = WAL", *pragmas])
    event.listen(connection, "begin", lambda own: own.exec_driver_sql("BEGIN IMMEDIATE"))
    return connection


def connect_for_reading(path: Path) -> Connection:
    # Only a connection that may write removes SQLite's side files as it closes.
    mode = "mode=rw"
    if not (os.access(path, os.W_OK) and os.access(path.resolve().parent, os.W_OK)):
        mode = "mode=ro" if Path(f"{path.resolve()}-wal").exists() else "immutable=1"
    return _connect(path, mode, 10.0, ["query_only = ON"])


def format_of(connection: Connection, path: Path) -> int:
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
        for pragma in ("trusted_schema = OFF", *pragmas):
            made.execute(f"PRAGMA {pragma}")
        return made

    with explained(path):
        return create_engine("sqlite://", creator=make, poolclass=NullPool).connect()
