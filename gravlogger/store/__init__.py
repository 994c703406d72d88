"""The survey's SQLite file."""
