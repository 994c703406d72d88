"""Array types, and grouping of rows."""

from collections.abc import Hashable, Iterable
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]
Texts = NDArray[np.object_]

Key = TypeVar("Key", bound=Hashable)


def texts(values: Iterable[str]) -> Texts:
    """An array that shares its strings, however long the longest is."""
    return np.fromiter(values, dtype=object)


def factorise(values: Iterable[Key]) -> tuple[Integers, list[Key]]:
    """Number the distinct values in order of first appearance."""
    numbers: dict[Key, int] = {}
    codes = [numbers.setdefault(value, len(numbers)) for value in values]
    return np.array(codes, dtype=np.int64), list(numbers)
