"""Alembic migrations of the survey file. A revision's name is the number of its format."""

FORMAT = 1
APPLICATION_ID = int.from_bytes(b"grav")
