"""Public files from real crews, through the command line."""

import csv
import re
from pathlib import Path

import pytest

from tests.files.reading import posix

METER_FOLDERS = ("cg3", "cg5", "cg6", "cg6_lynx", "cg6_raw_tsf", "burris", "tsf", "lacoste")
ENTRY = re.compile(
    r"### (\S+)\n(?:- .*\n)*?- Content: (?:.*, so )?(\d+) readings.*?; first: (.*); last: (.*)"
)
END = re.compile(r"(.*), (\d{4}-\d\d-\d\d \d\d:\d\d:\d\d).*, (?:ch1=)?([-+.\de]+)(?: CU)?")
HALF_A_READING_S = 65


def table(path):
    with path.open(encoding="utf-8") as stream:
        return {row["station"]: row for row in csv.DictReader(stream)}


@pytest.mark.parametrize("folder", METER_FOLDERS)
def test_each_meter_file_gives_the_count_and_the_ends_that_its_source_states(shared, run, folder):
    sources = (shared / "data/SOURCES.md").read_text(encoding="utf-8")
    entries = [each for each in ENTRY.findall(sources) if Path(each[0]).parent.name == folder]
    assert entries
    for name, count, *ends in entries:
        extra = [shared / "data/lacoste/G106_table.csv", "--set", "timezone=UTC"]
        extra *= folder == "lacoste"
        rows = run.rows("reduce", shared / "data" / name, *extra, "--show", "readings")
        assert len(rows) == int(count), name
        for end in ends:
            station, stamp, value = END.fullmatch(end).groups()
            assert any(
                station.rstrip(".") in ("-", row["station"])
                and abs(posix(row["time_utc"]) - posix(stamp + "Z")) < HALF_A_READING_S
                and float(row["meter_value"]) == pytest.approx(float(value), abs=1e-8, rel=0)
                for row in rows
            ), (name, end)


def test_rongotai_runs_from_the_crews_own_workbook(shared, run):
    case = shared / "cases/rongotai"
    settings = "timezone=UTC", "method=network", "meters.G106.scale=1.0019"
    arguments = ["reduce", *(case / "original").iterdir(), *(f"--set={each}" for each in settings)]
    found = run.by_station(*arguments)
    for station, row in table(case / "expected.csv").items():
        if station not in ("junk", "F1N5"):
            expected = pytest.approx(float(row["gravity_mgal"]), abs=0.01, rel=0)
            assert float(found[station]["gravity_mgal"]) == expected, station
    assert all(name in run.ok(*arguments).err for name in ("junk", "F1N5"))


def test_burris_runs_from_its_dumps_and_absolute_reports(shared, run):
    case = shared / "cases/burris"
    found = run.by_station("reduce", *(case / "original").iterdir())
    assert found.keys() == table(case / "expected.csv").keys()
    assert len(found) == 38
    bases = table(case / "stations.csv")
    assert {name for name, row in found.items() if row["state"] == "base"} == bases.keys()
    for name, base in bases.items():
        for column in ("gravity_mgal", "gravity_sd_mgal"):
            assert float(found[name][column]) == pytest.approx(float(base[column]), abs=1e-6, rel=0)


def test_our_own_tables_read_back(shared, run, tmp_path):
    files = shared / "data/cg6/almaty_2025_0527.dat", shared / "cases/almaty/stations.csv"
    for name in ("readings", "stations"):
        printed = run.ok("reduce", *files, "--show", name, "--format", "csv").out
        (tmp_path / f"{name}.csv").write_text(printed, encoding="utf-8")
    again = run.by_station("reduce", *tmp_path.iterdir())
    for station, row in run.by_station("reduce", *files).items():
        assert again[station]["state"] == row["state"]
        for column in ("gravity_mgal", "bouguer_anomaly_mgal"):
            assert float(again[station][column]) == pytest.approx(
                float(row[column]), abs=0.001, rel=0
            )
