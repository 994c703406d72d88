"""Scenario files: their tables, their checks and their loading."""
