"""Loops that ran over their time, runs that never came back, and tares."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gravlogger.survey.advice import Advice
from gravlogger.survey.arrays import changes
from gravlogger.survey.checks.visits import some_names
from gravlogger.survey.checks.work import Work
from gravlogger.text import counted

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


def unclosed_loops(work: Work) -> Iterator[Advice]:
    """A logged run that is its meter's last may still be going on, and has until the limit."""
    rows, found = work.ties.observations, work.visits.occupations
    provisional = work.solution.stations.state[rows.station] == "provisional"
    if not provisional.any():
        return
    ends = np.flatnonzero(np.roll(changes(rows.run), -1))
    latest = np.zeros(len(work.ties.meters), dtype=np.int64)
    latest[rows.meter[ends]] = ends
    settled = np.where(~provisional | changes(rows.run), np.arange(len(rows)), 0)
    since_s = rows.time_s - rows.time_s[np.maximum.accumulate(settled)]
    logged = (found.opened | np.isfinite(found.clock_lag_s))[work.tie_rows]
    going_on = latest[logged[latest] & (since_s[latest] <= 3600 * work.settings.loop_limit_h)]
    left = np.flatnonzero(provisional & ~np.isin(rows.run, rows.run[going_on]))
    if len(left):
        names = list(dict.fromkeys(work.places.station[rows.station[left]].tolist()))
        message = (
            f"no loop closes around {counted(len(names), 'station')} ({some_names(names)}), so the "
            "drift there is a guess: read a base in the same run, or read them again in a loop"
        )
        yield work.visits.advice("return_to_base", work.tie_rows[left[-1]], message)


class Tares(NamedTuple):
    advice: list[Advice]
    after: list[int]
    """The first occupation that surely follows each."""
    between: list[int]
    """Those that may lie on either side of one."""


def search_for_tares(work: Work, left_out: Collection[int], doubted: list[int]) -> Tares:
    from gravlogger.survey.network import find_tares

    ties, rows = work.ties_without(left_out, rescaled=False)
    settings = work.settings.model_copy(update={"observations": "occupations"})
    tares = Tares([], [], [])
    for tare in find_tares(ties, work.places, settings):
        advice, first, last = tare.advice(ties, work.places), rows[tare.before], rows[tare.after]
        message = f"{advice.message} (occupations {first + 1} to {last + 1})"
        if abs(tare.size_mgal) > _LARGEST_KNOCK_MGAL:
            message += ". A step so large is more often a wrong dial value, before or after it"
        tares.advice.append(replace(advice, message=message))
        tares.after.append(int(last))
        tares.between.extend(rows[tare.before + 1 : tare.after].tolist())
    return tares
