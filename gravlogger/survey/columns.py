"""A base for dataclasses whose fields are equally long arrays, a row for each thing."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cache, lru_cache
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from gravlogger.survey.arrays import Flags, Integers

_LONGEST_CONSTANT = 2**27


def column(blank: object = np.nan) -> Any:
    """Declare a column by the value that stands for "unknown" in it, which also sets its type."""
    return field(metadata={"blank": blank})


@dataclass(frozen=True, eq=False)
class Columns:
    @classmethod
    @cache
    def blanks(cls) -> dict[str, Any]:
        return {each.name: each.metadata["blank"] for each in fields(cls)}

    @classmethod
    def of(cls, count: int, /, **given: Any) -> Self:
        """Make ``count`` rows. A column is a sequence, one value for all, or left unknown."""
        columns = {
            name: _column(given.pop(name, blank), blank, count)
            for name, blank in cls.blanks().items()
        }
        if given:
            raise TypeError(f"{cls.__name__} has no column {next(iter(given))}")
        return cls(**columns)

    @classmethod
    def from_rows(cls, rows: Sequence[object], /, **given: Any) -> Self:
        """Gather the attributes of ``rows`` that are named like columns."""
        found = {
            name: [getattr(row, name) for row in rows]
            for name in cls.blanks()
            if rows and name not in given and hasattr(rows[0], name)
        }
        return cls.of(len(rows), **found, **given)

    @classmethod
    def from_dicts(cls, rows: Sequence[Mapping[str, Any]]) -> Self:
        found: dict[str, Any] = {}
        for name, blank in cls.blanks().items():
            values = [row.get(name, blank) for row in rows]
            constant = isinstance(blank, str) and len(set(values)) == 1
            found[name] = values[0] if constant else values
        return cls.of(len(rows), **found)

    @classmethod
    def join(cls, parts: Sequence[Self]) -> Self:
        parts = [part for part in parts if len(part)]
        if len(parts) < 2:
            return parts[0] if parts else cls.of(0)
        return cls(
            **{name: _joined([getattr(part, name) for part in parts]) for name in cls.blanks()}
        )

    def __len__(self) -> int:
        return len(next(iter(vars(self).values())))

    def as_dict(self) -> dict[str, NDArray[Any]]:
        return dict(vars(self))

    def dicts(self) -> list[dict[str, Any]]:
        columns = [values.tolist() for values in vars(self).values()]
        return [dict(zip(vars(self), row, strict=True)) for row in zip(*columns, strict=True)]

    def take(self, rows: Integers | Flags | slice) -> Self:
        if not isinstance(rows, slice) and rows.dtype == bool:
            rows = np.flatnonzero(rows)
        count = len(range(len(self))[rows]) if isinstance(rows, slice) else len(rows)
        return type(self)(
            **{
                name: _stretched(values, count) if values.strides == (0,) else values[rows]
                for name, values in vars(self).items()
            }
        )

    def with_columns(self, **changed: Any) -> Self:
        """A copy with these columns replaced. Columns are shared, so never write into one."""
        blanks = self.blanks()
        return replace(
            self, **{name: _column(changed[name], blanks[name], len(self)) for name in changed}
        )


def _column(given: Any, blank: object, count: int) -> NDArray[Any]:
    kind = object if isinstance(blank, str) else type(blank)
    if isinstance(given, str | float | int) and count <= _LONGEST_CONSTANT:
        return _constant(np.nan if given != given else given, kind)[:count]
    values = np.asarray(given, dtype=kind)
    return values if values.shape == (count,) else np.broadcast_to(values, count)


@lru_cache(maxsize=256)
def _constant(value: object, kind: type) -> NDArray[Any]:
    """A column that is the same in every row takes no memory, and a slice of it next to no time."""
    return np.broadcast_to(np.asarray(value, dtype=kind), _LONGEST_CONSTANT)


def _stretched(constant: NDArray[Any], count: int) -> NDArray[Any]:
    return constant[:count] if count <= len(constant) else np.broadcast_to(constant[:1], count)


def _joined(parts: list[NDArray[Any]]) -> NDArray[Any]:
    if all(part.strides == (0,) for part in parts) and len({repr(part[0]) for part in parts}) == 1:
        return _stretched(parts[0], sum(map(len, parts)))
    return np.concatenate(parts)
