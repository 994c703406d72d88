"""Weighted least squares for rows of the form: value = gravity[station] + Σ coefficient·unknown.

The station block of the normal equations is diagonal, so the stations are eliminated. With B the
coefficients, W the weights, w a station's sum of weights and c its weighted mean row of B,

    S = BᵀWB − Σ w·c·cᵀ        variance of the station = 1/w + cᵀS⁻¹c

and only those entries of S⁻¹ are needed at which S has one. A *hub*, a station that very many
runs occupy, would fill S, so it stays an unknown.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy import sparse

from gravlogger.survey.arrays import Flags, Floats, Integers, ratio, totals
from gravlogger.survey.network.cholesky import Cholesky, Pattern

# A trace of weight on doubtful unknowns turns a singular system into one with huge variances.
_RIDGE = 1e-11


class Estimate:
    def __init__(self, gravity: Floats, unknowns: Floats, residuals: Callable[[], Floats]) -> None:
        self.gravity, self.unknowns, self._residuals = gravity, unknowns, residuals

    @cached_property
    def residuals(self) -> Floats:
        """Observed less adjusted."""
        return self._residuals()


class Layout:
    """Which unknowns each row holds. It serves for any coefficients and weights."""

    def __init__(
        self, station: Integers, columns: Integers, size: int, fixed: Flags, hubs: Integers
    ) -> None:
        self.station, self.hubs = station, hubs
        self.hub_columns = size + np.arange(len(hubs))
        self.size = size + len(hubs)
        self.eliminated = ~fixed
        self.eliminated[hubs] = False
        hub_column = np.full(len(fixed), -1)
        hub_column[hubs] = self.hub_columns
        self.at_hub = hub_column[station] >= 0
        if len(hubs):
            columns = np.c_[columns, np.where(self.at_hub, hub_column[station], columns[:, 0])]
        self.columns = columns

        # A group is an eliminated station, or any other row by itself. Its unknowns are members.
        group = np.where(self.eliminated[station], station, len(fixed) + np.arange(len(station)))
        keys, member = np.unique(group[:, None] * self.size + columns, return_inverse=True)
        self.member = member.reshape(columns.shape)
        self.member_group, self._member_column = np.divmod(keys, self.size)

        # Each member is paired with itself and with the later members of its group.
        members = np.arange(len(keys))
        partners = np.cumsum(np.bincount(self.member_group))[self.member_group] - members
        first_pair = np.cumsum(partners) - partners
        self.left = np.repeat(members, partners)
        self.right = np.arange(len(self.left)) - np.repeat(first_pair - members, partners)
        pairs = self._member_column[self.left] * self.size + self._member_column[self.right]
        entries, entry = np.unique(
            np.r_[np.arange(self.size) * (self.size + 1), pairs], return_inverse=True
        )
        self.diagonal, self.pair_entry = entry[: self.size], entry[self.size :]
        self.pattern = Pattern(*np.divmod(entries, self.size), self.size)

        self.slots = np.triu_indices(columns.shape[1])
        one, other = (self.member[:, slot] for slot in self.slots)
        self.slot_entry = self.pair_entry[first_pair[np.minimum(one, other)] + np.abs(one - other)]

    def by_row(self, coefficients: Floats) -> sparse.csr_array:
        count, width = coefficients.shape
        parts = coefficients.ravel(), self.columns.ravel(), np.arange(count + 1) * width
        return sparse.csr_array(parts, (count, self.size))

    def by_station(self, values: Floats) -> sparse.csr_array:
        """The members' values, in a row for each station. Only eliminated ones have any."""
        stations = len(self.eliminated)
        starts = np.r_[0, np.cumsum(np.bincount(self.member_group, minlength=stations)[:stations])]
        parts = values[: starts[-1]], self._member_column[: starts[-1]], starts
        return sparse.csr_array(parts, (stations, self.size))


class LeastSquares:
    """A factorised system. Values are a vector, or a matrix with a column for each problem."""

    def __init__(
        self, layout: Layout, coefficients: Floats, weights: Floats, doubtful: Integers
    ) -> None:
        if len(layout.hubs):
            coefficients = np.c_[coefficients, layout.at_hub]
        self.layout, self.weights, self._coefficients = layout, weights, coefficients
        station, stations = layout.station, len(layout.eliminated)
        total = totals(station, weights, stations)
        self.own_variance = ratio(layout.eliminated, total)
        self._share = weights * self.own_variance[station]
        self._mean = totals(layout.member, (coefficients * self._share[:, None]))
        self._products = coefficients[:, layout.slots[0]] * coefficients[:, layout.slots[1]]

        entries = layout.pattern.entry_count
        normal = totals(layout.slot_entry, (self._products * weights[:, None]), entries)
        diagonal = normal[layout.diagonal[doubtful]]
        self._ridge = np.zeros(layout.size)
        self._ridge[doubtful] = np.where(diagonal > 0, _RIDGE * diagonal, 1)
        summed = totals(layout.member, (coefficients * weights[:, None]))
        normal -= totals(layout.pair_entry, summed[layout.left] * self._mean[layout.right], entries)
        normal[layout.diagonal] += self._ridge
        self._cholesky = Cholesky(layout.pattern, normal)

        self._design = layout.by_row(coefficients)
        self._weighted_columns = layout.by_row(coefficients * weights[:, None]).T
        self._means, self._summed_columns = (
            layout.by_station(self._mean),
            layout.by_station(summed).T,
        )
        self._average = sparse.csc_array(
            (self._share, station, np.arange(len(station) + 1)), (stations, len(station))
        )

    def estimate(self, values: Floats) -> Estimate:
        layout = self.layout
        gravity = self._average @ values
        right = self._weighted_columns @ values - self._summed_columns @ gravity
        unknowns = self._cholesky.solve(right)
        gravity -= self._means @ unknowns
        gravity[layout.hubs] = unknowns[layout.hub_columns]

        def residuals() -> Floats:
            rest: Floats = self._design @ unknowns
            np.subtract(values, rest, out=rest)
            rest -= gravity[layout.station]
            # A hub is among the unknowns too, and must be taken off only once.
            rest[layout.at_hub] += gravity[layout.station[layout.at_hub]]
            return rest

        return Estimate(gravity, unknowns, residuals)

    def refined_estimate(self, values: Floats) -> Estimate:
        """A second step on the residuals takes out the rounding and the ridge."""
        first = self.estimate(values)
        step = self.estimate(first.residuals)
        return Estimate(
            first.gravity + step.gravity, first.unknowns + step.unknowns, lambda: step.residuals
        )

    def influence_on_stations(self, combinations: Floats) -> Floats:
        """How each row's value enters each column's weighted sum of station values."""
        right = -(self._means.T @ combinations)
        right[self.layout.hub_columns] += combinations[self.layout.hubs]
        return np.asarray(self._average.T @ combinations + self.influence_on_unknowns(right))

    def influence_on_unknowns(self, combinations: Floats) -> Floats:
        """The same for weighted sums of the other unknowns."""
        padded = np.zeros((self.layout.size, combinations.shape[1]))
        padded[: len(combinations)] = combinations
        unknowns = self._cholesky.solve(padded)
        through_stations = self._average.T @ (self._summed_columns.T @ unknowns)
        return np.asarray(self._weighted_columns.T @ unknowns - through_stations)

    @cached_property
    def _inverse(self) -> Floats:
        return self._cholesky.selected_inverse()

    @property
    def unknown_variance(self) -> Floats:
        return self._inverse[self.layout.diagonal]

    @property
    def singular(self) -> Flags:
        """The unknowns that the ridge holds, and not the data."""
        return self.unknown_variance * self._ridge > 1e-4

    @cached_property
    def _inverse_times_mean(self) -> Floats:
        """S⁻¹c at each member."""
        layout, count = self.layout, len(self._mean)
        inverse = self._inverse[layout.pair_entry]
        mirrored = np.where(layout.left == layout.right, 0, inverse * self._mean[layout.left])
        return totals(layout.left, inverse * self._mean[layout.right], count) + totals(
            layout.right, mirrored, count
        )

    @cached_property
    def station_variance(self) -> Floats:
        layout, stations = self.layout, len(self.own_variance)
        shared = totals(layout.member_group, self._mean * self._inverse_times_mean, stations)
        variance = self.own_variance + shared[:stations]
        variance[layout.hubs] = self.unknown_variance[layout.hub_columns]
        return variance

    @cached_property
    def redundancy(self) -> Floats:
        """The part of a row's error that shows in its residual: 1 − weight·variance(adjusted)."""
        layout = self.layout
        twice = np.where(layout.slots[0] == layout.slots[1], 1.0, 2.0)
        adjusted = (
            (self._products * self._inverse[layout.slot_entry]) @ twice
            - 2 * np.einsum("ij,ij->i", self._coefficients, self._inverse_times_mean[layout.member])
            + (self.station_variance * layout.eliminated)[layout.station]
        )
        redundancy = 1 - self.weights * adjusted
        return np.where(redundancy > 1e-6, np.minimum(redundancy, 1), 0)
