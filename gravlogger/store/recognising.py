"""Tells a survey from other files, without the cost of loading SQLAlchemy."""

import sqlite3
from contextlib import closing
from pathlib import Path

from gravlogger.errors import InputError
from gravlogger_migrations import APPLICATION_ID


def is_survey(path: Path) -> bool:
    if not path.is_file():
        return False
    # Closing a file of our own on it would drop the locks that SQLite holds in this process.
    try:
        with closing(sqlite3.connect(f"{path.resolve().as_uri()}?immutable=1", uri=True)) as peek:
            peek.execute("PRAGMA writable_schema = ON")  # Read the header even if the file is cut.
            return bool(peek.execute("PRAGMA application_id").fetchone()[0] == APPLICATION_ID)
    except sqlite3.Error:
        return False


def require_survey(path: Path) -> None:
    if not path.exists():
        raise InputError(
            f"{path}: no such survey: check the path, or create one with log or import"
        )
    if not is_survey(path):
        if path.is_file():
            path.open("rb").close()  # Say so if it merely cannot be read.
        raise InputError(
            f"{path} is not a gravlogger survey: name the survey first, and give other files to "
            "import or reduce"
        )
