"""Down-weighting: an outlier is kept, with an error as large as its disagreement."""

import numpy as np

from gravlogger.survey.arrays import Flags, Floats, Integers, ratio
from gravlogger.survey.network.fit import Fit
from gravlogger.survey.network.model import Model
from gravlogger.survey.network.statistics import fails_tau_test

_MOST_ROUNDS = 20
_SETTLED = 0.1
# A row that comes within this many standard errors of the others gets its weight back.
_PARDON = 2.5
_SMALLEST_SHRINK = 1e-8


def downweight(fit: Fit) -> tuple[Fit, Flags]:
    """The robust fit, and the observations that lost weight in it."""
    model, given = fit.model, fit.shrink
    marked = np.zeros(model.count, dtype=bool)
    for _ in range(_MOST_ROUNDS):
        worst, fair = _worst(fit), fair_shrink(fit)
        marked = worst | (marked & (fair < _PARDON**-2))
        shrink = np.where(marked, fair, given)
        if np.allclose(shrink, fit.shrink, rtol=_SETTLED, atol=0):
            break
        fit = Fit(Model(model.ties, model.places, model.settings), shrink)
    return fit, fit.shrink < given


def fair_shrink(fit: Fit) -> Floats:
    """The factor on each weight at which its error equals what the other rows say is wrong."""
    rows = slice(fit.model.count)
    wrong_mgal = ratio(fit.estimate.residuals[rows], fit.system.redundancy[rows])
    return np.clip(ratio(fit.usual_variance, wrong_mgal**2, 1.0), _SMALLEST_SHRINK, 1)


def _worst(fit: Fit) -> Flags:
    """A blunder spreads to its run and station, so only the largest of each is taken at a time."""
    rows = fit.model.observations
    tau = np.abs(fit.standardised * fails_tau_test(fit))[: len(rows)]
    largest = _largest_of(rows.run, tau) & _largest_of(rows.station, tau)
    return np.asarray(largest & (tau > tau.max() / 2))


def _largest_of(group: Integers, values: Floats) -> Flags:
    """Rows that cannot be told apart, like a station's only two, count as largest together."""
    largest = np.zeros(group.max() + 1)
    np.maximum.at(largest, group, values)
    return np.asarray(values >= largest[group] * 0.999)
