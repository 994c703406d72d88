"""Stations as points, in GeoJSON (RFC 7946) and GeoPackage. The height is an attribute."""

import json
import struct
from pathlib import Path

import numpy as np

from gravlogger.errors import import_extra
from gravlogger.files.exports.delivery import Delivery, pairs_table, units_of
from gravlogger.physics.geodesy import wrap_longitude
from gravlogger.survey.table import Table

_WKB_POINT = struct.Struct("<BIdd")


def coordinates(table: Table) -> list[tuple[float, float] | None]:
    """Longitude within ±180° and then latitude, or nothing for a station with no position."""
    pairs = zip(
        wrap_longitude(table["longitude"]).tolist(), table["latitude"].tolist(), strict=True
    )
    return [pair if np.isfinite(pair).all() else None for pair in pairs]


def write_geojson(delivery: Delivery, name: str, path: Path) -> None:
    table = delivery.table(name)
    metadata = delivery.about() | {"units": units_of(table), "settings": delivery.setting_values}
    head = json.dumps({"type": "FeatureCollection", "name": name, "metadata": metadata})
    features = (
        {
            "type": "Feature",
            "geometry": point and {"type": "Point", "coordinates": point},
            "properties": row,
        }
        for point, row in zip(coordinates(table), table.rows(), strict=True)
    )
    lines = ",\n".join(map(json.dumps, features))
    path.write_text(f'{head[:-1]}, "features": [\n{lines}\n]}}\n', encoding="utf-8")


def write_geopackage(delivery: Delivery, name: str, path: Path) -> None:
    """With the tables ``about``, ``units`` and ``settings`` beside the layer."""
    raw = import_extra("pyogrio.raw", "gis", "Writing a GeoPackage")
    from pyogrio.errors import DataLayerError, DataSourceError

    table = delivery.table(name)
    points = [point and _WKB_POINT.pack(1, 1, *point) for point in coordinates(table)]
    notes = {
        "about": pairs_table(delivery.about(), "item", "description"),
        "units": pairs_table(units_of(table), "field", "unit"),
        "settings": delivery.table("settings"),
    }
    try:
        raw.write(
            str(path),
            np.array(points, dtype=object),
            list(table.values()),
            list(table),
            layer=name,
            driver="GPKG",
            geometry_type="Point",
            crs="EPSG:4326",
            # An older QGIS warns about version 1.4.
            dataset_options={"VERSION": "1.2"},
            # GDAL's code for UTC.
            gdal_tz_offsets={c: np.full(len(points), 100) for c in table if c.endswith("_utc")},
        )
        for layer, note in notes.items():
            raw.write(str(path), None, list(note.values()), list(note), layer=layer, driver="GPKG")
    except (DataSourceError, DataLayerError) as error:
        raise OSError(" ".join(str(error).split())) from error
