"""All that the checks are given."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gravlogger.survey.arrays import Floats, Integers
from gravlogger.survey.calibrating import Calibrator
from gravlogger.survey.checks.neighbours import Anomalies, Field, height_gradient_mgal_per_m
from gravlogger.survey.checks.visits import Visits
from gravlogger.survey.places import Places
from gravlogger.survey.runs import Runs, make_ties
from gravlogger.survey.settings import Settings
from gravlogger.survey.solution import Solution, Ties
from gravlogger.survey.station_list import StationList
from gravlogger.survey.table import Table

_NORTHWARD_MGAL_PER_M = 0.0008
_SHARED_HEIGHT_SD_M = 2.0


@dataclass(frozen=True)
class Work:
    visits: Visits
    runs: Runs
    stations: Integers
    """The station of each occupation, as a row of ``places`` and of ``listed``."""
    fixes: StationList
    """The mean GNSS position of each occupation."""
    places: Places
    listed: Places
    """As lists and the operator give them. Stations that are only planned follow the others."""
    results: Table
    """The stations table."""
    ties: Ties
    tie_rows: Integers
    solution: Solution
    """By the survey's method."""
    by_loops: Solution
    calibrator: Calibrator
    adjust: Callable[[Ties], Solution]
    """By the network."""

    @property
    def settings(self) -> Settings:
        return self.visits.settings

    @cached_property
    def scales(self) -> Floats:
        """The factors that the network estimated, on top of the given ones."""
        given = np.array([meter.scale for meter in self.ties.meters])
        return np.asarray(np.nan_to_num(self.solution.meters.scale / given, nan=1.0))

    def ties_without(
        self, left_out: Collection[int], tares: Collection[int] = (), *, rescaled: bool = True
    ) -> tuple[Ties, Integers]:
        """With a tare before some occupations, and the occupation that each observation is."""
        ties, rows = self.ties, self.tie_rows
        if left_out or tares:
            found = self.visits.occupations
            count, tare = np.array(found.count), np.array(found.tare)
            count[list(left_out)], tare[list(tares)] = 0, True
            kinds = {meter.name: meter.kind for meter in ties.meters}
            changed = found.with_columns(count=count, tare=tare)
            ties, rows = make_ties(changed, self.runs, self.stations, kinds, self.settings)
        if not rescaled or (self.scales == 1).all():
            return ties, rows
        own = ties.observations
        scaled = own.with_columns(reading_mgal=own.reading_mgal * self.scales[own.meter])
        return replace(ties, observations=scaled), rows

    def field(self, gravity_mgal: Floats, sd_mgal: Floats) -> Field:
        """Of the stations that have a position of their own."""
        places, results = self.places, self.results
        own = (places.position_source != "header") & (places.height_source != "header")
        # Marks in one building are often listed at one position and height, and a meter's rows
        # repeat whatever was typed last.
        spots = np.nan_to_num(places.latitude) + 1j * np.nan_to_num(places.longitude)
        _, spot, counts = np.unique(spots, return_inverse=True, return_counts=True)
        shared = counts[spot] > 1
        own &= ~(shared & (places.position_source == "row"))
        height_sd_m = np.fmax(results["station_height_sd_m"], shared * _SHARED_HEIGHT_SD_M)
        terrain_mgal = results["terrain_mgal"]
        whole = np.isfinite(terrain_mgal[own & np.isfinite(gravity_mgal)]).all()
        anomalies = Anomalies.of(
            len(places),
            station=np.arange(len(places)),
            latitude=places.latitude,
            longitude=places.longitude,
            height_m=places.height_m,
            gravity_mgal=np.where(own, gravity_mgal, np.nan),
            terrain_mgal=terrain_mgal if whole else 0.0,
            sd_mgal=self.anomaly_sd_mgal(sd_mgal, height_sd_m, results["station_position_sd_m"]),
        )
        return Field(anomalies, self.settings.density)

    def anomaly_sd_mgal(
        self, gravity_sd_mgal: Floats, height_sd_m: Floats, position_sd_m: Floats
    ) -> Floats:
        gradient = height_gradient_mgal_per_m(self.settings.density)
        terms = gravity_sd_mgal, gradient * height_sd_m, _NORTHWARD_MGAL_PER_M * position_sd_m
        return np.asarray(np.sqrt(sum(np.nan_to_num(term) ** 2 for term in terms)))
