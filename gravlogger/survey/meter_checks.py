"""The morning's checks of a meter: its levels, its reading line, and its drift at rest."""

from dataclasses import dataclass
from math import isfinite, radians, sqrt

import numpy as np

from gravlogger.errors import InputError
from gravlogger.physics.constants import TYPICAL_GRAVITY_MGAL
from gravlogger.survey.arrays import Floats

USUAL_TILT_ARCSEC = 30.0
_ARCSEC = radians(1 / 3600)
_EQUAL_MGAL = 0.015
"""Two readings of a good meter seldom differ by more."""
_TILTS_ARCSEC = (10, 200)
SHORTEST_DRIFT_TEST_S = 600.0
_STRETCHES = 6


@dataclass(frozen=True)
class Verdict:
    check: str
    passed: bool
    value: float
    unit: str
    message: str


def check_cross_level(
    level_mgal: float, minus_mgal: float, plus_mgal: float, tilt_arcsec: float
) -> Verdict:
    """Where the bubble stands when the meter is truly level, from readings at 0 and ±t.

    A tilt χ lowers the reading by g (χ − χ₀)²/2, so χ₀ = (r₊ − r₋)/(2 g t).
    """
    offset_arcsec = _asymmetry_arcsec(minus_mgal, plus_mgal, tilt_arcsec)
    fault = _disturbance(level_mgal, minus_mgal, plus_mgal, tilt_arcsec)
    if not fault and abs(plus_mgal - minus_mgal) > _EQUAL_MGAL:
        fault = (
            f"The reading peaks with the bubble at {offset_arcsec:+.0f}″: "
            "set the meter there, and adjust the cross level until it shows 0."
        )
    good = "Both tilts change the reading alike: the cross level is right."
    return Verdict("cross level", not fault, offset_arcsec, "arcsec", fault or good)


def check_reading_line(
    level_mgal: float, minus_mgal: float, plus_mgal: float, tilt_arcsec: float
) -> Verdict:
    """How far below the horizontal the beam is nulled, from readings at long tilts of 0 and ±t.

    Nulled at φ, a tilt θ (positive with the mass end down) lowers the reading by
    g θ²/2 + g θ φ, so φ = (r₋ − r₊)/(2 g t).
    """
    low_arcsec = -_asymmetry_arcsec(minus_mgal, plus_mgal, tilt_arcsec)
    fault = _disturbance(level_mgal, minus_mgal, plus_mgal, tilt_arcsec)
    if not fault and abs(plus_mgal - minus_mgal) > _EQUAL_MGAL:
        wrong, right = ("low", "higher") if low_arcsec > 0 else ("high", "lower")
        fault = (
            f"The beam is nulled {abs(low_arcsec):.0f}″ too {wrong}: "
            f"take a reading line with the beam that much {right}, and check again."
        )
    good = "Both tilts change the reading alike: the reading line is right."
    return Verdict("reading line", not fault, low_arcsec, "arcsec", fault or good)


def check_drift(time_s: Floats, corrected_mgal: Floats, limit_mgal_per_h: float) -> Verdict:
    """The slope of a meter's corrected readings while it stands still.

    The first third is left out, for the creep after unclamping. The slope is fitted to the
    medians of six stretches, as neighbouring readings are not independent.
    """
    known = np.isfinite(corrected_mgal)
    time_s, corrected_mgal = time_s[known], corrected_mgal[known]
    if len(time_s) < 5 or np.ptp(time_s) < SHORTEST_DRIFT_TEST_S:
        minutes = np.ptp(time_s) / 60 if len(time_s) else 0
        raise InputError(
            f"a drift test needs 5 readings or more over at least {SHORTEST_DRIFT_TEST_S / 60:.0f} "
            f"minutes, and this occupation has {len(time_s)} over {minutes:.0f}"
        )
    later = np.argsort(time_s)[len(time_s) // 3 :]
    stretches = np.array_split(later, min(_STRETCHES, len(later)))
    hours = np.array([time_s[rows].mean() for rows in stretches]) / 3600
    values = np.array([np.median(corrected_mgal[rows]) for rows in stretches])
    hours, values = hours - hours.mean(), values - values.mean()
    spread = float(hours @ hours)
    if not spread:
        raise InputError("a drift test needs readings that are spread over its whole length")
    rate = float(hours @ values) / spread
    sd = sqrt(float(np.sum((values - rate * hours) ** 2)) / (len(hours) - 2) / spread)
    figure = f"The meter drifts by {rate:+.3f} ± {sd:.3f} mGal/h"
    limit = f"the limit of {limit_mgal_per_h:g}"
    if sd > limit_mgal_per_h / 2:
        passed, words = False, f"too unsure to compare with {limit}: test for longer."
    elif abs(rate) > limit_mgal_per_h:
        passed, words = False, f"beyond {limit}: check its temperature, wait, and test again."
    else:
        passed, words = True, f"within {limit}."
    return Verdict("drift", passed, rate, "mGal/h", f"{figure}, {words}")


def check_tilt(tilt_arcsec: float) -> None:
    """Refuse a tilt that is too small to show anything, or too large for the formulas."""
    if not _TILTS_ARCSEC[0] <= tilt_arcsec <= _TILTS_ARCSEC[1]:
        raise InputError("the tilt should be from {} to {} arcseconds".format(*_TILTS_ARCSEC))


def _asymmetry_arcsec(minus_mgal: float, plus_mgal: float, tilt_arcsec: float) -> float:
    check_tilt(tilt_arcsec)
    return (plus_mgal - minus_mgal) / (2 * TYPICAL_GRAVITY_MGAL * tilt_arcsec * _ARCSEC) / _ARCSEC


def _disturbance(level_mgal: float, minus_mgal: float, plus_mgal: float, tilt_arcsec: float) -> str:
    """Whatever is out of adjustment, the two tilts lower the reading by g t²/2 on average."""
    drop_mgal = level_mgal - (minus_mgal + plus_mgal) / 2
    if not isfinite(drop_mgal):
        raise InputError("each reading should be a number")
    expected_mgal = TYPICAL_GRAVITY_MGAL * (tilt_arcsec * _ARCSEC) ** 2 / 2
    if abs(drop_mgal - expected_mgal) <= _EQUAL_MGAL + expected_mgal / 2:
        return ""
    return (
        f"The tilts lowered the reading by {drop_mgal:.3f} mGal on average, where "
        f"{expected_mgal:.3f} is expected: let the meter settle, check the tilt, and repeat."
    )
