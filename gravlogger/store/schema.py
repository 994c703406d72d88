"""The tables that the migrations make. Result tables take their columns from the results."""

import struct
import zlib

from sqlalchemy import column, table, text

from gravlogger.engine.journal import Entry

SURVEY = table("survey", column("key"), column("value"))
ORIGINS = table("origins", column("id"), column("name"))
BOOTS = table("boots", column("id"), column("name"))
JOURNAL = table("journal", *map(column, ("position", *Entry._fields, "checksum")))
CACHED_VALUES = table("cached_values", column("name"), column("value"))
CACHED_BLOCKS = table("cached_blocks", *map(column, ("stream", "first", "last", "data")))
SEGMENTS = table("segments", *map(column, ("id", "name", "fingerprint", "through")))
IS_ACTION = text("kind NOT IN ('bytes', 'file', 'decoded')")
"""Spelled as in the partial index, so that SQLite uses it."""

ROW = "journal_row"
"""The primary key of a result table: its rows' order."""
SEGMENT = "journal_segment"

_NUMBERS = struct.Struct("<qdd")


def checksum(entry: Entry) -> int:
    """CRC-32 of the number, both times, kind, source and data. SQLite checks no content itself."""
    head = _NUMBERS.pack(entry.number, entry.monotonic_s, entry.system_s)
    return zlib.crc32(entry.data, zlib.crc32(head + f"{entry.kind}\n{entry.source}\n".encode()))


def is_intact(entry: Entry, written: object) -> bool:
    try:
        return checksum(entry) == written
    except (TypeError, struct.error):  # Damage can change a value's type.
        return False
