"""From gravity to anomalies, with the error of each term.

    free-air anomaly = g − γ + free air + atmosphere
    Bouguer anomaly  = free-air anomaly − rock + terrain

One error of height enters both the free air and the rock, and one error of density both the
rock and the terrain, so each is carried through the sum and not through its parts (Grobelny 1966).
"""

from dataclasses import dataclass

import numpy as np

from gravlogger.physics import reductions
from gravlogger.physics.constants import FREE_AIR_MGAL_PER_M, SLAB_MGAL_PER_M
from gravlogger.physics.normal_gravity import (
    POTSDAM_FORMULAS,
    normal_gravity_mgal,
    northward_gradient_mgal_per_m,
)
from gravlogger.survey.arrays import Flags, Floats, Texts
from gravlogger.survey.places import Places
from gravlogger.survey.settings import Settings
from gravlogger.survey.solution import StationValues
from gravlogger.survey.table import Table
from gravlogger.survey.terms import GRAVITY_TERMS, marks_of, word_lists
from gravlogger.survey.terrain import Terrain

# Errors of height and position for a source that states none. Surveyed ones are Grobelny's
# levelling and a hand-held receiver; a meter's own receiver or a plan gives far poorer heights.
_SURVEYED_SD_M = (0.1, 3.0)
_ROUGH_SD_M = {
    "gnss": (5.0, 3.0),
    "row": (5.0, 3.0),
    "planned": (5.0, 20.0),
    "header": (50.0, 1000.0),
}


def reduce_stations(
    places: Places,
    values: StationValues,
    terrain: Terrain | None,
    settings: Settings,
    relative_to: int | None = None,
) -> Table:
    """The stations table. ``relative_to`` is the row of a relative survey's base."""
    terrain = Terrain.of(len(places)) if terrain is None else terrain
    rock = _Rock.below(places, terrain, settings)
    normal_mgal = normal_gravity_mgal(places.latitude, settings.normal_gravity)
    free_air_mgal = (
        values.gravity_mgal
        + _datum_shift_mgal(settings)
        - normal_mgal
        + _air_mgal(places, settings)
    )
    anomalies = {
        "free_air_anomaly_mgal": free_air_mgal,
        "simple_bouguer_anomaly_mgal": free_air_mgal - rock.attraction_mgal,
        "bouguer_anomaly_mgal": free_air_mgal
        - rock.attraction_mgal
        + np.nan_to_num(rock.terrain_mgal),
    }
    anomalies["isostatic_anomaly_mgal"] = (
        anomalies["bouguer_anomaly_mgal"] - terrain.compensation_mgal
    )
    if relative_to is not None:
        anomalies = {name: each - each[relative_to] for name, each in anomalies.items()}
    budget = _Budget(
        places, values, terrain, settings, rock, relative_to, anomalies["bouguer_anomaly_mgal"]
    )
    return Table(
        {
            "station": places.station,
            "latitude": places.latitude,
            "longitude": places.longitude,
            "height_m": places.height_m,
            "gravity_mgal": values.gravity_mgal,
            "gravity_sd_mgal": budget.gravity_sd_mgal,
            "free_air_anomaly_mgal": anomalies.pop("free_air_anomaly_mgal"),
            "terrain_mgal": rock.terrain_mgal,
            "bouguer_anomaly_mgal": anomalies.pop("bouguer_anomaly_mgal"),
            "bouguer_sd_mgal": budget.whole_sd_mgal,
            "bouguer_relative_sd_mgal": budget.relative_sd_mgal,
            "state": values.state,
            "free_air_sd_mgal": budget.free_air_sd_mgal,
            **anomalies,
            "normal_gravity_mgal": normal_mgal,
            "gravity_relative_sd_mgal": budget.gravity_relative_sd_mgal,
            "station_height_sd_m": budget.height_sd_m,
            "station_position_sd_m": budget.position_sd_m,
            "gradient_mgal_per_m": places.gradient_mgal_per_m,
            "density": rock.density,
            "position_source": places.position_source,
            "height_source": places.height_source,
            "terrain_source": terrain.source,
            "terrain_misfit_m": terrain.misfit_m,
            **{f"{term}_sd_mgal": each for term, each in budget.terms.items()},
            "density_relative_sd_mgal": budget.density_relative_sd_mgal,
            "assumed": budget.assumed(),
        }
    )


def _datum_shift_mgal(settings: Settings) -> float:
    if settings.gravity_datum is None:
        return 0.0
    wanted, given = settings.normal_gravity in POTSDAM_FORMULAS, settings.gravity_datum == "potsdam"
    return settings.potsdam_shift_mgal * (wanted - given)


def _air_mgal(places: Places, settings: Settings) -> Floats:
    formula = settings.normal_gravity
    air_mgal = reductions.free_air_mgal(
        places.latitude, places.height_m, settings.free_air, formula
    )
    if settings.atmosphere and formula not in POTSDAM_FORMULAS:
        return air_mgal + reductions.atmosphere_mgal(places.height_m)
    return air_mgal


@dataclass(frozen=True)
class _Rock:
    """Two layers: the station's density down to the local level, which by default is the sea."""

    density: Floats
    attraction_mgal: Floats
    terrain_mgal: Floats
    upper_mgal: Floats
    """What the upper layer and the terrain take from the anomaly for each g/cm³."""
    lower_mgal: Floats

    @classmethod
    def below(cls, places: Places, terrain: Terrain, settings: Settings) -> "_Rock":
        height_m, level = places.height_m, settings.local_level_m
        density = np.where(np.isfinite(places.density), places.density, settings.density)
        lower = settings.density if settings.lower_density is None else settings.lower_density
        level_m = np.fmin.reduce(height_m, initial=np.inf) if level == "lowest" else level or 0.0
        levels_m = np.where(np.isfinite(places.local_level_m), places.local_level_m, level_m)
        levels_m = np.where(np.isfinite(height_m), levels_m, 0)
        spherical = settings.bouguer == "cap"
        upper_mgal = reductions.two_level_mgal(height_m, levels_m, 1, 0, spherical=spherical)
        whole_mgal = (reductions.cap_mgal if spherical else reductions.slab_mgal)(height_m, 1)
        return cls(
            density,
            density * upper_mgal + lower * (whole_mgal - upper_mgal),
            density * terrain.per_density_mgal,
            upper_mgal - np.nan_to_num(terrain.per_density_mgal),
            whole_mgal - upper_mgal,
        )


class _Budget:
    """The terms of each anomaly's error. A term that is missing is unknown, and adds nothing."""

    def __init__(
        self,
        places: Places,
        values: StationValues,
        terrain: Terrain,
        settings: Settings,
        rock: _Rock,
        relative_to: int | None,
        anomaly_mgal: Floats,
    ) -> None:
        self._places, self._values, self._terrain = places, values, terrain
        self._settings, self._base = settings, relative_to
        self._reduced = np.isfinite(anomaly_mgal)
        valued = np.where(np.isfinite(values.gravity_mgal), 1, np.nan)
        reduced = np.where(self._reduced, 1, np.nan)
        self.terms = {term: getattr(values, f"{term}_sd_mgal") * valued for term in GRAVITY_TERMS}
        self.gravity_sd_mgal = _together(*self.terms.values()) * valued
        self.gravity_relative_sd_mgal = values.relative_sd_mgal * valued
        if settings.tide == "none":
            self.terms["tide"] = np.full(len(places), np.nan)

        self.height_sd_m = _stated_or_assumed(
            places.height_sd_m, places.height_m, places.height_source, settings.height_sd_m, 0
        )
        self.position_sd_m = _stated_or_assumed(
            places.position_sd_m, places.latitude, places.position_source, settings.position_sd_m, 1
        )
        own = {
            "height": np.abs(FREE_AIR_MGAL_PER_M - SLAB_MGAL_PER_M * rock.density)
            * self.height_sd_m,
            "position": np.abs(northward_gradient_mgal_per_m(places.latitude)) * self.position_sd_m,
            "terrain": rock.density * terrain.per_density_sd_mgal,
        }
        density, density_relative = self._density_terms(rock)
        self.terms |= {term: self._with_base(each) * reduced for term, each in own.items()}
        self.terms["density"] = density * reduced
        self.density_relative_sd_mgal = density_relative * reduced
        self.whole_sd_mgal = _together(*self.terms.values()) * reduced
        self.relative_sd_mgal = (
            _together(self.gravity_relative_sd_mgal, density_relative, *own.values()) * reduced
        )
        free_air = self._with_base(FREE_AIR_MGAL_PER_M * self.height_sd_m)
        self.free_air_sd_mgal = (
            _together(self.gravity_sd_mgal, free_air, self.terms["position"]) * reduced
        )

    def _with_base(self, own_sd_mgal: Floats) -> Floats:
        """A relative anomaly holds the base's errors too, and the base's own is 0 by definition."""
        if self._base is None:
            return own_sd_mgal
        sd_mgal = np.hypot(own_sd_mgal, np.nan_to_num(own_sd_mgal[self._base]))
        sd_mgal[self._base] *= 0
        return np.asarray(sd_mgal)

    def _density_terms(self, rock: _Rock) -> tuple[Floats, Floats]:
        """The whole and the relative one. A station's own density has an error of its own."""
        separate = np.isfinite(self._places.density) & (rock.density != self._settings.density)
        upper_mgal = rock.upper_mgal * self._settings.density_sd
        own_mgal = np.abs(upper_mgal) * separate
        shared = [upper_mgal * ~separate, rock.lower_mgal * self._settings.lower_density_sd]
        whole = [each - (0 if self._base is None else each[self._base]) for each in shared]
        share = self._reduced / max(self._reduced.sum(), 1)
        relative = [each - share @ np.nan_to_num(each) for each in shared]
        return _together(self._with_base(own_mgal), *whole), _together(own_mgal, *relative)

    def assumed(self) -> Texts:
        marks: dict[str, Flags] = marks_of(self._values.assumed, GRAVITY_TERMS) | {
            "height": np.isnan(self._places.height_sd_m) & (self._settings.height_sd_m is None),
            "position": np.isnan(self._places.position_sd_m)
            & (self._settings.position_sd_m is None),
            "terrain": self._terrain.assumed,
            "density": np.array("density_sd" not in self._settings.model_fields_set),
        }
        return word_lists({term: marked & (self.terms[term] > 0) for term, marked in marks.items()})


def _together(*sds_mgal: Floats) -> Floats:
    """Independent errors in quadrature, without those that are unknown."""
    return np.asarray(np.sqrt(sum(np.fmax(each**2, 0) for each in sds_mgal)))


def _stated_or_assumed(
    stated_m: Floats, values: Floats, source: Texts, setting_m: float | None, which: int
) -> Floats:
    sd_m = np.where(np.isfinite(values), stated_m, np.nan)
    lacking = np.isfinite(values) & np.isnan(stated_m)
    if setting_m is None:
        names = source[lacking].tolist()
        typical_m = {name: _ROUGH_SD_M.get(name, _SURVEYED_SD_M)[which] for name in set(names)}
        sd_m[lacking] = list(map(typical_m.__getitem__, names))
    else:
        sd_m[lacking] = setting_m
    return sd_m
