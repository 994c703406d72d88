"""Chooses an export's format by the file's extension."""

from collections.abc import Callable
from pathlib import Path

from gravlogger.errors import InputError
from gravlogger.files.exports.delimited import settings_path, write_csv
from gravlogger.files.exports.delivery import BOOKS, Delivery
from gravlogger.files.exports.kml import write_kml
from gravlogger.files.exports.points import coordinates, write_geojson, write_geopackage
from gravlogger.files.exports.workbook import write_workbook
from gravlogger.files.writing import check_target, whole_file
from gravlogger.survey.table_names import check_table_name

_MAPS: dict[str, Callable[[Delivery, str, Path], None]] = {
    ".geojson": write_geojson,
    ".gpkg": write_geopackage,
    ".kml": write_kml,
}
_PLACED = ("stations", "station_list", "plan")


def check_export(path: Path, table: str | None, replace: bool) -> list[Path]:
    """Refuse what cannot be written before any work is done, and name the files that will be."""
    extension = path.suffix.lower()
    if extension not in (".csv", ".xlsx", *_MAPS):
        raise InputError(
            f"{path}: the extension chooses the format: end the name in .csv, .xlsx, .geojson, "
            ".gpkg or .kml"
        )
    if table is not None and table not in BOOKS:
        check_table_name(table)
    if extension in _MAPS and table not in (None, *_PLACED):
        raise InputError(
            f"the table '{table}' has no positions: write it as CSV or xlsx, or choose one of "
            + ", ".join(_PLACED)
        )
    paths = [path, settings_path(path)] if extension == ".csv" else [path]
    for each in paths:
        check_target(each, replace)
    return paths


def export(delivery: Delivery, path: Path, table: str | None, replace: bool) -> list[Path]:
    """With no table, a workbook gets them all, and any other format the stations."""
    paths, extension = check_export(path, table, replace), path.suffix.lower()
    with whole_file(path) as draft:
        if extension == ".xlsx":
            write_workbook(delivery, table, draft)
        elif extension == ".csv":
            with whole_file(settings_path(path)) as beside:
                write_csv(delivery, table or "stations", draft, beside)
        else:
            _MAPS[extension](delivery, table or "stations", draft)
    return paths


def unplaced(delivery: Delivery, path: Path, table: str | None) -> int:
    """How many rows of a map's table have no position."""
    is_map = path.suffix.lower() in _MAPS
    return coordinates(delivery.table(table or "stations")).count(None) if is_map else 0
