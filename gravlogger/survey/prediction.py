"""The tide at given times and places, as the corrections that a survey would apply there."""

from collections.abc import Sequence

import numpy as np

from gravlogger.errors import InputError
from gravlogger.physics.loading import LoadingSite
from gravlogger.survey.advice import Advice
from gravlogger.survey.arrays import Floats, codes
from gravlogger.survey.chart import Chart, Series
from gravlogger.survey.corrections import Corrector, sites_of
from gravlogger.survey.places import Places
from gravlogger.survey.readings import Readings
from gravlogger.survey.settings import Settings
from gravlogger.survey.table import Table, as_seconds, as_utc, format_time

_MOST_STEPS = 5_000_000
_MOST_LINES = 6


def period(start_s: float, end_s: float, step_s: float) -> Table:
    """Points with no place yet. The end is among them if a step falls on it."""
    if end_s < start_s:
        raise InputError(f"the end, {format_time(end_s)}, lies before the start: give a later one")
    count = int((end_s - start_s + 1e-4) / step_s) + 1
    if count > _MOST_STEPS:
        raise InputError(
            f"that makes {count:,} rows, and the limit is {_MOST_STEPS:,}: "
            "give a longer step or a shorter period"
        )
    return Table({"time_utc": as_utc(start_s + step_s * np.arange(count))})


def predict(
    points: Table, loading: Sequence[LoadingSite], settings: Settings
) -> tuple[Table, list[Advice]]:
    """A row for each point. The lesser corrections have a column only where they apply."""
    if settings.tide in ("file", "none"):
        raise InputError(f"tide={settings.tide} predicts nothing: set tide to ephemeris or longman")
    if (settings.pole_x_arcsec is None) != (settings.pole_y_arcsec is None):
        raise InputError("the pole has two coordinates: set both pole_x_arcsec and pole_y_arcsec")
    places = _places(points, loading, settings)
    time_s = as_seconds(points["time_utc"])
    readings = Readings.of(
        len(places), time_s=time_s, pressure_hpa=points.get("pressure_hpa", np.nan)
    )
    sites = sites_of(places, loading, settings).take(slice(len(places)))
    corrections = Corrector(settings, loading).correct(readings, sites)

    lesser: dict[str, Floats] = {}
    advice = []
    if loading:
        lesser["loading_mgal"] = np.where(sites.loading >= 0, corrections.loading_mgal, np.nan)
        if (sites.loading < 0).any():
            message = (
                f"{(sites.loading < 0).sum():,} of {len(sites):,} rows have no ocean loading: no "
                f"site has their station's name or lies within {settings.loading_distance_m:g} m. "
                "Raise loading_distance_m, or get coefficients for the place"
            )
            advice.append(Advice("loading", message))
    if (measured := np.isfinite(readings.pressure_hpa)).any():
        usable = measured & np.isfinite(places.height_m)
        lesser["pressure_mgal"] = np.where(usable, corrections.pressure_mgal, np.nan)
        if (measured != usable).any():
            advice.append(Advice("pressure", "a pressure needs its station's height: add height_m"))
    if settings.pole_x_arcsec is not None:
        lesser["pole_mgal"] = corrections.pole_mgal
    if lesser:
        lesser["total_mgal"] = corrections.total_mgal
    named = {"station": places.station} if any(places.station) else {}
    place = {name: getattr(places, name) for name in ("latitude", "longitude", "height_m")}
    tide = {"tide_mgal": corrections.tide_mgal}
    return Table({"time_utc": points["time_utc"]} | named | place | tide | lesser), advice


def _places(points: Table, loading: Sequence[LoadingSite], settings: Settings) -> Places:
    """A point with no position takes that of its loading site, or else the ``position`` setting."""
    count = points.row_count
    names = "latitude", "longitude", "height_m"
    position = np.array([np.broadcast_to(points.get(name, np.nan), count) for name in names])
    stations = points.get("station", np.full(count, "", dtype=object))
    unplaced = np.isnan(position[:2]).any(axis=0)
    if loading and unplaced.any():
        known = {site.name.casefold(): (site.latitude, site.longitude) for site in loading}
        position[:2, unplaced] = np.transpose(
            [known.get(name.casefold(), (np.nan, np.nan)) for name in stations[unplaced]]
        )
        unplaced = np.isnan(position[:2]).any(axis=0)
    if unplaced.any():
        if not settings.position:
            first = format_time(as_seconds(points["time_utc"])[unplaced][0])
            raise InputError(
                f"the point at {first} has no position: "
                "give --at LAT,LON, or a table with latitude and longitude"
            )
        position[:2, unplaced] = np.array(settings.position[:2])[:, None]
        position[2, unplaced & np.isnan(position[2])] = settings.position[2]
    return Places.of(count, station=stations, **dict(zip(names, position, strict=True)))


def tide_charts(prediction: Table) -> list[Chart]:
    """The body tide and any ocean loading, with a line for each place if they are few."""
    ordered = prediction.take(np.argsort(prediction["time_utc"], kind="stable"))
    time_s = as_seconds(ordered["time_utc"])
    place, places = codes(zip(ordered["latitude"], ordered["longitude"], strict=True))

    def series(values: Floats) -> list[Series]:
        if len(places) > _MOST_LINES or len(places) == len(values):
            return [Series("", time_s, values, "points")]
        return [
            Series(f"{north:g}, {east:g}", time_s[place == number], values[place == number])
            for number, (north, east) in enumerate(places)
        ]

    titles = {"tide_mgal": "Body tide", "loading_mgal": "Ocean loading"}
    return [
        Chart(f"{title}, to add", "time, UTC", "mGal", series(ordered[name]), time_axis=True)
        for name, title in titles.items()
        if name in ordered
    ]
