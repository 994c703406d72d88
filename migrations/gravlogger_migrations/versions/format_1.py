"""The journal, and the bookkeeping for what is computed from it."""

import sqlalchemy as sa
from alembic import op

from gravlogger_migrations import APPLICATION_ID

revision = "1"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "survey",
        sa.Column("key", sa.Text, primary_key=True),
        sa.Column("value", sa.Text, nullable=False),
    )
    for name in ("origins", "boots"):
        op.create_table(
            name,
            sa.Column("id", sa.Integer, primary_key=True),
            sa.Column("name", sa.Text, nullable=False, unique=True),
        )
    _create_journal()
    op.create_table(
        "cached_values",
        sa.Column("name", sa.Text, primary_key=True),
        sa.Column("value", sa.Text, nullable=False),
    )
    op.create_table(
        "cached_blocks",
        sa.Column("stream", sa.Text, primary_key=True),
        sa.Column("last", sa.Integer, primary_key=True),
        sa.Column("first", sa.Integer, nullable=False),
        sa.Column("data", sa.LargeBinary, nullable=False),
    )
    op.create_table(
        "segments",
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("name", sa.Text, nullable=False, unique=True),
        sa.Column("fingerprint", sa.Text, nullable=False),
        sa.Column("through", sa.Integer, nullable=False),
    )
    op.execute(f"PRAGMA application_id = {APPLICATION_ID}")
    op.execute("PRAGMA user_version = 1")


def _create_journal() -> None:
    op.create_table(
        "journal",
        sa.Column("position", sa.Integer, primary_key=True),
        sa.Column("origin", sa.Integer, sa.ForeignKey("origins.id"), nullable=False),
        sa.Column("number", sa.Integer, nullable=False),
        sa.Column("boot", sa.Integer, sa.ForeignKey("boots.id"), nullable=False),
        sa.Column("monotonic_s", sa.REAL, nullable=False),
        sa.Column("system_s", sa.REAL, nullable=False),
        sa.Column("kind", sa.Text, nullable=False),
        sa.Column("source", sa.Text, nullable=False),
        sa.Column("data", sa.LargeBinary, nullable=False),
        sa.Column("checksum", sa.Integer, nullable=False),
    )
    op.create_index("journal_names", "journal", ["origin", "number"], unique=True)
    actions = sa.text("kind NOT IN ('bytes', 'file', 'decoded')")
    op.create_index("journal_actions", "journal", ["position"], sqlite_where=actions)
    for change in ("update", "delete"):
        op.execute(
            f"CREATE TRIGGER journal_no_{change} BEFORE {change.upper()} ON journal "
            "BEGIN SELECT RAISE(ABORT, 'the journal is only ever added to'); END"
        )
