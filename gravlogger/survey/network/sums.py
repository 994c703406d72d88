"""Sums that the network's modules share."""

import numpy as np
from numpy.typing import ArrayLike

from gravlogger.survey.arrays import Floats, Integers


def sum_by(group: Integers, values: ArrayLike, groups: int = 0) -> Floats:
    return np.asarray(np.bincount(group.ravel(), np.ravel(values), groups), dtype=float)


def row_squares(matrix: Floats) -> Floats:
    return np.asarray(np.einsum("ij,ij->i", matrix, matrix))


def ratio(above: ArrayLike, below: Floats, otherwise: float = 0.0, least: float = 0.0) -> Floats:
    """``otherwise`` where ``below`` is no more than ``least``."""
    result = np.full(below.shape, otherwise)
    np.divide(above, below, out=result, where=below > least)
    return result
