"""Grids a survey's Bouguer anomaly with Verde, and writes it as netCDF for QGIS or GMT.

pip install verde pyproj
python examples/grid_with_verde.py grid.nc FILE...
"""

import sys

import pandas as pd
import pyproj
import verde

import gravlogger

out, *files = sys.argv[1:]
stations = pd.DataFrame(gravlogger.reduce(*files).table("stations"))
stations = stations.dropna(subset=["longitude", "bouguer_anomaly_mgal"])

middle = stations[["latitude", "longitude"]].median()
projection = pyproj.Proj(proj="tmerc", lat_0=middle.latitude, lon_0=middle.longitude, ellps="WGS84")
coordinates = projection(stations.longitude.to_numpy(), stations.latitude.to_numpy())

# An error that all stations share cannot bend the surface, so the relative one gives the weights.
weights = stations.bouguer_relative_sd_mgal.to_numpy() ** -2
spline = verde.Spline(damping=1e-6)
spline.fit(coordinates, stations.bouguer_anomaly_mgal.to_numpy(), weights / weights.mean())

spacing_m = float(verde.median_distance(coordinates, k_nearest=2).mean())
grid = spline.grid(
    region=verde.pad_region(verde.get_region(coordinates), spacing_m),
    spacing=spacing_m / 4,
    data_names="bouguer_anomaly_mgal",
)
grid = verde.distance_mask(coordinates, maxdist=2 * spacing_m, grid=grid)
grid["crs"] = (), 0, projection.crs.to_cf()
grid.bouguer_anomaly_mgal.attrs.update(grid_mapping="crs", units="mGal")
grid.easting.attrs.update(standard_name="projection_x_coordinate", units="m")
grid.northing.attrs.update(standard_name="projection_y_coordinate", units="m")
grid.to_netcdf(out)

misfit_mgal = spline.predict(coordinates) - stations.bouguer_anomaly_mgal
print(f"{out}: {len(stations)} stations, which the surface fits to {misfit_mgal.std():.3f} mGal")
