"""Ties made from a route, for tests of the loop method."""

import numpy as np

from gravlogger.survey.arrays import codes
from gravlogger.survey.loops import close_loops
from gravlogger.survey.places import Places
from gravlogger.survey.solution import Meter, Observations, Ties
from gravlogger.survey.terms import GRAVITY_TERMS


class Walk:
    """A route such as ``A B A | A ! C``: a bar starts the next day's run and ``!`` marks a tare.

    ``bases`` gives each base's value and error.
    """

    def __init__(self, route, bases, step_h=0.25, scale_sd=0.0):
        visits, run, hours, tare = [], 0, 0.0, False
        for word in route.split():
            if word == "|":
                run, hours = run + 1, 24.0 * (run + 1)
            elif word != "!":
                visits.append((word, run, hours, tare))
                hours += step_h
            tare = word == "!"
        self.visited, self.run, self.hours, self.tare = map(np.array, zip(*visits, strict=True))
        self.station, self.names = codes(self.visited.tolist())
        known = np.array([bases.get(name, (np.nan, np.nan)) for name in self.names], dtype=float)
        self.places = Places.of(
            len(self.names),
            station=self.names,
            base=[name in bases for name in self.names],
            gravity_mgal=known[:, 0],
            gravity_sd_mgal=known[:, 1],
        )
        self.meters = [Meter("G1", "lacoste", scale_sd=scale_sd)]

    def readings(self, truth, drift_mgal_per_h=0.0):
        return np.array([truth[name] for name in self.visited]) + drift_mgal_per_h * self.hours

    def ties(self, readings, **columns):
        observations = Observations.of(
            len(self.station),
            station=self.station,
            run=self.run,
            time_s=1.7e9 + self.hours * 3600,
            reading_mgal=readings,
            tare=self.tare,
            **columns,
        )
        return Ties(observations, self.meters, [str(run) for run in range(self.run[-1] + 1)])

    def solve(self, readings, **columns):
        return close_loops(self.ties(readings, **columns), self.places)

    def by_name(self, values):
        return dict(zip(self.names, values.tolist(), strict=True))


def gravity_sd(stations):
    return np.sqrt(sum(getattr(stations, f"{term}_sd_mgal") ** 2 for term in GRAVITY_TERMS))
