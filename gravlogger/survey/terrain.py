"""Each station's terrain correction: from its list, from Hammer zones and from a model.

What a model gave is kept as a ``TerrainResult`` for a density of 1 g/cm³, flat and spherical, so
that it outlives the model's file and no change of the reduction needs it computed again.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from math import isnan
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, ConfigDict

from gravlogger.physics.constants import SEA_WATER_DENSITY
from gravlogger.survey.advice import Advice
from gravlogger.survey.arrays import Flags, Floats, Integers, Texts, texts
from gravlogger.survey.columns import Columns, column
from gravlogger.survey.hammer import HammerZones
from gravlogger.survey.places import Places
from gravlogger.survey.settings import Settings
from gravlogger.survey.terrain_advice import advise_on_model, advise_on_sources

_SOURCES = texts(["", "model", "hammer", "hammer+model", "list"])
# A station that moved by less than about a millimetre keeps its result.
_TOLERANCES = {"latitude": 1e-8, "longitude": 1e-8, "height_m": 1e-3, "inner_radius_m": 1e-3}


class TerrainRequest(BaseModel):
    """Everything that a result depends on."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False, defer_build=True)

    station: str
    latitude: float
    longitude: float
    height_m: float | None = None
    """In the model's kind of height. With none, the station stands on the model's ground."""
    inner_radius_m: float = 0.0
    """Where the station's Hammer zones end."""
    recipe: str = ""
    """The settings that matter."""
    model_hash: str = ""


class TerrainResult(TerrainRequest):
    """An entry of the journal. Corrections are for 1 g/cm³, and unknown off the model."""

    flat_mgal: float | None = None
    spherical_mgal: float | None = None
    flat_sea_mgal: float = 0.0
    spherical_sea_mgal: float = 0.0
    sd_mgal: float = 0.0
    misfit_m: float | None = None
    missing_share: float = 1.0
    lowest_m: float | None = None
    """The lowest ground that was used."""
    compensation_mgal: float | None = None


_NUMBERS = [
    name for name in TerrainResult.model_fields if name not in ("station", "recipe", "model_hash")
]
_RECORD = np.dtype([(name, float) for name in (*_NUMBERS, "recipe", "model_hash")])


@dataclass(frozen=True, eq=False)
class Terrain(Columns):
    """A row for each row of the places."""

    per_density_mgal: Floats = column()
    """The correction to add, for 1 g/cm³. Unknown where the station has none."""
    per_density_sd_mgal: Floats = column()
    source: Texts = column("")
    """``list``, ``model``, ``hammer``, ``hammer+model``, or empty."""
    misfit_m: Floats = column()
    """The station's height less the model's."""
    missing_share: Floats = column()
    """Of the area within the radius, for which the model has no height."""
    compensation_mgal: Floats = column()
    """The isostatic anomaly is the Bouguer anomaly less this attraction."""
    assumed: Flags = column(False)
    """Most of the error is the share that the settings assume."""


class TerrainBook:
    """The latest result for each station."""

    def __init__(self) -> None:
        self._rows: dict[str, int] = {}
        # Row 0 stays unknown, for stations that have no result.
        self._records = np.full(1, np.nan, dtype=_RECORD)
        # Recipes and hashes are stored by number.
        self._codes: dict[str, int] = {}

    def add(self, result: TerrainResult) -> None:
        row = self._rows.setdefault(result.station, len(self._rows) + 1)
        if row == len(self._records):
            self._records = np.concatenate([self._records, np.full(row, np.nan, dtype=_RECORD)])
        numbers = np.array([getattr(result, name) for name in _NUMBERS], dtype=float)
        codes = [
            self._codes.setdefault(text, len(self._codes))
            for text in (result.recipe, result.model_hash)
        ]
        self._records[row] = (*numbers, *codes)

    def missing(
        self,
        places: Places,
        hammer: Mapping[str, HammerZones],
        settings: Settings,
        model_hash: str | None,
        rows: Iterable[int] | None = None,
    ) -> list[TerrainRequest]:
        """What the model has yet to give, among all places or these ``rows`` of them.

        ``model_hash`` is ``None`` while a model's file is absent. Results then stand unchecked.
        """
        if not settings.elevation_models():
            return []
        if rows is not None:
            places = places.take(np.fromiter(rows, dtype=np.int64))
        asked = _asked(places, _hammer_columns(places, hammer)[1], settings)
        found = self._find(places, asked, settings)
        lacking = found == 0
        if model_hash is not None:
            lacking |= self._records["model_hash"][found] != self._codes.get(model_hash, -1)
        recipe = _recipe(settings)
        return [
            TerrainRequest(
                station=places.station[row],
                recipe=recipe,
                model_hash=model_hash or "",
                **{name: values[row] for name, values in asked.items() if not isnan(values[row])},
            )
            for row in np.flatnonzero(lacking & _needs_model(places, settings))
        ]

    def terrain(
        self, places: Places, hammer: Mapping[str, HammerZones], settings: Settings
    ) -> tuple[Terrain, list[Advice]]:
        """A list's value is the whole correction. Otherwise Hammer zones and the model add up."""
        hammer_mgal, inner_radius_m = _hammer_columns(places, hammer)
        listed = np.isfinite(places.terrain_mgal)
        if settings.elevation_models():
            found = self._find(places, _asked(places, inner_radius_m, settings), settings)
        else:
            found = np.zeros(len(places), dtype=np.int64)
        results = self._records.take(found)
        model_mgal = np.where(listed, np.nan, _model_mgal(results, settings))
        modelled, estimated = np.isfinite(model_mgal), (inner_radius_m > 0) & ~listed
        source = modelled + 2 * estimated + 4 * listed

        main_mgal = np.where(modelled, model_mgal, 0.0)
        main_mgal[listed] = places.terrain_mgal[listed] / (settings.density or np.inf)
        hammer_mgal = hammer_mgal * estimated
        assumed_mgal = np.hypot(
            settings.terrain_sd_share * main_mgal, settings.hammer_sd_share * hammer_mgal
        )
        shown_mgal = np.where(modelled, results["sd_mgal"], 0.0)
        terrain = Terrain.of(
            len(places),
            per_density_mgal=np.where(source, main_mgal + hammer_mgal, np.nan),
            per_density_sd_mgal=np.where(source, np.hypot(assumed_mgal, shown_mgal), np.nan),
            source=_SOURCES[source],
            misfit_m=np.where(listed, np.nan, results["misfit_m"]),
            missing_share=np.where(listed, np.nan, results["missing_share"]),
            compensation_mgal=results["compensation_mgal"],
            assumed=assumed_mgal > shown_mgal,
        )
        advice = advise_on_sources(places, source > 0, inner_radius_m > 0, settings)
        if settings.elevation_models():
            needed = _needs_model(places, settings)
            advice += advise_on_model(places, results, needed, modelled, settings)
        return terrain, advice

    def _find(self, places: Places, asked: dict[str, Floats], settings: Settings) -> Integers:
        """The row of each place's result, or 0 if it has none that still applies."""
        found = np.array([self._rows.get(name, 0) for name in places.station.tolist()], np.int64)
        holds = self._records["recipe"][found] == self._codes.get(_recipe(settings), -1)
        for name, tolerance in _TOLERANCES.items():
            was, now = self._records[name][found], asked[name]
            holds &= (np.abs(was - now) <= tolerance) | (np.isnan(was) & np.isnan(now))
        return np.where(holds, found, 0)


def _needs_model(places: Places, settings: Settings) -> Flags:
    placed = np.isfinite(places.latitude) & np.isfinite(places.longitude)
    return placed & (np.isnan(places.terrain_mgal) | (settings.isostasy != "none"))


def _asked(places: Places, inner_radius_m: Floats, settings: Settings) -> dict[str, Floats]:
    height_m = places.height_m
    if settings.height_kind != settings.dem_height_kind:
        upward = 1 if settings.dem_height_kind == "ellipsoidal" else -1
        height_m = height_m + upward * places.geoid_height_m
    return {
        "latitude": places.latitude,
        "longitude": places.longitude,
        "height_m": height_m,
        "inner_radius_m": inner_radius_m,
    }


def _hammer_columns(places: Places, hammer: Mapping[str, HammerZones]) -> tuple[Floats, Floats]:
    """The zones' correction and their outer radius, both 0 where there are none."""
    per_density_mgal, radius_m = np.zeros((2, len(places)))
    if hammer:
        for row, name in enumerate(places.station.tolist()):
            if zones := hammer.get(name):
                per_density_mgal[row], radius_m[row] = zones.per_density_mgal, zones.outer_radius_m
    return per_density_mgal, radius_m


def _model_mgal(results: NDArray[Any], settings: Settings) -> Floats:
    form = "spherical" if settings.bouguer == "cap" else "flat"
    water = settings.bathymetry * SEA_WATER_DENSITY / (settings.density or np.inf)
    return np.asarray(results[f"{form}_mgal"] + water * results[f"{form}_sea_mgal"])


def _recipe(settings: Settings) -> str:
    """Models count by their files' names, so that a survey can move to another computer."""
    keys = ["terrain_radius_m", "fine_radius_m", "bend_radius_m", "dem_crs", "dem_height_unit"]
    if settings.isostasy != "none":
        keys += ["isostasy", "isostasy_radius_m", "bathymetry", "crust_density"]
        keys += ["mantle_density", "crust_thickness_m", "compensation_depth_m"]
    words = [re.split(r"[/\\]", path)[-1] for path in settings.elevation_models()]
    for key in keys:
        if value := getattr(settings, key):
            words.append(f"{key}={value if isinstance(value, str) else format(value, '.10g')}")
    return " ".join(words)
