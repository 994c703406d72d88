"""The change of gravity at each station between two surveys.

    change = after − before
    variance = own(before) + own(after) + Σ (effect after − effect before)²

The sum is over the errors of bases and scale factors. One that both surveys share has nearly the
same effect on both, and drops out. The equivalent depth of water is change / 2πGρ with ρ = 1 g/cm³,
which is 41.9 µGal for each metre of a wide sheet.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from gravlogger.analysis.layout import listed
from gravlogger.analysis.statistics import NORMAL_95
from gravlogger.errors import InputError
from gravlogger.physics.constants import SLAB_MGAL_PER_M
from gravlogger.physics.geodesy import distance_m
from gravlogger.survey.arrays import Flags, Floats, Integers, texts
from gravlogger.survey.loops import close_loops
from gravlogger.survey.places import Places
from gravlogger.survey.settings import Settings
from gravlogger.survey.solution import StationValues, Ties
from gravlogger.survey.table import Table, as_utc
from gravlogger.text import counted

_MOVED_M = 100.0


@dataclass(frozen=True, eq=False)
class Epoch:
    ties: Ties
    places: Places
    settings: Settings
    values: StationValues
    relative_to: int | None

    @cached_property
    def rows(self) -> dict[str, int]:
        """Of the stations that have a value."""
        valued = np.flatnonzero(np.isfinite(self.values.gravity_mgal)).tolist()
        return {self.places.station[row]: row for row in valued}

    @cached_property
    def read(self) -> Flags:
        return np.bincount(self.ties.observations.station, minlength=len(self.places)) > 0

    @property
    def time_s(self) -> Floats:
        station, count = self.ties.observations.station, len(self.places)
        occupations = np.where(self.read, np.bincount(station, minlength=count), np.nan)
        return np.asarray(np.bincount(station, self.ties.observations.time_s, count) / occupations)

    def own_variance(self, rows: Integers, reference: int | None) -> Floats:
        """Of readings, set-ups, drift and tide, and of a value that is only listed."""
        values = self.values
        terms = [values.reading_sd_mgal, values.setup_sd_mgal, values.drift_sd_mgal]
        terms += [values.tide_sd_mgal, values.base_sd_mgal * ~self.read]
        terms += [values.scale_sd_mgal * self._estimates_scale]
        variance: Floats = np.sum(np.square(terms), axis=0)
        if reference is None or reference == self.relative_to:
            return variance[rows]
        # The loop method has no covariances. Taking them as 0 errs on the safe side.
        apart = (variance[rows] + variance[reference]) * (rows != reference)
        if self.settings.method == "network" and self.read[reference]:
            from gravlogger.survey.network import differences

            ties, first = self.ties, np.full(len(rows), reference)
            if not self._estimates_scale:
                ties = replace(ties, meters=[replace(each, scale_sd=0) for each in ties.meters])
            sd_mgal = differences(ties, self.places, self.settings, first, rows)[1]
            apart = np.where(np.isfinite(sd_mgal) & self.read[rows], sd_mgal**2, apart)
        return np.asarray(apart)

    def effects_mgal(self) -> Iterator[tuple[tuple[str, str, float], Floats]]:
        """What one standard error of each base and scale factor does to every station."""
        ties, places = self.ties, self.places
        if not len(observations := ties.observations):
            return
        start_mgal = self._solved_mgal(ties, places)
        sd_mgal = places.known_sd_mgal
        known = places.known & self.read & (sd_mgal > 0)
        for row in np.flatnonzero(known):
            raised_mgal = places.gravity_mgal + sd_mgal * (np.arange(len(places)) == row)
            moved_mgal = self._solved_mgal(ties, places.with_columns(gravity_mgal=raised_mgal))
            source = "base", places.station[row], round(float(places.gravity_mgal[row]), 5)
            yield source, np.nan_to_num(moved_mgal - start_mgal)
        for number, meter in enumerate([] if self._estimates_scale else ties.meters):
            factor = 1 + meter.scale_sd / meter.scale * (observations.meter == number)
            scaled = observations.with_columns(reading_mgal=observations.reading_mgal * factor)
            moved_mgal = self._solved_mgal(replace(ties, observations=scaled), places)
            yield ("meter", meter.name, meter.scale), np.nan_to_num(moved_mgal - start_mgal)

    @property
    def _estimates_scale(self) -> bool:
        return self.settings.method == "network" and self.settings.estimate_scale

    def _solved_mgal(self, ties: Ties, places: Places) -> Floats:
        if self.settings.method == "loop":
            return close_loops(ties, places).stations.gravity_mgal
        from gravlogger.survey.network import adjust

        return adjust(ties, places, self.settings, quick=True).stations.gravity_mgal


@dataclass
class Changes:
    table: Table
    remarks: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def compare_epochs(before: Epoch, after: Epoch, reference: str | None = None) -> Changes:
    """``reference`` is a station that is taken not to have changed."""
    names = [name for name in before.rows if name in after.rows]
    if not names:
        raise InputError("no station has a value in both surveys: check that their names agree")
    reference = _reference(before, after, names, reference)
    first, second = (np.array([each.rows[name] for name in names]) for each in (before, after))
    variance = np.zeros(len(names))
    gravity_mgal, effects_mgal = [], []
    for epoch, rows in ((before, first), (after, second)):
        zero = None if reference is None else epoch.rows[reference]
        variance += epoch.own_variance(rows, zero)
        gravity_mgal.append(_less(epoch.values.gravity_mgal, rows, zero))
        effects_mgal.append({key: _less(each, rows, zero) for key, each in epoch.effects_mgal()})
    for source in effects_mgal[0] | effects_mgal[1]:
        variance += (effects_mgal[1].get(source, 0.0) - effects_mgal[0].get(source, 0.0)) ** 2
    change_mgal, sd_mgal = gravity_mgal[1] - gravity_mgal[0], np.sqrt(variance)
    places = before.places.take(first), after.places.take(second)
    position = {
        name: np.where(np.isnan(places[1].latitude), *(getattr(each, name) for each in places))
        for name in ("latitude", "longitude")
    }
    table = {
        "station": texts(names),
        **position,
        "before_utc": as_utc(before.time_s[first]),
        "after_utc": as_utc(after.time_s[second]),
        "before_mgal": gravity_mgal[0],
        "after_mgal": gravity_mgal[1],
        "change_mgal": change_mgal,
        "change_sd_mgal": sd_mgal,
        "water_m": change_mgal / SLAB_MGAL_PER_M,
        "water_sd_m": sd_mgal / SLAB_MGAL_PER_M,
        "significant": np.abs(change_mgal) > NORMAL_95 * sd_mgal + 1e-7,
    }
    shared = [source for source in effects_mgal[0] if source in effects_mgal[1]]
    remarks = list(_remarks(before, after, reference, shared))
    return Changes(Table(table), remarks, list(_warnings(before, after, first, second)))


def _less(values: Floats, rows: Integers, zero: int | None) -> Floats:
    return np.asarray(values[rows] - (0.0 if zero is None else values[zero]))


def _reference(before: Epoch, after: Epoch, names: list[str], wanted: str | None) -> str | None:
    """A relative survey has a zero of its own, so the two need one in common."""
    if wanted is not None and wanted not in names:
        raise InputError(
            f"the reference '{wanted}' needs a value in both surveys: "
            f"choose from {listed(texts(names))}"
        )
    bases = [e.places.station[e.relative_to] for e in (before, after) if e.relative_to is not None]
    if wanted is not None or not bases:
        return wanted
    return str(next(name for name in [*bases, *names] if name in names))


def _remarks(
    before: Epoch, after: Epoch, reference: str | None, shared: list[tuple[str, str, float]]
) -> Iterator[str]:
    bases, meters = ([name for k, name, _ in shared if k == kind] for kind in ("base", "meter"))
    if reference is not None:
        yield f"all is relative to station {reference}, which is taken not to have changed"
    elif bases:
        yield (
            f"both surveys give {listed(texts(bases))} the same value, so its error drops out and "
            "gravity there is taken not to have changed"
        )
    if meters:
        yield f"the scale of meter {listed(texts(meters))} is taken to be the same in both surveys"
    for when, one, other in (("before", before, after), ("after", after, before)):
        if alone := [name for name in one.rows if name not in other.rows]:
            count = counted(len(alone), "station")
            yield f"left out, with a value only {when}: {count} ({listed(texts(alone))})"


def _warnings(before: Epoch, after: Epoch, first: Integers, second: Integers) -> Iterator[str]:
    one, other = before.places.take(first), after.places.take(second)
    moved = distance_m(one.latitude, one.longitude, other.latitude, other.longitude) > _MOVED_M
    if moved.any():
        yield (
            f"the two surveys put {listed(one.station[moved])} over {_MOVED_M:.0f} m apart: "
            "check that the name means the same mark"
        )
    if before.settings.tide != after.settings.tide:
        yield (
            f"the tide is '{before.settings.tide}' before and '{after.settings.tide}' after: "
            "give both the same with --set tide=…"
        )
    if (before.time_s[first] > after.time_s[second]).any():
        yield "the first survey has readings later than the second's: check their order"
