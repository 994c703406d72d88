"""Creates a survey, and brings an older one up to this version's format."""

from contextlib import closing
from importlib.resources import files
from pathlib import Path

from sqlalchemy import Connection, insert

from gravlogger.store.connecting import connect_for_writing, explained
from gravlogger.store.lock import beside
from gravlogger.store.schema import SURVEY


def create(path: Path, origin: str) -> None:
    """The survey appears whole or not at all. The caller holds its lock."""
    new = beside(path, "new")
    for suffix in ("new", "new-wal", "new-shm", "wal", "shm"):
        beside(path, suffix).unlink(missing_ok=True)
    try:
        with (
            explained(path),
            closing(connect_for_writing(new, wait_s=0)) as connection,
            connection.begin(),
        ):
            migrate(connection)
            connection.execute(insert(SURVEY).values(key="origin", value=origin))
        new.replace(path.resolve())
    finally:
        new.unlink(missing_ok=True)


def migrate(connection: Connection) -> None:
    from alembic import command, config

    setup = config.Config(attributes={"connection": connection})
    setup.set_main_option("script_location", str(files("gravlogger_migrations")).replace("%", "%%"))
    command.upgrade(setup, "head")
