"""Chooses the bases, and solves for the stations' gravity by the survey's method."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gravlogger.engine.engine import Measurements
from gravlogger.survey.arrays import Integers, changes
from gravlogger.survey.loops import close_loops
from gravlogger.survey.places import ASSUMED_BASE_SD_MGAL, Places
from gravlogger.survey.runs import Runs, find_runs, make_ties
from gravlogger.survey.solution import (
    Loops,
    Observations,
    Solution,
    StationValues,
    Ties,
)


@dataclass(frozen=True)
class Problem:
    """What the solvers are given."""

    measured: Measurements
    runs: Runs
    ties: Ties
    """An observation for each occupation in use."""
    tie_rows: Integers
    """The occupation that each observation is."""
    places: Places
    """The stations of the results. Observations name them by row."""
    place_rows: Integers
    """Their rows in the measurements' places."""
    relative_to: int | None

    @classmethod
    def of(cls, measured: Measurements) -> "Problem":
        occupations = measured.occupations
        named = np.array(
            [measured.rows[name] for name in occupations.station.tolist()], dtype=np.int64
        )
        # Stations come in the order in which they were first read. One that is only listed and has
        # no value is part of the plan, unless there is nothing but the list.
        read = named[np.sort(np.unique(named, return_index=True)[1])]
        listed = np.isfinite(measured.places.gravity_mgal) | (
            not len(read) and not measured.started
        )
        listed[read] = False
        place_rows = np.r_[read, np.flatnonzero(listed)]
        numbers = np.empty(len(measured.places), dtype=np.int64)
        numbers[place_rows] = np.arange(len(place_rows))

        runs = find_runs(occupations)
        ties, tie_rows = make_ties(
            occupations, runs, numbers[named], measured.kinds, measured.settings
        )
        places, relative_to = measured.places.take(place_rows), None
        if len(tie_rows) and not places.known.any():
            relative_to = int(numbers[named[tie_rows.min()]])
            first = np.arange(len(places)) == relative_to
            places = places.with_columns(
                base=places.base | first,
                gravity_mgal=np.where(first, 0.0, places.gravity_mgal),
                gravity_sd_mgal=np.where(first, 0.0, places.gravity_sd_mgal),
            )
        return cls(measured, runs, ties, tie_rows, places, place_rows, relative_to)

    @cached_property
    def by_reading(self) -> tuple[Ties, Integers]:
        """An observation for each reading in use, and the observation of ``ties`` it is part of.

        A stream's readings are not independent of each other, and stay one observation.
        """
        measured, means = self.measured, self.ties.observations
        numbers = measured.pool_numbers[self.tie_rows]
        pooled = numbers >= 0
        counts = np.where(pooled, means.count, 1)
        owners = np.repeat(np.arange(len(means)), counts)
        used = np.flatnonzero(measured.pooled.used)
        firsts = np.searchsorted(used, measured.pool.starts[numbers[pooled]])
        within = np.arange(len(owners)) - np.repeat(np.cumsum(counts) - counts, counts)
        from_pool = pooled[owners]
        single = measured.pooled.take(used[np.repeat(firsts, counts[pooled]) + within[from_pool]])
        columns = {name: np.array(each) for name, each in means.take(owners).as_dict().items()}
        for name, values in {
            "time_s": single.readings.time_s,
            "reading_mgal": single.calibrated.reading_mgal,
            "correction_mgal": single.corrections.total_mgal,
            "sd_mgal": single.readings.sd_mgal,
            "instrument_height_m": single.corrections.instrument_height_m,
            "count": np.ones(1, dtype=np.int64),
        }.items():
            columns[name][from_pool] = values
        columns["tare"] &= changes(owners)
        return replace(self.ties, observations=Observations.of(len(owners), **columns)), owners

    @property
    def adjusts_readings(self) -> bool:
        settings = self.measured.settings
        return settings.method == "network" and settings.observations == "readings"

    @property
    def solved_ties(self) -> Ties:
        return self.by_reading[0] if self.adjusts_readings else self.ties

    @cached_property
    def by_loops(self) -> Solution:
        return close_loops(self.ties, self.places)

    @property
    def loops(self) -> Loops:
        """Whatever the method, so that a crew can check it by hand."""
        return self.by_loops.loops

    def solve(self, *, quick: bool = False) -> Solution:
        """``quick`` gives the values and their errors without the network's tests."""
        if self.measured.settings.method == "loop" or not len(self.tie_rows):
            solution = self.by_loops
        else:
            from gravlogger.survey.network import adjust

            solution = adjust(self.solved_ties, self.places, self.measured.settings, quick)
        return replace(solution, stations=self._with_listed_values(solution.stations))

    def _with_listed_values(self, values: StationValues) -> StationValues:
        """A station that was never read has the gravity that its list gives."""
        places = self.places
        listed = np.isfinite(places.gravity_mgal)
        listed[self.ties.observations.station] = False
        if not listed.any():
            return values
        assumed = np.isnan(places.gravity_sd_mgal)
        sd_mgal = np.where(assumed, ASSUMED_BASE_SD_MGAL, places.gravity_sd_mgal)
        given = StationValues.of(
            len(places),
            gravity_mgal=places.gravity_mgal,
            state=np.where(places.base, "base", "closed"),
            base_sd_mgal=sd_mgal,
            relative_sd_mgal=sd_mgal,
            assumed=np.where(assumed, "base", ""),
        ).as_dict()
        return values.with_columns(
            **{name: np.where(listed, given[name], each) for name, each in values.as_dict().items()}
        )
