"""Simulated work, taken through the logger, comes out at the truth."""

import runpy
from pathlib import Path

import pytest

from benchmarks.feeding import fed
from gravlogger_simulator import Day, load_scenario, simulate_through

EXAMPLES = Path(__file__).parents[2] / "examples"
SMALL = {
    "lines": [{"prefix": "S", "count": 3, "start_m": [150, 0], "end_m": [650, 0]}],
    "crew": {"reading_s": 40, "speed_m_per_s": 10},
    "gnss": {"interval_s": 5},
}


def worst_mgal(rows, truth, column="gravity_mgal"):
    found = {row["station"]: float(row[column]) for row in rows}
    assert found.keys() == {row["station"] for row in truth}
    return max(abs(found[row["station"]] - row[column]) for row in truth)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"meters": [{"kind": "lacoste"}]},
        {"meters": [{"kind": "aliod", "feedback_range_mgal": 3}], "route": {"days": 2}},
        {"events": [{"kind": "dial_turn", "station": "S1"}], "crew": {"reading_s": 120}},
        {"faults": [{"kind": kind, "probability": 0.05} for kind in ("noise", "cut", "nul")]},
        {
            "meters": [{"kind": "askania"}],
            "events": [{"kind": "range_reset", "station": "S2"}],
            "settings": {"method": "network"},
        },
    ],
    ids=["feedback", "by eye", "two days", "dial turn", "bad cable", "range reset"],
)
def test_gravity_and_anomaly_come_out_at_the_truth(changes):
    day = Day(load_scenario(**SMALL | changes))
    rows = fed(day).table("stations").rows()
    assert worst_mgal(rows, day.truth) < 0.03
    assert worst_mgal(rows, day.truth, "bouguer_anomaly_mgal") < 0.04


def test_the_loggers_terrain_correction_from_the_model_is_the_true_one(run, tmp_path):
    ground, papers = {"terrain": {"radius_m": 1500}}, {"terrain": "model", "positions": "levelled"}
    day = Day(load_scenario(**SMALL, ground=ground, papers=papers))
    for name, data in day.files.items():
        (tmp_path / name).write_bytes(data)
    rows = run.rows("reduce", *(tmp_path / name for name in day.imports))
    assert worst_mgal(rows, day.truth, "terrain_mgal") < 0.003


def test_a_day_read_again_by_an_askania_gives_the_same_gravity():
    day = Day(load_scenario(**SMALL))
    rows = fed(simulate_through(day.occupations, "askania")).table("stations").rows()
    assert worst_mgal(rows, day.truth) < 0.04


def test_the_example_files_are_what_their_script_makes_and_reduce_to_the_truth(run, tmp_path):
    runpy.run_path(str(EXAMPLES / "make_examples.py"))["main"](tmp_path)
    made = {path.name: path.read_text() for path in tmp_path.iterdir()}
    assert made == {path.name: path.read_text() for path in EXAMPLES.glob("*.csv")}
    rows = run.rows("reduce", *(EXAMPLES / name for name in made if name != "profile.csv"))
    assert worst_mgal(rows, Day(load_scenario(EXAMPLES / "scenario.toml")).truth) < 0.04
