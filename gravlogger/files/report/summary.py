"""The figures by which a survey is judged."""

from collections import Counter
from dataclasses import dataclass
from math import nan, sqrt

import numpy as np

from gravlogger.survey.arrays import Floats, codes
from gravlogger.survey.budget import REMEDIES, relative_terms
from gravlogger.survey.table import Table
from gravlogger.survey.terms import TERMS, marks_of


@dataclass(frozen=True)
class Summary:
    stations: int
    states: dict[str, int]
    bases: list[str]
    occupations: int
    rejected: int
    readings: int
    period: str
    operators: list[str]
    loops: int
    misclosure_rms_mgal: float
    largest_misclosure_mgal: float
    medians: dict[str, float]
    """Of each column of errors, over the stations that are no bases."""
    ranges: dict[str, tuple[float, float]]
    with_terrain: int


@dataclass(frozen=True)
class Repeats:
    stations: int
    repeated: int
    scatter_mgal: float
    """The pooled standard deviation of one occupation about its station's mean."""
    largest_range_mgal: float


@dataclass(frozen=True)
class Term:
    name: str
    median_mgal: float
    largest_mgal: float
    relative_mgal: float
    """The median of what the stations do not share."""
    status: str
    remedy: str


def summarise(stations: Table, occupations: Table, loops: Table) -> Summary:
    times = np.concatenate([occupations["start_utc"], occupations["end_utc"]])
    days = [str(each)[:10] for each in (times.min(), times.max())] if len(times) else []
    misclosures_mgal = np.abs(_known(loops["misclosure_mgal"]))
    field = _field_stations(stations)
    numbers = {name: _known(each) for name, each in stations.items() if each.dtype.kind == "f"}
    return Summary(
        stations.row_count,
        dict(Counter(stations["state"].tolist())),
        stations["station"][stations["state"] == "base"].tolist(),
        int((occupations["readings"] > 0).sum()),
        int((occupations["readings"] == 0).sum()),
        int(occupations["readings"].sum()),
        " to ".join(dict.fromkeys(days)),
        sorted(set(occupations["operator"].tolist()) - {""}),
        loops.row_count,
        sqrt(np.mean(misclosures_mgal**2)) if len(misclosures_mgal) else nan,
        _largest(misclosures_mgal),
        {name: _median(field[name]) for name in numbers if name.endswith("_sd_mgal")},
        {name: (each.min(), each.max()) for name, each in numbers.items() if len(each)},
        len(numbers["terrain_mgal"]),
    )


def repeats(occupations: Table) -> Repeats:
    """A base that anchors loops agrees with itself by construction, and so does not count."""
    used = occupations.take(np.isfinite(occupations["gravity_mgal"]))
    station, names = codes(used["station"])
    gravity_mgal = used["gravity_mgal"]
    high, low = np.full(len(names), -np.inf), np.full(len(names), np.inf)
    np.maximum.at(high, station, gravity_mgal)
    np.minimum.at(low, station, gravity_mgal)
    counts = np.bincount(station, minlength=len(names))
    free = (counts > 1) & (high > low)
    about_mgal = gravity_mgal - (np.bincount(station, gravity_mgal) / counts)[station]
    freedom = (counts[free] - 1).sum()
    scatter_mgal = sqrt((about_mgal[free[station]] ** 2).sum() / freedom) if freedom else nan
    return Repeats(len(names), int((counts > 1).sum()), scatter_mgal, _largest((high - low)[free]))


def budget(stations: Table) -> list[Term]:
    field = _field_stations(stations)
    assumed = marks_of(field["assumed"], TERMS)
    relative = [relative_terms(row) for row in field.rows()]
    terms = []
    for name in TERMS:
        sd_mgal = _known(field[f"{name}_sd_mgal"])
        share = assumed[name].sum() / max((sd_mgal > 0).sum(), 1)
        status = "measured" if not share else "assumed" if share >= 1 else "partly assumed"
        status = status if len(sd_mgal) else "missing"
        remedy = REMEDIES[name].replace("`", '"')
        own_mgal = np.array([each[name] for each in relative])
        own = _median(own_mgal[np.isfinite(field[f"{name}_sd_mgal"])])
        terms.append(Term(name, _median(sd_mgal), _largest(sd_mgal), own, status, remedy))
    return terms


def _field_stations(stations: Table) -> Table:
    others = stations["state"] != "base"
    return stations.take(others) if others.any() else stations


def _known(values: Floats) -> Floats:
    return np.asarray(values[np.isfinite(values)])


def _median(values: Floats) -> float:
    return float(np.median(known)) if len(known := _known(values)) else nan


def _largest(values: Floats) -> float:
    return float(values.max()) if len(values) else nan
