"""The files that a crew takes into the field. They hold what it knows, which is not the truth."""

import csv
import io
import json
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from gravlogger_simulator.chance import random_stream
from gravlogger_simulator.earth import Site
from gravlogger_simulator.ground import Ground, moved, surface_m
from gravlogger_simulator.meters.askania import GALVANOMETER_DIVISIONS
from gravlogger_simulator.meters.screw import calibration_table
from gravlogger_simulator.scenario.instruments import AskaniaPlan, MeterPlan
from gravlogger_simulator.scenario.whole import Scenario
from gravlogger_simulator.scenario.work import StationPlan

STATION_LIST, SETTINGS, ELEVATION_MODEL = "stations.csv", "settings.toml", "elevation.asc"
_PLANNED_SD_M = (3.0, 1.0)
_LEVELLED_SD_M = (0.05, 0.005)
"""Of each horizontal coordinate, and of the height."""
_MOST_CELLS_ACROSS = 1200


def csv_bytes(rows: Sequence[Mapping[str, object]]) -> bytes:
    """Rows may leave columns out."""
    text = io.StringIO()
    columns = list({column: None for row in rows for column in row})
    writer = csv.DictWriter(text, columns, lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue().encode()


def meter_papers(scenario: Scenario, settings: Mapping[str, Any]) -> dict[str, bytes]:
    """The settings, with those of the meters and the scenario's own, and the makers' tables."""
    meters = {plan.name: _meter_settings(plan) for plan in scenario.meters}
    values = dict(_dotted({**settings, "meters": meters})) | dict(_dotted(scenario.settings))
    lines = [
        f"{'.'.join(map(_toml_key, key))} = {json.dumps(value, default=str, ensure_ascii=False)}\n"
        for key, value in values.items()
    ]
    tables = [plan.name for plan in scenario.meters if plan.kind != "askania"]
    return {SETTINGS: "".join(lines).encode()} | {
        f"{name}-table.csv": calibration_table(name) for name in tables
    }


def survey_papers(
    scenario: Scenario, ground: Ground, sites: Mapping[str, Site], seed: int
) -> dict[str, bytes]:
    """Settings, tables, the station list and any elevation model, by file name."""
    rows = [
        _station_row(scenario, ground, station, sites[station.name], seed)
        for station in scenario.all_stations()
    ]
    files = meter_papers(scenario, _survey_settings(scenario))
    if any(len(row) > 1 for row in rows):
        files[STATION_LIST] = csv_bytes(rows)
    if scenario.papers.terrain == "model":
        files[ELEVATION_MODEL] = _elevation_model(scenario)
    return files


def _assumed_density(scenario: Scenario) -> float:
    return scenario.papers.density or scenario.ground.density


def _survey_settings(scenario: Scenario) -> dict[str, Any]:
    ground = scenario.ground
    settings: dict[str, Any] = {"density": _assumed_density(scenario)}
    if ground.density_sd:
        settings["density_sd"] = ground.density_sd
    if not ground.tide:
        settings["tide"] = "none"
    if scenario.gnss.quality != "none":
        settings["antenna_height_m"] = scenario.gnss.antenna_height_m
    if scenario.papers.positions == "none":
        settings["position"] = [ground.latitude, ground.longitude, ground.terrain.height_m]
    if scenario.papers.terrain == "model":
        settings |= {
            "dem": ELEVATION_MODEL,
            "dem_crs": "EPSG:4326",
            "terrain_radius_m": ground.terrain.radius_m,
        }
    return settings


def _meter_settings(plan: MeterPlan) -> dict[str, Any]:
    settings: dict[str, Any] = {"kind": plan.kind, "scale_sd": plan.scale_sd}
    if isinstance(plan, AskaniaPlan):
        settings["scale_constant_mgal"] = plan.scale_constant_mgal
        settings["galvanometer_divisions_per_mgal"] = plan.galvanometer_divisions_per_mgal
        settings["galvanometer_range_divisions"] = 0.99 * GALVANOMETER_DIVISIONS
    elif plan.kind == "aliod":
        settings["feedback_range_mgal"] = plan.feedback_range_mgal
    return settings


def _dotted(table: Mapping[str, Any]) -> Iterator[tuple[tuple[str, ...], Any]]:
    for key, value in table.items():
        path = tuple(key.split("."))
        if isinstance(value, Mapping):
            yield from (((*path, *rest), inner) for rest, inner in _dotted(value))
        else:
            yield path, value


def _toml_key(word: str) -> str:
    return word if word.isascii() and word.isidentifier() else json.dumps(word, ensure_ascii=False)


def _station_row(
    scenario: Scenario, ground: Ground, station: StationPlan, site: Site, seed: int
) -> dict[str, object]:
    """Each figure is off by a draw of the error that the row states for it."""
    papers, gauss = scenario.papers, random_stream(seed, "papers", station.name).gauss
    row: dict[str, object] = {"station": station.name}
    gravity_mgal = gauss(site.gravity_mgal, station.gravity_sd_mgal)
    if papers.positions != "none":
        planned = papers.positions == "planned" and not station.base
        sd_m, height_sd_m = _PLANNED_SD_M if planned else _LEVELLED_SD_M
        if planned or papers.positions == "levelled":
            sd_m = sd_m if papers.position_sd_m is None else papers.position_sd_m
            height_sd_m = height_sd_m if papers.height_sd_m is None else papers.height_sd_m
        latitude, longitude = moved(site.latitude, site.longitude, gauss(0, sd_m), gauss(0, sd_m))
        row |= {
            "latitude": f"{latitude:.8f}",
            "longitude": f"{longitude:.8f}",
            "height_m": f"{gauss(site.height_m, height_sd_m):.3f}",
            "position_sd_m": sd_m,
            "height_sd_m": height_sd_m,
        }
        if papers.positions == "planned":
            row["planned"] = int(planned)
    if papers.terrain == "list":
        row["terrain_mgal"] = f"{ground.relief_mgal(station, _assumed_density(scenario)):.4f}"
    if station.base:
        row |= {
            "gravity_mgal": f"{gravity_mgal:.4f}",
            "gravity_sd_mgal": station.gravity_sd_mgal,
            "base": 1,
        }
    return row


def _elevation_model(scenario: Scenario) -> bytes:
    """An Esri ASCII grid in degrees, which reaches the terrain's radius beyond every station."""
    ground, stations = scenario.ground, scenario.all_stations()
    corners_m = np.array([(station.east_m, station.north_m) for station in stations])
    low_m = corners_m.min(axis=0) - 1.02 * ground.terrain.radius_m
    span_m = corners_m.max(axis=0) + 1.02 * ground.terrain.radius_m - low_m
    # The cells are square in degrees, and so narrower from east to west than they are tall.
    degrees_per_m = np.subtract(moved(ground.latitude, 0, 1, 1), (ground.latitude, 0))[::-1]
    cell = max(
        scenario.papers.model_cell_m * degrees_per_m[1],
        *(span_m * degrees_per_m / _MOST_CELLS_ACROSS),
    )
    columns, rows = np.ceil(span_m * degrees_per_m / cell).astype(int)
    east_m = low_m[0] + (np.arange(columns) + 0.5) * cell / degrees_per_m[0]
    north_m = low_m[1] + (np.arange(rows)[::-1, None] + 0.5) * cell / degrees_per_m[1]
    south, west = moved(ground.latitude, ground.longitude, *low_m)
    grid = io.BytesIO()
    grid.write(
        f"ncols {columns}\nnrows {rows}\nxllcorner {west:.10f}\nyllcorner {south:.10f}\n"
        f"cellsize {cell:.14f}\n".encode()
    )
    np.savetxt(grid, surface_m(ground.terrain, east_m, north_m), fmt="%.2f")
    return grid.getvalue()
