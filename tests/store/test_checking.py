"""``check``: on whole, altered and damaged surveys."""

import random
import shutil
import sqlite3
from contextlib import closing

import pytest

from gravlogger.daemon.daemon import Daemon
from gravlogger.engine import actions
from gravlogger.store.pages import Pages
from tests.daemon.harness import aliod_line, journal

PAGE = 4096
LINES = 1200
STREAM = b"".join(f"{1000 + number}.125\r\n".encode() for number in range(LINES))


@pytest.fixture(scope="module")
def logged(tmp_path_factory):
    """Bare numbers, cut anywhere: any two halves that are joined make a wrong reading."""
    path = tmp_path_factory.mktemp("logged") / "hill.grav"
    with Daemon(path) as daemon:
        daemon.perform(actions.Set(values={"meters.M.kind": "line", "meters.M.fields": "gravity"}))
        daemon.record(actions.Link(source="M", state="connected", driver="line"))
        daemon.perform(actions.Open(station="B"))
        for start in range(0, len(STREAM), 13):
            daemon.recorder.add("bytes", "M", STREAM[start : start + 13])
        daemon.perform(actions.Close())
        daemon.perform(actions.Note(text="long " * 799))
    return path


@pytest.fixture
def survey(logged, tmp_path):
    return shutil.copy(logged, tmp_path / logged.name)


def alter(survey, script):
    with closing(sqlite3.connect(survey)) as file:
        file.executescript(script)


def overwrite(survey, start, data):
    with survey.open("r+b") as file:
        file.seek(start)
        file.write(data)


def place_of_entry(survey, number):
    entry = journal(survey)[number]
    return survey.read_bytes().rindex(b"bytesM" + entry.data) + len(b"bytesM")


def salvaged(run, survey):
    """The values in the new survey, which must be whole and hold nothing invented."""
    before = survey.read_bytes()
    assert "damaged" in run.refused("check", survey)
    assert survey.read_bytes() == before
    new = survey.with_name("hill-salvaged.grav")
    run.ok("check", new)
    values = [float(row["meter_value"]) for row in run.rows("show", new, "readings")]
    assert set(values) <= {1000.125 + number for number in range(LINES)}
    assert len(set(values)) == len(values)
    return values


def test_a_whole_survey_passes_and_is_not_changed(run, survey):
    before = survey.read_bytes()
    assert "ok" in run.ok("check", survey).out
    assert survey.read_bytes() == before
    assert list(survey.parent.iterdir()) == [survey]


@pytest.mark.parametrize(
    ("script", "evidence"),
    [
        ("UPDATE stations SET gravity_mgal = gravity_mgal + 0.001", "stations.gravity_mgal"),
        ("UPDATE readings SET reading_mgal = 1 WHERE rowid = 7", "readings.reading_mgal"),
        ("DELETE FROM readings WHERE rowid = 7", "readings: 1,199 rows stored"),
        ("INSERT INTO readings (meter, journal_segment) VALUES ('M', 99)", "1,201 rows stored"),
        ("UPDATE occupations SET reading_mgal = 'text'", "cannot be read"),
        ("DROP TABLE loops", "loops: gone"),
        ('UPDATE cached_values SET value = replace(value, \'"M", "st\', \'"N", "st\')', "cached"),
    ],
)
def test_altered_results_are_found_and_rebuilt(run, survey, script, evidence):
    tables = [run.rows("show", survey, name) for name in ("stations", "readings", "occupations")]
    alter(survey, script)
    outcome = run("check", survey)
    assert outcome.status == 1
    assert evidence in outcome.err
    run.ok("check", survey, "--rebuild")
    run.ok("check", survey)
    assert tables == [run.rows("show", survey, n) for n in ("stations", "readings", "occupations")]


def test_results_that_only_lag_are_no_failure(run, survey):
    alter(survey, "UPDATE survey SET value = '' WHERE key = 'results_position'")
    assert "behind the journal" in run.ok("check", survey).err


def test_a_new_version_recomputes_and_says_what_changed(run, survey, caplog):
    alter(
        survey,
        "UPDATE survey SET value = '0.0.1' WHERE key LIKE '%version';"
        "UPDATE stations SET gravity_mgal = 0.02",
    )
    assert "at B: 0.02 stored, 0.0 computed" in run.ok("check", survey).err
    assert float(run.by_station("show", survey)["B"]["gravity_mgal"]) == 0
    caplog.clear()
    said = run.ok("set", survey, "loop_limit_h=2").err + caplog.text
    assert "from version 0.0.1" in said
    assert run.ok("check", survey).err == ""


def test_one_changed_digit_is_never_used_and_costs_little(run, survey):
    overwrite(survey, place_of_entry(survey, 500), b"9")
    assert "checksum" in run.refused("show", survey, "raw")
    assert len(salvaged(run, survey)) >= LINES - 3


def test_an_entry_that_another_program_removed_is_missed(run, survey):
    alter(
        survey,
        "PRAGMA secure_delete = ON; DROP TRIGGER journal_no_delete;"
        "DELETE FROM journal WHERE position = 300",
    )
    assert len(salvaged(run, survey)) >= LINES - 3


def test_a_lost_header_costs_nothing(run, survey, logged):
    overwrite(survey, 0, bytes(PAGE))
    assert len(salvaged(run, survey)) == LINES
    assert journal(survey.with_name("hill-salvaged.grav")) == journal(logged)


def test_a_lost_page_costs_only_its_own_lines(run, survey):
    overwrite(survey, place_of_entry(survey, 500) // PAGE * PAGE, bytes(PAGE))
    assert LINES - 100 < len(salvaged(run, survey)) < LINES


def test_a_file_that_is_cut_short_keeps_its_start(run, survey):
    survey.write_bytes(survey.read_bytes()[: place_of_entry(survey, 800)])
    assert len(salvaged(run, survey)) > 700


@pytest.mark.parametrize("seed", range(4))
def test_random_damage_invents_no_reading(run, survey, seed):
    chance = random.Random(seed)
    places = [place_of_entry(survey, 600)]
    places += [chance.randrange(survey.stat().st_size) for _ in range(30)]
    for place in places:
        overwrite(survey, place, chance.randbytes(40))
    assert len(salvaged(run, survey)) > LINES / 2


def test_pages_give_what_sqlite_gives_with_overflow_and_a_write_ahead_log(tmp_path):
    path, chance = tmp_path / "rows.sqlite", random.Random(0)
    rows = [
        [chance.choice([None, 0, 1, -(2**bits), 2**bits - 1, 0.5, "é"]), chance.randbytes(size)]
        for bits, size in enumerate([*range(4050, 4070), *range(0, 40_000, 1000)])
    ]
    with closing(sqlite3.connect(path, isolation_level=None)) as file:
        file.executescript("PRAGMA journal_mode = WAL; CREATE TABLE t (a, b)")
        file.executemany("INSERT INTO t VALUES (?, ?)", rows[:30])
        file.execute("PRAGMA wal_checkpoint(RESTART)")
        file.executemany("INSERT INTO t VALUES (?, ?)", rows[30:])
        with Pages(path) as pages:
            assert sorted(pages.table(2)) == list(enumerate(rows, 1))


def test_another_file_is_refused_and_nothing_is_made(run, tmp_path):
    (path := tmp_path / "lines.txt").write_bytes(aliod_line(1) * 500)
    assert "not a gravlogger survey" in run.refused("check", path)
    assert list(tmp_path.iterdir()) == [path]
