"""The loop method's speed, and its coverage for meters that are unlike their kind.

python -m benchmarks.loops
"""

import numpy as np

from benchmarks.measuring import cpu_seconds, machine, print_table
from benchmarks.networks import gravity_sd_mgal, make_network, web_routes
from gravlogger.survey.anomalies import reduce_stations
from gravlogger.survey.loops import close_loops
from gravlogger.survey.meter_kinds import meter_kind
from gravlogger.survey.settings import Settings

SURVEYS = 200


def loop_routes(loops):
    """Days of up to five loops, each of ten new stations."""
    walks = [[*range(10 * loop + 1, 10 * loop + 11), 0] for loop in range(loops)]
    return [np.concatenate([[0], *walks[day : day + 5]]) for day in range(0, loops, 5)]


def chain_routes(stations):
    return [[each for link in range(stations - 1) for each in (link, link + 1, link)]]


def speed(name, routes):
    network = make_network(routes, np.random.default_rng(0))
    places = network.places.with_columns(latitude=45.0, height_m=network.truth_mgal % 1000)
    values, settings = close_loops(network.ties, places).stations, Settings()
    seconds = (
        cpu_seconds(lambda: close_loops(network.ties, places), 3),
        cpu_seconds(lambda: reduce_stations(places, values, None, settings), 3),
    )
    return [name, f"{len(network.rows):,}", *(f"{1000 * each:.0f}" for each in seconds)]


def coverage(loops, times):
    """Per cent, for a meter whose scatter is so many times that of its kind."""
    kind, held = meter_kind(""), []
    noise_mgal = times * np.hypot(kind.reading_sd_mgal, kind.setup_sd_mgal)
    for seed in range(SURVEYS):
        chance = np.random.default_rng(seed)
        network = make_network(
            loop_routes(loops), chance, noise_mgal=noise_mgal, step_h=0.1, range_mgal=1
        )
        stations = close_loops(network.ties, network.places).stations
        off_mgal = np.abs(stations.gravity_mgal - network.truth_mgal)
        held.append((off_mgal < 1.96 * gravity_sd_mgal(stations))[1:])
    return f"{100 * np.mean(held):.0f}"


if __name__ == "__main__":
    print(machine())
    shapes = [
        ("loops from one base", loop_routes(890)),
        ("loops from one base", loop_routes(10_000)),
        ("a web of field bases", web_routes(3330, np.random.default_rng(0))),
        ("one chain", chain_routes(100)),
        ("one chain", chain_routes(1000)),
    ]
    print_table(["Route", "Occupations", "Loops, ms", "Anomalies, ms"], (speed(*s) for s in shapes))
    sizes = 1, 3, 10, 30
    print_table(
        ["Scatter against the kind's", *(f"Held, {loops} loops" for loops in sizes)],
        ([times, *(coverage(loops, times) for loops in sizes)] for times in (0.3, 1, 3, 10)),
    )
