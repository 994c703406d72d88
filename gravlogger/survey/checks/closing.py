"""Loops that ran over their time, runs that never came back, and tares."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gravlogger.survey.advice import Advice
from gravlogger.survey.arrays import Floats, Integers, changes
from gravlogger.survey.checks.track import Comparison
from gravlogger.survey.checks.visits import MOST_MISTAKES, some_names
from gravlogger.survey.checks.work import Work
from gravlogger.text import counted

_LARGE_SURVEY = 1000
_MOST_RUNS = 20
_SDS_AMONG_THE_WORST = 4.5
_LEVEL_SHARE = 0.35
_SMALLEST_PLAIN_STEP_MGAL = 0.06
_LARGEST_KNOCK_MGAL = 5.0


def long_loops(work: Work) -> Iterator[Advice]:
    """One item for all of them."""
    rows, loops, limit_h = work.ties.observations, work.by_loops.loops, work.settings.loop_limit_h
    # In a chain, a loop from base to base holds shorter ones, and those are what count.
    order = np.lexsort((-loops.last, loops.first))
    first, last = loops.first[order], loops.last[order]
    innermost = np.r_[first[1:], len(rows)] >= last
    hours = (rows.time_s[last] - rows.time_s[first]) / 3600
    long = np.flatnonzero(innermost & (last - first > 1) & (hours > limit_h))
    if not len(long):
        return
    worst = long[np.argmax(hours[long])]
    start, end = (work.visits.name(work.tie_rows[each[worst]]) for each in (first, last))
    several = len(long) > 1
    what = (
        f"{counted(len(long), 'loop')} ran over the limit of {limit_h:g} h: {hours[worst]:.1f} h "
        f"from {start} to {end}{' is the longest' if several else ''}"
    )
    message = (
        f"{what}. The errors allow for drift that is not linear, but a tare may go unseen: "
        "return to a base sooner, or raise loop_limit_h"
    )
    yield work.visits.advice("return_to_base", work.tie_rows[last[worst]], message)


def runs_going_on(work: Work, since_s: Floats) -> Integers:
    """The last runs of meters that are being logged, while they are within the loop limit.

    ``since_s`` holds the time for which each observation has been waiting.
    """
    rows, found = work.ties.observations, work.visits.occupations
    latest = np.zeros(len(work.ties.meters), dtype=np.int64)
    latest[rows.meter] = np.arange(len(rows))
    logged = (found.opened | np.isfinite(found.clock_lag_s))[work.tie_rows[latest]]
    return rows.run[latest[logged & (since_s[latest] <= 3600 * work.settings.loop_limit_h)]]


def without_young_runs(work: Work, advice: list[Advice]) -> list[Advice]:
    """The network misses repeats in a run that has had no time for one."""
    rows = work.ties.observations
    if not len(rows):
        return advice
    start_s = rows.time_s[changes(rows.run)]
    young_s = start_s[runs_going_on(work, rows.time_s - start_s[rows.run])].tolist()
    return [item for item in advice if not (item.kind == "drift_degree" and item.time_s in young_s)]


def unclosed_loops(work: Work) -> Iterator[Advice]:
    rows = work.ties.observations
    provisional = work.solution.stations.state[rows.station] == "provisional"
    if not provisional.any():
        return
    settled = np.where(~provisional | changes(rows.run), np.arange(len(rows)), 0)
    going_on = runs_going_on(work, rows.time_s - rows.time_s[np.maximum.accumulate(settled)])
    left = np.flatnonzero(provisional & ~np.isin(rows.run, going_on))
    if len(left):
        names = list(dict.fromkeys(work.places.station[rows.station[left]].tolist()))
        message = (
            f"no loop closes around {counted(len(names), 'station')} ({some_names(names)}), so the "
            "drift there is a guess: read a base in the same run with no tare between, or read "
            "them again in a loop"
        )
        yield work.visits.advice("return_to_base", work.tie_rows[left[-1]], message)


class Tares(NamedTuple):
    advice: list[Advice]
    after: list[int]
    """The first occupation that surely follows each."""
    between: list[int]
    """Those that may lie on either side of one."""


def plain_steps(work: Work, misfits: list[Comparison]) -> Tares:
    """Two reoccupations in a row that are off alike. Drift would have gone on growing."""
    tares, visits, runs = Tares([], [], []), work.visits, work.runs.number
    for each in misfits:
        size_mgal, first, last = (
            (each.size_mgal + each.next_size_mgal) / 2,
            each.last_good,
            each.sight.row,
        )
        level = abs(each.next_size_mgal - each.size_mgal) < _LEVEL_SHARE * abs(size_mgal)
        if (
            level
            and abs(size_mgal) > _SMALLEST_PLAIN_STEP_MGAL
            and len(tares.after) < MOST_MISTAKES
        ):
            message = (
                f"the meter jumped by {size_mgal:+.3f} mGal between {visits.name(first)} and "
                f"{visits.name(last)}, and {visits.name(each.next_row)} is off by as much. Mark "
                "the tare, and read the stations in between again"
            )
            tares.advice.append(visits.advice("tare", last, message))
            tares.after.append(last)
            tares.between.extend(row for row in range(first + 1, last) if runs[row] == runs[last])
    return tares


def search_for_tares(work: Work, left_out: list[int], doubted: list[Comparison]) -> Tares:
    """A large survey is searched only in the runs with the worst reoccupations."""
    from gravlogger.survey.network import find_tares

    least_sds = 0.0
    if len(work.tie_rows) > _LARGE_SURVEY:
        rows = [row for each in doubted for row in (each.sight.row, each.earlier) if row >= 0]
        runs = list(dict.fromkeys(work.runs.number[rows].tolist()))[:_MOST_RUNS]
        left_out = left_out + np.flatnonzero(~np.isin(work.runs.number, runs)).tolist()
        least_sds = _SDS_AMONG_THE_WORST
    ties, occupations = work.ties_without(left_out, rescaled=False)
    settings = work.settings.model_copy(update={"observations": "occupations"})
    tares = Tares([], [], [])
    for tare in find_tares(ties, work.places, settings):
        if abs(tare.size_mgal) < least_sds * tare.sd_mgal:
            continue
        advice = tare.advice(ties, work.places)
        first, last = occupations[[tare.before, tare.after]]
        message = f"{advice.message} (occupations {first + 1} to {last + 1})"
        if abs(tare.size_mgal) > _LARGEST_KNOCK_MGAL:
            message += ". A step so large is more often a wrong dial value, before or after it"
        tares.advice.append(replace(advice, message=message))
        tares.after.append(int(last))
        tares.between.extend(occupations[tare.before + 1 : tare.after].tolist())
    return tares
