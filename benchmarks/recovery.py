"""How often the 95 % intervals of ``density`` and ``interpret`` hold the truth.

    python -m benchmarks.recovery [hill] [cavity] [profiles] [noise] [--seeds 100] [--keep FOLDER]

``hill`` and ``cavity`` log a simulated survey through a port for each seed from 0 up, and run the
commands on the survey file. ``profiles`` fits each body to noisy profiles of itself, and ``noise``
counts the bodies that are found in noise alone. A refusal counts as a miss.
"""

import argparse
import io
import json
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import redirect_stderr, redirect_stdout, suppress
from dataclasses import dataclass
from math import nan
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.measuring import machine, print_table
from gravlogger.analysis.interpretation.background import Background
from gravlogger.analysis.interpretation.bodies import KINDS, Body
from gravlogger.analysis.interpretation.fitting import fit_body
from gravlogger.analysis.interpretation.from_profile import interpret_profile
from gravlogger.analysis.interpretation.profile import Profile
from gravlogger.cli.main import main as gravlogger
from gravlogger_simulator import load_scenario


@dataclass(frozen=True)
class Trial:
    truth: float
    value: float = nan
    low: float = nan
    high: float = nan

    @property
    def covered(self) -> bool:
        return self.low <= self.truth <= self.high


def _output(*arguments: object) -> str:
    with (
        redirect_stdout(io.StringIO()) as out,
        redirect_stderr(io.StringIO()),
        suppress(SystemExit),
    ):
        gravlogger([str(each) for each in arguments])
    return out.getvalue()


def _rows(*arguments: object) -> list[dict[str, Any]]:
    return list(json.loads(_output(*arguments, "--format", "json") or "[]"))


def _log(scenario: str, seed: int, folder: Path) -> Path:
    survey = folder / f"{scenario}{seed}.grav"
    options = "--scenario", scenario, "--seed", seed, "--keep", survey
    if not survey.exists() and not _output("demo", "--headless", "--speed", "max", *options):
        raise RuntimeError(f"the demo of '{scenario}' failed with seed {seed}")
    return survey


def hill_trials(seed: int, folder: Path) -> Iterator[tuple[str, Trial]]:
    survey, truth = _log("hill", seed, folder), load_scenario("hill").ground.density
    for options in ([], ["--trend"]):
        rows = [row for row in _rows("density", survey, *options) if row["method"] == "parasnis"]
        found = [row[name] for row in rows for name in ("density", "low95", "high95")]
        yield " ".join(["hill: density", *options]), Trial(truth, *found)


def cavity_trials(seed: int, folder: Path) -> Iterator[tuple[str, Trial]]:
    survey, truth = _log("cavity", seed, folder), load_scenario("cavity").ground.bodies[0].depth_m
    for options in (["--body", "sphere"], []):
        rows = [row for row in _rows("interpret", survey, *options) if row["route"] == "fit"]
        found = [[row[f"depth_{end}m"] for end in ("", "low95_", "high95_")] for row in rows]
        if options:
            yield "cavity: interpret --body sphere", Trial(truth, *(found[0] if found else ()))
        elif found:
            values, lows, highs = zip(*found, strict=True)
            yield "cavity: interpret, first body", Trial(truth, *found[0])
            yield "cavity: interpret, all bodies", Trial(truth, values[0], min(lows), max(highs))
        else:
            yield from (
                (f"cavity: interpret, {each}", Trial(truth))
                for each in ("first body", "all bodies")
            )


def profile_trials(seed: int, _: Path) -> Iterator[tuple[str, Trial]]:
    """41 uneven stations over ten depths to each side, with noise of 1.5 % of the anomaly."""
    chance = np.random.default_rng(seed)
    for name in KINDS:
        distance_m = np.linspace(-300, 300, 41) + chance.normal(0, 4, 41)
        anomaly_mgal = Body(name, 30, 1e6, 60).anomaly_mgal(distance_m)
        anomaly_mgal += chance.normal(0, 0.015 * np.ptp(anomaly_mgal), 41)
        fit = fit_body(name, Background(Profile.of(distance_m, anomaly_mgal), level=True))
        yield f"profile: {name}", Trial(30, fit.body.depth_m, *fit.depth95_m)


def false_bodies(seeds: int) -> Iterator[tuple[int, int]]:
    for count in (10, 25, 60):
        noises = (np.random.default_rng(seed).normal(0, 0.01, count) for seed in range(seeds))
        profiles = (Profile.of(np.arange(count) * 10, each) for each in noises)
        yield count, sum(interpret_profile(each).answered for each in profiles)


def _summary(trials: list[Trial]) -> list[str]:
    errors = np.array([each.value - each.truth for each in trials])
    margins = [(each.high - each.low) / 2 for each in trials]
    figures = np.nanmean(errors), np.sqrt(np.nanmean(errors**2)), np.nanmedian(margins)
    counts = sum(each.covered for each in trials), int(np.isnan(errors).sum())
    return [f"{trials[0].truth:g}", *map(str, counts), *(f"{each:.3g}" for each in figures)]


def main() -> None:
    studies = {"hill": hill_trials, "cavity": cavity_trials, "profiles": profile_trials}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="*", default=[*studies, "noise"])
    parser.add_argument("--seeds", type=int, default=100)
    parser.add_argument(
        "--keep", type=Path, help="a folder that keeps the surveys for the next run"
    )
    asked = parser.parse_args()
    print(f"{machine()}; seeds 0 to {asked.seeds - 1}\n")
    for study in asked.studies:
        if study == "noise":
            print_table(["stations of pure noise", "given a depth"], false_bodies(asked.seeds))
            continue
        trials = defaultdict(list)
        for seed in range(asked.seeds):
            with tempfile.TemporaryDirectory() as folder:
                for label, trial in studies[study](seed, asked.keep or Path(folder)):
                    trials[label].append(trial)
        print_table(
            ["case", "truth", "covered", "refused", "bias", "rms error", "median half interval"],
            ([label, *_summary(each)] for label, each in trials.items()),
        )


if __name__ == "__main__":
    main()
