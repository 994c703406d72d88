import csv
import gzip
import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path

import pytest

from gravlogger_migrations import FORMAT
from tests.daemon.harness import journal
from tests.running import GRAVLOGGER
from tests.store.next_format import with_next_format

FIRST = Path(__file__).parent / "format_1"


@pytest.fixture
def survey(tmp_path):
    path = tmp_path / "surveys" / "hill.grav"
    path.parent.mkdir()
    path.write_bytes(gzip.decompress((FIRST / "survey.grav.gz").read_bytes()))
    return path


def format_of(path):
    with closing(sqlite3.connect(path)) as file:
        return file.execute("PRAGMA user_version").fetchone()[0]


def run_in(environment, *arguments):
    command = [*GRAVLOGGER, *map(str, arguments)]
    return subprocess.run(command, env=environment, capture_output=True, text=True, timeout=120)


def is_same(column, value, expected):
    """What was measured stays. Methods may improve, within a µGal or a centimetre."""
    if not (column.endswith(("_mgal", "_m", "_per_h")) and value and expected):
        return value == expected
    return float(value) == pytest.approx(
        float(expected), abs=0.01 if column.endswith("_m") else 1e-3
    )


def test_a_survey_of_format_1_opens_whole(run, survey):
    run.ok("check", survey, "--rebuild")
    assert format_of(survey) == FORMAT
    tables = sorted(FIRST.glob("*.csv"))
    assert len(tables) == 5
    for table in tables:
        expected = list(csv.DictReader(table.read_text().splitlines()))
        for row, old in zip(run.rows("show", survey, table.stem), expected, strict=True):
            assert all(is_same(name, row[name], old[name]) for name in old), (table.stem, row, old)


def test_a_newer_format_is_refused_untouched(run, survey):
    with closing(sqlite3.connect(survey)) as file:
        file.execute(f"PRAGMA user_version = {FORMAT + 1}")
    before = survey.read_bytes()
    for command, *rest in (["show"], ["set", "density=2"], ["check", "--rebuild"], ["clock"]):
        assert "upgrade gravlogger" in run.refused(command, survey, *rest)
    assert "upgrade gravlogger" in run_in(None, "log", survey, "--headless").stderr
    assert survey.read_bytes() == before
    assert list(survey.parent.iterdir()) == [survey]


def test_an_older_format_is_read_untouched_and_migrated_after_a_backup(survey, tmp_path):
    later, before, entries = with_next_format(tmp_path), survey.read_bytes(), journal(survey)
    assert "S1" in run_in(later, "show", survey).stdout
    assert survey.read_bytes() == before

    changed = run_in(later, "set", survey, "density=2.4")
    (backup,) = set(survey.parent.iterdir()) - {survey}
    assert changed.returncode == 0
    assert backup.name in changed.stderr
    assert format_of(survey) == FORMAT + 1
    assert journal(backup) == entries


def test_a_migration_that_fails_changes_nothing(survey, tmp_path):
    entries = journal(survey)
    assert run_in(with_next_format(tmp_path, failing=True), "set", survey, "density=2").returncode
    assert journal(survey) == entries
    with closing(sqlite3.connect(survey)) as file:
        assert not file.execute("SELECT * FROM sqlite_master WHERE name LIKE 'next%'").fetchall()
