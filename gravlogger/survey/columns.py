"""A base for dataclasses whose fields are equally long arrays, a row for each thing."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from gravlogger.survey.arrays import Flags, Integers


def column(blank: object = np.nan) -> Any:
    """Declare a column by the value that stands for "unknown" in it, which also sets its type."""
    return field(metadata={"blank": blank})


@dataclass(frozen=True, eq=False)
class Columns:
    @classmethod
    def blanks(cls) -> dict[str, Any]:
        return {each.name: each.metadata["blank"] for each in fields(cls)}

    @classmethod
    def of(cls, count: int, /, **given: Any) -> Self:
        """Make ``count`` rows. A column is a sequence, one value for all, or left unknown."""
        columns = {}
        for name, blank in cls.blanks().items():
            kind = object if isinstance(blank, str) else type(blank)
            values = np.asarray(given.pop(name, blank), dtype=kind)
            # A column that is the same in every row takes no memory.
            columns[name] = values if values.shape == (count,) else np.broadcast_to(values, count)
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
    def join(cls, parts: Sequence[Self]) -> Self:
        parts = [part for part in parts if len(part)]
        if len(parts) < 2:
            return parts[0] if parts else cls.of(0)
        return cls(
            **{
                name: np.concatenate([getattr(part, name) for part in parts])
                for name in cls.blanks()
            }
        )

    def __len__(self) -> int:
        return len(next(iter(vars(self).values())))

    def as_dict(self) -> dict[str, NDArray[Any]]:
        return dict(vars(self))

    def take(self, rows: Integers | Flags | slice) -> Self:
        if not isinstance(rows, slice) and rows.dtype == bool:
            rows = np.flatnonzero(rows)
        count = len(range(len(self))[rows]) if isinstance(rows, slice) else len(rows)
        return type(self)(
            **{
                name: np.broadcast_to(values[:1], count) if values.strides == (0,) else values[rows]
                for name, values in vars(self).items()
            }
        )

    def with_columns(self, **changed: Any) -> Self:
        """A copy with these columns replaced. Columns are shared, so never write into one."""
        made = self.of(len(self), **changed)
        return replace(self, **{name: getattr(made, name) for name in changed})
