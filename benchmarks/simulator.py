"""The simulator's speed, and the scatter of its Askania: ``python -m benchmarks.simulator``."""

from collections import deque
from functools import partial
from typing import get_args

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


if __name__ == "__main__":
    print(machine(), end="\n\n")
    speed()
    askania()
