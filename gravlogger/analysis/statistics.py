"""The statistics that density and depth estimates share."""

import numpy as np

from gravlogger.survey.arrays import Floats, Integers

NORMAL_95 = 1.959964
Neighbours = tuple[Integers, Integers]
"""Pairs of rows whose stations lie next to each other."""


def student_t95(freedom: float) -> float:
    """How many standard errors reach to either end of a 95 % interval."""
    from scipy.special import stdtrit

    return float(stdtrit(freedom, 0.975))


def chance_of_gain(simpler: float, fuller: float, added: int, freedom: int) -> float:
    """The F test: the chance that noise alone lowers a sum of squares from one to the other."""
    from scipy.special import betainc

    return float(betainc(freedom / 2, added / 2, fuller / simpler)) if fuller < simpler else 1.0


def without(values: Floats, columns: Floats) -> Floats:
    """What is left of ``values`` after fitting ``columns`` to them."""
    return np.asarray(values - columns @ np.linalg.lstsq(columns, values, rcond=None)[0])


def in_sequence(order: Integers) -> Neighbours:
    """Each of these rows with the one that follows it."""
    return order[:-1], order[1:]


def neighbour_correlation(values: Floats, neighbours: Neighbours) -> float:
    """1 − d/2 for the statistic d of Durbin and Watson (1950): 0 for noise, 1 for a curve."""
    steps, variance = values[neighbours[0]] - values[neighbours[1]], np.var(values, ddof=1)
    return float(1 - np.mean(steps**2) / (2 * variance)) if variance > 0 else 0.0


def widening(residuals: Floats, influence: Floats, neighbours: Neighbours, unknowns: int) -> float:
    """The factor by which correlated residuals widen an interval: 1 if they pass for noise.

    The estimate is Σ influence × value. If neighbours correlate by r in the errors and by s in the
    influence, its variance grows by (1 + rs)/(1 − rs), and n stations tell as much about the
    errors' size as n (1 − r)/(1 + r) independent ones.
    """
    count = len(residuals)
    correlation = neighbour_correlation(residuals, neighbours)
    # A fit of smooth terms takes correlation out of its residuals.
    correlation += (unknowns - 1) * (1 + correlation) / count
    if correlation < 2 / np.sqrt(count):
        return 1.0
    correlation = min(correlation, 1 - 2 / count)
    product = correlation * max(neighbour_correlation(influence, neighbours), 0.0)
    freedom = count - unknowns
    left = max(freedom * (1 - correlation) / (1 + correlation), min(freedom, 3))
    return float(np.sqrt((1 + product) / (1 - product))) * student_t95(left) / student_t95(freedom)
