"""What a station's neighbours say of its Bouguer anomaly.

The prediction is ordinary kriging from the nearest few, with the variogram (s·h^0.75)² at the
distance h. The roughness s is the larger of the whole survey's and that around the station, so a
real anomaly, which several stations see, raises its own limit.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gravlogger.physics.constants import FREE_AIR_MGAL_PER_M, SLAB_MGAL_PER_M
from gravlogger.physics.normal_gravity import normal_gravity_mgal
from gravlogger.survey.arrays import Flags, Floats, Integers
from gravlogger.survey.checks.nearest import Nearest, apart_m, points_m
from gravlogger.survey.columns import Columns, column
from gravlogger.survey.meter_errors import MEDIAN_OF_SQUARES

_NEIGHBOURS = 6
_POWER = 1.5
_ROWS_AT_ONCE = 20_000
_USUAL_ROUGHNESS = 2.0 / 1000 ** (_POWER / 2)
"""2 mGal in a kilometre. It serves until there are enough stations to show their own."""
_LEAST_ROUGHNESS = _USUAL_ROUGHNESS / 200
_FEWEST_TO_LEARN = 3
_LEAST_SD_MGAL = 0.01
# For each metre that a station stands above its neighbours: a wrong density, and the terrain.
_RELIEF_MGAL_PER_M = 0.015
_FEW_STATIONS = 30
_SUSPECT_SDS = 2.5
_OUTLIER_SDS = 5.0
_SMALLEST_OUTLIER_MGAL = 0.1
_MASKED_ROUNDS = 2


@dataclass(frozen=True, eq=False)
class Anomalies(Columns):
    station: Integers = column(-1)
    latitude: Floats = column()
    longitude: Floats = column()
    height_m: Floats = column()
    gravity_mgal: Floats = column()
    terrain_mgal: Floats = column(0.0)
    """Where it is unknown, the neighbours' is taken."""
    sd_mgal: Floats = column(0.0)
    """Of the anomaly, against those of the other stations."""


class Misfits(NamedTuple):
    """Each anomaly less what its neighbours predict."""

    size_mgal: Floats
    sd_mgal: Floats

    @property
    def outlying(self) -> Flags:
        limit_mgal = np.maximum(_OUTLIER_SDS * self.sd_mgal, _SMALLEST_OUTLIER_MGAL)
        return np.asarray(np.abs(self.size_mgal) > limit_mgal)


class _Kriged(NamedTuple):
    size_mgal: Floats
    spread: Floats
    """The prediction's variance for a roughness of 1."""
    noise: Floats
    """The variance from the stations' own errors."""
    relief_m: Floats
    neighbours: Integers


def height_gradient_mgal_per_m(density: float) -> float:
    return FREE_AIR_MGAL_PER_M - SLAB_MGAL_PER_M * density


class Field:
    def __init__(self, stations: Anomalies, density: float) -> None:
        """Stations with no position, height or value are left out."""
        self._density = density
        values_mgal = self._simple_mgal(stations) + stations.terrain_mgal
        known = np.isfinite(values_mgal + stations.longitude)
        self.stations, self._values_mgal = stations.take(known), values_mgal[known]
        self._points = points_m(self.stations.latitude, self.stations.longitude)
        self._nearest = Nearest(self._points)
        self._variance = np.fmax(self.stations.sd_mgal, _LEAST_SD_MGAL) ** 2

    def rows_of(self, stations: Integers) -> Integers:
        """−1 for one that is not in the field. The field's stations are in order."""
        numbers = np.r_[self.stations.station, -2]
        rows = np.searchsorted(numbers[:-1], stations)
        return np.where(numbers[rows] == stations, rows, -1)

    def misfits(self, others: Anomalies) -> Misfits:
        """Of stations that are not part of the field."""
        if not len(self.stations):
            return Misfits(np.full(len(others), np.nan), np.full(len(others), np.nan))
        points, count = points_m(others.latitude, others.longitude), len(self.stations)
        neighbours = self._nearest.to(points, min(_NEIGHBOURS, count), np.full(len(others), -1))
        return self._misfits(self._from(others, neighbours))

    def left_out_misfits(self, rows: Integers) -> Misfits:
        """Of some of the field's own rows, with errors from the usual difference of neighbours.

        A wrong value among a few stations does not inflate those.
        """
        if len(self.stations) < 2:
            return Misfits(np.full(len(rows), np.nan), np.full(len(rows), np.nan))
        kriged = self._from(self.stations.take(rows), self._own_neighbours[rows])
        return Misfits(kriged.size_mgal, np.sqrt(kriged.spread * self._rough**2 + kriged.noise))

    def steps(self, first: Integers, second: Integers) -> Misfits:
        """How much the anomaly grows from some of the field's rows to others."""
        spread = 2 * apart_m(self._points[first], self._points[second]) ** _POWER
        relief_m = self.stations.height_m[second] - self.stations.height_m[first]
        variance = self._variance[first] + self._variance[second]
        variance += spread * self._rough**2 + (_RELIEF_MGAL_PER_M * relief_m) ** 2
        return Misfits(self._values_mgal[second] - self._values_mgal[first], np.sqrt(variance))

    def outliers(self) -> tuple[Integers, Misfits, "Field"]:
        """The stations that stand out, their misfits, and the field without them.

        One wrong value spoils its neighbours' predictions too, so only the worst of each
        neighbourhood is a suspect, and it is judged by the field without any suspect.
        """
        none = np.zeros(0, dtype=np.int64), Misfits(np.zeros(0), np.zeros(0)), self
        if len(self.stations) < 2:
            return none
        suspects = self._worst_nearby()
        if len(self.stations) > _FEW_STATIONS:
            misfits = self._misfits(self._left_out, local=False)
            suspects &= np.abs(misfits.size_mgal) > _SUSPECT_SDS * misfits.sd_mgal
        if not suspects.any():
            return none
        rest = self._without(suspects)
        for _ in range(_MASKED_ROUNDS if len(rest.stations) > _NEIGHBOURS else 0):
            masked = rest._worst_nearby() & rest._misfits(rest._left_out, local=False).outlying
            if not masked.any():
                break
            suspects[self.rows_of(rest.stations.station[masked])] = True
            rest = self._without(suspects)
        misfits = rest.misfits(self.stations.take(suspects))
        found = np.flatnonzero(suspects)[misfits.outlying]
        if not len(found):
            return none
        sound = self._without(np.isin(np.arange(len(suspects)), found))
        return self.stations.station[found], Misfits(*(m[misfits.outlying] for m in misfits)), sound

    def _without(self, left_out: Flags) -> "Field":
        return Field(self.stations.take(~left_out), self._density)

    def _simple_mgal(self, stations: Anomalies) -> Floats:
        lift_mgal = height_gradient_mgal_per_m(self._density) * stations.height_m
        return stations.gravity_mgal - normal_gravity_mgal(stations.latitude, "grs80") + lift_mgal

    def _worst_nearby(self) -> Flags:
        kriged = self._left_out
        size_mgal = np.abs(kriged.size_mgal)
        score = size_mgal / np.sqrt(kriged.spread * self._rough**2 + kriged.noise)
        # Of two that disagree with each other alone, the later is the suspect.
        score *= 1 + 1e-6 * np.arange(len(score)) / len(score)
        worst = score > score[kriged.neighbours].max(axis=1)
        return np.asarray(worst & (size_mgal > _SMALLEST_OUTLIER_MGAL))

    @cached_property
    def _own_neighbours(self) -> Integers:
        count = len(self.stations)
        return self._nearest.to(self._points, min(_NEIGHBOURS, count - 1), np.arange(count))

    @cached_property
    def _rough(self) -> float:
        """From the differences between nearest neighbours. It only sets the weights."""
        if len(self.stations) <= _NEIGHBOURS:
            return float(_USUAL_ROUGHNESS)
        other = self._own_neighbours[:, 0]
        spread = 2 * (apart_m(self._points, self._points[other]) + 1) ** _POWER
        squares = (self._values_mgal - self._values_mgal[other]) ** 2 / spread
        return float(max(np.sqrt(np.median(squares) / MEDIAN_OF_SQUARES), _LEAST_ROUGHNESS))

    @cached_property
    def _left_out(self) -> _Kriged:
        return self._from(self.stations, self._own_neighbours)

    @cached_property
    def _squares(self) -> tuple[Floats, float]:
        """The squared roughness that each station shows, and the survey's."""
        squares = self._left_out.size_mgal**2 / self._left_out.spread
        return squares, float(np.median(squares)) / MEDIAN_OF_SQUARES

    def _misfits(self, kriged: _Kriged, *, local: bool = True) -> Misfits:
        count = len(self.stations)
        roughness = _USUAL_ROUGHNESS * min(_FEWEST_TO_LEARN / count, 1) ** 2
        if count >= _FEWEST_TO_LEARN:
            squares, overall = self._squares
            nearby = squares[kriged.neighbours].mean(axis=1) if local else 0.0
            # A roughness learned from a few stations may be far too low.
            learned = np.sqrt(np.maximum(overall, nearby)) * (1 + _NEIGHBOURS / count)
            roughness = np.maximum(roughness, learned)
        relief = (_RELIEF_MGAL_PER_M * kriged.relief_m) ** 2
        return Misfits(
            kriged.size_mgal, np.sqrt(roughness**2 * kriged.spread + kriged.noise + relief)
        )

    def _from(self, others: Anomalies, neighbours: Integers) -> _Kriged:
        points = points_m(others.latitude, others.longitude)
        parts = [
            self._weights(points[start:stop], neighbours[start:stop])
            for start in range(0, len(others), _ROWS_AT_ONCE)
            for stop in [start + _ROWS_AT_ONCE]
        ]
        weights, spread = (np.concatenate(each) for each in zip(*parts, strict=True))

        def predicted(values: Floats) -> Floats:
            return np.asarray((weights * values[neighbours]).sum(axis=1))

        terrain_mgal = others.terrain_mgal
        if (unknown := np.isnan(terrain_mgal)).any():
            terrain_mgal = np.where(unknown, predicted(self.stations.terrain_mgal), terrain_mgal)
        own_variance = np.fmax(others.sd_mgal, _LEAST_SD_MGAL) ** 2
        return _Kriged(
            self._simple_mgal(others) + terrain_mgal - predicted(self._values_mgal),
            spread,
            own_variance + (weights**2 * self._variance[neighbours]).sum(axis=1),
            others.height_m - predicted(self.stations.height_m),
            neighbours,
        )

    def _weights(self, points: Floats, neighbours: Integers) -> tuple[Floats, Floats]:
        near, count = self._points[neighbours], neighbours.shape[1]
        between = apart_m(near[:, :, None], near[:, None]) ** _POWER
        towards = apart_m(near, points[:, None]) ** _POWER
        system = np.ones((len(points), count + 1, count + 1))
        system[:, :count, :count], system[:, count, count] = between, 0
        diagonal = np.arange(count)
        system[:, diagonal, diagonal] = -self._variance[neighbours] / self._rough**2
        right = np.c_[towards, np.ones(len(points))]
        weights = np.linalg.solve(system, right[..., None])[:, :count, 0]
        shared = np.einsum("ni,nij,nj->n", weights, between, weights)
        # Stations on one spot still differ a little.
        return weights, np.maximum(2 * (weights * towards).sum(axis=1) - shared, 1)
