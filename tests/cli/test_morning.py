import io

import pytest

from benchmarks.driving import stepped
from gravlogger.playback.simulated import practised
from gravlogger_simulator import Practice, load_scenario


@pytest.fixture
def survey(run, tmp_path):
    run.ok("set", path := tmp_path / "hill.grav", "tide=none")
    return path


def test_a_level_check_is_printed_and_kept_as_notes(run, survey):
    readings = ["--level", 10, "--cross", "9.99,9.99", "--long", "10.0196,9.9597"]
    rows = run.rows("morning", "levels", survey, "--tilt", 30, *readings)
    assert [(row["check"], row["passed"]) for row in rows] == [
        ("cross level", "1"),
        ("reading line", "0"),
    ]
    assert "reading line check FAILED" in run.rows("show", survey, "edits")[-1]["text"]
    assert "arcseconds" in run.refused("morning", "levels", survey, "--tilt", 0, *readings)


def test_the_drift_test_judges_the_last_occupation_and_the_next_name_follows(run, survey, tmp_path):
    assert "no occupation" in run.refused("morning", "drift", survey)
    assert "name the station" in run.refused("station", "next", survey)
    lines = [
        f"K7,2026-05-04T08:{minute:02}:00Z,{100 + minute / 1000}" for minute in range(0, 21, 2)
    ]
    (book := tmp_path / "book.csv").write_text("\n".join(["station,time_utc,reading_mgal", *lines]))
    run.ok("import", survey, book)
    (row,) = run.rows("morning", "drift", survey)
    assert float(row["value"]) == pytest.approx(0.06)
    assert run.ok("station", "next", survey).out == "K8\n"


def test_the_galvanometer_command_measures_the_simulated_askania(run, tmp_path, monkeypatch):
    meter = Practice(load_scenario(meters=[{"kind": "askania"}], gnss={"quality": "none"}))
    survey = tmp_path / "askania.grav"

    class Operator(io.StringIO):
        """Makes a step and waits, before each press of Enter."""

        def readline(self):
            meter.turn_dial(0.25)
            clock.run_to(clock.time_s + 30)
            return "\n"

    def sensitivity():
        rows = run.rows("show", survey, "settings")
        return next(row for row in rows if row["key"].endswith("divisions_per_mgal"))

    with stepped(practised(meter, survey, tmp_path), survey) as clock:
        true = sensitivity()
        run.ok("set", survey, f"{true['key']}=5")
        meter.tilt(-meter.view().long_level_arcsec, -meter.view().cross_level_arcsec)
        meter.unclamp()
        monkeypatch.setattr("sys.stdin", Operator())
        meter.turn_dial(-5)
        assert "against its stop" in run("morning", "galvanometer", survey).err
        while meter.view().deflection_divisions > 70:
            meter.turn_dial(0.25)
            clock.run_to(clock.time_s + 5)
        run.ok("morning", "galvanometer", survey)
        assert float(sensitivity()["value"]) == pytest.approx(float(true["value"]), rel=0.02)
