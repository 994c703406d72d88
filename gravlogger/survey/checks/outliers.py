"""Advice on a station whose anomaly is far from what its neighbours predict."""

import numpy as np

from gravlogger.survey.advice import Advice
from gravlogger.survey.arrays import Integers
from gravlogger.survey.checks.blunders import Blunders, Misfit
from gravlogger.survey.checks.dials import find_slip, slip_advice
from gravlogger.survey.checks.neighbours import Misfits, height_gradient_mgal_per_m
from gravlogger.survey.checks.visits import MOST_MISTAKES, Visits, some_names
from gravlogger.survey.checks.work import Work
from gravlogger.text import counted

AGAINST_NEIGHBOURS = "what its neighbours predict"
_MORE_STATIONS = "add stations around it"
_MOST_OUTLIERS = 8
_VALUE_SD_MGAL = 0.01


def advise_on_outliers(
    work: Work, blunders: Blunders, stations: Integers, misfits: Misfits, rows: Integers
) -> list[Advice]:
    """``rows`` are the occupations that gave the stations their values."""
    last = np.full(len(work.places), -1)
    last[work.stations[np.sort(rows)]] = np.sort(rows)
    visits = np.bincount(work.stations[rows], minlength=len(work.places))
    dials: list[Advice] = []
    outliers: list[Advice] = []
    rest: list[str] = []
    order = np.argsort(-np.abs(misfits.size_mgal) / misfits.sd_mgal)
    for rank, each in enumerate(order.tolist()):
        station, name = int(stations[each]), work.places.station[stations[each]]
        size_mgal, sd_mgal, row = misfits.size_mgal[each], misfits.sd_mgal[each], last[station]
        misfit = Misfit(
            work.visits, row, station, size_mgal, sd_mgal, AGAINST_NEIGHBOURS, blunders.placed(row)
        )
        once = visits[station] == 1
        if once and rank < MOST_MISTAKES and (advice := dial_advice(work, misfit)):
            dials.append(advice)
        elif len(outliers) >= _MOST_OUTLIERS:
            rest.append(name)
        elif once:
            outliers.append(outlier_advice(blunders, misfit, blunders.values[0][station]))
        else:
            message = _message(work.visits, name, misfit, "", _MORE_STATIONS)
            time_s = work.visits.occupations.time_s[row] if row >= 0 else np.nan
            outliers.append(Advice("outlier", message, name, float(time_s)))
    if rest:
        what = f"{counted(len(rest), 'more station')} far from what the neighbours predict"
        outliers.append(Advice("outlier", f"{what}: {some_names(rest)}"))
    return dials + outliers


def dial_advice(work: Work, misfit: Misfit) -> Advice | None:
    visits, row = misfit.visits, misfit.row
    slip = find_slip(visits, row, misfit.size_mgal, misfit.sd_mgal, work.calibrator, predicted=True)
    if not slip or not (slip.is_one_digit or abs(slip.units) >= 10):
        return None
    evidence = f"its anomaly is {misfit.size_mgal:+.2f} mGal from {misfit.against}"
    return slip_advice(visits, row, slip, evidence, "check its height")


def outlier_advice(blunders: Blunders, misfit: Misfit, gravity_mgal: float) -> Advice:
    visits, row = misfit.visits, misfit.row
    fitting = blunders.fitting(misfit, gravity_mgal, _VALUE_SD_MGAL)
    name = f", and its name, as its gravity fits {fitting}" if fitting else ""
    latest = row == len(visits.occupations) - 1 and visits.occupations.opened[row]
    remedy = "read a known station, to rule out a tare" if latest else _MORE_STATIONS
    return visits.advice("outlier", row, _message(visits, visits.name(row), misfit, name, remedy))


def _message(visits: Visits, name: str, misfit: Misfit, also: str, remedy: str) -> str:
    height_m = misfit.size_mgal / height_gradient_mgal_per_m(visits.settings.density)
    return (
        f"{name} is {misfit.size_mgal:+.2f} mGal off its neighbours, where "
        f"±{misfit.sd_mgal:.2f} is expected: check its height (is it {abs(height_m):,.1f} m too "
        f"{'high' if height_m > 0 else 'low'}?){also}. If all is right, {remedy}"
    )
