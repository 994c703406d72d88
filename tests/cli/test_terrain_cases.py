import csv
from pathlib import Path

import pytest

from tests.elevation import LATITUDE, LONGITUDE, slope, slope_mgal, write_model


@pytest.fixture
def stations(tmp_path):
    path = tmp_path / "stations.csv"
    path.write_text(
        f"station,latitude,longitude,height_m,gravity_mgal\nA,{LATITUDE},{LONGITUDE},1000,980500\n"
    )
    return path


@pytest.mark.parametrize(("bouguer", "column"), [("cap", "spherical_mgal"), ("slab", "flat_mgal")])
def test_jacksboro_gets_its_terrain_corrections(run, shared, bouguer, column):
    case = shared / "cases/jacksboro"
    settings = f"dem={shared}/data/dem/jacksboro.tif", "terrain_radius_m=1e4", f"bouguer={bouguer}"
    found = run.by_station("reduce", case / "stations.csv", *(f"--set={each}" for each in settings))
    for row in csv.DictReader((case / "expected.csv").read_text().splitlines()):
        terrain_mgal = float(found[row["station"]]["terrain_mgal"])
        assert terrain_mgal == pytest.approx(float(row[column]), abs=0.003)


def test_a_survey_keeps_its_terrain_when_the_models_file_is_gone(run, tmp_path, stations):
    survey, dem = tmp_path / "survey.db", write_model(tmp_path / "a.tif", slope)
    run.ok("set", survey, f"dem={dem}", "terrain_radius_m=1000")
    run.ok("import", survey, stations)
    Path(dem).unlink()
    run.ok("set", survey, "density=2", "bouguer=slab")
    (row,) = run.rows("show", survey)
    assert float(row["terrain_mgal"]) == pytest.approx(2 * slope_mgal(1000), abs=1e-4)


def test_a_radius_beyond_the_model_is_warned_of_and_enters_the_budget(run, tmp_path, stations):
    command = "reduce", stations, "--set", f"dem={write_model(tmp_path / 'a.tif', slope)}"
    assert "beyond its edge" in run.ok(*command).err
    terms = {row["term"]: row["sd_mgal"] for row in run.rows(*command, "--show", "budget")}
    assert float(terms["terrain"]) > 0.5


def test_the_isostatic_anomaly_gives_back_the_root(run, tmp_path, stations):
    dem = write_model(tmp_path / "a.tif", lambda east_m, north_m: 1000, 4000, 85)
    (row,) = run.rows("reduce", stations, "--set", f"dem={dem}", "--set", "isostasy=airy")
    root_mgal = float(row["isostatic_anomaly_mgal"]) - float(row["bouguer_anomaly_mgal"])
    assert root_mgal == pytest.approx(91.6, rel=0.02)
