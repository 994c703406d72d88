"""How often the network finds a tare, raises a false one, and holds the truth in its intervals.

Run as ``python -m benchmarks.network_truth [TRIALS]``. The seeds are 0 to TRIALS − 1.
"""

import sys

import numpy as np

from benchmarks.measuring import print_table
from benchmarks.networks import (
    advancing_routes,
    gravity_sd_mgal,
    make_network,
    web_routes,
    with_field_errors,
)
from gravlogger.survey.network import adjust, find_tares
from gravlogger.survey.settings.adjustment import AdjustmentSettings

SETTINGS = AdjustmentSettings(method="network")
DESIGNS = {
    "open line": lambda chance: [list(range(8))],
    "one loop": lambda chance: [[*range(8), 0]],
    "four loops in a day": lambda chance: [
        [*(row for start in (1, 5, 9, 13) for row in (0, *range(start, start + 4))), 0]
    ],
    "chain": lambda chance: [[0, *(row + step for row in range(8) for step in (1, 0, 1))]],
    "web of 50": lambda chance: web_routes(50, chance),
    "600 in advancing runs": lambda chance: advancing_routes(600, chance),
}


def tare_rates(trials, kind=""):
    """Four times round six stations: the shares of tares found in place, and of false alarms."""
    found = false = 0
    for seed in range(trials):
        chance = np.random.default_rng(seed)
        clean = make_network([[*range(6)] * 4], chance, kind=kind, step_h=1 / 3)
        row = chance.integers(6, 19)
        broken = clean.with_step(row, chance.choice([-0.05, 0.05]))
        tares = find_tares(broken.ties, broken.places, SETTINGS)
        found += [tare.after for tare in tares] == [row]
        false += bool(find_tares(clean.ties, clean.places, SETTINGS))
    return found / trials, false / trials


def coverage(design, trials, spread, range_mgal):
    """The share of stations whose 95 % interval holds the truth."""
    inside = []
    for seed in range(trials):
        chance = np.random.default_rng(seed)
        network = make_network(
            DESIGNS[design](chance),
            chance,
            noise_mgal=0,
            bases={0: 0.005},
            meters=2,
            range_mgal=range_mgal,
        )
        network = with_field_errors(network, chance, spread)
        stations = adjust(network.ties, network.places, SETTINGS, quick=True).stations
        error_mgal = stations.gravity_mgal - network.truth_mgal
        inside.append(np.mean((np.abs(error_mgal) < 1.96 * gravity_sd_mgal(stations))[1:]))
    return float(np.mean(inside))


def main(trials=1000):
    print_table(
        ["Kind of meter", "Tares of 0.05 mGal found in place, %", "Clean runs with an alarm, %"],
        [
            (kind, *(f"{100 * rate:.1f}" for rate in tare_rates(trials, kind)))
            for kind in ("lacoste", "cg5", "cg6")
        ],
    )
    cases = {"Typical meters": (0, 5), "Varied meters": (0.4, 5), "Varied, ±100 mGal": (0.4, 100)}
    print_table(
        ["95 % intervals that hold, %", *cases],
        [
            (design, *(f"{100 * coverage(design, trials, *each):.1f}" for each in cases.values()))
            for design in DESIGNS
        ],
    )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
