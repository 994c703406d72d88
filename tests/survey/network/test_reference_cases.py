import csv
import random

import pytest

CALIBRATION = "--set", "method=network", "--set", "estimate_scale=true"


def case_files(shared, case):
    return [
        shared / "cases" / case / name
        for name in ("observations.csv", "stations.csv", "settings.toml")
    ]


def largest_gap(found, path, column, left_out=()):
    expected = [
        row
        for row in csv.DictReader(path.read_text().splitlines())
        if row["station"] not in left_out
    ]
    return max(
        abs(float(found[row["station"]][column]) - float(row[column] or 0)) for row in expected
    )


@pytest.mark.parametrize("case", ["rongotai", "burris"])
def test_values_and_errors_equal_those_of_other_programs(run, shared, case):
    found = run.by_station("reduce", *case_files(shared, case))
    for column in ("gravity_mgal", "gravity_sd_mgal"):
        assert largest_gap(found, shared / "cases" / case / "expected.csv", column) < 1e-4


def test_the_crews_own_files_give_the_published_values(run, shared):
    folder = shared / "cases/rongotai"
    chosen = "timezone=UTC", "method=network", "meters.G106.scale=1.0019"
    found = run.by_station(
        "reduce", *folder.glob("original/*"), *(f"--set={each}" for each in chosen)
    )
    assert largest_gap(found, folder / "expected.csv", "gravity_mgal", ["junk", "F1N5"]) < 0.01


def test_two_meters_get_their_own_scale_factors(run, shared):
    files = case_files(shared, "two_scales")
    assert (
        largest_gap(
            run.by_station("reduce", *files), files[0].with_name("expected.csv"), "gravity_mgal"
        )
        < 0.003
    )
    scales = {
        row["meter"]: float(row["scale"]) for row in run.rows("reduce", *files, "--show", "meters")
    }
    assert scales == pytest.approx({"B44": 1 / 1.10, "B108": 1 / 1.05}, abs=0.003)


def test_a_calibration_line_gives_the_scale_and_the_absolute_values(run, shared):
    folder = shared / "cases/almaty"
    command = (
        "reduce",
        shared / "data/cg6/almaty_2025_0527.dat",
        folder / "calibration_stations.csv",
        *CALIBRATION,
    )
    assert (
        largest_gap(run.by_station(*command), folder / "absolute.csv", "gravity_mgal", ["P07"])
        < 0.012
    )
    (meter,) = run.rows(*command, "--show", "meters")
    assert float(meter["scale"]) == pytest.approx(1.00024, abs=2e-5)


@pytest.mark.parametrize("dump", ["cg5/benin_2013_line_station.txt", "cg6/almaty_2025_0527.dat"])
def test_sound_real_surveys_raise_no_tare(run, shared, dump):
    advice = run.rows(
        "reduce", shared / "data" / dump, "--set", "method=network", "--show", "advice"
    )
    assert "tare" not in {row["kind"] for row in advice}


@pytest.mark.parametrize("error_model", ["full", "formal"])
def test_the_order_of_the_input_rows_changes_nothing(run, shared, tmp_path, error_model):
    book, *others = case_files(shared, "burris")
    heading, *lines = book.read_text().splitlines()
    random.Random(0).shuffle(lines)
    shuffled = tmp_path / "shuffled.csv"
    shuffled.write_text("\n".join([heading, *lines]))
    one, other = (
        run.rows("reduce", each, *others, "--set", f"error_model={error_model}")
        for each in (book, shuffled)
    )
    assert one == other
