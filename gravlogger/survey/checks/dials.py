"""Whether a value is off by just what a misread or mistyped dial would give."""

from collections.abc import Callable
from math import isfinite, log10
from typing import NamedTuple

import numpy as np

from gravlogger.survey.advice import Advice
from gravlogger.survey.arrays import Flags, Integers, changes
from gravlogger.survey.calibrating import Calibrator
from gravlogger.survey.checks.neighbours import Field
from gravlogger.survey.checks.visits import Findings, Visits
from gravlogger.survey.checks.work import Work
from gravlogger.survey.readings import Readings

_FITTING_SDS = 3.5
_SCALE_SHARE = 1e-3
_NEAR_SHARES = (0.15, 0.4)
_GROUND_SHARE = 0.2
_STEP_SDS = 6.0
_STEP_WIDTHS = 8.0


class Slip(NamedTuple):
    units: float
    """Entered, less true."""
    is_one_digit: bool
    """It is 1, 10, 100 or 1000, which chance seldom gives."""


def find_slip(
    visits: Visits,
    row: int,
    size_mgal: float,
    sd_mgal: float,
    calibrator: Calibrator,
    *,
    predicted: bool = False,
) -> Slip | None:
    """The roundest whole number of units that explains the size, if it stands out from chance.

    A size that is ``predicted`` from other stations also holds whatever the ground adds.
    """
    found = visits.occupations
    meter, dial_cu = found.meter[row], float(found.dial_cu[row])
    if not visits.instruments[meter].typed:
        return None

    def mgal_of(units: float) -> float:
        if not isfinite(dial_cu):
            return units
        dials = [dial_cu, dial_cu - units]
        readings = Readings.of(2, meter=meter, time_s=found.time_s[row], dial_cu=dials)
        return float(-np.diff(calibrator.calibrate(readings).reading_mgal)[0])

    units = size_mgal / mgal_of(1.0)
    if not (isfinite(units) and abs(units) > 0.5):
        return None
    allowed_mgal = _FITTING_SDS * sd_mgal + _SCALE_SHARE * abs(size_mgal)
    decade = 10.0 ** max(round(log10(abs(units))), 0)
    # Heights and geology give one milligal far more often than ten.
    near_mgal = min(allowed_mgal, abs(size_mgal) * (_NEAR_SHARES[decade > 1]))
    if predicted and decade > 1:
        near_mgal = max(near_mgal, _GROUND_SHARE * abs(size_mgal))
    if abs(mgal_of(np.sign(units) * decade) - size_mgal) < near_mgal:
        return Slip(float(np.sign(units) * decade), True)
    for step in (100.0, 10.0, 1.0) if isfinite(dial_cu) else ():
        whole = step * round(units / step)
        tight = _STEP_WIDTHS * allowed_mgal < step * size_mgal / units
        if whole and tight and abs(mgal_of(whole) - size_mgal) < allowed_mgal:
            return Slip(whole, False)
    return None


def slip_advice(
    visits: Visits, row: int, slip: Slip, evidence: str, otherwise: str, followers: int = 0
) -> Advice:
    dial_cu = visits.occupations.dial_cu[row]
    if isfinite(dial_cu):
        thing = "dial"
        remedy = f"If it stood at {dial_cu - slip.units:.8g}, not {dial_cu:.8g}, correct it"
    else:
        thing, remedy = "reading", "Correct it in the field book, or reject it"
    also = f" there and at the next {followers}" if followers else ""
    message = (
        f"the {thing} at {visits.name(row)} seems off by {slip.units:+g}: {evidence}. "
        f"{remedy}{also}{otherwise and '; if not, '}{otherwise}"
    )
    return visits.advice("dial", row, message)


def dial_blocks(work: Work) -> Integers:
    """Numbers the occupations so that those between two turns of a feedback meter's dial agree."""
    rows = work.tie_rows
    dial_cu = np.round(work.visits.occupations.dial_cu[rows], 4)
    blocks = np.full(len(work.stations), -1)
    blocks[rows] = np.cumsum(changes(work.runs.number[rows], dial_cu))
    return blocks


def check_dial_turns(
    work: Work, rows: Integers, make_field: Callable[[], Field], proven: Flags
) -> Findings:
    """A wrong dial value that holds for several stations makes a step in their anomalies.

    ``rows`` are the occupations in use, run by run. A ``proven`` one is a reoccupation that fits.
    """
    blocks = dial_blocks(work)[rows]
    starts = np.flatnonzero(changes(blocks))
    sizes = np.diff(np.r_[starts, len(rows)])
    held = (sizes[1:] > 1) & (sizes[:-1] > 1) & ~changes(work.runs.number[rows[starts]])[1:]
    if not held.any():
        return Findings()
    field = make_field()
    place = field.rows_of(work.stations[rows])
    held &= (place[starts[1:]] >= 0) & (place[starts[1:] - 1] >= 0)
    turns = np.flatnonzero(held) + 1
    findings, spoilt = Findings(), -1
    size_mgal, sd_mgal = field.steps(place[starts[turns] - 1], place[starts[turns]])
    for each in np.flatnonzero(np.abs(size_mgal) > _STEP_SDS * sd_mgal):
        turn = turns[each]
        block = rows[starts[turn] : starts[turn] + sizes[turn]].tolist()
        slip = find_slip(
            work.visits, block[0], size_mgal[each], sd_mgal[each], work.calibrator, predicted=True
        )
        if slip and spoilt != turn - 1 and not proven[block].any():
            before = work.visits.name(rows[starts[turn] - 1])
            evidence = f"the anomaly steps by {size_mgal[each]:+.2f} mGal where the dial was turned"
            advice = slip_advice(
                work.visits, block[0], slip, evidence, f"check it at {before}", len(block) - 1
            )
            findings.add(Findings([advice], block))
            spoilt = turn
    return findings
