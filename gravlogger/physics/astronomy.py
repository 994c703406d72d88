"""Time scales, and the slow motions of the Sun and the Moon."""

from collections.abc import Callable

import numpy as np

from gravlogger.physics.arrays import Floats, floats

J2000_JULIAN_DAY = 2451545.0
DAY_S = 86400.0
CENTURY_DAYS = 36525.0

_J2000_POSIX_S = 946728000.0
# One value serves all dates, so that no table expires: 10 s of error move the tide by 0.008 µGal.
_TT_MINUS_UTC_S = 69.184

# Degrees at J2000, and degrees in a Julian century (Simon et al. 1994).
_MEAN_LONGITUDES = np.array(
    [
        (218.31665, 481267.88120),  # s, the Moon
        (280.46645, 36000.76975),  # h, the Sun
        (83.35324, 4069.01364),  # p, the Moon's perigee
        (234.95544, 1934.13626),  # N′, the negative of the Moon's node
        (282.93734, 1.71946),  # pₛ, the Sun's perigee
    ]
)

# From values at −1, 0, 1 and 2 to the coefficients of their cubic, highest power first.
_CUBIC = np.array([(-1, 3, -3, 1), (3, -6, 3, 0), (-2, -3, 6, -1), (0, 6, 0, 0)]) / 6


def universal_days(time_s: Floats) -> Floats:
    """Days of UT1 since J2000, with UTC standing in for UT1."""
    return (time_s - _J2000_POSIX_S) / DAY_S


def terrestrial_days(time_s: Floats) -> Floats:
    """Days of TT since J2000."""
    return universal_days(time_s + _TT_MINUS_UTC_S)


def earth_rotation_rad(time_s: Floats) -> Floats:
    """The Earth rotation angle of the IAU (2000), which ERFA takes several times as long for."""
    turns = 0.7790572732640 + 1.00273781191135448 * universal_days(time_s)
    return np.asarray(2 * np.pi * (turns - np.rint(turns)))


def doodson_sums_rad(multipliers: Floats, time_s: Floats) -> Floats:
    """k·(s, h, p, N′, pₛ), with a row for each row k of ``multipliers``."""
    start, rate = np.radians(multipliers @ _MEAN_LONGITUDES).T
    return np.asarray(start[:, None] + rate[:, None] * (terrestrial_days(time_s) / CENTURY_DAYS))


def interpolate_slow(series: Callable[[Floats], Floats], time_s: Floats, step_s: float) -> Floats:
    """Evaluate costly, smooth series (a row each) by cubics through multiples of ``step_s``.

    The times must be in order. The nodes are the same whatever the samples, so no sample's value
    depends on the others.
    """
    steps = time_s / step_s
    before = np.floor(steps)
    starts = np.flatnonzero(np.diff(before, prepend=-np.inf))
    counts = np.diff(starts, append=len(before))
    nodes, node = np.unique(np.arange(-1, 3)[:, None] + before[starts], return_inverse=True)
    at_nodes = series(floats(nodes * step_s))
    around = [at_nodes[:, each] for each in node.reshape(4, -1)]
    fraction = steps - before
    coefficients = sum(
        weights[:, None, None] * each for weights, each in zip(_CUBIC.T, around, strict=True)
    )
    values = np.empty((len(at_nodes), len(time_s)))
    # A row at a time stays in the processor's cache.
    for row, cubics in zip(values, np.swapaxes(coefficients, 0, 1), strict=True):
        first, *others = cubics if len(starts) == 1 else (each.repeat(counts) for each in cubics)
        row[:] = first
        for coefficient in others:
            row *= fraction
            row += coefficient
    return values
