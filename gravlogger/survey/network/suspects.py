"""Picks the steps that would best explain a fit's residuals.

With r the residuals of a trial column, adding it as an unknown lowers the sum of squares by
(rᵀWv)² / rᵀWr: its *gain*. Steps compete for the residuals with single blunders and with a bend in
the drift, such as that of a meter warming up, so that neither is taken for a tare.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gravlogger.survey.arrays import Floats, Integers, ratio, row_squares, totals
from gravlogger.survey.network.fit import Fit
from gravlogger.survey.network.learning import STARTING_FREEDOM

_PROBES = 16
_ESTIMATE_MARGIN = 0.6
_MOST_STEPS = 96
_MOST_BLUNDERS = 32
_MOST_PICKED = 24
_FEWEST_STEPS_A_RUN = 4
# Any shape fits a few ties. A missed tare does the most harm, so a rival must fit clearly better.
_STEP_ADVANTAGE = 4.0
_WARMING_UP_H = (1.0, 3.0)


class Suspects(NamedTuple):
    steps: Integers
    """The first tie after each step."""
    blunders: Integers


def find_suspects(fit: Fit, least_gain: float) -> Suspects:
    """``least_gain`` is in units of the meter's variance, once the suspect is allowed for."""
    model, system, residuals = fit.model, fit.first_system, fit.first_estimate.residuals
    run, weighted = model.observations.run, system.weights * residuals
    step_gain = _step_gains(fit)
    blunder_gain = ratio(weighted * residuals, system.redundancy)[: model.count]
    level = _variance_left(fit, np.maximum(step_gain, blunder_gain))
    steps = _shortlist(fit, step_gain, level * least_gain)
    if not len(steps):
        return Suspects(steps, steps)
    blunders = np.argsort(-blunder_gain / level)[:_MOST_BLUNDERS]
    blunders = blunders[blunder_gain[blunders] > 0]
    bends = steps[np.unique(run[steps], return_index=True)[1]]
    rows = np.r_[steps, blunders, np.tile(bends, 1 + len(_WARMING_UP_H))]

    trial = system.estimate(_trial_columns(fit, steps, blunders, bends))
    normal = (trial.residuals.T * system.weights) @ trial.residuals
    right = trial.residuals.T @ weighted
    # An unknown that the others already span leaves only rounding here.
    floor = 1e-6 * system.weights[rows]
    size_mgal = ratio(right, normal.diagonal() * (normal.diagonal() > floor))
    favour = _drift_favour(fit, rows, trial.unknowns * size_mgal)
    favour[: len(steps)] += _STEP_ADVANTAGE
    picked = _Contest(normal, right, floor, level[rows], favour).winners(least_gain)
    is_blunder = (picked >= len(steps)) & (picked < len(steps) + len(blunders))
    return Suspects(rows[picked[picked < len(steps)]], rows[picked[is_blunder]])


def _step_gains(fit: Fit) -> Floats:
    """For a step before each tie that has a tie before it and another after it, in its stretch."""
    model, system = fit.model, fit.first_system
    weights = system.weights[: model.count, None]

    def sums_before(residuals: Floats) -> Floats:
        # Each stretch's weighted residuals sum to 0, so the sum can run on across stretches.
        weighted = weights * residuals[: model.count]
        return np.cumsum(weighted, axis=0) - weighted

    white = replace(fit.start, reading=1 / weights[:, 0])
    probes = np.hstack([white.probes("reading", _PROBES), white.probes("base", _PROBES)])
    spread = row_squares(sums_before(system.estimate(probes).residuals))
    ties = np.flatnonzero(system.redundancy[: model.count])
    inner = ties[1:-1][model.stretch[ties[:-2]] == model.stretch[ties[2:]]]
    inner = inner[spread[inner] > 1e-6 * weights[inner, 0]]
    gain = np.zeros(model.count)
    gain[inner] = sums_before(fit.first_estimate.residuals[:, None])[inner, 0] ** 2 / spread[inner]
    return gain


def _variance_left(fit: Fit, gain: Floats) -> Floats:
    """At each row, its meter's unit variance without the best suspect of the row's run."""
    rows, system = fit.model.observations, fit.first_system
    squares = (system.weights * fit.first_estimate.residuals**2)[: len(rows)]
    best = np.zeros(len(fit.model.ties.runs))
    np.maximum.at(best, rows.run, gain)
    left = np.maximum(totals(rows.meter, squares)[rows.meter] - best[rows.run], 0)
    freedom = totals(rows.meter, system.redundancy[: len(rows)])[rows.meter]
    return np.asarray((STARTING_FREEDOM + left) / (STARTING_FREEDOM + np.maximum(freedom - 1, 0)))


def _shortlist(fit: Fit, gain: Floats, needed: Floats) -> Integers:
    """The best steps of the runs that have a promising one."""
    run, system, gain = fit.model.observations.run, fit.first_system, gain / needed
    rows = np.flatnonzero(gain > _ESTIMATE_MARGIN)
    rows = rows[np.argsort(-gain[rows])[:_MOST_STEPS]]
    # In a large network the gains so far are estimates, and most that pass do so by chance.
    trial = system.estimate(fit.model.padded(_step_columns(fit, rows))).residuals
    right = (system.weights * fit.first_estimate.residuals) @ trial
    runs = np.unique(run[rows[right**2 > needed[rows] * (system.weights @ trial**2)]])
    rows = np.flatnonzero(np.isin(run, runs) & (gain > 0))
    rows = rows[np.lexsort((-gain[rows], run[rows]))]
    rank = np.arange(len(rows)) - np.searchsorted(run[rows], run[rows])
    rows = rows[rank < max(_FEWEST_STEPS_A_RUN, _MOST_STEPS // max(len(runs), 1))]
    return rows[np.argsort(-gain[rows])[:_MOST_STEPS]]


def _trial_columns(fit: Fit, steps: Integers, blunders: Integers, bends: Integers) -> Floats:
    model = fit.model
    every, run = np.arange(model.count)[:, None], model.observations.run
    shapes = [model.polynomials[every, model.degree[run, None] + 1]]
    shapes += [np.exp(-model.hours[:, None] / lasting_h) for lasting_h in _WARMING_UP_H]
    columns = [
        _step_columns(fit, steps),
        every == blunders,
        *((run[:, None] == run[bends]) * shape for shape in shapes),
    ]
    return fit.model.padded(np.hstack(columns))


def _step_columns(fit: Fit, rows: Integers) -> Floats:
    stretch = fit.model.stretch
    after = (stretch[:, None] == stretch[rows]) & (np.arange(len(stretch))[:, None] >= rows)
    return np.asarray(after, dtype=float)


def _drift_favour(fit: Fit, rows: Integers, changes: Floats) -> Floats:
    """Of explanations that fit equally well, prefer the one that leaves the likelier drift rate."""
    model = fit.model
    run = model.observations.run[rows]
    drifts = model.degree[run] > 0
    column = model.drift_column[run] * drifts
    usual = fit.start.rate_per_h2[rows] * (model.span_h[run] / 2) ** 2 * drifts
    before = fit.first_estimate.unknowns[column]
    after = before - changes[column, np.arange(len(rows))]
    return np.log1p(ratio(before**2, usual)) - np.log1p(ratio(after**2, usual))


class _Contest(NamedTuple):
    """The normal equations of the trial unknowns, with all of the network's eliminated."""

    normal: Floats
    right: Floats
    floor: Floats
    level: Floats
    favour: Floats

    def winners(self, least_gain: float) -> Integers:
        picked: list[int] = []
        while len(picked) < _MOST_PICKED and (best := self._best(picked, least_gain)):
            picked += best
        # The first of two steps in a run may have been placed to suit both, so each picks again.
        for _ in range(len(picked)):
            picked = picked[1:] + self._best(picked[1:], least_gain)
        return np.array(picked, dtype=np.int64)

    def _best(self, picked: list[int], least_gain: float) -> list[int]:
        across = self.normal[picked]
        spanned = np.linalg.solve(across[:, picked], across)
        weight = self.normal.diagonal() - (spanned * across).sum(axis=0)
        right = self.right - self.right[picked] @ spanned
        gain = ratio(right**2 / self.level, weight * (weight > self.floor))
        good = np.flatnonzero(gain > least_gain)
        return [int(good[np.argmax((gain + self.favour)[good])])] if len(good) else []
