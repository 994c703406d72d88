"""Alembic migrations of the survey file."""
