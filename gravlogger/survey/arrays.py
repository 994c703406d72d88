"""Array types, and the grouping and summing of rows."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]
Texts = NDArray[np.object_]

Key = TypeVar("Key", bound=Hashable)


def texts(values: Iterable[str]) -> Texts:
    """An array that shares its strings, however long the longest is."""
    return np.fromiter(values, dtype=object)


def codes(values: Iterable[Key]) -> tuple[Integers, list[Key]]:
    """Number the distinct values in order of first appearance."""
    if isinstance(values, np.ndarray) and len(values) and values.strides == (0,):
        return np.zeros(len(values), dtype=np.int64), [values[0]]
    listed = values.tolist() if isinstance(values, np.ndarray) else list(values)
    numbers = {value: number for number, value in enumerate(dict.fromkeys(listed))}
    return np.fromiter(map(numbers.__getitem__, listed), np.int64, len(listed)), list(numbers)


def alphabetical_codes(values: Texts) -> tuple[Integers, list[str]]:
    """Numbers that do not depend on the order of the rows."""
    numbers, names = codes(values)
    order = sorted(range(len(names)), key=names.__getitem__)
    return np.argsort(order).astype(np.int64)[numbers], [names[each] for each in order]


def changes(*columns: NDArray[Any]) -> Flags:
    """True in the first row, and wherever a column differs from the row before."""
    changed = np.zeros(len(columns[0]), dtype=bool)
    changed[:1] = True
    for values in columns:
        changed[1:] |= values[1:] != values[:-1]
    return changed


def differing(new: Sequence[NDArray[Any]], old: Sequence[NDArray[Any]]) -> Flags:
    """The rows of the new columns that the old ones lack or hold otherwise. NaN equals NaN."""
    differs = np.ones(len(new[0]), dtype=bool)
    if old:
        shared = min(len(new[0]), len(old[0]))
        differs[:shared] = False
        for now, before in zip(new, old, strict=True):
            now, before = now[:shared], before[:shared]
            unequal = now != before
            if now.dtype.kind in "fM" and before.dtype == now.dtype:
                unequal &= ~(np.isnan(now) & np.isnan(before))
            differs[:shared] |= unequal
    return differs


def group_medians(groups: Integers, values: Floats, count: int) -> Floats:
    """The lower median of each group's known values, so that it is one of them."""
    known = np.isfinite(values)
    groups, values = groups[known], values[known]
    sizes = np.bincount(groups, minlength=count)
    middle = np.cumsum(sizes) - sizes + (sizes - 1) // 2
    medians = np.full(count, np.nan)
    medians[sizes > 0] = values[np.lexsort((values, groups))][middle[sizes > 0]]
    return medians


def totals(groups: Integers, values: ArrayLike, count: int = 0) -> Floats:
    """The sum of the values in each of at least ``count`` groups."""
    return np.asarray(np.bincount(groups.ravel(), np.ravel(values), count), dtype=float)


def ranges(starts: Integers, lengths: Integers) -> Integers:
    """The numbers of all these ranges, one range after the other."""
    ends = lengths.cumsum()
    total = ends[-1] if len(ends) else 0
    return np.asarray(np.arange(total) + (starts - ends + lengths).repeat(lengths))


def distinct(keys: Integers) -> Integers:
    """Sorted, each once. Several times faster than ``np.unique``, which hashes."""
    keys = np.sort(keys)
    return keys[changes(keys)]


def row_squares(matrix: Floats) -> Floats:
    """Each row's sum of squares."""
    return np.asarray(np.einsum("ij,ij->i", matrix, matrix))


def ratio(above: ArrayLike, below: Floats, otherwise: float = 0.0, least: float = 0.0) -> Floats:
    """``otherwise`` where ``below`` is no more than ``least``."""
    result = np.full(below.shape, otherwise)
    np.divide(above, below, out=result, where=below > least)
    return result
