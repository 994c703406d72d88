"""Heights that are missing, implausible, poorly measured, or at odds with each other."""

import numpy as np

from gravlogger.survey.advice import Advice
from gravlogger.survey.arrays import Flags, Floats, Integers, group_medians
from gravlogger.survey.checks.neighbours import height_gradient_mgal_per_m
from gravlogger.survey.checks.visits import Findings, Visits
from gravlogger.survey.checks.whereabouts import TYPED, once_a_station
from gravlogger.survey.fixes import FIX_QUALITIES
from gravlogger.survey.places import NORMAL_GRADIENT_MGAL_PER_M, Places
from gravlogger.survey.settling import robust_sd
from gravlogger.survey.station_list import StationList

_TALLEST_TRIPOD_M = 2.5
_USUAL_SHARE = 0.75
_FEWEST_FOR_A_HABIT = 3
_APART_SDS = 4.0
_SAME_HEIGHT_M = 0.3
_POOR_TIMES = 5.0
_GOOD_SD_M = 3 * FIX_QUALITIES[4].height_sd_m


def check_instrument_heights(visits: Visits, waiting: Flags) -> Findings:
    found = visits.occupations
    height_m = found.instrument_height_m
    numbers, names = visits.meters
    given = np.bincount(numbers, waiting & (height_m != 0), len(names))
    habit = given >= np.maximum(_USUAL_SHARE * np.bincount(numbers, waiting, len(names)), 1)
    habit &= given >= _FEWEST_FOR_A_HABIT
    usual_m = group_medians(numbers, np.where(height_m != 0, height_m, np.nan), len(names))[numbers]
    tall = waiting & (np.abs(height_m) > _TALLEST_TRIPOD_M)
    missing = waiting & habit[numbers] & (height_m == 0)

    def word_tall(row: int) -> str:
        return (
            f"the instrument height at {visits.name(row)} is {height_m[row]:g} m, which adds "
            f"{found.instrument_height_mgal[row]:.2f} mGal: if that is centimetres, enter metres"
        )

    def word_missing(row: int) -> str:
        return (
            f"{visits.name(row)} has no instrument height, where the others have about "
            f"{usual_m[row]:.2f} m ({NORMAL_GRADIENT_MGAL_PER_M * usual_m[row]:.3f} mGal): enter it"
        )

    return Findings(
        visits.each("height", tall, height_m, word_tall, "an implausible instrument height")
        + visits.each("height", missing, usual_m, word_missing, "a missing instrument height"),
        np.flatnonzero(tall | missing).tolist(),
    )


def check_fix_quality(
    visits: Visits, sd_m: Floats, usual_sd_m: float, flagged: Flags
) -> tuple[list[Advice], Flags]:
    """Among the ``flagged`` occupations, those whose GNSS height is far worse than usual."""
    poor = flagged & (sd_m > max(_POOR_TIMES * usual_sd_m, _GOOD_SD_M))
    gradient = height_gradient_mgal_per_m(visits.settings.density)

    def word(row: int) -> str:
        return (
            f"the GNSS height of {visits.name(row)} is poor: ±{sd_m[row]:.2f} m against the usual "
            f"±{usual_sd_m:.2f} m, or ±{gradient * sd_m[row]:.2f} mGal in the anomaly. "
        ) + visits.remedy("Wait for a better fix", "Measure it again, or enter a levelled height")

    return visits.each("height", poor, sd_m, word, "a poor GNSS height"), poor


def check_station_heights(
    visits: Visits, listed: Places, stations: Integers, fixes: StationList, waiting: Flags
) -> tuple[list[Advice], Flags]:
    """Each GNSS height against the typed one, or else against the station's best other one."""
    waiting = waiting & np.isfinite(fixes.height_m)
    typed = np.isin(listed.height_source, TYPED)[stations]
    rows = np.flatnonzero(waiting)
    rows = rows[np.argsort(fixes.height_sd_m[rows], kind="stable")][::-1]
    best = np.zeros(len(listed), dtype=np.int64)
    best[stations[rows]] = rows
    other_m = np.where(typed, listed.height_m[stations], fixes.height_m[best[stations]])
    other_sd_m = np.where(
        typed, np.nan_to_num(listed.height_sd_m)[stations], fixes.height_sd_m[best[stations]]
    )
    above_m = other_m - fixes.height_m
    allowed_m = _APART_SDS * np.hypot(fixes.height_sd_m, other_sd_m) + _SAME_HEIGHT_M
    advice, shift_m = _common_shift(above_m, allowed_m, once_a_station(stations, waiting & typed))
    apart = once_a_station(stations, waiting & (np.abs(above_m - typed * shift_m) > allowed_m))

    def word(row: int) -> str:
        size = f"{abs(above_m[row]):.2f} m {'above' if above_m[row] > 0 else 'below'}"
        if typed[row]:
            return (
                f"the typed height of {visits.name(row)} is {size} the GNSS one, "
                f"{fixes.height_m[row]:.2f} ± {fixes.height_sd_m[row]:.2f} m. The typed one is "
                "used: correct it if it is wrong"
            )
        return (
            f"the GNSS heights of {visits.name(row)} disagree: that of occupation "
            f"{best[stations[row]] + 1} is {size} it. Check the antenna, and enter the right height"
        )

    return advice + visits.each("height", apart, np.abs(above_m), word, "heights at odds"), apart


def _common_shift(above_m: Floats, allowed_m: Floats, typed: Flags) -> tuple[list[Advice], float]:
    """A difference that all typed heights share has one cause."""
    if typed.sum() < 2:
        return [], 0.0
    shift_m = float(np.median(above_m[typed]))
    limit_m = float(np.median(allowed_m[typed]))
    if abs(shift_m) <= limit_m or robust_sd(above_m[typed]) > min(limit_m, abs(shift_m) / 4):
        return [], 0.0
    message = (
        f"the typed heights of {typed.sum():,} stations lie {abs(shift_m):.2f} m "
        f"{'above' if shift_m > 0 else 'below'} their GNSS heights: check antenna_height_m, and "
        "that both have the same datum"
    )
    return [Advice("height", message)], shift_m
