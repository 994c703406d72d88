import json
import subprocess

import pytest

from gravlogger.survey.table_names import TABLES
from tests.cli.books import GRAVITY, LOOP, STATIONS, gravity, write
from tests.running import GRAVLOGGER

NO_TIDE = "--set", "tide=none"
COLUMNS = {
    "stations": "station latitude longitude height_m gravity_mgal gravity_sd_mgal "
    "free_air_anomaly_mgal terrain_mgal bouguer_anomaly_mgal bouguer_sd_mgal "
    "bouguer_relative_sd_mgal state",
    "readings": "meter station time_utc meter_value reading_mgal tide_mgal used",
    "occupations": "meter station run time_utc reading_mgal tide_mgal drift_mgal gravity_mgal "
    "residual_mgal flags",
    "loops": "meter run from_station to_station start_utc end_utc misclosure_mgal drift_mgal_per_h",
    "meters": "meter kind scale scale_sd",
    "budget": "station term sd_mgal",
    "advice": "time_utc station kind message",
    "raw": "time_utc source text",
}


@pytest.fixture
def files(tmp_path):
    return write(tmp_path, book=LOOP, stations=STATIONS)


def test_a_loop_keeps_every_digit_whatever_the_order_of_the_files(run, files):
    for given in (files, files[::-1]):
        assert gravity(run, "reduce", *given, *NO_TIDE) == pytest.approx(GRAVITY, abs=1e-7)
    assert sorted(files[0].parent.iterdir()) == files


@pytest.mark.parametrize("table", TABLES)
@pytest.mark.parametrize("given", [slice(None), slice(1, None)], ids=["loop", "list alone"])
def test_each_table_has_its_columns_in_csv_and_json(run, files, table, given):
    command = "reduce", *files[given], "--show", table
    heading, *lines = run.ok(*command, "--format", "csv").out.splitlines()
    assert heading.startswith(COLUMNS.get(table, "").replace(" ", ","))
    rows = json.loads(run.ok(*command, "--format", "json").out)
    assert [list(row) for row in rows] == [heading.split(",")] * len(lines)
    assert len(run.ok(*command).out.splitlines()) == len(lines) + 1


def test_with_no_known_value_the_first_station_read_is_the_base(run, files):
    outcome = run.ok("reduce", files[0], *NO_TIDE)
    assert "relative to station BASE" in outcome.err
    assert "no position is known for 3 stations" in outcome.err
    assert gravity(run, "reduce", files[0], *NO_TIDE) == pytest.approx(
        {"BASE": 0, "007": 1.25, "7": -0.5}
    )


@pytest.mark.parametrize("method", ["loop", "network"])
def test_a_misspelt_base_leaves_all_untied_and_is_named(run, tmp_path, method):
    files = write(tmp_path, book=LOOP, stations=STATIONS.replace("BASE", "BAES"))
    warnings = run.ok("reduce", *files, "--set", f"method={method}").err
    assert "from a base to 3 stations" in warnings
    assert "no reading is at the base BAES" in warnings


def test_a_value_with_base_0_is_only_compared(run, tmp_path):
    listed = "station,gravity_mgal,base\nBASE,980654.3217,1\n007,980655.5,0\n"
    row = run.by_station("reduce", *write(tmp_path, book=LOOP, stations=listed), *NO_TIDE)["007"]
    assert float(row["gravity_mgal"]) == pytest.approx(GRAVITY["007"], abs=1e-7)
    assert float(row["measured_less_known_mgal"]) == pytest.approx(0.0717, abs=1e-7)


def test_a_station_with_no_position_takes_the_tide_of_the_others(run, files, tmp_path):
    placed = gravity(run, "reduce", *files)
    write(tmp_path, stations=STATIONS.replace("7,47.002,13,503,\n", ""))
    assert gravity(run, "reduce", *files) == pytest.approx(placed, abs=0.0003)
    assert abs(placed["7"] - GRAVITY["7"]) > 0.0005


def test_a_tide_that_cannot_be_computed_is_never_left_out_in_silence(run, files):
    assert "no tide is taken out of 4 occupations" in run.ok("reduce", files[0]).err


def test_an_hours_gap_ends_an_occupation(run, tmp_path):
    rows = "".join(f"A,2025-06-01T{time}Z,1\n" for time in ("08:00", "08:59", "10:00"))
    book = write(tmp_path, book=f"station,time_utc,reading_mgal\n{rows}")
    found = run.rows("reduce", *book, "--show", "occupations")
    assert [row["readings"] for row in found] == ["2", "1"]


def test_a_row_that_two_named_runs_share_is_no_duplicate(run, tmp_path):
    rows = [("1", "A", 8), ("1", "B", 9), ("1", "B", 9), ("2", "B", 9), ("2", "C", 10)]
    text = "".join(
        f"{loop},{name},2025-06-01T{hour:02}:00Z,{ord(name)}\n" for loop, name, hour in rows
    )
    book = write(tmp_path, book=f"loop,station,time_utc,reading_mgal\n{text}")
    found = run.rows("reduce", *book, "--show", "occupations")
    assert [row["run"] + row["station"] for row in found] == ["1A", "1B", "2B", "2C"]


def test_a_loop_number_that_is_used_again_on_another_day_is_another_run(run, tmp_path):
    rows = [
        f"{loop},{name},2025-06-0{day}T{8 + 2 * loop}:{minute}Z,{10 * day + (name == 'B')}\n"
        for day in (1, 2)
        for loop in (1, 2)
        for name, minute in zip("ABA", (10, 20, 30), strict=True)
    ]
    book = write(tmp_path, book="loop,station,time_utc,reading_mgal\n" + "".join(rows))
    loops = run.rows("reduce", *book, *NO_TIDE, "--show", "loops")
    assert [float(loop["misclosure_mgal"]) for loop in loops] == [0] * 4


@pytest.mark.parametrize(
    ("stations", "warning"),
    [
        (STATIONS.replace("47.002", "-47.002"), "latitude may have the wrong sign"),
        (STATIONS.replace("47.002,13", "13,47.002"), "may be swapped"),
        (STATIONS + "Base,47,13,500,\n", "'BASE' and 'Base'"),
    ],
)
def test_a_suspect_station_gets_a_warning(run, tmp_path, stations, warning):
    assert warning in run.ok("reduce", *write(tmp_path, book=LOOP, stations=stations)).err


def test_one_height_in_the_rows_of_many_stations_gets_a_warning(run, tmp_path):
    rows = "".join(f"S{n},2025-06-01T08:0{n}Z,1,47.00{n},13,1600\n" for n in range(6))
    book = write(
        tmp_path, book=f"station,time_utc,reading_mgal,latitude,longitude,height_m\n{rows}"
    )
    assert "same height in their rows, 1600 m" in run.ok("reduce", *book).err


def test_our_stations_table_is_a_station_list_by_itself(run, files, tmp_path):
    table = write(tmp_path, table=run.ok("reduce", *files, *NO_TIDE, "--format", "csv").out)
    assert gravity(run, "reduce", *table) == pytest.approx(GRAVITY, abs=1e-6)
    again = run.by_station("reduce", files[0], *table, *NO_TIDE)
    assert [row["state"] for row in again.values()] == ["base", "closed", "closed"]


def test_two_lists_that_disagree_are_refused_until_a_setting_chooses(run, files, tmp_path):
    more = write(tmp_path, update="station,latitude,longitude\n007,47.5,13\n")
    message = run.refused("reduce", *files, *more)
    assert all(
        word in message for word in ("007", "stations.csv", "update.csv", "repeated_stations")
    )
    for choice, latitude in [("first", 47.001), ("last", 47.5)]:
        rows = run.by_station("reduce", *files, *more, "--set", f"repeated_stations={choice}")
        assert float(rows["007"]["latitude"]) == latitude


def test_a_mixture_of_heights_needs_a_geoid_height(run, tmp_path):
    orthometric = "station,latitude,longitude,orthometric_height_m\nA,47,13,500\n"
    ellipsoidal = "station,latitude,longitude,ellipsoidal_height_m,geoid_height_m\nB,47,13,545,"
    assert "geoid_height_m" in run.refused(
        "reduce", *write(tmp_path, a=orthometric, b=ellipsoidal + "\n")
    )
    rows = run.by_station("reduce", *write(tmp_path, a=orthometric, b=ellipsoidal + "45\n"))
    assert float(rows["B"]["height_m"]) == 500


def test_bad_input_gets_one_line_that_names_the_cause(run, files, tmp_path):
    assert "nothing.csv: no such file" in run.refused("reduce", tmp_path / "nothing.csv")
    assert "is a folder" in run.refused("reduce", tmp_path)
    assert "'density'" in run.refused("reduce", *files, "--set", "densiti=2")
    assert "tide=moon" in run.refused("reduce", *files, "--set", "tide=moon")
    assert "'loops'" in run.refused("reduce", *files, "--show", "loop")
    assert "no such file" in run.refused("reduce", *files, "--set", "dem=nothing.tif")
    dials = write(tmp_path, dials=LOOP.replace("reading_mgal", "dial"))
    assert "dials.csv: meter M has dial values and no" in run.refused("reduce", *dials)
    unsure = write(tmp_path, unsure=LOOP.replace("reading_mgal", "reading"))
    assert "reading_unit" in run.refused("reduce", *unsure)
    assert run("reduce", *files, "--set", "density").status == 2


def test_a_closed_pipe_leaves_no_traceback(files):
    command = [*GRAVLOGGER, "reduce", *files]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert process.stderr.read() == b""


@pytest.mark.parametrize(
    ("command", "heavy"),
    [("--help", "numpy pydantic sqlalchemy textual"), ("reduce", "scipy sqlalchemy textual")],
)
def test_a_command_loads_only_what_it_needs(files, command, heavy):
    python, *module = GRAVLOGGER
    arguments = [python, "-X", "importtime", *module, command, *files]
    timings = subprocess.run(arguments, capture_output=True, text=True, check=True).stderr
    loaded = {line.rpartition("|")[2].strip() for line in timings.splitlines()}
    assert "typer" in loaded
    assert loaded.isdisjoint(heavy.split())
