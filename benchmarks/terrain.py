"""The terrain correction on 2000 × 2000 cells of 10 m: speed beside Harmonica, and accuracy.

The reference is a separate quadrature of the same bilinear ground, with some 250 times the
points. Its own error is shown as its change from a quarter of them.
"""

import json
import sys
import tempfile
from pathlib import Path

import numpy as np
import pyproj
import rasterio
from scipy.constants import G
from scipy.ndimage import map_coordinates

from benchmarks.measuring import cpu_seconds, machine, print_table, run_peer, run_process, verdict
from gravlogger.files.elevation import compute_terrain, open_models, station_terrain
from gravlogger.survey.settings.terrain import TerrainSettings
from gravlogger.survey.terrain import TerrainRequest

CELLS, CELL_M, RADIUS_M, DENSITY = 2000, 10.0, 9970.0, 2.67
CRS = "+proj=aeqd +lat_0=47 +lon_0=11 +ellps=GRS80"
TIMES_FASTER, TOLERANCE_MGAL = 100, 0.003
# East and north of the middle cell. The radius stays on the model from each of them.
STATIONS_M = [(0.0, 0.0), (-14.0, 7.0), (3.0, -12.0), (16.0, 15.0)]
BATCH = 100


def hills_m() -> np.ndarray:
    east, north = np.meshgrid(*[CELL_M * (np.arange(CELLS) - CELLS // 2)] * 2)
    broad = 400 * np.sin(east / 1500 + 0.3) * np.cos(north / 2100)
    return 1000 + broad + 60 * np.sin(east / 230) * np.sin(north / 310 + 1)


def mountains_m() -> np.ndarray:
    """Random ground that is rough at every scale, with heights that scatter by 500 m."""
    noise = np.fft.rfft2(np.random.default_rng(0).normal(size=(CELLS, CELLS)))
    frequency = np.hypot(np.fft.fftfreq(CELLS)[:, None], np.fft.rfftfreq(CELLS))
    ground = np.fft.irfft2(noise / np.hypot(frequency, 1 / CELLS) ** 2)
    return 2500 + 500 * (ground - ground.mean()) / ground.std()


def write_model(path: Path, ground_m: np.ndarray) -> None:
    corner_m = CELL_M * (CELLS // 2 + 0.5)
    grid = rasterio.Affine(CELL_M, 0, -corner_m, 0, -CELL_M, corner_m)
    with rasterio.open(path, "w", "GTiff", CELLS, CELLS, 1, CRS, grid, "float32") as raster:
        raster.write(ground_m, 1)


def requests() -> list[TerrainRequest]:
    places = (pyproj.Proj(CRS)(*each, inverse=True) for each in STATIONS_M)
    return [TerrainRequest(station="", latitude=north, longitude=east) for east, north in places]


def settings_for(model: Path | str) -> TerrainSettings:
    return TerrainSettings(dem=str(model), terrain_radius_m=RADIUS_M)


def reference_mgal(ground_m: np.ndarray, east_m: float, north_m: float, count: int) -> float:
    def height_m(east, north):
        cells = CELLS // 2 + np.array([-north_m - north, east_m + east]) / CELL_M
        return map_coordinates(ground_m, cells, order=1, output=float)

    edges_m = np.r_[0, np.geomspace(0.1, RADIUS_M, count)]
    azimuth = (np.arange(count) + 0.5) * 2 * np.pi / count
    station_m, total_m = height_m(np.zeros(1), np.zeros(1)), 0.0
    for width_m, outer_m in zip(np.diff(edges_m), edges_m[1:], strict=True):
        radius_m = outer_m - width_m / 2
        relief_m = height_m(radius_m * np.sin(azimuth), radius_m * np.cos(azimuth)) - station_m
        total_m += width_m * np.mean(1 - radius_m / np.hypot(radius_m, relief_m))
    return 2 * np.pi * G * 1e8 * DENSITY * total_m


def time_ours(model: str) -> None:
    """Runs in a process of its own, for its peak memory."""
    settings, stations = settings_for(model), requests()
    with open_models(settings) as models:
        loaded_s = cpu_seconds(lambda: station_terrain(stations[0], models, settings), 25)
    batch = stations * (BATCH // len(stations))
    batch_s = cpu_seconds(lambda: compute_terrain(batch, settings), 3) / BATCH
    alone_s = cpu_seconds(lambda: compute_terrain(stations[:1], settings))
    print(json.dumps([loaded_s, batch_s, alone_s]))


def report_speed(model: Path, grid: Path) -> None:
    ours = run_process(sys.executable, "-m", "benchmarks.terrain", model)
    peer = run_peer("benchmarks.peers.terrain", grid, CELL_M)
    peer_s = peer.json()["cpu_s"] if peer else np.nan
    ways = "model in memory", f"each of {BATCH}, with reading", "alone, with reading"
    rows = [
        [f"gravlogger, {way}", f"{1000 * cpu_s:.1f}", f"{peer_s / cpu_s:.0f}", round(ours.peak_mib)]
        for way, cpu_s in zip(ways, ours.json(), strict=True)
    ]
    if peer:
        rows[0][2] += f" ({TIMES_FASTER}: {verdict(peer_s >= TIMES_FASTER * ours.json()[0])})"
        rows.append(["Harmonica, model in memory", round(1000 * peer_s), 1, round(peer.peak_mib)])
    print_table(["One station", "CPU, ms", "Times faster", "Peak, MiB"], rows)


def accuracy_row(name: str, model: Path, ground_m: np.ndarray) -> list[str]:
    results = compute_terrain(requests(), settings_for(model))
    ours = DENSITY * np.array([result.flat_mgal for result in results])
    coarse, fine = (
        np.array([reference_mgal(ground_m, *each, count) for each in STATIONS_M])
        for count in (1500, 3000)
    )
    miss_mgal = np.abs(ours - fine).max()
    outcome = f"{miss_mgal:.4f} ({TOLERANCE_MGAL}: {verdict(miss_mgal <= TOLERANCE_MGAL)})"
    return [name, f"{fine.mean():.2f}", outcome, f"{np.abs(coarse - fine).max():.5f}"]


def main() -> None:
    print(f"Terrain on {machine()}\n")
    with tempfile.TemporaryDirectory() as folder:
        rows = []
        for name, make in (("hills", hills_m), ("mountains", mountains_m)):
            model, ground_m = Path(folder, f"{name}.tif"), make().astype(np.float32)
            write_model(model, ground_m)
            np.save(model.with_suffix(".npy"), ground_m)
            rows.append(accuracy_row(name, model, ground_m))
        print_table(["Ground", "Correction, mGal", "Largest miss", "Reference's error"], rows)
        report_speed(Path(folder, "hills.tif"), Path(folder, "hills.npy"))


if __name__ == "__main__":
    time_ours(sys.argv[1]) if sys.argv[1:] else main()
