"""Tide, anomalies, terrain and the adjustment, on arrays."""

from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gravlogger.api.conventions import (
    FileName,
    Values,
    broadcast,
    columns,
    plain,
    posix_s,
    settings_of,
    warn,
)
from gravlogger.api.surveys import Survey, doubts
from gravlogger.engine.importing import File
from gravlogger.errors import InputError
from gravlogger.files.exports.delimited import guarded_csv
from gravlogger.store.inputs import gather
from gravlogger.store.trial import Trial
from gravlogger.survey.anomalies import reduce_stations
from gravlogger.survey.arrays import texts
from gravlogger.survey.corrections import Corrector, Sites
from gravlogger.survey.places import Places
from gravlogger.survey.readings import Readings
from gravlogger.survey.settings import Settings
from gravlogger.survey.solution import StationValues
from gravlogger.survey.table import Table, as_utc
from gravlogger.survey.terrain import Terrain, TerrainBook

_ANOMALY_COLUMNS = (
    *("normal_gravity_mgal", "free_air_anomaly_mgal", "free_air_sd_mgal"),
    *("simple_bouguer_anomaly_mgal", "bouguer_anomaly_mgal", "bouguer_sd_mgal"),
)


def tide_mgal(
    time_utc: Any,
    latitude: ArrayLike,
    longitude: ArrayLike,
    height_m: ArrayLike = 0.0,
    *,
    settings: Values | None = None,
) -> NDArray[np.float64]:
    """The correction to add for the body tide, in the shape that the arguments broadcast to.

    Times are ``datetime64``, ``datetime`` or ISO text, and in UTC unless they state a zone.
    The settings ``tide`` and ``longman_factor`` choose the model.
    """
    chosen = settings_of(settings)
    if chosen.tide == "file":
        raise InputError("setting tide=file: there is no file here: choose ephemeris or longman")
    arrays = broadcast(
        time_utc=posix_s(time_utc), latitude=latitude, longitude=longitude, height_m=height_m
    )
    time_s, north, east, up_m = (each.ravel() for each in arrays)
    sites = Sites.of(len(time_s), latitude=north, longitude=east, height_m=up_m)
    found = Corrector(chosen, ()).correct(Readings.of(len(time_s), time_s=time_s), sites)
    known = np.isfinite(time_s + north + east)
    return np.where(known, found.tide_mgal, np.nan).reshape(arrays[0].shape)


def anomalies(
    latitude: ArrayLike,
    height_m: ArrayLike,
    gravity_mgal: ArrayLike,
    *,
    terrain_mgal: ArrayLike | None = None,
    gravity_sd_mgal: ArrayLike = 0.0,
    height_sd_m: ArrayLike | None = None,
    settings: Values | None = None,
) -> Table:
    """Normal gravity, and the free-air and Bouguer anomalies with their errors.

    Gravity is absolute, and ``terrain_mgal`` is at the density of the settings.
    """
    chosen = settings_of(settings)
    if chosen.elevation_models():
        raise InputError("setting dem: give this function the result of terrain_mgal() instead")
    north, up_m, gravity, terrain, sd_mgal, sd_m = columns(
        latitude=latitude,
        height_m=height_m,
        gravity_mgal=gravity_mgal,
        terrain_mgal=terrain_mgal,
        gravity_sd_mgal=gravity_sd_mgal,
        height_sd_m=height_sd_m,
    )
    places = _places(north, height_m=up_m, terrain_mgal=terrain, height_sd_m=sd_m)
    values = StationValues.of(len(places), gravity_mgal=gravity, base_sd_mgal=sd_mgal)
    table = reduce_stations(places, values, TerrainBook().terrain(places, {}, chosen)[0], chosen)
    return Table({name: table[name] for name in _ANOMALY_COLUMNS})


def terrain_mgal(
    latitude: ArrayLike,
    longitude: ArrayLike,
    height_m: ArrayLike | None,
    dem: FileName,
    *,
    settings: Values | None = None,
) -> NDArray[np.float64]:
    """The terrain correction to add, from an elevation model, at the density of the settings.

    It is NaN off the model. With no heights, the stations stand on the model's ground.
    """
    chosen = Settings.from_keys(gather([], plain({**(settings or {}), "dem": dem})).overrides)
    north, east, up_m = broadcast(latitude=latitude, longitude=longitude, height_m=height_m)
    places = _places(north.ravel(), longitude=east.ravel(), height_m=up_m.ravel())
    terrain, messages = _modelled(places, chosen)
    warn(messages)
    return np.asarray(terrain.per_density_mgal * chosen.density).reshape(north.shape)


def _modelled(places: Places, settings: Settings) -> tuple[Terrain, list[str]]:
    from gravlogger.files.elevation import compute_terrain, model_hash

    book = TerrainBook()
    for result in compute_terrain(
        book.missing(places, {}, settings, model_hash(settings)), settings
    ):
        book.add(result)
    terrain, advice = book.terrain(places, {}, settings)
    return terrain, [item.message for item in advice]


def _places(latitude: NDArray[np.float64], **given: Any) -> Places:
    """Named by their index, for messages."""
    names = texts(map(str, range(len(latitude))))
    return Places.of(len(names), station=names, latitude=latitude, **given)


def adjust(
    field_book: Mapping[str, Any],
    station_list: Mapping[str, Any] | None = None,
    *,
    settings: Values | None = None,
) -> Survey:
    """Adjust readings that are in memory, as a network unless ``method`` is set.

    Each table is a ``DataFrame`` or a mapping of columns, named as in a field book (``station``,
    ``time_utc``, ``reading_mgal``, …) and a station list (``station``, ``gravity_mgal``, …).
    """
    tables = {"field_book": field_book, "station_list": station_list}
    inputs = gather([], {"method": "network"} | plain(settings))
    files = [_as_file(name, table) for name, table in tables.items() if table is not None]
    trial = Trial()
    trial.import_files([*files, *inputs.files], inputs.overrides)
    if problems := trial.results().problems:
        raise InputError(problems[0].message)
    survey = Survey(nullcontext(trial.results()), [])
    warn(doubts(survey))
    return survey


def _as_file(name: str, table: Mapping[str, Any]) -> File:
    """Through the reader of files, a table gets all of its checks."""
    given = {str(column): _column(str(column), table[column]) for column in table}
    try:
        alike = np.broadcast_arrays(*given.values())
    except ValueError:
        raise InputError(f"{name}: its columns differ in length") from None
    return File(name, "".join(guarded_csv(Table(dict(zip(given, alike, strict=True))))).encode())


def _column(name: str, given: Sequence[Any]) -> NDArray[Any]:
    values = np.atleast_1d(np.asarray(given))
    if name == "time_utc":
        return as_utc(posix_s(values))
    if values.dtype.kind == "f" and name in ("station", "meter", "run"):
        # A data frame holds whole numbers so if one is missing, and station 7 is not "7.0".
        return texts("" if np.isnan(each) else f"{each:.15g}" for each in values)
    if values.dtype.kind in "fiub":
        return values
    cells = values.astype(str) if values.dtype.kind == "M" else values
    return texts("" if str(cell) in ("None", "nan", "<NA>", "NaT") else str(cell) for cell in cells)
