"""Creates a survey, and brings an older one up to this version's format."""

import logging
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.resources import files
from pathlib import Path

from sqlalchemy import Connection, insert

from gravlogger.store.backups import copy_out, put_in_place, time_label, unused_name
from gravlogger.store.connecting import (
    connect_for_reading,
    connect_for_writing,
    explained,
    format_of,
)
from gravlogger.store.lock import beside
from gravlogger.store.schema import SURVEY
from gravlogger_migrations import FORMAT

log = logging.getLogger(__name__)


def create(path: Path, origin: str) -> None:
    """The survey appears whole or not at all. The caller holds its lock."""
    new, orphan = beside(path, "new"), beside(path, "wal")
    if orphan.exists() and orphan.stat().st_size:
        # It holds the last entries of a survey that was moved away without it.
        orphan.rename(beside(path, f"wal-{time_label()}"))
    for suffix in ("new", "new-wal", "new-shm", "wal", "shm"):
        beside(path, suffix).unlink(missing_ok=True)
    try:
        with _migrated(new, path) as connection:
            connection.execute(insert(SURVEY).values(key="origin", value=origin))
        put_in_place(new, path.resolve())
    finally:
        for suffix in ("new", "new-wal", "new-shm"):
            beside(path, suffix).unlink(missing_ok=True)


def upgrade(path: Path) -> None:
    """The caller holds the survey's lock. A newer format is refused."""
    with connect_for_reading(path, untouched=True) as connection:
        if (found := format_of(connection, path)) == FORMAT:
            return
        copy = unused_name(path, path.parent, f"format-{found}")
        copy_out(connection, path, copy)
    with _migrated(path, path):
        pass
    log.warning("%s now has format %d; %s is the survey as it was", path, FORMAT, copy)


@contextmanager
def migrated_copy(older: Connection, path: Path) -> Iterator[Connection]:
    """For reading an older survey, which only a command that writes may change."""
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, path.name)
        copy_out(older, path, copy)
        with _migrated(copy, path):
            pass
        with connect_for_reading(copy) as connection:
            yield connection


@contextmanager
def _migrated(file: Path, survey: Path) -> Iterator[Connection]:
    """Within the one transaction that brings the file to this version's format."""
    from alembic import command, config

    with explained(survey), connect_for_writing(file, wait_s=10) as connection:
        with connection.begin():
            setup = config.Config(attributes={"connection": connection})
            scripts = str(files("gravlogger_migrations")).replace("%", "%%")
            setup.set_main_option("script_location", scripts)
            command.upgrade(setup, "head")
            yield connection
        # Closing would do this too, but says nothing if the disk is full.
        connection.connection.execute("PRAGMA wal_checkpoint(TRUNCATE)")
