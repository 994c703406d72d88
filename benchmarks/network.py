"""The speed of the network adjustment, beside gSolve.

Run as ``python -m benchmarks.network [solver|peer|large]...``; with no argument it runs all three.
"""

import csv
import io
import os
import sys
import tempfile
from functools import partial
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np

from benchmarks.measuring import (
    GRAVLOGGER,
    cpu_seconds,
    machine,
    print_table,
    run_peer,
    run_process,
    verdict,
)
from benchmarks.networks import advancing_routes, gravity_sd_mgal, make_network, web_routes
from gravlogger.survey.network import adjust
from gravlogger.survey.settings.adjustment import AdjustmentSettings
from gravlogger.survey.table import as_utc

MODELS = ("full", "formal")


def network_of(routes, stations):
    chance = np.random.default_rng(1)
    network = make_network(routes(stations, chance), chance, bases={0: 0.005})
    return network.with_rows(sd_mgal=0.005)


def solver_seconds(network, error_model, quick=False):
    settings = AdjustmentSettings(error_model=error_model)
    return cpu_seconds(partial(adjust, network.ties, network.places, settings, quick), repeats=9)


def write_files(network, folder):
    rows, places = network.rows, network.places
    book, listed = Path(folder, "book.csv"), Path(folder, "stations.csv")
    lines = zip(
        rows.run, places.station[rows.station], as_utc(rows.time_s), rows.reading_mgal, strict=True
    )
    book.write_text(
        "meter,run,station,time_utc,reading_mgal,sd_mgal\n"
        + "".join(
            f"M0,R{run},{name},{time}Z,{value:.6f},0.005\n" for run, name, time, value in lines
        )
    )
    known = [f"{places.gravity_mgal[0]:.6f},0.005"] + [","] * (len(places) - 1)
    listed.write_text(
        "station,latitude,longitude,height_m,gravity_mgal,gravity_sd_mgal\n"
        + "".join(
            f"{name},{45 + row // 300 * 1e-3:.3f},{10 + row % 300 * 1e-3:.3f},100,{known[row]}\n"
            for row, name in enumerate(places.station)
        )
    )
    return book, listed


def reduce(files, error_model="full", repeats=3):
    """The median run. The readings hold no tide, so neither program computes one."""
    settings = "method=network", "tide=none", f"error_model={error_model}"
    command = *GRAVLOGGER, "reduce", *files, *(f"--set={each}" for each in settings), "--format=csv"
    return sorted((run_process(*command) for _ in range(repeats)), key=lambda each: each.cpu_s)[
        repeats // 2
    ]


def column(text, name, stations):
    values = {row["station"]: float(row[name]) for row in csv.DictReader(io.StringIO(text))}
    return np.array([values[station] for station in stations])


def solver():
    networks = {
        "2,000 stations in a web, 6,000 occupations": network_of(web_routes, 2000),
        "10,000 occupations in advancing runs": network_of(advancing_routes, 9120),
        "10,000 occupations in a web": network_of(web_routes, 3335),
    }
    print_table(
        ["Solver alone, CPU ms", "Values and budget", "With tests and tare search"],
        [
            (
                name,
                *(
                    f"{1000 * solver_seconds(network, 'full', quick):.0f}"
                    for quick in (True, False)
                ),
            )
            for name, network in networks.items()
        ],
    )


def peer():
    network = network_of(web_routes, 2000)
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder, "gsolve.csv")
        # A small run first, so that the timed one has nothing to compile.
        for each in (network_of(web_routes, 20), network):
            files = write_files(each, folder)
            if not (theirs := run_peer("benchmarks.peers.network", *files, out)):
                return
        their_table = out.read_text()
        whole_s = {model: reduce(files, model).cpu_s for model in MODELS}
    solver_s = {model: solver_seconds(network, model) for model in MODELS}
    works = (
        ("solver alone", solver_s, theirs.json()["solver_s"], 200),
        ("whole process", whole_s, theirs.cpu_s, 20),
    )
    print_table(
        ["2,000 stations", "Error model", "Ours, CPU s", "gSolve, CPU s", "Times faster", "Target"],
        [
            (
                work,
                model,
                f"{seconds:.3f}",
                f"{their_s:.1f}",
                f"{their_s / seconds:.0f}",
                f"{target}: {verdict(their_s / seconds >= target)}",
            )
            for work, ours, their_s, target in works
            for model, seconds in ours.items()
        ],
    )
    ours = adjust(network.ties, network.places, AdjustmentSettings(error_model="formal")).stations
    for name, values in {
        "absolute_gravity": ours.gravity_mgal,
        "stdev": gravity_sd_mgal(ours),
    }.items():
        gap_mgal = np.abs(column(their_table, name, network.places.station) - values).max()
        print(f"Largest difference from gSolve's {name}: {gap_mgal:.1e} mGal\n")


def large():
    rows, seconds = [], []
    for stations in (10_000, 100_000):
        network = network_of(advancing_routes, stations)
        with tempfile.TemporaryDirectory() as folder:
            ours = reduce(write_files(network, folder))
        gravity_mgal, sd_mgal = (
            column(ours.output, name, network.places.station)
            for name in ("gravity_mgal", "gravity_sd_mgal")
        )
        inside = np.mean(np.abs(gravity_mgal - network.truth_mgal) < 1.96 * sd_mgal)
        seconds.append(ours.cpu_s)
        met = verdict(ours.cpu_s < 20 and ours.peak_mib * 2**20 < 1.5e9)
        rows.append(
            (
                f"{stations:,}",
                f"{ours.cpu_s:.1f}",
                f"{ours.peak_mib:.0f}",
                f"{100 * inside:.0f}",
                met,
            )
        )
    print_table(
        [
            "Stations, whole process",
            "CPU, s",
            "Peak, MiB",
            "Truth in its interval, %",
            "20 s, 1.5 GB",
        ],
        rows,
    )
    growth = seconds[1] / seconds[0]
    print(f"Ten times the stations cost {growth:.1f} times as much (15: {verdict(growth <= 15)})\n")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (solver, peer, large)}
    print(f"Network on {machine()}\n")
    with tempfile.TemporaryDirectory() as bytecode:
        # Both programs are timed with their modules compiled, as they are once installed.
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        os.environ.setdefault("PYTHONPYCACHEPREFIX", bytecode)
        for name in sys.argv[1:] or parts:
            parts[name]()
