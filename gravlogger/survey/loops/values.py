"""The stations' values, and the weight of each occupation in them."""

import numpy as np

from gravlogger.survey.arrays import Floats, Integers, distinct, totals
from gravlogger.survey.loops.noise import Noise
from gravlogger.survey.loops.order import Order, Step
from gravlogger.survey.places import Places
from gravlogger.survey.solution import Observations

_LEAST_VARIANCE = 1e-12

Terms = tuple[Integers, Floats]
"""Sources and coefficients, with a column for each sum. The sources are the occupations'
corrected readings and, numbered after them, the stations' values."""


def gravity_terms(rows: Observations, step: Step) -> Terms:
    """Gravity according to each of these occupations."""
    anchors = np.array([step.first, step.last, step.near])
    ones = np.ones(len(step.rows))
    sources, coefficients = offset_terms(rows, anchors, np.array([step.lever, -step.lever, -ones]))
    return np.concatenate([step.rows[None], sources]), np.concatenate([ones[None], coefficients])


def offset_terms(rows: Observations, anchors: Integers, coefficients: Floats) -> Terms:
    """Sums of the meter's offsets, which are the reading less the station's value."""
    stations = len(rows) + rows.station[anchors]
    return np.concatenate([anchors, stations]), np.concatenate([coefficients, -coefficients])


class Values:
    """Takes the steps in order. A station is the weighted mean of its occupations in one step."""

    def __init__(self, rows: Observations, places: Places, order: Order, noise: Noise) -> None:
        self._rows, self._noise = rows, noise
        valued = places.known
        self._sources = np.concatenate(
            [rows.reading_mgal + rows.correction_mgal, np.where(valued, places.gravity_mgal, 0)]
        )
        self._white = noise.white + _LEAST_VARIANCE
        self._wandered = noise.wander.cumsum()
        self._rough_variance = places.known_sd_mgal**2
        self.occupation_mgal = np.full(len(rows), np.nan)
        self.share = np.zeros(len(rows))
        """Each occupation's weight in its station's value."""
        self.variance = np.full(len(rows), np.nan)
        """The variance that this weight stands for."""

        for step in order.steps:
            valued[self._take(step)] = True
        self.gravity_mgal: Floats = np.where(valued, self._sources[len(rows) :], np.nan)
        self.occupation_mgal[order.anchors] = self.gravity_mgal[rows.station[order.anchors]]
        if order.unused:
            self.occupation_mgal[order.unused.rows] = self.of(gravity_terms(rows, order.unused))

    def of(self, terms: Terms) -> Floats:
        sources, coefficients = terms
        return np.asarray((self._sources[sources] * coefficients).sum(axis=0))

    def _take(self, step: Step) -> Integers:
        station = self._rows.station[step.rows]
        stations = distinct(station)
        member = stations.searchsorted(station)
        own, inherited = self._rough_variances(step)
        # What all of a station's occupations inherit alike has no bearing on their weights.
        one = np.empty(len(stations), dtype=np.int64)
        one[member] = np.arange(len(member))
        parents = self._rows.station[np.array([step.near, step.last])]
        differs = totals(member, (parents != parents[:, one[member]]).any(axis=0)) > 0
        variance = self.variance[step.rows] = own + inherited * differs[member]
        share = self.share[step.rows] = 1 / (variance * totals(member, 1 / variance)[member])
        self._rough_variance[stations] = totals(member, share * (inherited + share * own))

        values = self.occupation_mgal[step.rows] = self.of(gravity_terms(self._rows, step))
        self._sources[len(self._rows) + stations] = totals(member, share * values)
        return stations

    def _rough_variances(self, step: Step) -> tuple[Floats, Floats]:
        """For the weights: each occupation's own variance, and that of its anchors' values."""
        white, lever, rows = self._white, np.abs(step.lever), self._rows
        wander = np.abs(self._wandered[step.rows] - self._wandered[step.near])
        near, last = self._rough_variance[rows.station[np.array([step.near, step.last])]]
        if step.bracketed:
            anchors = (1 - lever) ** 2 * white[step.near] + lever**2 * white[step.last]
            return white[step.rows] + anchors + wander * (1 - lever), near + lever * (last - near)
        hours = (rows.time_s[step.rows] - rows.time_s[step.near]) / 3600
        unmeasured = (self._noise.meter_rate + self._noise.run_rate)[rows.meter[step.rows]]
        rate = np.where(
            lever > 0, lever**2 * (white[step.first] + white[step.last]), unmeasured * hours**2
        )
        return white[step.rows] + white[step.near] + wander * (1 + lever) + rate, near
