"""Crews' files in; exports and the report out."""
