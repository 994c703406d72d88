import csv
import tracemalloc
from math import atan, cos
from pathlib import Path

import numpy as np
import pyproj
import pytest
import rasterio

from gravlogger.errors import InputError
from gravlogger.files.elevation import compute_terrain, model_hash
from gravlogger.survey.settings import Settings
from gravlogger.survey.terrain import TerrainRequest
from tests.elevation import LATITUDE, LONGITUDE, slope, slope_mgal, write_grid, write_model

SLAB = 0.041935864


def terrain_at(dem, height_m=None, centre=(LATITUDE, LONGITUDE), inner_radius_m=0, **settings):
    latitude, longitude = centre
    request = TerrainRequest(
        station="A",
        latitude=latitude,
        longitude=longitude,
        height_m=height_m,
        inner_radius_m=inner_radius_m,
    )
    return compute_terrain([request], Settings(dem=dem, **{"terrain_radius_m": 1000} | settings))[0]


@pytest.fixture(scope="module")
def sloping(tmp_path_factory):
    return write_model(tmp_path_factory.mktemp("models") / "slope.tif", slope)


def test_jacksboro_is_within_a_microgal_of_the_converged_quadrature(shared):
    stations, expected = (
        list(csv.DictReader((shared / "cases/jacksboro" / name).read_text().splitlines()))
        for name in ("stations.csv", "expected.csv")
    )
    settings = Settings(dem=str(shared / "data/dem/jacksboro.tif"), terrain_radius_m=10_000)
    requests = [TerrainRequest(**row) for row in stations]
    steps = []
    results = compute_terrain(requests, settings, lambda *step: steps.append(step))
    for result, row in zip(results, expected, strict=True):
        assert result.station == row["station"]
        assert 2.67 * result.flat_mgal == pytest.approx(float(row["flat_mgal"]), abs=0.001)
        assert 2.67 * result.spherical_mgal == pytest.approx(
            float(row["spherical_mgal"]), abs=0.001
        )
        assert abs(result.misfit_m) < 0.001
    assert steps[-1] == ("Terrain", 30, 30)
    assert compute_terrain(requests[17:18], settings) == results[17:18]


@pytest.mark.parametrize(
    ("crs", "cell", "centre"),
    [
        ("EPSG:32633", 40, (47, 13.2)),
        ("EPSG:3857", 60, (60, 10)),
        ("EPSG:4326", 0.001, (-39, 176)),
        ("EPSG:4326", 0.001, (-17, 179.999)),
        ("EPSG:2193", 40, (-39, 176)),
        ("EPSG:2263", 130, (40.7, -74)),
        ("EPSG:3031", 40, (-90, 0)),
    ],
    ids=["utm", "mercator", "degrees", "date line", "north first", "feet", "pole"],
)
def test_a_plane_gives_its_closed_form_on_any_map(tmp_path, crs, cell, centre):
    dem = write_model(tmp_path / "a.tif", slope, cell, 81, crs, centre)
    result = terrain_at(dem, 1000, centre)
    assert result.flat_mgal == pytest.approx(slope_mgal(1000), abs=2e-5)
    assert (result.missing_share, result.misfit_m) == pytest.approx((0, 0), abs=1e-3)


def test_a_map_of_the_world_is_read_across_its_seam_and_its_pole(tmp_path):
    grid = rasterio.Affine(1, 0, 0, 0, -1, 90)
    dem = write_grid(tmp_path / "world.tif", np.full((180, 360), 200), grid, "EPSG:4326")
    for centre in ((51.5, -0.001), (89.999, 10)):
        result = terrain_at(dem, 200, centre)
        assert (result.flat_mgal, result.missing_share) == (0, 0)


def test_a_cone_tends_to_its_closed_form_as_the_cells_shrink(tmp_path):
    def on_summit_mgal(cell_m):
        path = tmp_path / f"{cell_m}.tif"
        dem = write_model(path, lambda e, n: 900 - 0.3 * np.hypot(e, n), cell_m, 200 // cell_m + 5)
        return terrain_at(dem, 900, terrain_radius_m=100).flat_mgal

    # Bilinear ground departs from the cone in proportion to the size of a cell.
    without_cells_mgal = 2 * on_summit_mgal(1) - on_summit_mgal(2)
    assert without_cells_mgal == pytest.approx(SLAB * 100 * (1 - cos(atan(0.3))), abs=5e-5)


def test_the_misfit_is_reported_and_bends_the_ground(sloping):
    on_ground, above = terrain_at(sloping), terrain_at(sloping, 1003)
    assert on_ground.misfit_m is None
    assert on_ground.flat_mgal == pytest.approx(slope_mgal(1000), abs=2e-5)
    assert above.misfit_m == pytest.approx(3, abs=1e-3)
    # Unbent, the station would hang in the air and gain a slab of 3 m.
    assert 0 < above.flat_mgal - on_ground.flat_mgal < 0.05 * SLAB * 3
    assert above.sd_mgal > above.flat_mgal - on_ground.flat_mgal
    assert terrain_at(sloping, 1003, bend_radius_m=10).flat_mgal > above.flat_mgal


def test_the_model_starts_where_hammer_zones_end(sloping):
    outside = terrain_at(sloping, inner_radius_m=170.1)
    assert outside.flat_mgal == pytest.approx(slope_mgal(1000 - 170.1), abs=2e-5)
    assert terrain_at(sloping, inner_radius_m=1529.5).flat_mgal == 0


@pytest.mark.parametrize(
    ("void", "nodata"), [(np.nan, None), (0, 0), (-9999, None), (-32768, None), (3e38, None)]
)
def test_a_void_is_reported_and_its_error_covers_it(tmp_path, void, nodata):
    def holed(east_m, north_m):
        return np.where(np.hypot(east_m - 400, north_m + 400) < 300, void, slope(east_m, north_m))

    result = terrain_at(write_model(tmp_path / "a.tif", holed, nodata=nodata), 1000)
    assert result.missing_share == pytest.approx(0.09, abs=0.012)
    assert abs(result.flat_mgal - slope_mgal(1000)) < result.sd_mgal < 0.2 * result.flat_mgal


def test_a_station_in_a_void_keeps_its_own_height(tmp_path):
    dem = write_model(
        tmp_path / "a.tif", lambda e, n: np.where(np.hypot(e, n) < 50, np.nan, slope(e, n))
    )
    result = terrain_at(dem, 1000)
    assert result.misfit_m is None
    assert result.flat_mgal == pytest.approx(slope_mgal(1000), abs=0.003)
    assert terrain_at(dem).flat_mgal is None


def test_a_radius_that_runs_off_the_model_is_reported(sloping):
    result = terrain_at(sloping, 1000, terrain_radius_m=4000)
    assert result.missing_share == pytest.approx(1 - 4020**2 / (np.pi * 4000**2), abs=0.005)
    assert abs(result.flat_mgal - slope_mgal(4000)) < result.sd_mgal


@pytest.mark.parametrize("centre", [(47.02, 13.2), (-47, 13.2), (0, 105), (90, 0)])
def test_a_station_off_the_model_gets_no_number(sloping, centre):
    result = terrain_at(sloping, 1000, centre)
    assert (result.flat_mgal, result.spherical_mgal, result.missing_share) == (None, None, 1)


def test_a_coarse_model_goes_on_where_the_fine_one_ends(tmp_path, sloping):
    coarse = write_model(tmp_path / "coarse.tif", slope, 0.005, 41, "EPSG:4326")
    result = terrain_at(sloping, 1000, coarse_dem=coarse, terrain_radius_m=6000)
    assert result.flat_mgal == pytest.approx(slope_mgal(6000), abs=1e-4)
    assert result.missing_share == 0


def test_the_fine_model_ends_at_its_radius(tmp_path, sloping):
    plain = write_model(tmp_path / "plain.tif", lambda e, n: 1000, 500, 11)
    assert terrain_at(sloping, coarse_dem=plain).flat_mgal == terrain_at(sloping).flat_mgal
    near = terrain_at(sloping, coarse_dem=plain, fine_radius_m=300)
    assert near.flat_mgal == pytest.approx(slope_mgal(300), rel=0.011)


def test_a_detailed_model_is_read_in_windows_and_thinned_far_away(tmp_path):
    steps_m = np.arange(4001, dtype=np.float32) - 2000
    crs = pyproj.CRS(f"+proj=aeqd +lat_0={LATITUDE} +lon_0={LONGITUDE} +ellps=GRS80").to_wkt()
    grid = rasterio.Affine(1, 0, -2000.5, 0, -1, 2000.5)
    dem = write_grid(tmp_path / "lidar.tif", slope(steps_m, -steps_m[:, None]), grid, crs)
    tracemalloc.start()
    result = terrain_at(dem, 1000, terrain_radius_m=1950)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert result.flat_mgal == pytest.approx(slope_mgal(1950), abs=2e-5)
    assert peak < 0.7 * Path(dem).stat().st_size


def test_heights_in_feet_and_packed_heights_become_metres(tmp_path):
    def in_feet(east_m, north_m):
        return slope(east_m, north_m) / 0.3048

    unstated, stated = (
        write_model(tmp_path / name, in_feet, 40, 61) for name in ("a.tif", "b.tif")
    )
    with rasterio.open(stated, "r+") as raster:
        raster.units = ["ft"]
    compound = write_model(tmp_path / "c.tif", in_feet, 40, 61, "EPSG:32633+8228")
    packed = write_model(tmp_path / "d.tif", lambda e, n: 10 * (slope(e, n) - 500), 40, 61)
    with rasterio.open(packed, "r+") as raster:
        raster.scales, raster.offsets = [0.1], [500]
    results = [terrain_at(dem, 1000) for dem in (stated, compound, packed)]
    for result in [*results, terrain_at(unstated, 1000, dem_height_unit="ft")]:
        assert result.misfit_m == pytest.approx(0, abs=0.001)
        assert result.flat_mgal == pytest.approx(slope_mgal(1000), abs=2e-5)


@pytest.mark.parametrize(
    ("driver", "suffix"), [("AAIGrid", "asc"), ("EHdr", "bil"), ("HFA", "img"), ("GS7BG", "grd")]
)
def test_other_formats_are_read(tmp_path, driver, suffix):
    dem = write_model(tmp_path / f"a.{suffix}", slope, 100, 25, driver=driver)
    assert terrain_at(dem).flat_mgal == pytest.approx(slope_mgal(1000), abs=2e-5)


def test_a_model_without_a_coordinate_system_needs_the_setting(tmp_path, sloping):
    with rasterio.open(sloping) as raster:
        bare = write_grid(tmp_path / "bare.tif", raster.read(1), raster.transform, None)
    with pytest.raises(InputError, match=r"bare\.tif.*dem_crs"):
        terrain_at(bare)
    with pytest.raises(InputError, match=r"dem_crs.*unknown"):
        terrain_at(bare, dem_crs="UTM somewhere")
    assert terrain_at(bare, dem_crs="EPSG:32633") == terrain_at(sloping)


@pytest.mark.parametrize("kept", [0, 5, 300, 60_000])
def test_a_file_that_was_cut_short_is_refused_by_name(tmp_path, sloping, kept):
    (tmp_path / "cut.tif").write_bytes(Path(sloping).read_bytes()[:kept])
    with pytest.raises(InputError, match=r"cut\.tif"):
        terrain_at(str(tmp_path / "cut.tif"))


def test_the_hash_follows_the_contents_and_not_the_folder(tmp_path, sloping):
    settings = Settings(dem=str(tmp_path / "copy.tif"))
    assert model_hash(settings) is model_hash(Settings()) is None
    with pytest.raises(InputError, match="is not there"):
        terrain_at(settings.dem)
    Path(settings.dem).write_bytes(Path(sloping).read_bytes())
    assert model_hash(settings) == model_hash(Settings(dem=sloping))
    write_model(settings.dem, slope, cells=11)
    assert model_hash(settings) != model_hash(Settings(dem=sloping))


@pytest.mark.parametrize(("isostasy", "expected_mgal"), [("airy", -91.6), ("pratt", -80.8)])
def test_isostasy_needs_a_model_that_reaches_167_km(tmp_path, isostasy, expected_mgal):
    wide, narrow = (
        write_model(tmp_path / f"{cells}.tif", lambda e, n: 1000, 4000, cells) for cells in (85, 83)
    )
    # The expected values are those of discs on a flat Earth, which the sphere changes by 1 %.
    result = terrain_at(narrow, 1000, coarse_dem=wide, isostasy=isostasy)
    assert result.compensation_mgal == pytest.approx(expected_mgal, rel=0.02)
    refused = terrain_at(narrow, 1000, isostasy=isostasy)
    assert (refused.compensation_mgal, refused.flat_mgal) == (None, 0)


def test_isostasy_is_refused_where_the_model_is_full_of_voids(tmp_path):
    dem = write_model(tmp_path / "a.tif", lambda e, n: np.where(e > 9e4, np.nan, 500), 4000, 91)
    assert terrain_at(dem, 500, isostasy="airy").compensation_mgal is None
