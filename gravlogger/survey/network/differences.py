"""Differences between stations, with errors from the covariance of the network."""

import numpy as np

from gravlogger.survey.arrays import Floats, Integers
from gravlogger.survey.network.adjustment import treated_fit
from gravlogger.survey.places import Places
from gravlogger.survey.settings.adjustment import AdjustmentSettings
from gravlogger.survey.solution import Ties

_PAIRS_AT_ONCE = 64


def differences(
    ties: Ties, places: Places, settings: AdjustmentSettings, first: Integers, second: Integers
) -> tuple[Floats, Floats]:
    """The gravity at each ``second`` station less that at its ``first``, and the error of that.

    Two untied stations have a difference if ties join them. Otherwise it is NaN.
    """
    fit = treated_fit(ties, places, settings).fit
    model = fit.model
    variance = np.zeros(len(first))
    for start in range(0, len(first), _PAIRS_AT_ONCE):
        pairs = np.arange(start, min(start + _PAIRS_AT_ONCE, len(first)))
        wanted = np.zeros((len(places), len(pairs)))
        wanted[second[pairs], pairs - start] += 1
        wanted[first[pairs], pairs - start] -= 1
        variance[pairs] = fit.sd_mgal(fit.system.influence_on_stations(wanted)) ** 2
    variance += (model.unread_variance[first] + model.unread_variance[second]) * (first != second)
    gravity_mgal = model.start_mgal + fit.estimate.gravity
    joined = np.where(model.joined(first, second), 1, np.nan)
    return (gravity_mgal[second] - gravity_mgal[first]) * joined, np.sqrt(variance) * joined
