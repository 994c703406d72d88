"""The simulator's speed, the scatter of its Askania, and the demo's errors over many seeds.

``python -m benchmarks.simulator [speed] [askania] [demo]``
"""

import sys
from collections import deque
from functools import partial
from typing import get_args

import numpy as np

from benchmarks.feeding import fed
from benchmarks.measuring import cpu_seconds, machine, print_table
from gravlogger_simulator import Day, Scenario, load_scenario
from gravlogger_simulator.scenario.instruments import AskaniaError
from tests.simulator.bench import askania_scatter_mgal

_EIGHT_HOURS_S = 8 * 3600


def _simulate(scenario: Scenario) -> None:
    deque(Day(scenario).events(), maxlen=0)


def speed() -> None:
    walking = {"route": {"repeats": 3}, "crew": {"reading_s": 138}}
    days = {
        "a survey, meter alone": walking | {"gnss": {"quality": "none"}},
        "a survey, meter and receiver": walking,
        "one station, the beam free all day, meter and receiver": {
            "route": {"order": ["BASE"]},
            "crew": {"reading_s": _EIGHT_HOURS_S},
        },
    }
    rows = []
    for name, changes in days.items():
        scenario = load_scenario(**changes)
        hours = Day(scenario).duration_s / 3600
        rows.append((name, f"{hours:.1f}", f"{cpu_seconds(partial(_simulate, scenario), 3):.2f}"))
    print_table(["A day at 1 Hz", "Hours", "CPU, s"], rows)


def askania() -> None:
    sources = get_args(AskaniaError)
    cases = {source: ([source], 20) for source in sources}
    cases |= {"micrometer and galvanometer": (sources[:2], 200), "all six": (sources, 200)}
    rows = [
        (name, days, f"{askania_scatter_mgal(errors, days):.4f}")
        for name, (errors, days) in cases.items()
    ]
    print_table(["Askania's errors", "Days of 48 stations", "Scatter of a reading, mGal"], rows)


def demo(seeds: int = 60) -> None:
    scenario = load_scenario()
    errors_mgal, advised = [], 0
    for seed in range(seeds):
        day = Day(scenario, seed)
        results = fed(day)
        rows = results.table("stations").rows()
        errors_mgal += [
            row["gravity_mgal"] - day.sites[row["station"]].gravity_mgal for row in rows
        ]
        advised += bool(results.advice)
    rms_mgal, worst_mgal = np.sqrt(np.mean(np.square(errors_mgal))), np.abs(errors_mgal).max()
    print_table(
        ["Seeds of the demo", "Stations", "RMS error, mGal", "Worst, mGal", "Days with advice"],
        [(seeds, len(errors_mgal), f"{rms_mgal:.4f}", f"{worst_mgal:.4f}", advised)],
    )


if __name__ == "__main__":
    print(machine(), end="\n\n")
    for study in (speed, askania, demo):
        if study.__name__ in sys.argv[1:] or not sys.argv[1:]:
            study()
