"""Which readings of an occupation to use, and how good their mean is."""

from dataclasses import dataclass
from math import nan, sqrt

import numpy as np

from gravlogger.survey.arrays import Flags, Floats, Integers

_FEWEST_TO_JUDGE = 8
_SHAKEN_SDS = 4.5
_SHORTEST_STAY_S = 15.0
_STEADY_MGAL_PER_S = 0.003 / 60
_NOISIEST_MGAL = 0.1
_FINEST_STEP_MGAL = 0.001
_COARSEST_STEP_MGAL = 0.02
# Two or three readings can agree by chance, so their scatter is pooled with a typical one.
_TYPICAL_SCATTER_MGAL = 0.005
_TYPICAL_WEIGHT = 2


@dataclass(frozen=True)
class Settling:
    used: Flags
    settled: bool
    """The readings in use have lasted a while, and neither climb nor fall."""
    mean_mgal: float
    sd_mgal: float
    """Of the mean. Unknown for a single reading."""


def robust_sd(values: Floats) -> float:
    """The standard deviation according to the median absolute deviation."""
    return 1.4826 * float(np.median(np.abs(values - np.median(values))))


def settle(time_s: Floats, corrected_mgal: Floats) -> Settling:
    """Judge one occupation of a streaming meter. A handful of readings are all used."""
    used = np.isfinite(corrected_mgal)
    if not used.any():
        return Settling(used, False, nan, nan)
    if used.sum() < _FEWEST_TO_JUDGE:
        values = corrected_mgal[used]
        sd_mgal = mean_errors(np.zeros(1, dtype=np.int64), values, np.full(len(values), nan))
        return Settling(used, False, float(values.mean()), float(sd_mgal[0]))

    rows = np.flatnonzero(used)
    rows = rows[_calm(corrected_mgal[rows])]
    rows = rows[_end_of_transient(corrected_mgal[rows]) :]
    still_calm = bool(rows[-1] >= np.flatnonzero(used)[-3])
    used = np.zeros_like(used)
    used[rows] = True
    values = corrected_mgal[rows]
    settled = still_calm and _steady(time_s[rows], values)
    return Settling(used, settled, float(values.mean()), _error_of_stream(values))


def _calm(values: Floats) -> Flags:
    """Near the level of the later half, and not amid readings that are far from it."""
    later = values[len(values) // 2 :]
    # A display that flickers between two digits has a median deviation of 0.
    steps = np.abs(np.diff(later))
    step_mgal = steps[steps > _FINEST_STEP_MGAL / 2].min(initial=np.inf)
    step_mgal = step_mgal if step_mgal <= _COARSEST_STEP_MGAL else _FINEST_STEP_MGAL
    near = np.abs(values - np.median(later)) <= _SHAKEN_SDS * max(robust_sd(later), step_mgal / 2)
    calm = near & (np.convolve(~near, np.ones(5), "same") < 2)
    return np.asarray(calm if calm.sum() >= 3 else near)


def _end_of_transient(values: Floats) -> int:
    """The start that gives the rest the least marginal standard error (MSER; White 1997)."""
    backward = values[::-1] - values[-1]
    count = np.arange(1, len(values) + 1)
    squares = np.cumsum(backward**2) - np.cumsum(backward) ** 2 / count
    return int(np.argmin((squares / count**2)[::-1][: len(values) // 2 + 1]))


def _steady(time_s: Floats, values: Floats) -> bool:
    if len(values) < _FEWEST_TO_JUDGE or np.ptp(time_s) < _SHORTEST_STAY_S:
        return False
    elapsed_s, values = time_s - time_s.mean(), values - values.mean()
    slope = float(elapsed_s @ values / (elapsed_s @ elapsed_s))
    rest = values - slope * elapsed_s
    slope_sd = _error_of_stream(rest) / float(elapsed_s.std())
    level = abs(slope) <= _STEADY_MGAL_PER_S + 2 * slope_sd
    return level and float(values.std()) < _NOISIEST_MGAL


def _error_of_stream(values: Floats) -> float:
    """√[Σ γₖ / (n − 2K − 1)] over the autocovariances from lag −K to K.

    K is where sums of neighbouring lags stop being positive (Geyer 1992). The divisor makes up
    for the part of each γ that went out with the mean.
    """
    count = len(values)
    spectrum = np.abs(np.fft.rfft(values - values.mean(), 2 * count)) ** 2
    covariance = np.fft.irfft(spectrum)[: max(count // 6, 1) * 2] / count
    pairs = covariance[::2] + covariance[1::2]
    kept = max(int(np.argmin(np.r_[pairs, 0] > 0)), 1)
    lags = 2 * kept - 1
    total = 2 * pairs[:kept].sum() - covariance[0]
    variance = max(total / max(count - 2 * lags - 1, 1), covariance[0] / max(count - 1, 1))
    return sqrt(max(variance, _FINEST_STEP_MGAL**2 / 12))


def mean_errors(starts: Integers, corrected_mgal: Floats, stated_sd_mgal: Floats) -> Floats:
    """The error of each occupation's mean. ``starts`` holds the first row of each.

    One reading has its stated error or the readings' scatter, whichever is larger. With a
    correlation r between neighbours, n readings count as n (1 − r)/(1 + r), and at least as one.
    """
    if not len(starts):
        return np.zeros(0)
    count = np.diff(np.r_[starts, len(corrected_mgal)])
    about = corrected_mgal - np.repeat(np.add.reduceat(corrected_mgal, starts) / count, count)
    squares = np.add.reduceat(about**2, starts)
    products = about * np.roll(about, 1)
    products[starts] = 0
    states = stated_sd_mgal > 0
    with np.errstate(invalid="ignore", divide="ignore"):
        stated = np.add.reduceat(np.where(states, stated_sd_mgal**2, 0), starts) / np.add.reduceat(
            states.astype(float), starts
        )
        # Taking out the mean lowers the correlation by about 1/n.
        correlation = np.add.reduceat(products, starts) / squares + 1 / count
    correlation = np.where((count > 4) & (squares > 1e-14), np.clip(correlation, 0, 1), 0)
    independent = np.maximum(count * (1 - correlation) / (1 + correlation), 1)
    typical = np.where(np.isnan(stated), _TYPICAL_SCATTER_MGAL**2, stated)
    scatter = (squares + _TYPICAL_WEIGHT * typical) / (count - 1 + _TYPICAL_WEIGHT)
    one = np.where(count > 1, np.fmax(stated, scatter), stated)
    return np.asarray(np.sqrt(one / independent))
