"""Terrain corrections and isostatic compensation from the survey's elevation models."""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import asdict
from math import inf, isnan, nan

import numpy as np

from gravlogger.files.elevation_model import ElevationModel
from gravlogger.files.local_rasters import local_file, open_raster, raster_hash
from gravlogger.physics import isostasy
from gravlogger.physics.constants import SEA_WATER_DENSITY
from gravlogger.physics.rings import Rings, rings_between
from gravlogger.physics.terrain import Station, terrain_correction
from gravlogger.survey.arrays import Floats
from gravlogger.survey.settings.terrain import TerrainSettings
from gravlogger.survey.terrain import TerrainRequest, TerrainResult

_LEAST_BEND_RADIUS_M = 100.0
_BEND_CELLS = 3
# The quadrature's error grows with the correction. Past this one, for 1 g/cm³, it is refined.
_STEEP_MGAL = 3.0
_ISOSTASY_VOID_SHARE = 0.02
_NEIGHBOURHOOD_DEG = 0.02


def model_hash(settings: TerrainSettings) -> str | None:
    """A hash of the models' contents, or ``None`` if none is set or a file is absent."""
    paths = [local_file(name) for name in settings.elevation_models()]
    if not (paths and all(path.is_file() for path in paths)):
        return None
    return hashlib.sha256("".join(map(raster_hash, paths)).encode()).hexdigest()[:32]


def compute_terrain(
    requests: Sequence[TerrainRequest],
    settings: TerrainSettings,
    progress: Callable[[str, int, int], None] | None = None,
) -> list[TerrainResult]:
    """A result for each request, in their order. No result depends on the other requests."""
    if not requests:
        return []

    def neighbourhood(index: int) -> tuple[float, float, float]:
        request = requests[index]
        return request.inner_radius_m, request.latitude // _NEIGHBOURHOOD_DEG, request.longitude

    results = {}
    with open_models(settings) as models:
        # Neighbours in turn, so that they share a window of the model.
        for index in sorted(range(len(requests)), key=neighbourhood):
            results[index] = station_terrain(requests[index], models, settings)
            if progress:
                progress("Terrain", len(results), len(requests))
    return [results[index] for index in range(len(requests))]


@contextmanager
def open_models(settings: TerrainSettings) -> Iterator[list[ElevationModel]]:
    """The fine model first."""
    with ExitStack() as stack:
        paths = map(local_file, settings.elevation_models())
        yield [
            ElevationModel(path, stack.enter_context(open_raster(path)), settings) for path in paths
        ]


def station_terrain(
    request: TerrainRequest, models: Sequence[ElevationModel], settings: TerrainSettings
) -> TerrainResult:
    """One station's correction and compensation. Off the models, the result has no values."""
    place = request.latitude, request.longitude
    model_m, cell_m = _at_station(request, models)
    height_m = model_m if request.height_m is None else request.height_m
    if isnan(height_m) or not any(model.covers(*place) for model in models):
        return TerrainResult(**request.model_dump())

    misfit_m = nan if request.height_m is None else height_m - model_m
    bend_m = settings.bend_radius_m or max(_LEAST_BEND_RADIUS_M, _BEND_CELLS * cell_m)
    found = _correction(request, models, settings, Station(height_m, misfit_m, bend_m))
    if settings.isostasy != "none":
        found["compensation_mgal"], lowest_m = _isostasy(request, models, settings, height_m)
        found["lowest_m"] = min(found.get("lowest_m", height_m), lowest_m)
    known = {name: value for name, value in found.items() if not isnan(value)}
    return TerrainResult.model_validate(request.model_dump() | known)


def _correction(
    request: TerrainRequest,
    models: Sequence[ElevationModel],
    settings: TerrainSettings,
    station: Station,
) -> dict[str, float]:
    if request.inner_radius_m >= settings.terrain_radius_m:
        return {"flat_mgal": 0.0, "spherical_mgal": 0.0, "missing_share": 0.0}
    for detail in (1, 2):
        rings = rings_between(request.inner_radius_m, settings.terrain_radius_m, detail)
        ground_m = _ground_m(request, models, rings, settings.fine_radius_m or inf)
        if np.isnan(ground_m).all():
            return {}
        correction = terrain_correction(rings, ground_m, station)
        if correction.flat_mgal < _STEEP_MGAL:
            break
    return asdict(correction) | {"misfit_m": station.misfit_m, "lowest_m": np.nanmin(ground_m)}


def _isostasy(
    request: TerrainRequest,
    models: Sequence[ElevationModel],
    settings: TerrainSettings,
    height_m: float,
) -> tuple[float, float]:
    """The compensation's attraction, NaN if no model is large enough, and the lowest ground."""
    circle = request.latitude, request.longitude, settings.isostasy_radius_m
    if not any(model.covers(*circle) for model in models):
        return nan, height_m
    rings = rings_between(0.0, settings.isostasy_radius_m)
    ground_m = _ground_m(request, models, rings, fine_radius_m=0.0)
    if rings.share_of_area(np.isnan(ground_m)) > _ISOSTASY_VOID_SHARE:
        return nan, height_m
    columns = _compensation(rings.fill(ground_m - height_m) + height_m, settings)
    return isostasy.compensation_mgal(rings, columns, height_m), float(np.nanmin(ground_m))


def _at_station(request: TerrainRequest, models: Sequence[ElevationModel]) -> tuple[float, float]:
    """The height and the cell size of the finest model that has ground at the station."""
    for model in models:
        if not isnan(ground_m := model.ground_m(request.latitude, request.longitude)):
            return ground_m, model.cell_size_m(request.latitude, request.longitude)
    return nan, 0.0


def _ground_m(
    request: TerrainRequest, models: Sequence[ElevationModel], rings: Rings, fine_radius_m: float
) -> Floats:
    """The fine model within its radius and the coarse one beyond. Each fills the other's gaps."""
    fine, coarse = models[0], models[-1]
    around = request.latitude, request.longitude, rings
    near = (rings.radius_m[:, 0] <= fine_radius_m) | (fine is coarse)
    ground_m = fine.ground_around_m(*around, near)
    if fine is not coarse:
        for model in (coarse, fine):
            unknown = np.isnan(ground_m)
            wanted = unknown.any(axis=1) & (~near | (model is coarse))
            ground_m[unknown] = model.ground_around_m(*around, wanted)[unknown]
    return ground_m


def _compensation(ground_m: Floats, settings: TerrainSettings) -> isostasy.Compensation:
    crust, water = settings.crust_density, SEA_WATER_DENSITY * settings.bathymetry
    if settings.isostasy == "pratt":
        return isostasy.pratt(ground_m, crust, settings.compensation_depth_m, water)
    return isostasy.airy(
        ground_m, crust, settings.mantle_density, settings.crust_thickness_m, water
    )
