"""Sparse Cholesky factors, and the entries of the inverse where the matrix has entries.

The unknowns are ordered to keep the matrix narrow and are eliminated a panel at a time. A panel
and the later unknowns that it touches make a small dense *front*, so LAPACK does the work.
Going through the fronts backwards gives the inverse within each of them (Takahashi's
recurrence), and the rest of the inverse is never formed.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.linalg import blas, lapack
from scipy.sparse.csgraph import reverse_cuthill_mckee

from gravlogger.errors import InputError
from gravlogger.survey.arrays import Floats, Integers

_SMALLEST_PANEL = 64


@dataclass(frozen=True)
class _Front:
    panel: slice
    later: Integers
    """The unknowns after the panel that it touches."""
    carried: Integers
    """Where the previous front's later unknowns lie in this one."""
    entries: Integers
    rows: Integers
    columns: Integers
    """The matrix entries that this front takes in, and where in its upper triangle."""


class Pattern:
    """Where a symmetric matrix has entries. ``rows`` and ``columns`` list one triangle."""

    def __init__(self, rows: Integers, columns: Integers, size: int) -> None:
        self.order = _narrow_order(rows, columns, size)
        self.rank = np.argsort(self.order)
        first = np.minimum(self.rank[rows], self.rank[columns])
        second = np.maximum(self.rank[rows], self.rank[columns])
        by_first = np.argsort(first)
        bounds = np.r_[0, np.cumsum(np.bincount(first, minlength=size))]
        self.entry_count = len(rows)
        self.fronts: list[_Front] = []
        start, later = 0, np.empty(0, dtype=np.int64)
        while start < size:
            # A panel much narrower than its front would spend its time on copying.
            stop = min(size, start + max(_SMALLEST_PANEL, len(later) // 2))
            entries = by_first[bounds[start] : bounds[stop]]
            inside = np.zeros(size, dtype=bool)
            inside[start:stop] = inside[later] = inside[second[entries]] = True
            if inside.sum() > 0.8 * (size - start):
                stop, entries, inside[start:] = size, by_first[bounds[start] :], True
            position = np.cumsum(inside) - 1
            carried, later = position[later], stop + np.flatnonzero(inside[stop:])
            places = position[first[entries]], position[second[entries]]
            self.fronts.append(_Front(slice(start, stop), later, carried, entries, *places))
            start = stop


def _narrow_order(rows: Integers, columns: Integers, size: int) -> Integers:
    """Reverse Cuthill-McKee, with unknowns that touch very many others (a main base) last."""
    neighbours = np.bincount(np.r_[rows, columns], minlength=size)
    crowded = neighbours > max(_SMALLEST_PANEL, 5 * np.median(neighbours))
    kept = ~(crowded[rows] | crowded[columns])
    links = sparse.csr_array((np.ones(kept.sum()), (rows[kept], columns[kept])), (size, size))
    order: Integers = reverse_cuthill_mckee(links).astype(np.int64)
    return order[np.argsort(crowded[order], kind="stable")]


def _triangle_times(upper: Floats, matrix: Floats, *, transposed: bool) -> Floats:
    """Half the work of a full product. BLAS sees our row-major arrays as their transposes."""
    return np.asarray(blas.dtrmm(1.0, upper.T, matrix.T, side=1, lower=1, trans_a=transposed).T)


class Cholesky:
    def __init__(self, pattern: Pattern, values: Floats) -> None:
        self._pattern = pattern
        # For each front [[A, B], [Bᵀ, C]] with A = UᵀU: U⁻¹ and U⁻ᵀB.
        self._factors: list[tuple[Floats, Floats]] = []
        update = np.empty((0, 0))
        for front in pattern.fronts:
            width = front.panel.stop - front.panel.start
            matrix = np.zeros((width + len(front.later),) * 2)
            matrix.ravel()[front.carried[:, None] * len(matrix) + front.carried] = update
            matrix[front.rows, front.columns] += values[front.entries]
            lower, failed = lapack.dpotrf(matrix[:width, :width].T, lower=True, overwrite_a=True)
            if failed:
                raise InputError(
                    "the network cannot be solved, because its stated errors differ by too many "
                    "orders of magnitude: check sd_mgal and gravity_sd_mgal"
                )
            inverse = lapack.dtrtri(lower, lower=True, overwrite_c=True)[0].T
            coupling = inverse.T @ matrix[:width, width:]
            update = matrix[width:, width:] - coupling.T @ coupling
            self._factors.append((inverse, coupling))

    def solve(self, right: Floats) -> Floats:
        steps = list(zip(self._pattern.fronts, self._factors, strict=True))
        result = right[self._pattern.order].reshape(len(right), -1)
        if not result.size:
            return right
        for front, (inverse, coupling) in steps:
            result[front.panel] = _triangle_times(inverse, result[front.panel], transposed=True)
            result[front.later] -= coupling.T @ result[front.panel]
        for front, (inverse, coupling) in reversed(steps):
            rest = result[front.panel] - coupling @ result[front.later]
            result[front.panel] = _triangle_times(inverse, rest, transposed=False)
        return result[self._pattern.rank].reshape(right.shape)

    def selected_inverse(self) -> Floats:
        """The inverse at the pattern's entries, in their order."""
        result = np.empty(self._pattern.entry_count)
        later = np.empty((0, 0))
        for front, (inverse, coupling) in zip(
            reversed(self._pattern.fronts), reversed(self._factors), strict=True
        ):
            # Only the upper triangle of a block is right.
            block = lapack.dlauum(inverse.T, lower=True)[0].T
            if len(later):
                gain = inverse @ coupling
                across = blas.dsymm(-1.0, later.T, gain.T, lower=True).T
                block = np.block([[block - across @ gain.T, across], [across.T, later]])
            result[front.entries] = block[front.rows, front.columns]
            later = block.take(front.carried, axis=0).take(front.carried, axis=1)
        return result
