"""Faults that one occupation shows by itself: of the set-up, the meter and its link."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from gravlogger.physics.constants import TYPICAL_GRAVITY_MGAL
from gravlogger.survey.advice import Advice
from gravlogger.survey.arrays import Flags, group_medians
from gravlogger.survey.checks.streams import FEEDBACK_END_SHARE
from gravlogger.survey.checks.visits import Findings, Visits
from gravlogger.survey.occupations import LONGEST_GAP_S
from gravlogger.survey.table import format_time
from gravlogger.text import counted

_TILT_MGAL_PER_ARCSEC2 = TYPICAL_GRAVITY_MGAL / 2 * np.radians(1 / 3600) ** 2
_CORRECTS_TILT = ("cg3", "cg5", "cg6", "cg6_lynx")
_FEEDBACK_SHARE = 0.9
_NOISY_TARGETS = 3.0
_NOISY_USUALS = 4.0
_FEWEST_FOR_USUAL = 3
_SETTLING_S = 45.0
_CLOCK_LIMIT_S = 120.0
_REPEAT = "reject it and read the station again"


class _Fault(NamedTuple):
    advice: list[Advice]
    flagged: Flags
    spoils: Flags | bool
    """The value is wrong by more than its error says."""


def check_conditions(visits: Visits, usual_sd_mgal: Mapping[str, float]) -> Findings:
    """An occupation gets the first fault that it has, since that explains the later ones."""
    waiting = visits.occupations.count > 0
    findings = Findings(_battery(visits, waiting) + _clock(visits, waiting))
    for check in (_left_open, _feedback, _tilt, _gap):
        fault = check(visits, waiting)
        findings.add(Findings(fault.advice, np.flatnonzero(fault.flagged & fault.spoils).tolist()))
        waiting = waiting & ~fault.flagged
    findings.advice += _noise(visits, waiting, usual_sd_mgal)
    return findings


def usual_errors(visits: Visits) -> dict[str, float]:
    """The median error of an occupation, for each meter that has a few."""
    numbers, names = visits.meters
    sd_mgal = visits.occupations.sd_mgal
    medians = group_medians(numbers, sd_mgal, len(names))
    enough = np.bincount(numbers[np.isfinite(sd_mgal)], minlength=len(names)) >= _FEWEST_FOR_USUAL
    return {names[meter]: float(medians[meter]) for meter in np.flatnonzero(enough)}


def _left_open(visits: Visits, waiting: Flags) -> _Fault:
    found = visits.occupations
    flagged = waiting & np.isfinite(found.moved_s)
    spoilt = found.time_s > found.moved_s

    def word(row: int) -> str:
        return (
            f"the meter moved while {visits.name(row)} was open: its reading left a steady value "
            f"at {format_time(found.moved_s[row])}. "
        ) + visits.remedy(
            "Close the station, or enter the dial if it was turned",
            f"Its value comes from later readings: {_REPEAT}"
            if spoilt[row]
            else "Its value comes from earlier readings. Close a station before clamping",
        )

    advice = visits.each("left_open", flagged, found.time_s, word, "a station left open")
    return _Fault(advice, flagged, spoilt)


def _feedback(visits: Visits, waiting: Flags) -> _Fault:
    feedback_mgal = visits.occupations.feedback_mgal
    range_mgal = visits.of_meter(lambda _, meter: meter.feedback_range_mgal)
    share = np.abs(feedback_mgal) / range_mgal
    at_end = share > FEEDBACK_END_SHARE
    # Near the end the value is still good, so that matters only while the crew can act on it.
    flagged = waiting & ((share > _FEEDBACK_SHARE) if visits.is_open else at_end)

    def word(row: int) -> str:
        place = "at" if at_end[row] else "near"
        turn = "up" if feedback_mgal[row] > 0 else "down"
        return (
            f"the feedback at {visits.name(row)} is {place} the end of its range, "
            f"{feedback_mgal[row]:+.1f} of ±{range_mgal[row]:g} mGal: "
        ) + visits.remedy(
            f"turn the dial {turn} and enter its new value",
            f"{_REPEAT} with the dial turned {turn}",
        )

    advice = visits.each("dial", flagged, share, word, "feedback at the end of its range")
    return _Fault(advice, flagged, at_end)


def _tilt(visits: Visits, waiting: Flags) -> _Fault:
    """A tilt θ lowers the reading by g θ²/2."""
    found = visits.occupations
    long, cross = np.nan_to_num([found.long_level_arcsec, found.cross_level_arcsec])
    tilt_arcsec = np.hypot(long, cross)
    corrects = visits.of_meter(lambda _, meter: meter.kind in _CORRECTS_TILT) > 0
    flagged = waiting & (tilt_arcsec > visits.settings.tilt_limit_arcsec * (1 + corrects))

    def word(row: int) -> str:
        lost_mgal = _TILT_MGAL_PER_ARCSEC2 * tilt_arcsec[row] ** 2
        effect = (
            f"so its value rests on the meter's own tilt correction of {lost_mgal:.3f} mGal"
            if corrects[row]
            else f"which lowers the reading by {lost_mgal:.3f} mGal"
        )
        return (
            f"the meter is off level at {visits.name(row)}: long {long[row]:+.0f}″, cross "
            f"{cross[row]:+.0f}″, {effect}. "
        ) + visits.remedy("Level it", _REPEAT.capitalize())

    return _Fault(visits.each("tilt", flagged, tilt_arcsec, word, "tilt"), flagged, ~corrects)


def _gap(visits: Visits, waiting: Flags) -> _Fault:
    found = visits.occupations
    flagged = waiting & (found.gap_s > 0)

    def word(row: int) -> str:
        return (
            f"no reading came for {found.gap_s[row]:.0f} s at {visits.name(row)}, whose value "
            f"rests on {counted(int(found.count[row]), 'reading')}: check the cable"
        ) + visits.remedy(", and stay until it has settled", " and its plugs")

    return _Fault(visits.each("link", flagged, found.gap_s, word, "a gap"), flagged, False)


def _noise(visits: Visits, waiting: Flags, usual_sd_mgal: Mapping[str, float]) -> list[Advice]:
    found = visits.occupations
    usual_mgal = visits.of_meter(lambda name, _: usual_sd_mgal.get(name, 0.0))
    kind_mgal = visits.of_meter(lambda _, meter: meter.usual.target_sd_mgal)
    target_mgal = np.maximum(kind_mgal, visits.settings.target_sd_mgal or 0)
    limit_mgal = np.maximum(_NOISY_TARGETS * target_mgal, _NOISY_USUALS * usual_mgal)
    lasted_s = found.end_s - found.start_s
    # Over hours it is drift that spreads the readings.
    flagged = waiting & (found.sd_mgal > limit_mgal) & (lasted_s < LONGEST_GAP_S)
    if visits.is_open:
        flagged &= lasted_s > _SETTLING_S

    def word(row: int) -> str:
        scatter = found.scatter_mgal[row]
        evidence = f"they scatter by {scatter:.3f} mGal, and " if scatter > 0 else ""
        return (
            f"the readings at {visits.name(row)} are noisy: {evidence}their error is "
            f"{found.sd_mgal[row]:.3f} mGal against a target of {target_mgal[row]:g}. "
        ) + visits.remedy(
            "Shield the meter from wind, or wait for the ground to calm",
            "Reject any stray reading, or read the station again",
        )

    return visits.each("noise", flagged, found.sd_mgal, word, "noisy readings")


def _battery(visits: Visits, used: Flags) -> list[Advice]:
    volts, limit_v = visits.occupations.battery_v, visits.settings.battery_limit_v
    # A meter that does not measure its battery sends 0.
    low = used & (volts > 0) & (volts < limit_v)
    return [
        visits.advice(
            "battery",
            rows[-1],
            f"the battery of meter {meter} is low: {volts[rows[-1]]:.1f} V at "
            f"{visits.name(rows[-1])}{_and_before(rows)}, against a limit of {limit_v:g} V. Change "
            "it before the heater fails, and read a base after that",
        )
        for meter, rows in _by_meter(visits, low).items()
    ]


def _clock(visits: Visits, used: Flags) -> list[Advice]:
    lag_s = visits.occupations.clock_lag_s
    advice = []
    for meter, rows in _by_meter(visits, used & (np.abs(lag_s) > _CLOCK_LIMIT_S)).items():
        lag = float(lag_s[rows[-1]])
        size = f"{abs(lag) / 3600:,.2f} h" if abs(lag) > 3000 else f"{abs(lag) / 60:.1f} min"
        message = (
            f"the clock of meter {meter} is {size} {'behind' if lag > 0 else 'ahead of'} this "
            f"computer's at {visits.name(rows[-1])}{_and_before(rows)}, and the tide follows the "
            f"meter's. If that is the wrong one, set it, and shift the run by {lag:+.0f} s with "
            "'gravlogger edit shift'"
        )
        advice.append(visits.advice("clock", rows[-1], message))
    return advice


def _by_meter(visits: Visits, flagged: Flags) -> dict[str, list[int]]:
    rows: dict[str, list[int]] = {}
    for row in np.flatnonzero(flagged).tolist():
        rows.setdefault(visits.occupations.meter[row], []).append(row)
    return rows


def _and_before(rows: list[int]) -> str:
    return f" and {counted(len(rows) - 1, 'occupation')} before it" if len(rows) > 1 else ""
