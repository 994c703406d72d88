import csv
import json
import shutil
import subprocess
import tomllib
import zipfile
from datetime import datetime
from xml.etree import ElementTree

import openpyxl
import pytest

from gravlogger.files.exports import workbook
from gravlogger.survey.table_names import TABLES
from gravlogger.version import VERSION
from tests.handover.conftest import AWKWARD

NAMES = ["B", *AWKWARD, "nowhere"]
POINTS = {"B": (179.99, -16.8)} | {
    name: (179.998 + n / 1000 - 360 * (n > 2), -16.8 - n / 1000) for n, name in enumerate(AWKWARD)
}


def test_csv_is_the_stations_table_with_its_units_settings_and_version_beside_it(
    run, awkward, tmp_path
):
    run.ok("export", awkward, tmp_path / "out.csv")
    rows = list(csv.DictReader((tmp_path / "out.csv").read_text("utf-8").splitlines()))
    assert [row.pop("station") for row in rows][1:6] == ["'=1+1", "<b>", "''=x", '\'@a,"b"', "007"]
    shown = run.rows("show", awkward)
    assert rows == [{k: v for k, v in row.items() if k != "station"} for row in shown]
    beside = (tmp_path / "out.csv.toml").read_text("utf-8")
    assert tomllib.loads(beside) == {"density": 2.4}
    for words in (f"gravlogger {VERSION}", "gravity_mgal: mGal", "normal_gravity: grs80"):
        assert words in beside


def test_the_workbook_has_a_sheet_for_each_table_and_no_formula(run, awkward, tmp_path):
    run.ok("export", awkward, path := tmp_path / "out.xlsx")
    book = openpyxl.load_workbook(path)
    assert set(book.sheetnames) == {*TABLES, "field_book", "station_list", "book_settings", "about"}
    assert {c.data_type for sheet in book for row in sheet.rows for c in row} == {"s", "n", "d"}
    with zipfile.ZipFile(path) as parts:
        assert not any(b"<f>" in parts.read(name) for name in parts.namelist())
    heading, *rows = book["stations"].values
    assert [row[0] for row in rows] == NAMES
    assert rows[0][heading.index("gravity_mgal")] == 978_500
    assert book["readings"]["C2"].value == datetime.fromisoformat("2025-06-01 08:00:00.250")
    assert dict(book["about"].values)["made_by"] == f"gravlogger {VERSION}"


def test_a_table_too_long_for_a_sheet_goes_on_in_the_next(run, awkward, tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "_ROWS_OF_A_SHEET", 7)
    run.ok("export", awkward, path := tmp_path / "out.xlsx", "--table", "readings")
    book = openpyxl.load_workbook(path)
    assert (book["readings"].max_row, book["readings 2"].max_row) == (1 + 7, 1 + 5)


@pytest.mark.skipif(not shutil.which("ogr2ogr"), reason="GDAL's programs are not installed")
@pytest.mark.parametrize("extension", ["geojson", "gpkg", "kml"])
def test_gdal_reads_the_names_coordinates_and_values(run, awkward, tmp_path, extension):
    path = tmp_path / f"out.{extension}"
    assert "with no position, 1 station" in run.ok("export", awkward, path).err
    command = ["ogr2ogr", "-f", "GeoJSON", "-t_srs", "OGC:CRS84", "/vsistdout/", path, "stations"]
    read = subprocess.run(command, capture_output=True, check=True)
    assert read.stderr == b""
    features = [each for each in json.loads(read.stdout)["features"] if each["geometry"]]
    shown = run.by_station("show", awkward)
    assert [each["properties"]["station"] for each in features] == list(POINTS)
    for each in features:
        name = each["properties"]["station"]
        assert each["geometry"]["coordinates"][:2] == pytest.approx(POINTS[name], abs=1e-8)
        expected = float(shown[name]["bouguer_anomaly_mgal"])
        assert each["properties"]["bouguer_anomaly_mgal"] == pytest.approx(expected, abs=1e-6)
    for words in (f"gravlogger {VERSION}", "normal_gravity", "mGal"):
        assert words.encode() in path.read_bytes()


def test_a_name_stays_text_in_kml_and_in_its_balloon(run, awkward, tmp_path):
    run.ok("export", awkward, path := tmp_path / "out.kml")
    mark = ElementTree.parse(path).findall(".//{*}Placemark")[2]
    assert mark.findtext("{*}name") == "<b>"
    assert "<td>&lt;b&gt;</td>" in mark.findtext("{*}description")


@pytest.mark.parametrize("extension", ["csv", "xlsx", "geojson", "gpkg", "kml"])
def test_a_file_is_replaced_only_on_request_even_by_an_empty_survey(run, tmp_path, extension):
    run.ok("set", survey := tmp_path / "empty.grav")
    (path := tmp_path / f"out.{extension}").write_bytes(b"mine")
    assert "--force" in run.refused("export", survey, path)
    assert path.read_bytes() == b"mine"
    run.ok("export", survey, path, "--force")
    assert path.stat().st_size > 100


def test_a_failure_midway_leaves_the_old_file_and_nothing_else(run, awkward, tmp_path, monkeypatch):
    def fill_the_disk(*_):
        yield "station\n"
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("gravlogger.files.exports.delimited.as_csv", fill_the_disk)
    (path := tmp_path / "out.csv").write_text("mine")
    assert "No space left" in run.refused("export", awkward, path, "--force")
    assert [each.read_text() for each in tmp_path.iterdir()] == ["mine"]


def test_what_cannot_be_written_is_refused_with_the_remedy(run, awkward, tmp_path):
    assert ".geojson" in run.refused("export", awkward, tmp_path / "out.shp")
    assert "no folder" in run.refused("export", awkward, tmp_path / "none" / "out.csv")
    assert "'loops'" in run.refused("export", awkward, tmp_path / "a.csv", "--table", "loop")
    assert "no positions" in run.refused("export", awkward, tmp_path / "a.kml", "--table", "loops")
    shutil.copy(awkward, misnamed := tmp_path / "survey.gpkg")
    assert "never replaced" in run.refused("export", awkward, misnamed, "--force")
