"""Made-up networks whose truth is known, for the benchmarks and the tests of the adjustment."""

from dataclasses import dataclass, replace

import numpy as np

from gravlogger.survey.meter_kinds import meter_kind
from gravlogger.survey.places import Places
from gravlogger.survey.solution import Meter, Observations, Ties
from gravlogger.survey.terms import GRAVITY_TERMS

BASE_MGAL = 980_000.0
START_S = 1_700_000_000.0


@dataclass(frozen=True)
class Network:
    ties: Ties
    places: Places
    truth_mgal: np.ndarray

    @property
    def rows(self):
        return self.ties.observations

    def with_rows(self, **columns):
        return replace(
            self, ties=replace(self.ties, observations=self.rows.with_columns(**columns))
        )

    def plus(self, errors_mgal):
        return self.with_rows(reading_mgal=self.rows.reading_mgal + errors_mgal)

    def with_step(self, row, size_mgal):
        after = (np.arange(len(self.rows)) >= row) & (self.rows.run == self.rows.run[row])
        return self.plus(size_mgal * after)


def make_network(
    routes, chance, *, noise_mgal=0.005, bases=None, meters=1, kind="", step_h=0.5, range_mgal=50
):
    """A run for each route, a day apart, with linear drift. ``bases`` maps a row to its error."""
    station = np.concatenate(routes)
    run = np.repeat(np.arange(len(routes)), [len(route) for route in routes])
    hours = step_h * (np.arange(len(run)) - np.searchsorted(run, run))
    truth_mgal = BASE_MGAL + np.r_[0, chance.uniform(-range_mgal, range_mgal, station.max())]
    offset_mgal = chance.normal(4000 - BASE_MGAL, 1, len(routes))
    rate = chance.normal(0, meter_kind(kind).drift_sd_mgal_per_h, len(routes))
    noise = chance.normal(0, noise_mgal, len(run))
    rows = Observations.of(
        len(run),
        meter=run % meters,
        run=run,
        station=station,
        time_s=START_S + 3600 * (24 * run + hours),
        reading_mgal=truth_mgal[station] + offset_mgal[run] + rate[run] * hours + noise,
    )
    known_sd_mgal = np.full(len(truth_mgal), np.nan)
    for row, sd_mgal in ({0: 0.0} if bases is None else bases).items():
        known_sd_mgal[row] = sd_mgal
    places = Places.of(
        len(truth_mgal),
        station=[f"S{row}" for row in range(len(truth_mgal))],
        base=np.isfinite(known_sd_mgal),
        gravity_mgal=truth_mgal + known_sd_mgal * chance.normal(size=len(truth_mgal)),
        gravity_sd_mgal=known_sd_mgal,
    )
    names = [f"R{number}" for number in range(len(routes))]
    meter_list = [Meter(f"M{number}", kind) for number in range(meters)]
    return Network(Ties(rows, meter_list, names), places, truth_mgal)


def web_routes(stations, chance):
    """Runs of 15: an old station, five new, three old from anywhere, the five again, the first."""
    routes = [[0, 1, 2, 3, 4, 0, 2, 4, 1, 3, 4, 3, 2, 1, 0]]
    for start in range(5, stations, 5):
        new, old = list(range(start, start + 5)), chance.choice(start, 4, replace=False).tolist()
        routes.append([old[0], *new, *old[1:], *new[::-1], old[0]])
    return routes


def advancing_routes(stations, chance):
    """Runs of 40 new stations, each tied to three of the latest 120, with one of them repeated."""
    routes = [[0, *range(1, 20), 0, *range(20, 40), 0]]
    for start in range(40, stations, 40):
        old = (start - 1 - chance.choice(min(start, 120), 3, replace=False)).tolist()
        new = list(range(start, start + 40))
        routes.append([old[0], *new[:13], old[1], *new[13:26], old[2], *new[26:], old[0]])
    return routes


def with_field_errors(network, chance, spread=0.0):
    """Add set-up errors, wander and a wrong scale, by meters that vary about their kind's figures.

    ``spread`` is the standard deviation of the logarithm of each figure. The kind's figure is the
    root mean square over its meters.
    """
    rows, meters = network.rows, network.ties.meters
    kind = meter_kind(meters[0].kind)
    setup, wander = np.exp(chance.normal(-(spread**2), spread, (2, len(meters))))[:, rows.meter]
    step_h = np.diff(rows.time_s, prepend=0) / 3600 * (np.diff(rows.run, prepend=-1) == 0)
    steps = chance.normal(0, wander * kind.wander_mgal_per_root_h * np.sqrt(step_h))
    scale = chance.normal(0, [meter.scale_sd for meter in meters])[rows.meter]
    return network.plus(
        chance.normal(0, setup * np.hypot(kind.setup_sd_mgal, kind.reading_sd_mgal))
        + np.cumsum(steps)
        + scale * (rows.reading_mgal - rows.reading_mgal.mean())
    )


def gravity_sd_mgal(stations):
    return np.sqrt(sum(getattr(stations, f"{term}_sd_mgal") ** 2 for term in GRAVITY_TERMS))
