"""What repeats teach about a meter: the error of a set-up, and how its drift wanders.

Each is a factor on the starting variance of the meter's kind. We give the factor with which 1.96
standard errors hold the truth 95 times in 100 over its posterior distribution. That allows for how
little a few repeats say, as Student's t does.
"""

from dataclasses import dataclass
from math import erf, exp, sqrt

import numpy as np

from gravlogger.survey.arrays import Floats
from gravlogger.survey.columns import Columns, column

MEDIAN_OF_SQUARES = 0.455
"""Of a standard normal variable."""

# The prior of the two errors' logarithms: the share of meters, the spread, and the correlation.
# Most meters are within twice or half of their kind. The few others are believed as they are.
_PRIORS = ((0.94, 0.35, 0.5), (0.06, 1.5, 0.9))
# With no evidence, this centre gives factors of 1.
_PRIOR_CENTRE = -0.223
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
    """One meter's two factors, from their posterior distribution on a grid."""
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
        _covering_factor(grid[0], posterior.sum(axis=1)),
        _covering_factor(grid[1], posterior.sum(axis=0)),
        bool(evidence.freedom @ (evidence.setup / expected) < _EVIDENCE_NEEDED),
        bool(evidence.freedom @ (evidence.wander / expected) < _EVIDENCE_NEEDED),
    )


def _covering_factor(log_sd: Floats, chance: Floats) -> float:
    widths = (1.96 / sqrt(2) * np.exp(-log_sd)).tolist()
    low, high = log_sd[0] - 0.1, log_sd[-1] + 0.1
    for _ in range(16):
        middle = (low + high) / 2
        held = chance @ [erf(exp(middle) * width) for width in widths]
        low, high = (middle, high) if held < 0.95 else (low, middle)
    return exp(low + high)


def _log_posterior(evidence: Evidence, log_setup: Floats, log_wander: Floats) -> Floats:
    expected = (
        evidence.known
        + np.exp(2 * log_setup)[..., None] * evidence.setup
        + np.exp(2 * log_wander)[..., None] * evidence.wander
    )
    misfit = (np.log(expected) + evidence.squares / expected) @ evidence.freedom
    setup, wander = log_setup - _PRIOR_CENTRE, log_wander - _PRIOR_CENTRE
    priors = [
        np.log(share / (sd**2 * sqrt(1 - r**2)))
        - (setup**2 - 2 * r * setup * wander + wander**2) / (2 * sd**2 * (1 - r**2))
        for share, sd, r in _PRIORS
    ]
    return np.asarray(np.logaddexp(*priors) - misfit / 2)
