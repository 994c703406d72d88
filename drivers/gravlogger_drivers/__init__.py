"""Instrument drivers: bytes in, typed records out."""
