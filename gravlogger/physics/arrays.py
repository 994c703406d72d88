"""Array handling that the formulas share."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]

# Small enough for a long formula's intermediate arrays to stay in the processor's cache.
_BLOCK_SIZE = 8192


def floats(values: ArrayLike) -> Floats:
    return np.asarray(values, dtype=np.float64)


def in_blocks(formula: Callable[..., Floats], *arguments: ArrayLike) -> Floats:
    """Broadcast the arguments and apply ``formula`` to a block of samples at a time.

    An argument that holds one value is passed as one value, so what depends on it alone is
    computed once. A sample with an unknown argument gives NaN and never reaches the formula.
    The formula gets the first argument in order, so that close times share their ephemeris.
    """
    arrays = [floats(argument) for argument in arguments]
    shape = np.broadcast_shapes(*(array.shape for array in arrays))
    known = np.ones(shape, dtype=bool)
    for array in arrays:
        known &= np.isfinite(array)
    rows = np.flatnonzero(known)
    flat = [(each if each.size == 1 else np.broadcast_to(each, shape)).ravel() for each in arrays]
    if flat[0].size > 1:
        rows = rows[np.argsort(flat[0][rows], kind="stable")]
    result = np.full(known.size, np.nan)
    for start in range(0, len(rows), _BLOCK_SIZE):
        block = rows[start : start + _BLOCK_SIZE]
        result[block] = formula(*(each if each.size == 1 else each[block] for each in flat))
    return result.reshape(shape)
