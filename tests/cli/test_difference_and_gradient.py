import numpy as np
import pytest

NO_TIDE = "--set", "tide=none"


def field_book(tmp_path, *rows):
    """Rows of station, reading and instrument height, ten minutes apart, drifting 0.012 mGal/h."""
    path = tmp_path / "book.csv"
    lines = (
        f"{station},2025-07-06T08:{index}0:00Z,{reading + 0.002 * index:.4f},{height_m}\n"
        for index, (station, reading, height_m) in enumerate(rows)
    )
    path.write_text("station,time_utc,reading_mgal,instrument_height_m\n" + "".join(lines))
    return path


@pytest.fixture
def line(tmp_path):
    return field_book(tmp_path, *[("BASE", 3000, 0), ("B", 3001.5, 0), ("C", 3001.25, 0)] * 2)


def test_the_error_of_a_difference_leaves_out_the_base_that_both_stations_share(
    run, line, tmp_path
):
    listed = tmp_path / "stations.csv"
    listed.write_text("station,gravity_mgal,gravity_sd_mgal\nBASE,980000,0.5\n")
    (row,) = run.rows("difference", line, listed, "--from", "B", "--to", "C", *NO_TIDE)
    assert float(row["difference_mgal"]) == pytest.approx(-0.25, abs=1e-6)
    assert 0.001 < float(row["difference_sd_mgal"]) < 0.02


def test_differences_from_a_fixed_base_are_the_stations_own_values_and_errors(run, line):
    stations = run.by_station("reduce", line, "--set", "method=network", *NO_TIDE)
    rows = run.rows("difference", line, "--from", "BASE", *NO_TIDE)
    assert [row["to_station"] for row in rows] == ["B", "C"]
    for row in rows:
        own = stations[row["to_station"]]
        assert float(row["difference_sd_mgal"]) == pytest.approx(
            float(own["gravity_sd_mgal"]), abs=1e-6
        )


def test_an_unknown_station_is_refused_with_the_nearest_name(run, line):
    assert "nearest name is 'BASE'" in run.refused("difference", line, "--from", "BAZE", *NO_TIDE)


def test_a_measured_gradient_can_be_given_back_as_a_station_list(run, tmp_path):
    book = field_book(tmp_path, *[("PIER", 3000, 0.2), ("PIER", 2999.72, 1.2)] * 3)
    (row,) = run.rows("gradient", book, *NO_TIDE)
    assert float(row["gradient_mgal_per_m"]) == pytest.approx(0.28, abs=1e-6)
    assert 0.001 < float(row["gradient_sd_mgal_per_m"]) < 0.015

    listed = tmp_path / "gradients.csv"
    listed.write_text(run.ok("gradient", book, *NO_TIDE, "--format", "csv").out)
    station = run.by_station("reduce", book, listed, *NO_TIDE)["PIER"]
    assert np.isclose(float(station["gradient_mgal_per_m"]), 0.28)
    assert station["height_m"] == ""


def test_a_survey_at_one_height_has_no_gradient(run, line):
    assert "instrument heights" in run.refused("gradient", line, *NO_TIDE)
