"""Puts files into a journal, and says what came of each."""

import hashlib
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from gravlogger.engine import actions
from gravlogger.engine.journal import FILE, PIECE_BYTES
from gravlogger.engine.library import Source
from gravlogger.text import counted

AddEntry = Callable[[str, str, bytes], int]
"""Takes a kind, a source and data, and gives the new entry's number."""
_LINES_SHOWN = 8


class File(NamedTuple):
    name: str
    data: bytes


def stage(
    files: Sequence[File], values: dict[str, Any], options: dict[str, Any], add: AddEntry
) -> actions.Import:
    """Add the files' pieces. They count for nothing until the import that is returned is added.

    The files are sorted, so that the order in which they were given changes no result.
    """
    staged = []
    for name, data in sorted(set(files)):
        starts = range(0, len(data) or 1, PIECE_BYTES)
        entries = tuple(add(FILE, name, data[start : start + PIECE_BYTES]) for start in starts)
        sha256 = hashlib.sha256(data).hexdigest()
        staged.append(actions.ImportedFile(name=name, sha256=sha256, entries=entries))
    return actions.Import(files=tuple(staged), options=options, values=values)


def summary(source: Source, new_readings: int) -> Iterator[str]:
    contents = source.contents
    sizes = {
        "reading": len(contents.readings),
        "station": len(contents.stations),
        "table": len(contents.tables),
        "site": len(contents.loading),
        "setting": len(contents.settings),
    }
    found = [counted(size, thing) for thing, size in sizes.items() if size]
    if repeated := len(contents.readings) - new_readings:
        found[0] += f" ({new_readings:,} new, {counted(repeated, 'duplicate')})"
    yield ", ".join([f"{source.name}: {contents.taken_for}", *found])
    yield from (f"  {remark}" for remark in contents.remarks)
    yield from (f"  {line}" for line in skipped_lines(source))


def skipped_lines(source: Source) -> Iterator[str]:
    by_reason = defaultdict(list)
    for line, reason in source.contents.skipped:
        by_reason[reason].append(line)
    for number, (reason, lines) in enumerate(by_reason.items()):
        if number == _LINES_SHOWN:
            rest = sum(map(len, list(by_reason.values())[number:]))
            yield f"skipped {counted(rest, 'more line')} for other reasons"
            return
        shown = ", ".join(map(str, lines[:_LINES_SHOWN]))
        more = f" and {len(lines) - _LINES_SHOWN:,} more" if len(lines) > _LINES_SHOWN else ""
        yield f"skipped line{'s' if len(lines) > 1 else ''} {shown}{more}: {reason}"
