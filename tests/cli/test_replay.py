"""The demo and replay: bytes through a port, a driver and the daemon."""

import csv

import pytest

from tests.cli.books import gravity

SMALL_BAD_DAY = """
name = "Short, with a bad cable"
meters = [{kind = "aliod"}]
lines = [{prefix = "S", count = 4, start_m = [50, 0], end_m = [200, 0]}]
faults = [
  {kind = "noise", probability = 0.02},
  {kind = "cut", probability = 0.02},
  {kind = "nul", probability = 0.02},
  {kind = "disconnection", source = "G191", after_s = 300, duration_s = 20},
]
"""


def expected(path):
    with path.open(encoding="utf-8") as file:
        return {row["station"]: float(row["gravity_mgal"]) for row in csv.DictReader(file)}


def test_the_demo_finds_the_truth(run, tmp_path):
    truth = tmp_path / "truth.csv"
    found = gravity(run, "demo", "--headless", "--speed", "max", "--truth", truth)
    assert len(found) == 25
    assert found == pytest.approx(expected(truth), abs=0.03)


@pytest.mark.parametrize(
    ("case", "dump"),
    [("almaty", "cg6/almaty_2025_0527.dat"), ("benin", "cg5/benin_2013_line_station.txt")],
)
def test_a_real_dump_gives_the_reference_values_through_a_port(run, shared, tmp_path, case, dump):
    survey, dump = tmp_path / "s.grav", shared / "data" / dump
    lists = list((shared / "cases" / case).glob("stations.csv"))
    for stations in lists:
        run.ok("import", survey, stations)
    found = gravity(run, "replay", dump, survey, "--headless")
    assert found == pytest.approx(expected(shared / "cases" / case / "expected.csv"), abs=0.003)
    assert run.rows("show", survey, "readings") == run.rows(
        "reduce", dump, *lists, "--show", "readings"
    )
    assert "(0 new" in run.ok("import", survey, dump).err


@pytest.fixture
def logged(run, tmp_path):
    scenario, survey = tmp_path / "day.toml", tmp_path / "logged.grav"
    scenario.write_text(SMALL_BAD_DAY)
    run.ok("demo", "--headless", "--scenario", scenario, "--keep", survey)
    return survey


def test_a_replay_gives_the_same_digits_at_any_speed_and_twice(run, logged, tmp_path):
    run.ok("edit", "reject", logged, "--occupation", 2)
    run.ok("edit", "height", logged, 3, 0.5)
    run.ok("undo", logged)
    assert "lost" in [row["event"] for row in run.rows("show", logged, "links")]
    for name, speed in [("quick", "max"), ("paced", 3000), ("quick", "max")]:
        run.ok("replay", logged, tmp_path / name, "--headless", "--speed", speed)
        for table in ("readings", "occupations", "loops", "stations", "raw"):
            assert run.rows("show", tmp_path / name, table) == run.rows("show", logged, table)


@pytest.mark.parametrize("meter", ["lacoste", "askania"])
def test_logged_gravity_can_drive_a_simulated_meter(run, logged, tmp_path, meter):
    again = gravity(run, "replay", logged, tmp_path / "s.grav", "--headless", "--through", meter)
    assert again == pytest.approx(gravity(run, "show", logged), abs=0.1)
    assert again != gravity(run, "show", logged)


def test_a_simulation_never_goes_into_a_survey_that_exists(run, tmp_path):
    survey = tmp_path / "real.grav"
    run.ok("set", survey, "density=2")
    assert "exists" in run.refused("demo", "--headless", "--keep", survey)
    assert "into itself" in run.refused("replay", survey, survey, "--headless")
    assert "--headless" in run.refused("demo")
