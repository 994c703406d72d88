"""Small elevation models of known ground."""

import numpy as np
import pyproj
import rasterio

LATITUDE, LONGITUDE = 47.0, 13.2
GEODESICS = pyproj.Geod(ellps="GRS80")


def write_model(
    path,
    ground,
    cell=20.0,
    cells=201,
    crs="EPSG:32633",
    centre=(LATITUDE, LONGITUDE),
    **profile,
):
    """``ground`` is a function of the true metres east and north of the middle cell's centre.

    ``cell`` is in the units of ``crs``.
    """
    latitude, longitude = centre
    to_map = pyproj.Transformer.from_crs(4326, pyproj.CRS(crs).to_2d(), always_xy=True)
    x, y = to_map.transform(longitude, latitude)
    steps = cell * (np.arange(cells) - cells // 2)
    points = to_map.transform(*np.meshgrid(x + steps, y - steps), direction="INVERSE")
    azimuth, _, distance_m = GEODESICS.inv(*np.broadcast_arrays(longitude, latitude, *points))
    east_m, north_m = (
        distance_m * np.sin(np.radians(azimuth)),
        distance_m * np.cos(np.radians(azimuth)),
    )
    half = cell * (cells // 2 + 0.5)
    grid = rasterio.Affine(cell, 0, x - half, 0, -cell, y + half)
    return write_grid(path, ground(east_m, north_m) + 0 * east_m, grid, crs, **profile)


def write_grid(path, heights, grid, crs, driver="GTiff", dtype="float32", nodata=None):
    height, width = heights.shape
    with rasterio.open(path, "w", driver, width, height, 1, crs, grid, dtype, nodata) as raster:
        raster.write(heights.astype(dtype), 1)
    return str(path)


def slope(east_m, north_m):
    return 1000 + 0.12 * east_m - 0.16 * north_m


def slope_mgal(radius_m):
    """The closed form of the flat correction on ``slope``, for 1 g/cm³."""
    from scipy.special import ellipk

    return 0.041935864 * radius_m * (1 - 2 / np.pi * ellipk(0.04 / 1.04) / np.sqrt(1.04))
