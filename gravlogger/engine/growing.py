"""Helps to redo only the end of a long list."""

from collections.abc import Sequence
from typing import Any, Generic, TypeVar

from gravlogger.survey.columns import Columns

Kind = TypeVar("Kind", bound=Columns)
Rows = list[dict[str, Any]]


def shared_start(new: Sequence[object], old: Sequence[object]) -> int:
    """How many items at the start are equal, or somewhat fewer. The same objects compare fast."""
    count, step = min(len(new), len(old)), 1
    while count and new[:count] != old[:count]:
        count, step = max(count - step, 0), 4 * step
    return count


class Growing(Generic[Kind]):
    """Columns made from many lists of rows, of which usually only the last few are new."""

    def __init__(self, kind: type[Kind]) -> None:
        self._kind = kind
        self._lists: list[Rows] = []
        self._columns = kind.of(0)

    def join(self, lists: list[Rows]) -> Kind:
        same = shared_start(lists, self._lists)
        if not same == len(lists) == len(self._lists):
            kept = len(self._columns) - sum(map(len, self._lists[same:]))
            new = self._kind.from_dicts([row for rows in lists[same:] for row in rows])
            self._columns = self._kind.join([self._columns.take(slice(kept)), new])
            self._lists = list(lists)
        return self._columns
