"""One row for each station, from the rows that a file has for it."""

from collections.abc import Callable, Iterator

import numpy as np

from gravlogger.errors import InputError
from gravlogger.physics.geodesy import distance_m
from gravlogger.survey.arrays import Integers, codes
from gravlogger.survey.station_list import StationList

_SAME_PLACE_M = 1.0
_SAME_HEIGHT_M = 0.05
_SAME_GRAVITY_MGAL = 0.0005
_GOES_WITH = {
    "height_kind": "height_m",
    "height_sd_m": "height_m",
    "position_sd_m": "latitude",
    "gravity_sd_mgal": "gravity_mgal",
}


def one_row_each(
    file: str, stations: StationList, holding: str | None, where: Callable[[int], str]
) -> StationList:
    """Rows complete each other. Where they disagree, ``holding`` must be ``first`` or ``last``."""
    which, names = codes(stations.station.tolist())
    if len(names) == len(stations):
        return stations
    # A planned position gives way to a surveyed one, which is no disagreement.
    order = np.arange(len(stations))[:: -1 if holding == "last" else 1]
    order = order[np.argsort(stations.planned[order], kind="stable")]

    def source_rows(name: str) -> Integers:
        values = getattr(stations, _GOES_WITH.get(name, name))[order]
        unknown = values == "" if values.dtype == object else np.isnan(values)
        rows = order[np.argsort(unknown, kind="stable")]
        return np.asarray(rows[np.unique(which[rows], return_index=True)[1]])

    sources = {name: source_rows(name) for name in StationList.blanks()}
    merged = StationList.of(
        len(names), **{name: getattr(stations, name)[rows] for name, rows in sources.items()}
    )
    for row, name, what, step in () if holding else _disagreements(stations, merged.take(which)):
        raise InputError(
            f"{file}, {where(row)}: station {stations.station[row]} has two {what}, here and in "
            f"{where(sources[name][which[row]])}, which differ by {step}: correct one, or set "
            "repeated_stations to first or last"
        )
    return merged


def _disagreements(given: StationList, chosen: StationList) -> Iterator[tuple[int, str, str, str]]:
    across_m = distance_m(given.latitude, given.longitude, chosen.latitude, chosen.longitude)
    one_kind = (given.height_kind == "ellipsoidal") == (chosen.height_kind == "ellipsoidal")
    up_m = np.abs(given.height_m - chosen.height_m) * one_kind
    step_mgal = np.abs(given.gravity_mgal - chosen.gravity_mgal)
    for name, what, step, limit, unit in (
        ("latitude", "positions", across_m, _SAME_PLACE_M, "m"),
        ("height_m", "positions", up_m, _SAME_HEIGHT_M, "m in height"),
        ("gravity_mgal", "values", step_mgal, _SAME_GRAVITY_MGAL, "mGal"),
    ):
        for row in np.flatnonzero((step > limit) & (given.planned == chosen.planned)).tolist():
            yield row, name, what, f"{step[row]:,.3f} {unit}"
