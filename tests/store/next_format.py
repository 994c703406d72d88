"""A later gravlogger: this one, with one more migration."""

import os
import shutil
from importlib.resources import files

_MIGRATION = """
from alembic import op

revision, down_revision = "{format}", "{previous}"


def upgrade():
    op.execute("CREATE TABLE next_first AS SELECT * FROM journal")
    op.execute("PRAGMA user_version = {format}")
    op.execute("CREATE TABLE next_last AS {query}")
"""
_SLOW = (
    "WITH RECURSIVE n(i) AS (VALUES (1) UNION ALL SELECT i + 1 FROM n WHERE i < 100000) "
    "SELECT i FROM n"
)


def with_next_format(folder, *, failing=False):
    """The environment in which a process is that version."""
    from gravlogger_migrations import FORMAT

    package = folder / "next version" / "gravlogger_migrations"
    shutil.copytree(files("gravlogger_migrations"), package, dirs_exist_ok=True)
    with (package / "__init__.py").open("a") as file:
        file.write("FORMAT += 1\n")
    query = "SELECT nothing_at_all" if failing else _SLOW
    migration = _MIGRATION.format(format=FORMAT + 1, previous=FORMAT, query=query)
    (package / "versions" / "next.py").write_text(migration)
    searched = filter(None, (str(package.parent), os.environ.get("PYTHONPATH")))
    return os.environ | {"PYTHONPATH": os.pathsep.join(searched)}
