"""A table of results, as commands print it and exports write it."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gravlogger.survey.arrays import Floats

Row = Mapping[str, Any]
"""One of ``Table.rows()``."""

_ROWS_AT_ONCE = 20_000


class Table(dict[str, NDArray[Any]]):
    """Column name to array, which ``pandas.DataFrame`` accepts as it is.

    An unknown number is NaN and unknown text is empty. A column whose name ends in ``_utc``
    holds ``datetime64[ms]``.
    """

    def __init__(self, columns: Mapping[str, ArrayLike]) -> None:
        super().__init__({name: _as_column(values) for name, values in columns.items()})

    @classmethod
    def from_rows(cls, rows: Sequence[Row]) -> "Table":
        """There is at least one row, and all have the same keys."""
        return cls({name: [row[name] for row in rows] for name in rows[0]})

    @property
    def row_count(self) -> int:
        return len(next(iter(self.values()), ()))

    def take(self, rows: Any) -> "Table":
        return Table({name: values[rows] for name, values in self.items()})

    def public(self) -> "Table":
        """Without the columns that point into the journal."""
        return Table({name: each for name, each in self.items() if not name.startswith("journal_")})

    def tuples(self) -> Iterator[tuple[Any, ...]]:
        """Rows of plain values: ``None`` for the unknown, and ISO 8601 text for times."""
        for start in range(0, self.row_count, _ROWS_AT_ONCE):
            part = slice(start, start + _ROWS_AT_ONCE)
            yield from zip(*(plain_values(values[part]) for values in self.values()), strict=True)

    def rows(self) -> list[dict[str, Any]]:
        return [dict(zip(self, row, strict=True)) for row in self.tuples()]


def join_tables(tables: Sequence[Table]) -> Table:
    """One below the other. All have the same columns."""
    if len(tables) == 1:
        return tables[0]
    return Table({name: np.concatenate([table[name] for table in tables]) for name in tables[0]})


def _as_column(values: ArrayLike) -> NDArray[Any]:
    array = np.asarray(values)
    return array.astype(object) if array.dtype.kind == "U" else array


def plain_values(values: NDArray[Any]) -> list[Any]:
    """One column as ``Table.tuples`` gives it."""
    if values.dtype.kind == "M":
        return [
            None if text == "NaT" else text.removesuffix(".000") + "Z"
            for text in np.datetime_as_string(values, unit="ms").tolist()
        ]
    if values.dtype.kind == "f" and not (known := np.isfinite(values)).all():
        values = np.where(known, values.astype(object), np.array(None))
    elif values.dtype.kind == "b":
        values = values.astype(int)
    return list(values.tolist())


def as_utc(time_s: ArrayLike) -> NDArray[np.datetime64]:
    """POSIX seconds as a ``_utc`` column."""
    return np.asarray(np.round(np.asarray(time_s, dtype=float) * 1000).astype("datetime64[ms]"))


def as_seconds(time_utc: NDArray[np.datetime64]) -> Floats:
    """A ``_utc`` column as POSIX seconds, with NaN for the unknown."""
    return np.asarray((time_utc - np.datetime64(0, "ms")) / np.timedelta64(1, "s"))


def format_time(time_s: float) -> str:
    """A time for a message."""
    return f"{str(as_utc(time_s))[:19].replace('T', ' ')} UTC"
