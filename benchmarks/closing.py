"""From a station's close to its stored result, in a real daemon on a survey of 10,000 occupations.

``python -m benchmarks.closing [CLOSES]``
"""

import sqlite3
import sys
import time
from contextlib import closing
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.measuring import machine, print_table, verdict
from gravlogger.daemon.client import act, sync
from gravlogger.engine import actions
from gravlogger.engine.importing import File
from gravlogger.engine.journal import BYTES, Stamp
from gravlogger.store.saving import save
from gravlogger.store.trial import Trial
from tests.daemon.harness import Cable, DaemonProcess, aliod_line

OCCUPATIONS = 10_000
_IN_A_RUN = 40
_READINGS = 30
_TARGET_S = 0.1


def station_list(stations: int) -> bytes:
    rows = [
        f"S{n},{47 + n // 100 / 1000},{13 + n % 100 / 1000},{500 + n % 7}," for n in range(stations)
    ]
    head = "station,latitude,longitude,height_m,gravity_mgal\nBASE,47,12.999,500,980600"
    return "\n".join([head, *rows, ""]).encode()


def lines(chance: np.random.Generator, station: str) -> list[bytes]:
    level_mgal = 0.0 if station == "BASE" else -0.2 * (int(station[1:]) % 7)
    return [aliod_line(value) for value in chance.normal(level_mgal, 0.005, _READINGS)]


def route():
    """Loops of nine new stations. Each run starts and ends at the base."""
    numbers = count()
    while True:
        for place in range(_IN_A_RUN):
            yield "BASE" if place % 10 == 0 or place == _IN_A_RUN - 1 else f"S{next(numbers)}"


def make_survey(path: Path, stations) -> None:
    """Every occupation is logged as bytes between an open and a close."""
    trial, chance = Trial(), np.random.default_rng(0)
    values = {"meters.G191.kind": "aliod"}
    trial.import_files([File("stations.csv", station_list(OCCUPATIONS + 2000))], values)
    time_s = time.time() - (OCCUPATIONS / _IN_A_RUN + 1) * 86_400

    def record(action, source=""):
        trial.draft.add(Stamp("", time_s, time_s), action.kind, source, action.encode())

    record(actions.Link(source="G191", state="connected", driver="aliod"), "G191")
    for number, station in zip(range(OCCUPATIONS), stations, strict=False):
        time_s += 300 if number % _IN_A_RUN else 86_400 - 330 * _IN_A_RUN
        record(actions.Open(station=station, meters=("G191",)))
        for line in lines(chance, station):
            time_s += 1
            trial.draft.add(Stamp("", time_s, time_s), BYTES, "G191", line)
        record(actions.Close(meters=("G191",)))
    trial.engine.catch_up()
    save(trial, path)


def time_closes(daemon, cable, stations, closes: int) -> tuple[list[float], list[float]]:
    """Until the station's own row is stored, and until all else is."""
    chance, first_s, all_s = np.random.default_rng(1), [], []
    stored = (
        "SELECT occupations, bouguer_sd_mgal FROM stations WHERE journal_row = ? AND station = ?"
    )
    with closing(sqlite3.connect(f"file:{daemon.survey}?mode=ro", uri=True)) as client:
        for station, _ in zip(stations, range(closes), strict=False):
            daemon.act("open", station=station)
            daemon.feed("G191", cable, b"".join(lines(chance, station)))
            sync(daemon.survey)
            row = (
                0
                if station == "BASE"
                else client.execute("SELECT count(*) FROM stations").fetchone()[0]
            )
            before = client.execute(stored, (row, station)).fetchall()
            started_s = time.perf_counter()
            daemon.act("close")
            while (found := client.execute(stored, (row, station)).fetchall()) == before:
                time.sleep(0.001)
            first_s.append(time.perf_counter() - started_s)
            assert found[0][1] > 0
            sync(daemon.survey)
            all_s.append(time.perf_counter() - started_s)
    return first_s, all_s


def main(closes: int = 100) -> None:
    print(machine(), end="\n\n")
    rows, stations = [], route()
    with TemporaryDirectory() as folder, Cable(Path(folder, "port")) as cable:
        survey = Path(folder, "large.grav")
        make_survey(survey, stations)
        with DaemonProcess(survey, "--meter", f"G191=aliod:{cable.port}") as daemon:
            for method in ("loop", "network"):
                act(survey, {"kind": "set", "values": {"method": method}})
                first_s, all_s = time_closes(daemon, cable, stations, closes)
                worst_s = np.quantile(first_s, 0.99, method="lower")
                figures = np.median(first_s), worst_s, np.median(all_s), max(all_s)
                rows.append(
                    [method, *(f"{1000 * s:.0f}" for s in figures), verdict(worst_s < _TARGET_S)]
                )
    heading = [
        "Method",
        "Station: median, ms",
        "99 in 100",
        "All else: median, ms",
        "Longest",
        "Target",
    ]
    print_table(heading, rows)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
