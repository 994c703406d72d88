"""The speed of the body tide, beside pygtide (ETERNA, HW95 catalogue) and tidegravity (Longman)."""

import numpy as np

from benchmarks.measuring import cpu_seconds, machine, print_table, run_peer, verdict
from gravlogger.physics.tides import body_tide_mgal

START_S = 1_700_006_400
SAMPLES = 86_400
SITE = 48.2, 16.37, 150.0
TIMES_FASTER = {"pygtide": 100, "tidegravity": 1}


def main() -> None:
    day_s = START_S + np.arange(float(SAMPLES))
    ours_s = cpu_seconds(lambda: body_tide_mgal(day_s, *SITE), repeats=15)
    peers = run_peer("benchmarks.peers.tide", START_S, SAMPLES, *SITE)
    peers_s = peers.json() if peers else {}
    rows = [("gravlogger", f"{1000 * ours_s:.1f}", "", "")]
    for peer, target in TIMES_FASTER.items():
        if peer in peers_s:
            ratio = peers_s[peer] / ours_s
            outcome = f"{target}: {verdict(ratio > target)}"
            rows.append((peer, f"{1000 * peers_s[peer]:.1f}", f"{ratio:.1f}", outcome))
        else:
            rows.append((peer, "not installed", "", ""))
    print(f"Tide on {machine()}\n")
    print_table([f"{SAMPLES:,} samples at one site", "CPU, ms", "Times ours", "Target"], rows)

    chance = np.random.default_rng(0)
    limits = (START_S, START_S + 365 * SAMPLES), (-80, 80), (-180, 180), (0, 3000)
    scattered = [chance.uniform(*each, 1_000_000) for each in limits]
    cases = {
        "one occupation of 60 readings": (day_s[:60], *SITE),
        "a million readings, scattered over the Earth and a year": scattered,
    }
    print_table(
        ["Work", "CPU, ms"],
        [
            (name, f"{1000 * cpu_seconds(lambda given=given: body_tide_mgal(*given)):.2f}")
            for name, given in cases.items()
        ],
    )


if __name__ == "__main__":
    main()
