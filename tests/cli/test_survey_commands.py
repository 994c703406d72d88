"""import, set, show, station, edit and undo, with no daemon and with one."""

import sqlite3
from contextlib import closing, nullcontext

import pytest

from gravlogger.daemon.daemon import Daemon
from gravlogger.store.publisher import WHOLE_TABLES
from tests.cli.books import GRAVITY, LOOP, STATIONS, gravity, write


@pytest.fixture(params=["no daemon", "daemon"])
def survey(request, run, tmp_path):
    """After each test, what is stored must equal what is computed afresh."""
    path = tmp_path / "hill é.grav"
    files = write(tmp_path, book=LOOP, stations=STATIONS)
    assert "created" in run.ok("import", path, *files, "--set", "tide=none").err
    with Daemon(path) if request.param == "daemon" else nullcontext():
        yield path
    for table in {"readings", "budget", *WHOLE_TABLES} - {"edits", "settings"}:
        assert run.rows("show", path, table) == run.rows("reduce", path, "--show", table)


def test_any_sqlite_client_can_read_the_results_and_cannot_change_the_journal(run, survey):
    run.ok("show", survey)
    with closing(sqlite3.connect(survey)) as client:
        assert dict(client.execute("SELECT station, gravity_mgal FROM stations")) == pytest.approx(
            GRAVITY
        )
        assert client.execute("SELECT count(*) FROM readings").fetchone() == (4,)
        assert client.execute("SELECT count(*) FROM budget").fetchone() == (30,)
        assert client.execute("PRAGMA journal_mode").fetchone() == ("wal",)
        with pytest.raises(sqlite3.IntegrityError, match="only ever added to"):
            client.execute("DELETE FROM journal")


def test_a_later_file_adds_only_what_is_new_and_can_be_undone(run, survey, tmp_path):
    later = write(tmp_path, later=LOOP + "M,8,2025-06-01T09:20:00Z,102.04\nM,9,soon,1\n")
    summary = run.ok("import", survey, *later).err
    assert "later.csv: field book, 5 readings (1 new, 4 duplicates)" in summary
    assert "skipped line 7" in summary
    assert gravity(run, "show", survey)["8"] == pytest.approx(GRAVITY["BASE"] + 2, abs=1e-7)
    assert "undo: import later.csv" in run.ok("undo", survey).err
    assert gravity(run, "show", survey) == pytest.approx(GRAVITY, abs=1e-7)


def test_a_corrected_file_is_not_averaged_with_its_old_version_in_silence(run, survey, tmp_path):
    corrected = write(tmp_path, book=LOOP.replace("99.520", "99.530"))
    assert "99.52 at 7 and 99.53 at 7" in run.ok("import", survey, *corrected).err


def test_an_import_with_one_bad_file_adds_nothing(run, survey, tmp_path):
    files = write(tmp_path, good=LOOP.replace("06-01", "06-02"), bad="what is this\n")
    assert "bad.csv" in run.refused("import", survey, *files)
    assert len(run.rows("show", survey, "files")) == 2


def test_a_setting_changes_the_results_and_an_override_does_not_stay(run, survey):
    def bouguer(*options):
        return float(run.by_station("show", survey, *options)["BASE"]["bouguer_anomaly_mgal"])

    run.ok("set", survey, "bouguer=slab", "density=2000")
    at_two = bouguer()
    assert at_two - bouguer("--set", "density=3") == pytest.approx(0.041936 * 500, abs=0.001)
    assert bouguer() == at_two
    assert "'density'" in run.refused("set", survey, "bouguer=cap", "densty=1")
    run.ok("set", survey, "density=")
    settings = {row["key"]: row["value"] for row in run.rows("set", survey)}
    assert (settings["bouguer"], settings["density"]) == ("slab", "2.67")


def test_edits_of_a_files_rows_change_the_results(run, survey):
    run.ok("edit", "height", survey, 2, 1.0)
    run.ok("edit", "move", survey, -2, "=1+1")
    run.ok("edit", "rename", survey, "BASE", "Church")
    wanted = {"Church": GRAVITY["BASE"], "007": GRAVITY["007"] + 0.3086, "=1+1": GRAVITY["7"]}
    assert gravity(run, "show", survey) == pytest.approx(wanted, abs=1e-7)
    run.ok("edit", "reject", survey, "--reading", "2025-06-01T09:00:00Z")
    assert run.by_station("show", survey)["007"]["state"] == "provisional"
    assert len(run.rows("show", survey, "edits")) == 5
    assert "no dial value to correct" in run.refused("edit", "dial", survey, 1, 3000)
    assert "try 'Church'" in run.ok("edit", "place", survey, "Chruch", "--height", 3).err
    assert "no occupation 9" in run.refused("edit", "tare", survey, 9)
    assert "no station 'X'" in run.refused("edit", "rename", survey, "X", "Y")


@pytest.mark.parametrize("choice", [("--file", "book.csv"), ("--run", "M-1")])
def test_a_shifted_clock_moves_times_and_tides_and_doubles_nothing(run, survey, tmp_path, choice):
    run.ok("set", survey, "tide=ephemeris")
    run.ok("edit", "shift", survey, -3600, *choice)
    run.ok("import", survey, tmp_path / "book.csv")
    earlier = write(tmp_path, right=LOOP.replace("T08", "T07").replace("T09", "T08"))
    right = run.rows("reduce", *earlier, tmp_path / "stations.csv", "--show", "readings")
    assert run.rows("show", survey, "readings") == right


def test_a_meter_read_by_eye_needs_no_port(run, survey):
    run.ok("set", survey, "meters.W.kind=worden", "meters.W.dial_factor_mgal=0.1")
    for station, value in [("BASE", 10), ("N", -15)]:
        run.ok("station", "open", survey, station)
        run.ok("station", "read", survey, value)
        run.ok("station", "close", survey)
    assert gravity(run, "show", survey)["N"] == pytest.approx(GRAVITY["BASE"] - 2.5, abs=1e-6)


def test_a_refused_command_creates_and_changes_nothing(run, tmp_path):
    new, (other,) = tmp_path / "new.grav", write(tmp_path, book=LOOP)
    assert "no such file" in run.refused("import", new, tmp_path / "nothing.csv")
    assert "unknown setting" in run.refused("set", new, "colour=red")
    assert "no such survey" in run.refused("show", new)
    assert "the port is missing" in run.refused("log", new, "--headless", "--meter", "aliod")
    assert "no driver 'cg7'" in run.refused("log", new, "--headless", "--meter", "cg7:COM3")
    for command in (
        ["show"],
        ["set"],
        ["status"],
        ["stop"],
        ["station", "close"],
        ["log", "--headless"],
    ):
        assert "not a gravlogger survey" in run.refused(*command, other)
    assert list(tmp_path.iterdir()) == [other]
    assert other.read_text() == LOOP


def test_a_timezone_given_with_an_import_holds_for_its_files_alone(run, tmp_path):
    path, local = tmp_path / "s.grav", "station,date,time,reading_mgal\nA,2025-06-0{},12:00,1\n"
    first, second = write(tmp_path, first=local.format(1), second=local.format(2))
    run.ok("import", path, first, "--set", "timezone=+02:00")
    assert "timezone" in run.refused("import", path, second)
    run.ok("set", path, "timezone=UTC")
    run.ok("import", path, second)
    assert [row["time_utc"][11:16] for row in run.rows("show", path, "readings")] == [
        "10:00",
        "12:00",
    ]


def test_terrain_corrections_outlive_their_model(run, tmp_path):
    path, model = tmp_path / "s.grav", tmp_path / "slope.asc"
    rows = "\n".join(" ".join(str(300 + 10 * x) for x in range(40)) for _ in range(40))
    model.write_text(
        f"ncols 40\nnrows 40\nxllcorner 12.98\nyllcorner 46.98\ncellsize 0.001\n{rows}\n"
    )
    settings = f"dem={model}", "dem_crs=EPSG:4326", "terrain_radius_m=1000"
    run.ok("set", path, *settings)
    run.ok("import", path, *write(tmp_path, stations=STATIONS))
    before = float(run.by_station("show", path)["BASE"]["terrain_mgal"])
    model.unlink()
    run.ok("set", path, "density=1.335")
    assert before > 0.1
    assert float(run.by_station("show", path)["BASE"]["terrain_mgal"]) == pytest.approx(before / 2)
