import csv
import json
import time
from datetime import datetime

import pytest

VIENNA = "--at", "48.2,16.37,150"
EVENING = "--start", "2024-10-16T22:00:00Z", "--end", "2024-10-16T23:00:00Z"
ETERNA_MGAL = 0.081397


def reference(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def test_a_table_of_points_gets_eternas_tide(run, shared):
    path = shared / "cases/tides/reference.csv"
    for row, given in zip(run.rows("tide", path), reference(path), strict=True):
        assert row["time_utc"] == given["time_utc"]
        assert 1000 * float(row["tide_mgal"]) == pytest.approx(
            float(given["elastic_ugal"]), abs=0.03
        )


def test_ocean_loading_is_that_of_hardisp(run, shared):
    path = shared / "cases/tides/ocean_loading_reference.csv"
    rows = run.rows("tide", path.with_name("tongariro_fes2004_gravity.blq"), path)
    for row, given in zip(rows, reference(path), strict=True):
        tide, loading, total = (float(row[f"{each}_mgal"]) for each in ("tide", "loading", "total"))
        assert 1000 * loading == pytest.approx(float(given["correction_ugal"]), abs=0.01)
        assert total == pytest.approx(tide + loading, abs=2e-9)


def test_ocean_loading_comes_from_a_site_that_is_near_enough(run, shared):
    blq = shared / "cases/tides/tongariro_fes2004_gravity.blq"
    assert run.rows("tide", blq, "--at", "-39.13,175.6", *EVENING)[0]["loading_mgal"]
    far = run.ok("tide", blq, *VIENNA, *EVENING, "--format", "json")
    assert json.loads(far.out)[0]["loading_mgal"] is None
    assert "7 of 7 rows have no ocean loading" in far.err


def test_a_period_includes_both_its_ends(run):
    rows = run.rows("tide", *VIENNA, *EVENING, "--step", "30min")
    assert [row["time_utc"][11:16] for row in rows] == ["22:00", "22:30", "23:00"]
    assert list(rows[0]) == ["time_utc", "latitude", "longitude", "height_m", "tide_mgal"]
    assert float(rows[0]["tide_mgal"]) == pytest.approx(ETERNA_MGAL, abs=3e-5)


def test_with_no_period_the_coming_day_is_predicted(run):
    before_s = time.time()
    rows = run.rows("tide", "--at", "-33.9,-70.7")
    assert len(rows) == 145
    assert before_s - 600 <= datetime.fromisoformat(rows[0]["time_utc"]).timestamp() <= time.time()


def test_a_time_with_no_zone_follows_the_setting_or_is_said_to_be_utc(run):
    start = "--start", "2024-10-17 00:00"
    local = run.rows("tide", *VIENNA, *start, "--set", "timezone=Europe/Vienna")
    assert local[0]["time_utc"] == "2024-10-16T22:00:00Z"
    assert "taken as UTC" in run.ok("tide", *VIENNA, *start).err


def test_longman_takes_its_factor_from_a_settings_file(run, tmp_path):
    (tmp_path / "a.toml").write_text('tide = "longman"\nlongman_factor = 1.0\n')
    rigid = run.rows("tide", tmp_path / "a.toml", *VIENNA, *EVENING)[0]
    assert float(rigid["tide_mgal"]) == pytest.approx(0.068008, abs=0.002)


def test_pressure_and_pole_have_columns_of_their_own(run, tmp_path):
    points = tmp_path / "points.csv"
    points.write_text("time_utc,height_m,pressure_hpa\n2024-10-16T22:00Z,1000,908.75\n")
    pole = "--set", "pole_x_arcsec=0.07661", "--set", "pole_y_arcsec=0.28231"
    (row,) = run.rows("tide", points, "--at", "-30,100", *pole)
    assert float(row["pressure_mgal"]) == pytest.approx(0.003, abs=2e-6)
    assert float(row["pole_mgal"]) == pytest.approx(-0.004812, abs=1e-6)
    assert float(row["total_mgal"]) - float(row["tide_mgal"]) == pytest.approx(-0.001812, abs=3e-6)


def test_plots_leave_the_table_alone(run, tmp_path, monkeypatch):
    plain = run.ok("tide", *VIENNA, *EVENING)
    assert plain.err == ""
    monkeypatch.setattr("sys.stdout.isatty", lambda: True)
    drawn = run.ok("tide", *VIENNA, *EVENING, "--plot", tmp_path / "tide.svg")
    assert drawn.out == plain.out
    assert "Body tide" in drawn.err
    assert "48.2, 16.37" in (tmp_path / "tide.svg").read_text()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("--at", "95,10"), "position"),
        (("--at", "nan,10"), "position"),
        ((*VIENNA, "--start", "soon"), "not a date"),
        ((*VIENNA, "--start", "2024-01-02Z", "--end", "2024-01-01Z"), "before the start"),
        ((*VIENNA, "--start", "2000-01-01Z", "--end", "2024-01-01Z", "--step", "1"), "longer step"),
        ((*VIENNA, "--set", "tide=none"), "predicts nothing"),
        ((*VIENNA, "--set", "pole_x_arcsec=0.1"), "both"),
        (("absent.csv",), "absent.csv"),
    ],
)
def test_bad_input_is_refused_in_one_line(run, arguments, cause):
    assert cause in run.refused("tide", *arguments)


def test_a_point_with_no_position_is_refused(run, tmp_path):
    points = tmp_path / "points.csv"
    points.write_text("time_utc,latitude,longitude\n2024-10-16T22:00Z,48,16\n2024-10-16T23:00Z,,\n")
    assert "23:00:00 UTC has no position" in run.refused("tide", points)
    assert run("tide", points, *EVENING).status == 2


@pytest.mark.parametrize("arguments", [(), (*VIENNA, "--step", "0"), (*VIENNA, "--step", "-5")])
def test_wrong_usage_has_its_own_status(run, arguments):
    assert run("tide", *arguments).status == 2
