"""Hands a survey to the checks."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

import numpy as np

from gravlogger.engine.engine import Measurements
from gravlogger.engine.gate import driver_of
from gravlogger.engine.solving import Problem
from gravlogger.survey.arrays import Integers, codes
from gravlogger.survey.checks.review import Review
from gravlogger.survey.checks.visits import Instrument, Visits
from gravlogger.survey.checks.work import Work
from gravlogger.survey.places import Places
from gravlogger.survey.positions import settle_places
from gravlogger.survey.settings import Settings
from gravlogger.survey.settings.meters import BY_EYE_KINDS
from gravlogger.survey.solution import Solution, Ties
from gravlogger.survey.station_list import StationList

if TYPE_CHECKING:
    from gravlogger.engine.results import Results

_REVIEWS: WeakKeyDictionary[Results, Review] = WeakKeyDictionary()


def review_of(results: Results) -> Review:
    """It is made once for each state of the results, and the live advice builds on it."""
    if results not in _REVIEWS:
        _REVIEWS[results] = Review(_work(results))
    return _REVIEWS[results]


def instruments(results: Results, meters: Iterable[str]) -> dict[str, Instrument]:
    measured, found = results.measured, {}
    streams = {stream.source for stream in results.engine.reception.meter_streams()}
    for name in meters:
        kind = measured.settings.meter(name).kind or measured.kinds.get(name, "")
        driver = driver_of(measured.settings, name)
        by_eye = name not in streams and kind in ("", *BY_EYE_KINDS)
        typed = by_eye or bool(driver and driver.uses_operator_dial)
        found[name] = Instrument(kind, typed, (driver and driver.feedback_range_mgal) or np.nan)
    return found


def station_row(results: Results, station: str) -> int:
    """Its number in the review."""
    return int(np.argmax(_listed_order(results.problem) == results.measured.rows[station]))


def in_survey_heights(fixes: StationList, settings: Settings) -> StationList:
    if settings.height_kind == "orthometric":
        return fixes
    return fixes.with_columns(height_m=fixes.height_m + fixes.geoid_height_m)


def _work(results: Results) -> Work:
    problem, measured = results.problem, results.measured
    occupations, settings = measured.occupations, measured.settings
    order = _listed_order(problem)
    numbers, names = codes(occupations.station)
    stations = np.argsort(order)[np.array([measured.rows[name] for name in names], np.int64)]
    listed = measured.places
    if len(measured.fixes):
        listed = settle_places(list(measured.rows), measured.listing.claims, settings.height_kind)[
            0
        ]
    return Work(
        Visits(occupations, instruments(results, codes(occupations.meter)[1]), settings),
        problem.runs,
        stations[numbers],
        in_survey_heights(_fixes(measured), settings),
        problem.places,
        listed.take(order),
        results.table("stations"),
        problem.ties,
        problem.tie_rows,
        results.solution,
        problem.by_loops,
        measured.method.calibrator,
        partial(_adjust, places=problem.places, settings=settings),
    )


def _listed_order(problem: Problem) -> Integers:
    """The rows of all named stations, those of the results first."""
    others = np.ones(len(problem.measured.places), dtype=bool)
    others[problem.place_rows] = False
    return np.asarray(np.r_[problem.place_rows, np.flatnonzero(others)])


def _fixes(measured: Measurements) -> StationList:
    """A row for each occupation."""
    fixes, occupations = measured.fixes, measured.occupations
    if not len(fixes):
        return StationList.of(len(occupations))
    keys = zip(fixes.origin.tolist(), fixes.entry.tolist(), strict=True)
    numbers = {key: row for row, key in enumerate(keys)}
    keys = zip(occupations.origin.tolist(), occupations.entry.tolist(), strict=True)
    rows = np.array([numbers.get(key, len(fixes)) for key in keys], dtype=np.int64)
    # Meters that are opened one after the other at a station have one row between them.
    beside = occupations.station[1:] == occupations.station[:-1]
    beside &= occupations.start_s[1:] < occupations.end_s[:-1]
    for row in np.flatnonzero(beside & ((rows[1:] == len(fixes)) != (rows[:-1] == len(fixes)))):
        rows[row : row + 2] = rows[row : row + 2].min()
    return type(fixes).join([fixes, type(fixes).of(1)]).take(rows)


def _adjust(ties: Ties, places: Places, settings: Settings) -> Solution:
    from gravlogger.survey.network import adjust

    return adjust(ties, places, settings.model_copy(update={"observations": "occupations"}))
