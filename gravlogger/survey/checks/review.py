"""Runs the checks in such an order that one cause gives one item.

An occupation whose fault is known is left out of the later checks, and a tare that is found is
marked for them. So a misread dial does not come back as a tare, a drift and an outlier.
"""

from functools import cached_property

import numpy as np

from gravlogger.survey.advice import Advice
from gravlogger.survey.arrays import Flags, Floats, Integers, group_medians
from gravlogger.survey.checks import closing, heights
from gravlogger.survey.checks.blunders import Blunders
from gravlogger.survey.checks.conditions import check_conditions, usual_errors
from gravlogger.survey.checks.dials import check_dial_turns
from gravlogger.survey.checks.following import Following, follow
from gravlogger.survey.checks.neighbours import Field
from gravlogger.survey.checks.outliers import advise_on_outliers
from gravlogger.survey.checks.visits import MOST_MISTAKES, Findings, summed_up
from gravlogger.survey.checks.whereabouts import Whereabouts, check_positions, once_a_station
from gravlogger.survey.checks.work import Work
from gravlogger.survey.loops import close_loops
from gravlogger.survey.solution import Solution

_MOST_ROUNDS = 4
_OF_MISFITS = ("tare", "outlier", "base", "scale", "fit")
"""The network's kinds of advice that a blunder distorts."""


class Review:
    """Besides the advice, it keeps what is needed to judge the next occupation."""

    field: Field
    occupation_mgal: Floats
    """Gravity according to each occupation that has no known fault."""
    following: Following
    blunders: Blunders

    def __init__(self, work: Work) -> None:
        self.work = work
        self.usual_sd_mgal = usual_errors(work.visits)
        self._found = check_conditions(work.visits, self.usual_sd_mgal)
        self._tares: list[int] = []
        self._confirmed = np.zeros(len(work.stations), dtype=bool)
        self._poorly_placed = np.zeros(len(work.places), dtype=bool)
        self._found.add(heights.check_instrument_heights(work.visits, self._waiting))
        if np.isfinite(work.fixes.latitude).any():
            self._check_fixes()
        self._check_reoccupations()
        of_network = self._ask_network()
        self._check_tares(of_network)
        by_loops = self._check_repeats(of_network)
        self._check_neighbours(by_loops)
        self.advice: list[Advice] = [
            *self._found.advice,
            *of_network,
            *(closing.long_loops(work) if work.settings.method == "loop" else ()),
            *closing.unclosed_loops(work),
        ]

    @cached_property
    def whereabouts(self) -> Whereabouts:
        work, used = self.work, self.work.visits.occupations.count > 0
        fixes = work.fixes.with_columns(latitude=np.where(used, work.fixes.latitude, np.nan))
        return Whereabouts(work.listed, work.stations, fixes)

    @cached_property
    def usual_height_sd_m(self) -> float:
        sd_m = self.work.fixes.height_sd_m
        return float(group_medians(np.zeros(len(sd_m), dtype=np.int64), sd_m, 1)[0])

    @property
    def _waiting(self) -> Flags:
        waiting = self.work.visits.occupations.count > 0
        waiting[self._found.blamed] = False
        return waiting

    def _check_fixes(self) -> None:
        work, visits, stations = self.work, self.work.visits, self.work.stations
        compared = self.whereabouts.compare(stations, work.fixes)
        self._confirmed = compared.confirmed
        self._found.add(check_positions(visits, self.whereabouts, stations, compared))
        waiting = self._waiting & ~compared.far
        advice, apart = heights.check_station_heights(
            visits, work.listed, stations, work.fixes, waiting
        )
        by_gnss = waiting & (work.places.height_source[stations] == "gnss")
        poor_advice, poor = heights.check_fix_quality(
            visits,
            work.places.height_sd_m[stations],
            self.usual_height_sd_m,
            once_a_station(stations, by_gnss),
        )
        self._found.advice += advice + poor_advice
        self._poorly_placed[stations[apart | poor | (self._waiting & compared.far)]] = True

    def _follow(self) -> Integers:
        work = self.work
        ties, rows = work.ties_without(self._found.blamed, self._tares)
        self.following = follow(ties, rows, work.places)
        self.blunders = Blunders(work, self.following, self._confirmed)
        return rows

    def _check_reoccupations(self) -> None:
        work, rows = self.work, self._follow()
        for _ in range(_MOST_ROUNDS):
            new, runs = Findings(), set()
            misfits = sorted(self.following.misfits, key=lambda each: -abs(each.size_mgal))
            for misfit in sorted(misfits[:MOST_MISTAKES], key=lambda each: each.sight.row):
                # A blunder can cause the later misfits of its run, so those wait for a new round.
                run = work.runs.number[misfit.sight.row]
                if run in runs and not misfit.alone:
                    continue
                found = self.blunders.explain(misfit)
                if found.blamed and not set(found.blamed) & set(new.blamed):
                    new.add(found)
                    runs.add(run)
            if not new.blamed:
                break
            self._found.add(new)
            rows = self._follow()
        if np.isfinite(work.visits.occupations.feedback_mgal).any():
            proven = np.zeros(len(work.stations), dtype=bool)
            proven[[each.sight.row for each in self.following.comparisons if each.fits]] = True
            turns = check_dial_turns(work, rows, lambda: self.blunders.field, proven)
            if turns.blamed:
                self._found.add(turns)
                self._follow()

    def _ask_network(self) -> list[Advice]:
        work = self.work
        if work.settings.method == "loop":
            return []
        advice = closing.without_young_runs(work, work.solution.advice)
        if self._found.blamed:
            again = work.adjust(work.ties_without(self._found.blamed, rescaled=False)[0]).advice
            advice = [item for item in advice if item.kind not in _OF_MISFITS]
            advice += [item for item in again if item.kind in _OF_MISFITS]
        return [item for item in advice if not (item.kind == "fit" and _has(advice, "tare"))]

    def _check_tares(self, of_network: list[Advice]) -> None:
        work = self.work
        by_loops = work.settings.method == "loop"
        doubted = self.following.doubted
        if doubted if by_loops else _has(of_network, "tare"):
            tares = closing.search_for_tares(work, self._found.blamed, doubted)
            self._mark(tares if by_loops else tares._replace(advice=[]))
        if by_loops:
            self._mark(closing.plain_steps(work, self.following.misfits))

    def _mark(self, tares: closing.Tares) -> None:
        self._found.add(Findings(summed_up(tares.advice, "a tare", MOST_MISTAKES), tares.between))
        if tares.after:
            self._tares += tares.after
            self._follow()

    def _check_repeats(self, of_network: list[Advice]) -> Solution:
        """Gives the loop method's solution without all that is known to be wrong."""
        work, misfits = self.work, self.following.misfits
        for each in misfits:
            if each.alone:
                self._found.blamed.append(each.earlier if each.earlier_is_wrong else each.sight.row)
        self._found.blamed = [row for row in self._found.blamed if row >= 0]
        ties, self._rows = work.ties_without(self._found.blamed, self._tares)
        by_loops = work.by_loops if ties is work.ties else close_loops(ties, work.places)
        if _has(of_network, "base", "scale"):
            return by_loops
        drifts = [] if _has(of_network, "outlier", "tare") else by_loops.advice
        told = {item.station for item in of_network if item.kind == "outlier"}
        steep = {item.time_s for item in drifts}
        time_s = work.visits.occupations.time_s
        repeats = [
            each
            for each in sorted(misfits, key=lambda each: abs(each.size_mgal))
            if time_s[each.sight.row] not in steep
            and work.places.station[each.sight.station] not in told
        ]
        self._found.advice += summed_up(drifts, "a drift past the limit")
        self._found.advice += self.blunders.unexplained(repeats)
        for each in misfits:
            self._poorly_placed[each.sight.station] |= each.alone
        return by_loops

    def _check_neighbours(self, by_loops: Solution) -> None:
        work, values = self.work, by_loops.stations
        self.occupation_mgal = np.full(len(work.stations), np.nan)
        self.occupation_mgal[self._rows] = by_loops.observations.gravity_mgal
        unread = np.bincount(work.stations, minlength=len(work.places)) == 0
        gravity_mgal: Floats = np.where(unread, work.results["gravity_mgal"], values.gravity_mgal)
        gravity_mgal[self._poorly_placed] = np.nan
        sd_mgal = np.where(unread, work.solution.stations.relative_sd_mgal, values.relative_sd_mgal)
        stations, misfits, self.field = work.field(gravity_mgal, sd_mgal).outliers()
        self._found.advice += advise_on_outliers(work, self.blunders, stations, misfits, self._rows)


def _has(advice: list[Advice], *kinds: str) -> bool:
    return any(item.kind in kinds for item in advice)
