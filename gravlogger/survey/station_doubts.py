"""Warnings about stations that need all of them, or several files, to be seen."""

from collections.abc import Iterator, Sequence

import numpy as np

from gravlogger.physics.geodesy import distance_m, wrap_longitude
from gravlogger.survey.advice import Advice
from gravlogger.survey.arrays import Floats
from gravlogger.survey.places import Places
from gravlogger.survey.station_list import StationList
from gravlogger.text import counted, first_few

_FAR_M = 200_000.0
_FAR_SPREADS = 30.0
_COPIES = 5
_SAME_POSITION_M = 100.0
_SAME_HEIGHT_M = 1.0
_SAME_GRAVITY_MGAL = 0.005


def far_stations(places: Places) -> Iterator[Advice]:
    """Stations far from the rest, each with the slip of sign or order that would explain it."""
    places = places.take(np.isfinite(places.latitude))
    if len(places) < 2:
        return
    latitude, longitude = places.latitude, wrap_longitude(places.longitude)
    middle = [np.quantile(values, 0.5, method="lower") for values in (latitude, longitude)]
    away_m = distance_m(latitude, longitude, *middle)
    usual_m = float(np.quantile(away_m, 0.5, method="lower"))
    for row in np.flatnonzero(away_m > max(_FAR_M, _FAR_SPREADS * usual_m)):
        north, east = latitude[row], longitude[row]
        slips = {
            "its latitude may have the wrong sign": (-north, east),
            "its longitude may have the wrong sign": (north, -east),
            "both signs may be wrong": (-north, -east),
            "its latitude and longitude may be swapped": (east, north),
        }
        fitting = (
            slip for slip, there in slips.items() if distance_m(*there, *middle) < away_m[row] / 10
        )
        yield Advice(
            "position",
            f"station {places.station[row]} lies {away_m[row] / 1000:,.0f} km from the others, at "
            f"{north:.5f}, {east:.5f}: {next(fitting, 'check its position')}. It is used as given, "
            "for the tide too, until it is corrected",
            places.station[row],
        )


def copied_heights(places: Places) -> Iterator[Advice]:
    """A height that was typed into the meter once stays in all of its later rows."""
    places = places.take((places.height_source == "row") & np.isfinite(places.latitude))
    heights_m, counts = np.unique(places.height_m, return_counts=True)
    if len(counts) and counts.max() >= max(_COPIES, len(places) / 2):
        alike = places.take(places.height_m == heights_m[counts.argmax()])
        if np.ptp(alike.latitude) or np.ptp(alike.longitude):
            yield Advice(
                "height",
                f"{counted(len(alike), 'station')} at different places have the same height in "
                f"their rows, {alike.height_m[0]:g} m. If it is a placeholder, their anomalies are "
                "wrong: give the heights in a station list",
            )


def similar_names(stations: Sequence[str]) -> Iterator[Advice]:
    """Names that differ only in case or blanks."""
    seen: dict[str, str] = {}
    for station in stations:
        first = seen.setdefault("".join(station.casefold().split()), station)
        if first != station:
            message = (
                f"the names '{first}' and '{station}' differ only in case or blanks, and count as "
                "two stations: rename one if they are the same"
            )
            yield Advice("name", message, station)


def missing_positions(places: Places) -> Iterator[Advice]:
    """One item for the stations with no position, and one for those with no height."""
    unplaced = np.isnan(places.latitude)
    for what, rows in (("position", unplaced), ("height", np.isnan(places.height_m) & ~unplaced)):
        if len(names := places.station[rows]):
            message = (
                f"no {what} is known for {counted(len(names), 'station')} ({first_few(names)}), "
                "so there is no anomaly: give a station list with latitude, longitude and height_m"
            )
            yield Advice(what, message, names[0] if len(names) == 1 else "")


def conflicts(lists: Sequence[tuple[str, StationList]]) -> Iterator[Advice]:
    """Where two named lists disagree. The message ends with the later one, and says no remedy."""
    if len(lists) < 2:
        return
    joined = StationList.join([stations for _, stations in lists])
    sources = [name for name, stations in lists for _ in range(len(stations))]
    for kind, column in (
        ("position", "latitude"),
        ("height", "height_m"),
        ("base", "gravity_mgal"),
    ):
        stated = np.isfinite(getattr(joined, column))
        rows = np.flatnonzero(stated & (joined.base != 0 if kind == "base" else ~joined.planned))
        last = dict(zip(joined.station[rows].tolist(), rows.tolist(), strict=True))
        later = np.array([last[name] for name in joined.station[rows]], dtype=np.int64)
        apart, limit, unit = _apart(kind, joined.take(rows), joined.take(later))
        for each in np.flatnonzero(apart > limit):
            station, thing = joined.station[rows[each]], kind.replace("base", "gravity value")
            yield Advice(
                kind,
                f"station {station} has two {thing}s, {apart[each]:,.3f} {unit} apart, in "
                f"{sources[rows[each]]} and {sources[later[each]]}",
                station,
            )


def _apart(what: str, one: StationList, other: StationList) -> tuple[Floats, float, str]:
    if what == "position":
        apart_m = distance_m(one.latitude, one.longitude, other.latitude, other.longitude)
        return apart_m, _SAME_POSITION_M, "m"
    if what == "height":
        return np.abs(one.height_m - other.height_m), _SAME_HEIGHT_M, "m"
    return np.abs(one.gravity_mgal - other.gravity_mgal), _SAME_GRAVITY_MGAL, "mGal"
