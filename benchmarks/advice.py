"""How soon planted mistakes raise their advice, how often clean days raise any, and the cost.

``python -m benchmarks.advice [detection] [clean] [speed] [--days N]``

The seeds are 0, 1, 2 and so on. Each also draws where its mistake is made, and the sign.
"""

import argparse
import random
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from benchmarks.feeding import feed
from benchmarks.measuring import cpu_seconds, machine, print_table
from gravlogger.engine.engine import Engine
from gravlogger.engine.importing import File
from gravlogger.engine.live_advice import station_advice
from gravlogger.engine.open_stations import open_stations
from gravlogger.engine.results import Results
from gravlogger.store.trial import Trial
from gravlogger.survey.advice import Advice
from gravlogger.survey.table import as_utc
from gravlogger_simulator import Day, load_scenario

STATIONS, LOOP = 15, 5
CREWS: dict[str, dict[str, Any]] = {
    "feedback meter, RTK": {"meter": "aliod", "gnss": "rtk", "positions": "planned"},
    "feedback meter, levelled, no GNSS": {
        "meter": "aliod",
        "gnss": "none",
        "positions": "levelled",
    },
    "by eye, levelled, no GNSS": {"meter": "lacoste", "gnss": "none", "positions": "levelled"},
    "Askania, levelled, hand-held GNSS": {
        "meter": "askania",
        "gnss": "autonomous",
        "positions": "levelled",
    },
}


class Mistake(NamedTuple):
    kind: str
    """Of the advice that it should raise."""
    events: Callable[[random.Random], dict[str, Any]]
    reoccupations: int = 0
    """How many may pass before the advice comes."""


def _anywhere(draw: random.Random) -> dict[str, Any]:
    occupations = [(f"S{number}", 1) for number in range(1, STATIONS + 1)]
    station, occupation = draw.choice([*occupations, ("BASE", 2), ("BASE", 3), ("BASE", 4)])
    return {"station": station, "occupation": occupation}


def _dial(units: float) -> Callable[[random.Random], dict[str, Any]]:
    return lambda draw: {
        "kind": "misread_dial",
        "error_cu": units * draw.choice((-1, 1)),
        **_anywhere(draw),
    }


def _tilt(draw: random.Random) -> dict[str, Any]:
    return {"kind": "mis_levelling", "cross_arcsec": draw.choice((-60, 60)), **_anywhere(draw)}


def _wrong_name(draw: random.Random) -> dict[str, Any]:
    """A station that was read before is read again, under the name of another such."""
    name = draw.choice([f"S{number}" for number in range(1, 2 * LOOP + 1) if number != 3])
    return {"kind": "wrong_name", "station": "S3", "occupation": 2, "name": name}


def _tare(draw: random.Random) -> dict[str, Any]:
    station = f"S{draw.randint(1, 2 * LOOP)}"
    return {"kind": "tare", "station": station, "size_mgal": draw.choice((-0.1, 0.1))}


MISTAKES = {
    "tilt of 60″": Mistake("tilt", _tilt),
    "dial off by 1": Mistake("dial", _dial(1)),
    "dial off by 10": Mistake("dial", _dial(10)),
    "dial off by 100": Mistake("dial", _dial(100)),
    "wrong name": Mistake("wrong_station", _wrong_name),
    "tare of 0.1 mGal": Mistake("tare", _tare, reoccupations=2),
}


def simulated_day(crew: str, seed: int, *events: dict[str, Any]) -> Day:
    """Three loops of five stations over the default hill, with a repeat in the last."""
    chosen = CREWS[crew]
    names = [f"S{number}" for number in range(1, STATIONS + 1)]
    order = [
        "BASE",
        *names[:5],
        "BASE",
        *names[5:10],
        "BASE",
        *names[10:13],
        "S3",
        *names[13:],
        "BASE",
    ]
    scenario = load_scenario(
        lines=[{"prefix": "S", "count": STATIONS, "start_m": [70, 0], "end_m": [1050, 0]}],
        meters=[{"kind": chosen["meter"], "sends_in_transit": False}],
        gnss={"quality": chosen["gnss"], "interval_s": 10, "sends_in_transit": False},
        papers={"positions": chosen["positions"]},
        crew={"reading_s": 60},
        route={"order": order},
        events=list(events),
    )
    return Day(scenario, seed)


def advice_of(day: Day, first: int = 0) -> Iterator[tuple[list[Advice], list[Advice]]]:
    """For each occupation from the first: the live advice just before the close, and all after."""
    engine = None
    for trial in islice(feed(day), first, None):
        engine = engine or Engine(trial.draft)
        engine.catch_up(trial.draft.end() - 1)
        before = Results(engine)
        live = list(station_advice(before, open_stations(before, trial.draft.origin)))
        yield live, trial.results().advice


class Outcome(NamedTuple):
    live: bool
    in_time: bool
    noticed: bool
    """Advice of any kind came in time."""
    items: int
    """At the end of the day."""


def plant(crew: str, mistake: Mistake, seed: int) -> Outcome:
    day = simulated_day(crew, seed, mistake.events(random.Random(seed)))
    names = [occupation.station for occupation in day.occupations]
    made = next(number for number, occupation in enumerate(day.occupations) if occupation.mishaps)
    again = [number for number in range(made, len(names)) if names[number] in names[:number]]
    due = again[mistake.reoccupations - 1] if mistake.reoccupations else made
    steps = list(advice_of(day, made))

    def right(items: list[Advice]) -> bool:
        named = names[made] if mistake.kind == "wrong_station" else ""
        return any(item.kind == mistake.kind and f" {named}" in item.message for item in items)

    return Outcome(
        any(right(live) for live, _ in steps[: due - made + 1]),
        right(steps[due - made][1]),
        bool(steps[due - made][1]),
        len(steps[-1][1]),
    )


def false_alarms(day: Day) -> set[tuple[str, str]]:
    """Every kind and station that was ever shown, even for a moment."""
    steps = advice_of(day)
    return {(item.kind, item.station) for live, after in steps for item in live + after}


def detection(days: int) -> None:
    rows = []
    for crew, chosen in CREWS.items():
        for name, mistake in MISTAKES.items():
            # By eye there are no levels to log, and an Askania sends its own dial.
            if (chosen["meter"], mistake.kind) not in (("lacoste", "tilt"), ("askania", "dial")):
                live, in_time, noticed, items = np.sum(
                    [plant(crew, mistake, seed) for seed in range(days)], axis=0
                )
                rows.append((crew, name, days, live, in_time, noticed, f"{items / days:.2f}"))
    heading = ["Crew", "Mistake", "Days", "Before the close", "In time", "Any advice", "Items"]
    print_table(heading, rows)


def clean(days: int) -> None:
    makers: dict[str, Callable[[int], Day]] = {
        crew: lambda seed, crew=crew: simulated_day(crew, seed) for crew in CREWS
    }
    for name in ("default", "cavity", "hill", "chain"):
        makers[f"scenario {name}"] = lambda seed, name=name: Day(load_scenario(name), seed)
    rows = []
    for name, make in makers.items():
        count = days if name in CREWS else max(days // 4, 1)
        kinds = Counter(kind for seed in range(count) for kind, _ in false_alarms(make(seed)))
        rows.append((name, count, f"{kinds.total() / count:.2f}", dict(kinds) or ""))
    print_table(["Clean days", "Days", "False alarms a day", "Kinds"], rows)


def large_survey(stations: int, spoilt: bool) -> Results:
    """Loops of 10 and days of 50 stations on a grid. Spoilt, it has a dial error and a tare."""
    draw = np.random.default_rng(0)
    side = int(np.sqrt(stations)) + 1
    east_m, north_m = 100.0 * np.array(np.divmod(np.arange(stations + 1), side))
    gravity_mgal = 5 * np.sin(east_m / 2000) * np.cos(north_m / 3000) + 0.0008 * north_m
    order = np.arange(1, stations + 1).reshape(-1, 5, 10)
    order = np.pad(
        np.pad(order, ((0, 0), (0, 0), (1, 0))).reshape(len(order), -1), ((0, 0), (0, 1))
    )
    day, step = np.indices(order.shape)
    value_mgal = gravity_mgal[order] + 0.001 * step + draw.normal(0, 0.008, order.shape)
    if spoilt:
        value_mgal[1, 3] += 10
        value_mgal[2, 25:] += 0.3
    times = as_utc(1.6e9 + 86400 * day + 300 * step)
    book = zip(order.flat, times.flat, value_mgal.flat, strict=True)
    places = zip(45 + north_m / 111_130, 10 + east_m / 78_850, strict=True)
    files = {
        "book.csv": ["station,time_utc,reading_mgal", *(f"P{n},{t}Z,{v:.4f}" for n, t, v in book)],
        "stations.csv": [
            "station,latitude,longitude,height_m",
            *(f"P{n},{north:.7f},{east:.7f},100" for n, (north, east) in enumerate(places)),
        ],
    }
    trial = Trial()
    texts = [File(name, "\n".join(lines).encode()) for name, lines in files.items()]
    trial.import_files(texts, {"tide": "none"})
    return trial.results()


def speed(_: int) -> None:
    assert large_survey(1500, spoilt=True).advice  # Imports are not what is measured.
    rows = []
    for stations in (1000, 10_000, 100_000):
        for spoilt in (False, True):
            results = large_survey(stations, spoilt)
            results.table("stations")
            spent_s = cpu_seconds(lambda results=results: results.advice, 1, warm_up=False)
            kinds = dict(Counter(item.kind for item in results.advice))
            occupations = len(results.measured.occupations)
            rows.append((f"{stations:,}", f"{occupations:,}", f"{spent_s:.2f}", kinds or "none"))
    print_table(["Stations", "Occupations", "CPU, s", "Advice"], rows)


def main() -> None:
    studies = {study.__name__: study for study in (detection, clean, speed)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="*", help=", ".join(studies))
    parser.add_argument("--days", type=int, default=40)
    arguments = parser.parse_args()
    print(machine())
    for name in arguments.studies or studies:
        studies[name](arguments.days)


if __name__ == "__main__":
    main()
