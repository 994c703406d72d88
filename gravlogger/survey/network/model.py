"""The observation equations of a survey, and which of their unknowns the data can determine.

    reading + correction = gravity + offset + Σ drift·P(time) − (scale − 1)·reading

A *stretch* is a run, or its part between tares, and has an offset of its own. P are Legendre
polynomials over the run. The rows are the observations and then the weighted known values.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from gravlogger.survey.arrays import Flags, Floats, Integers
from gravlogger.survey.meter_kinds import meter_kind
from gravlogger.survey.network.least_squares import Layout, LeastSquares
from gravlogger.survey.occupations import LONGEST_GAP_S
from gravlogger.survey.places import Places
from gravlogger.survey.settings.adjustment import AdjustmentSettings
from gravlogger.survey.solution import Observations, Ties

_HUB_STRETCHES = 12
_FIXED_BELOW_MGAL = 1e-7
# Readings that all show the same last digit have no scatter, which says nothing of their error.
_SMALLEST_STATED_SD_MGAL = 1e-6
_LARGEST_SCALE_SD = 0.02
# A drift term is given up if its error is this many times that of an observation.
_LARGEST_DRIFT_SD = {"full": 10.0, "formal": 1000.0}


def opens_occupation(rows: Observations) -> Flags:
    """Where single readings begin a new set-up."""
    moved = (np.diff(rows.station) != 0) | (np.diff(rows.run) != 0)
    return np.asarray(np.r_[True, moved | (np.diff(rows.time_s) > LONGEST_GAP_S)] | rows.tare)


class Model:
    def __init__(self, ties: Ties, places: Places, settings: AdjustmentSettings) -> None:
        self.ties, self.places, self.settings = ties, places, settings
        self.observations = rows = ties.observations
        self.count = len(rows)
        self.opens_run = np.r_[True, np.diff(rows.run) != 0]
        self.opens_stretch = self.opens_run | rows.tare
        self.stretch = np.cumsum(self.opens_stretch) - 1
        self._stretches = int(self.stretch[-1]) + 1
        self.stated = rows.sd_mgal >= _SMALLEST_STATED_SD_MGAL
        self._group_readings()
        self._time_runs()
        self._tie_stations()
        self._number_unknowns()

    def of_kind(self, figure: str) -> Floats:
        """A starting value of each observation's kind of meter."""
        kinds = [meter_kind(meter.kind) for meter in self.ties.meters]
        return np.array([getattr(kind, figure) for kind in kinds])[self.observations.meter]

    def about_stretch_mean(self, values: Floats) -> Floats:
        mean = np.bincount(self.stretch, values) / np.bincount(self.stretch)
        return np.asarray(values - mean[self.stretch])

    def joined(self, first: Integers, second: Integers) -> Flags:
        """Whether ties, or ties and known values, lead from one station to the other."""
        same_part = self.part[first] == self.part[second]
        return np.asarray(same_part | (self.tied[first] & self.tied[second]))

    def padded(self, columns: Floats) -> Floats:
        """Columns of the observations, with 0 for the known values."""
        return np.vstack([columns, np.zeros((len(self.weighted), columns.shape[1]))])

    def _group_readings(self) -> None:
        self._opens_occupation = np.ones(self.count, dtype=bool)
        if self.settings.observations == "readings" and self.settings.error_model == "full":
            self._opens_occupation = opens_occupation(self.observations)
        self.occupation = np.cumsum(self._opens_occupation) - 1
        self.shares_setups = not self._opens_occupation.all()

    def _time_runs(self) -> None:
        rows = self.observations
        self.first_row = np.zeros(len(self.ties.runs), dtype=np.int64)
        self.first_row[rows.run[self.opens_run]] = np.flatnonzero(self.opens_run)
        self.hours = (rows.time_s - rows.time_s[self.first_row[rows.run]]) / 3600
        self.span_h = np.zeros(len(self.ties.runs))
        np.maximum.at(self.span_h, rows.run, self.hours)
        across = 2 * self.hours / np.where(self.span_h > 0, self.span_h, 1)[rows.run] - 1
        self.polynomials = np.polynomial.legendre.legvander(across, 4)

    def _tie_stations(self) -> None:
        places, station = self.places, self.observations.station
        self.occupation_counts = np.bincount(station[self._opens_occupation], minlength=len(places))
        self.known = places.known
        self.known_sd_mgal = places.known_sd_mgal
        anchors = self.known & (self.occupation_counts > 0)
        self.fixed = anchors & (self.known_sd_mgal < _FIXED_BELOW_MGAL)
        self.weighted = np.flatnonzero(anchors & ~self.fixed)
        self.bases_pull = len(self.weighted) > 0 and anchors.sum() > 1
        self.unread_variance = np.where(self.known & ~anchors, self.known_sd_mgal**2, 0)
        self.is_tie = (self.known | (self.occupation_counts > 1))[station]

        nodes = len(places) + self._stretches
        links = sparse.csr_array(
            (np.ones(self.count), (station, len(places) + self.stretch)), (nodes, nodes)
        )
        self._hubs = np.flatnonzero(np.diff(links.indptr) > _HUB_STRETCHES)
        parts, part = connected_components(links, directed=False)
        self.part: Integers = part[: len(places)]
        self.tied = (np.bincount(self.part, self.known, parts) > 0)[self.part]
        # An untied part still tells of drift and noise, so it is solved about one of its stations.
        adrift = station[~self.tied[station]]
        self._pinned = adrift[np.unique(self.part[adrift], return_index=True)[1]]

        # Only differences enter the arithmetic, which keeps rounding away from 980,000 mGal.
        level = places.gravity_mgal[anchors].mean() if anchors.any() else 0.0
        self.start_mgal = np.where(self.known, places.gravity_mgal, level)
        rows = self.observations
        observed = rows.reading_mgal + rows.correction_mgal - (self.start_mgal - level)[station]
        self.values = np.r_[self.about_stretch_mean(observed), np.zeros(len(self.weighted))]
        self.stretch_level_mgal = observed - self.values[: self.count]
        self.station = np.r_[station, self.weighted]

    def _number_unknowns(self) -> None:
        rows, settings = self.observations, self.settings
        by_run = settings.drift_degree_by_run
        asked = np.array([by_run.get(name, settings.drift_degree) for name in self.ties.runs])
        self.asked_degree: Integers = np.where(self.span_h > 0, asked, 0)
        self.degree = np.minimum(self.asked_degree, self._ties_to_spare())
        # A slot that a run does not use points at the row's offset, with a coefficient of 0.
        self.drift_column = self._stretches + np.cumsum(self.degree) - self.degree
        columns = [self.stretch] + [
            np.where(self.degree[rows.run] > term, self.drift_column[rows.run] + term, self.stretch)
            for term in range(self.degree.max())
        ]
        self._drift_slots = len(columns) - 1
        size = self._stretches + int(self.degree.sum())
        meters = len(self.ties.meters)
        self.scale_column = size + np.arange(meters)
        self.estimated = (np.bincount(rows.meter, minlength=meters) > 0) & settings.estimate_scale
        if settings.estimate_scale:
            columns.append(self.scale_column[rows.meter])
            size += meters
        self._doubtful = np.arange(self._stretches, size)

        a_row = np.zeros(len(self.places), dtype=np.int64)
        a_row[rows.station] = np.arange(self.count)
        held = self.fixed.copy()
        held[self._pinned] = True
        self._layout = Layout(
            self.station,
            np.column_stack(columns)[np.r_[: self.count, a_row[self.weighted]]],
            size,
            held,
            self._hubs[~held[self._hubs]],
        )

    def _ties_to_spare(self) -> Integers:
        """Each run's observations of known or repeated stations, less one for each offset."""
        rows = self.observations
        ties = np.bincount(self.stretch, self.is_tie & self._opens_occupation)
        spare = np.bincount(
            rows.run[self.opens_stretch], np.maximum(ties - 1, 0), len(self.ties.runs)
        )
        return spare.astype(np.int64)

    def factorise(self, weights: Floats, scaled_mgal: Floats) -> LeastSquares:
        """``scaled_mgal`` is what an estimated scale factor multiplies."""
        rows = self.observations
        slots = [np.ones(self.count)] + [
            self.polynomials[:, term] * (self.degree[rows.run] >= term)
            for term in range(1, self._drift_slots + 1)
        ]
        if self.settings.estimate_scale:
            slots.append(-self.about_stretch_mean(scaled_mgal) * self.estimated[rows.meter])
        coefficients = np.zeros((len(self.station), len(slots)))
        coefficients[: self.count] = np.column_stack(slots)
        return LeastSquares(self._layout, coefficients, weights, self._doubtful)

    def settle(self, weights: Floats) -> LeastSquares:
        """Give up the drift terms and scale factors that cannot be determined, and factorise."""
        reading_mgal = self.observations.reading_mgal
        wanted, self.estimated = self.estimated, np.zeros_like(self.estimated)
        system = self.factorise(weights, reading_mgal)
        for term in range(self._drift_slots, 0, -1):
            if (weak := self._weak_drift(system, term)).any():
                self.degree[weak] = term - 1
                system = self.factorise(weights, reading_mgal)
        if not wanted.any():
            return system

        # Noise in the readings makes any scale look determined, so the test uses station values.
        gravity_mgal = (self.start_mgal + system.estimate(self.values).gravity)[
            self.observations.station
        ]
        self.estimated = wanted
        meters = self.ties.meters
        while self.estimated.any():
            trial = self.factorise(weights, gravity_mgal)
            weak = trial.singular | (trial.unknown_variance > _LARGEST_SCALE_SD**2)
            candidates = np.flatnonzero(weak[self.scale_column] & self.estimated)
            if not len(candidates):
                return self.factorise(weights, reading_mgal)
            # Holding the best known meter may be enough to determine the others against it.
            held = min(candidates, key=lambda each: (meters[each].scale_sd, meters[each].name))
            self.estimated[held] = False
        return system

    def _weak_drift(self, system: LeastSquares, term: int) -> Flags:
        run, runs = self.observations.run, len(self.ties.runs)
        active = self.degree >= term
        column = np.where(active, self.drift_column + term - 1, 0)
        typical = np.bincount(run, 1 / system.weights[: self.count], runs) / np.maximum(
            np.bincount(run, minlength=runs), 1
        )
        limit = _LARGEST_DRIFT_SD[self.settings.error_model] ** 2 * typical
        if term == 1:
            # Even a poor drift rate is kept if it is better than none.
            unmeasured = self.of_kind("drift_sd_mgal_per_h")[self.first_row] * self.span_h / 2
            limit = np.maximum(limit, unmeasured**2)
        weak = system.singular[column] | (system.unknown_variance[column] > limit)
        return np.asarray(active & weak)

    def drift_mgal(self, unknowns: Floats) -> Floats:
        """How far the meter has drifted at each observation since the start of its run."""
        run = self.observations.run
        drift = np.zeros(self.count)
        for term in range(1, self._drift_slots + 1):
            active = self.degree[run] >= term
            drift[active] += unknowns[self.drift_column[run[active]] + term - 1] * (
                self.polynomials[active, term] - (-1) ** term
            )
        return drift
