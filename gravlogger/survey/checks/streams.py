"""What a stream's single readings show, and their mean does not."""

from math import nan

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from gravlogger.survey.arrays import Flags, Floats

FEEDBACK_END_SHARE = 0.995
_SHORTEST_GAP_S = 15.0
_GAP_INTERVALS = 5.0
_STRETCH_S = 15.0
_STRETCH_READINGS = (3, 100)
_STEADY_MGAL = 0.15
_MOVED_MGAL = 0.5
_OFF_LEVEL_ARCSEC = 300.0


def longest_gap_s(arrival_s: Floats, opened_s: float, closed_s: float) -> float:
    """0 unless it is well above the usual time between readings."""
    gaps_s = np.diff(np.r_[opened_s, arrival_s, closed_s])
    if len(arrival_s) < 3:
        return 0.0
    # Readings can arrive in bursts, so the usual pause is that between bursts.
    pauses_s = np.sort(gaps_s[gaps_s > 0])
    if len(pauses_s) < 3:
        return 0.0
    usual_s, longest_s = float(np.median(pauses_s[:-1])), float(pauses_s[-1])
    return longest_s if longest_s > max(_SHORTEST_GAP_S, _GAP_INTERVALS * usual_s) else 0.0


def moved_at_s(
    time_s: Floats, corrected_mgal: Floats, tilt_arcsec: Floats, at_stop: Flags
) -> float:
    """When a meter that had stood level and steady left for good. NaN if it did not.

    ``at_stop`` marks the readings at the end of the feedback's range, which only look steady.
    """
    if len(time_s) < 2 * _STRETCH_READINGS[0]:
        return nan
    interval_s = max(float(np.ptp(time_s)) / (len(time_s) - 1), 1e-3)
    length = int(np.clip(_STRETCH_S / interval_s, *_STRETCH_READINGS))
    if len(time_s) <= length:
        return nan
    off_level = tilt_arcsec > _OFF_LEVEL_ARCSEC
    stretches = sliding_window_view(np.where(off_level | at_stop, nan, corrected_mgal), length)
    steady = np.flatnonzero(np.ptp(stretches, axis=1) < _STEADY_MGAL)
    if not len(steady):
        return nan
    away_mgal = corrected_mgal - stretches[steady[0]].mean()
    # The ground's shaking swings to both sides.
    gone = off_level | (away_mgal * np.sign(away_mgal[-1]) > _MOVED_MGAL)
    if not (gone[-length:].all() or off_level[-_STRETCH_READINGS[0] :].all()):
        return nan
    return float(time_s[np.flatnonzero(~gone)[-1] + 1])
