"""What repeats teach about a meter: the error of a set-up, and how its drift wanders.

Each is a factor on the starting variance of the meter's kind. The factors have a log-normal prior,
and we give their posterior means. These allow for how little a few repeats say, as Student's t
does, so that 1.96 standard errors hold the truth 95 times in 100 from the first loop on.
"""

from dataclasses import dataclass

import numpy as np

from gravlogger.survey.arrays import Floats
from gravlogger.survey.columns import Columns, column

# Of the logarithm of a standard error: one meter in 20 is twice as good or as bad as its kind.
_PRIOR_SD = 0.35
_PRIOR_FREEDOM = 8
_PRIOR_CORRELATION = 0.5
# A starting value is its kind's root mean square, so with no evidence the factors are 1.
_PRIOR_CENTRE = -(_PRIOR_SD**2) * _PRIOR_FREEDOM / (_PRIOR_FREEDOM - 2)
_GRID_POINTS = 25
_LOG_RANGE = (-4.0, 7.0)
_EVIDENCE_NEEDED = 3.0


@dataclass(frozen=True, eq=False)
class Evidence(Columns):
    """Independent sums of squares of one meter, such as a misclosure squared.

    The expected value of each is ``known + setup × set-up factor + wander × wander factor``.
    """

    squares: Floats = column()
    freedom: Floats = column(1.0)
    """How many independent squares are in the sum."""
    known: Floats = column(0.0)
    """From errors that are not learned: stated errors of readings, tide, bases, scale."""
    setup: Floats = column(0.0)
    """From the starting errors of a set-up, and of readings that state none."""
    wander: Floats = column(0.0)
    """From the starting wander."""


@dataclass(frozen=True)
class MeterErrors:
    setup_factor: float = 1.0
    wander_factor: float = 1.0
    """Both are factors on a variance."""
    setup_assumed: bool = True
    wander_assumed: bool = True


def learn_errors(evidence: Evidence) -> MeterErrors:
    expected = evidence.known + evidence.setup + evidence.wander
    useful = (evidence.freedom > 1e-3) & (expected > 0)
    evidence, expected = evidence.take(useful), expected[useful]
    ranges = np.array([_LOG_RANGE] * 2)
    # Much evidence makes a narrow peak, so the grid closes in on it.
    for _ in range(3):
        grid = np.linspace(ranges[:, 0], ranges[:, 1], _GRID_POINTS).T
        log_posterior = _log_posterior(evidence, grid[0][:, None], grid[1][None, :])
        log_posterior -= log_posterior.max()
        for axis in (0, 1):
            inside = np.flatnonzero(log_posterior.max(axis=1 - axis) > -12)
            ranges[axis] = grid[axis].take([inside[0] - 1, inside[-1] + 1], mode="clip")
    posterior = np.exp(log_posterior)
    posterior /= posterior.sum()
    return MeterErrors(
        _mean_factor(grid[0], posterior.sum(axis=1)),
        _mean_factor(grid[1], posterior.sum(axis=0)),
        bool(evidence.freedom @ (evidence.setup / expected) < _EVIDENCE_NEEDED),
        bool(evidence.freedom @ (evidence.wander / expected) < _EVIDENCE_NEEDED),
    )


def _mean_factor(log_sd: Floats, chance: Floats) -> float:
    """The mean variance of the log-normal with these moments, which far tails cannot sway."""
    mean = chance @ log_sd
    return float(np.exp(2 * (mean + chance @ (log_sd - mean) ** 2)))


def _log_posterior(evidence: Evidence, log_setup: Floats, log_wander: Floats) -> Floats:
    """The prior has the long tails of Student's t, so a meter far from its kind is believed."""
    setup, wander = log_setup - _PRIOR_CENTRE, log_wander - _PRIOR_CENTRE
    distance = (setup**2 - 2 * _PRIOR_CORRELATION * setup * wander + wander**2) / (
        _PRIOR_SD**2 * (1 - _PRIOR_CORRELATION**2)
    )
    expected = (
        evidence.known
        + np.exp(2 * log_setup)[..., None] * evidence.setup
        + np.exp(2 * log_wander)[..., None] * evidence.wander
    )
    misfit = (np.log(expected) + evidence.squares / expected) @ evidence.freedom
    return np.asarray(-(misfit + (_PRIOR_FREEDOM + 2) * np.log1p(distance / _PRIOR_FREEDOM)) / 2)
