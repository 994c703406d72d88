"""How often the 95 % intervals hold the truth, over simulated surveys.

    python -m benchmarks.coverage [SURVEYS] [loop|network]

The seeds count up from 0, and the seed alone decides a survey's meter, route and receiver. Bytes
and actions go through the drivers and the engine, without a port. A provisional station is judged
as the crew sees it on closing it, and a closed one at the end of the survey.
"""

import sys
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np

from benchmarks.feeding import feed
from benchmarks.measuring import print_table, verdict
from gravlogger.engine.results import Results
from gravlogger.survey.anomalies import reduce_stations
from gravlogger.survey.places import Places
from gravlogger.survey.settings import Settings
from gravlogger.survey.solution import StationValues
from gravlogger.survey.table import Table
from gravlogger_simulator import Day, load_scenario

KINDS = list(product(("aliod", "askania"), ("loops", "chain"), ("rtk", "autonomous")))
QUANTITIES = ("gravity", "Bouguer, whole", "Bouguer, relative")
STATES = ("provisional", "closed")


@dataclass(frozen=True)
class Sample:
    kind: tuple[str, str, str]
    state: str
    ratios: tuple[float, float, float]
    """Of each quantity's true error to its stated one."""


def simulate(seed: int) -> Day:
    meter, pattern, quality = KINDS[seed % len(KINDS)]
    stations = 12 if pattern == "loops" else 4
    scenario = load_scenario(
        stations=[{"name": "BASE", "base": True}],
        lines=[{"prefix": "S", "count": stations, "start_m": [100, 0], "end_m": [900, 300]}],
        route={"pattern": pattern, "stations_per_loop": 4},
        meters=[{"kind": meter, "sends_in_transit": False}],
        gnss={"quality": quality, "interval_s": 5, "sends_in_transit": False},
        ground={"density_sd": 0.1},
        papers={"terrain": "none"},
    )
    return Day(scenario, seed)


def as_seen(day: Day, method: str) -> Iterator[tuple[str, Results]]:
    """The results after each station's first closing, and then, with no name, at the end."""
    seen = set()
    for occupation, trial in zip(day.occupations, feed(day, {"method": method}), strict=True):
        if occupation.station not in seen:
            seen.add(occupation.station)
            yield occupation.station, trial.results()
    yield "", trial.results()


def ratios(stations: Table, truth: dict[str, dict], settings: Settings) -> np.ndarray:
    """The true anomaly is the same reduction, with the true gravity, position and density."""
    true = [truth[name] for name in stations["station"]]
    columns = {name: [row[name] for row in true] for name in ("latitude", "longitude", "height_m")}
    places = Places.of(len(true), **columns)
    values = StationValues.of(len(true), gravity_mgal=[row["gravity_mgal"] for row in true])
    with_true_density, with_assumed_density = (
        reduce_stations(places, values, None, each)["bouguer_anomaly_mgal"]
        for each in (settings.model_copy(update={"density": true[0]["density"]}), settings)
    )
    gravity_off = stations["gravity_mgal"] - values.gravity_mgal
    anomaly_off = stations["bouguer_anomaly_mgal"] - with_true_density
    # All stations share the base's error, and the density's at their mean height.
    shared = gravity_off[stations["state"] == "base"][0]
    shared += np.mean(with_assumed_density - with_true_density)
    return np.column_stack(
        [
            gravity_off / stations["gravity_sd_mgal"],
            anomaly_off / stations["bouguer_sd_mgal"],
            (anomaly_off - shared) / stations["bouguer_relative_sd_mgal"],
        ]
    )


def study(seeds: Iterable[int], method: str = "loop") -> Iterator[Sample]:
    for seed in seeds:
        day = simulate(seed)
        truth = {row["station"]: row for row in day.truth}
        for station, results in as_seen(day, method):
            if station == "BASE":
                continue
            stations = results.table("stations")
            found = ratios(stations, truth, results.settings)
            judged = stations["station"] == station if station else stations["state"] != "base"
            for state, row in zip(stations["state"][judged], found[judged], strict=True):
                state = "provisional" if station or state == "provisional" else "closed"
                yield Sample(KINDS[seed % len(KINDS)], state, tuple(row))


def coverage(samples: Iterable[Sample]) -> dict[tuple[str, str], np.ndarray]:
    """Per cent for each quantity, by state, for all surveys and for those with each trait."""
    held = defaultdict(list)
    for sample in samples:
        for trait in ("all", *sample.kind):
            held[trait, sample.state].append(np.abs(sample.ratios) < 1.96)
    return {key: 100 * np.mean(each, axis=0) for key, each in held.items()}


def report(samples: list[Sample]) -> None:
    found = coverage(samples)
    traits = dict.fromkeys(["all", *(trait for each in zip(*KINDS, strict=True) for trait in each)])
    print_table(
        ["Surveys", "Stations", *QUANTITIES, "93 to 97"],
        (
            [trait, state, *(f"{each:.1f}" for each in row), verdict(np.abs(row - 95).max() <= 2)]
            for trait, state in product(traits, STATES)
            if (row := found.get((trait, state))) is not None
        ),
    )
    print(f"\n{len(samples):,} stations")


if __name__ == "__main__":
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 1000
    report(list(study(range(count), *sys.argv[2:3])))
