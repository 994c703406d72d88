"""Many weighted sums at once: a small sparse matrix that needs no import of scipy."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from gravlogger.survey.arrays import Flags, Floats, Integers, changes

_NEGLIGIBLE = 1e-12


@dataclass(frozen=True)
class Sums:
    """Sum number ``row`` holds ``coefficient`` times the quantity number ``source``."""

    row: Integers
    source: Integers
    coefficient: Floats

    @classmethod
    def join(cls, parts: list[Self]) -> Self:
        return cls(
            np.concatenate([part.row for part in parts]),
            np.concatenate([part.source for part in parts]),
            np.concatenate([part.coefficient for part in parts]),
        )

    def take(self, entries: Integers | Flags) -> "Sums":
        return Sums(self.row[entries], self.source[entries], self.coefficient[entries])

    def collected(self) -> "Sums":
        """Sorted by row and source, with like entries added up and those that cancel left out."""
        if not len(self.row):
            return self
        key = self.row << 32 | self.source
        order = key.argsort(kind="stable")
        key = key[order]
        starts = changes(key).nonzero()[0]
        coefficient = np.add.reduceat(self.coefficient[order], starts)
        kept = np.abs(coefficient) > _NEGLIGIBLE
        key = key[starts[kept]]
        return Sums(key >> 32, key & 0xFFFFFFFF, coefficient[kept])
