"""What a meter feels beyond a station's own gravity: the tide, microseisms and earthquakes."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from gravlogger.physics.tides import body_tide_mgal
from gravlogger_simulator.chance import random_stream
from gravlogger_simulator.scenario.ground import GroundPlan

_NODE_S, _NODES = 120, 120
"""Straight lines between nodes this close miss the tide by 0.005 µGal at most."""
_M2_RAD_PER_S = math.tau / 44_714.16
_MICROSEISM_WAVES, _MICROSEISM_PERIODS_S = 4, (4.0, 8.0)
_QUAKE_PERIODS_S = (40.0, 15.0)
"""Surface waves disperse: the long ones come first."""


@dataclass(frozen=True, slots=True)
class Site:
    station: str
    latitude: float
    longitude: float
    height_m: float
    gravity_mgal: float
    """At the mark, without the tide."""


class Earth:
    def __init__(self, plan: GroundPlan, seed: int) -> None:
        self._plan = plan
        random = random_stream(seed, "earth")
        self._loading_phase = random.uniform(0, math.tau)
        self._amplitude_mgal = plan.microseism_mgal * math.sqrt(2 / _MICROSEISM_WAVES)
        self._waves = [
            (math.tau / random.uniform(*_MICROSEISM_PERIODS_S), random.uniform(0, math.tau))
            for _ in range(_MICROSEISM_WAVES)
        ]
        self._quakes: list[tuple[float, float, float]] = []

    def tide_mgal(self, site: Site, time_s: float) -> float:
        """The change in gravity, which is minus the correction."""
        if not self._plan.tide:
            return 0.0
        node, share = divmod(time_s / _NODE_S, 1)
        block, index = divmod(int(node), _NODES)
        nodes = _tide_corrections_mgal(site.latitude, site.longitude, block)
        loading = math.cos(_M2_RAD_PER_S * time_s + self._loading_phase)
        correction_mgal = nodes[index] + share * (nodes[index + 1] - nodes[index])
        return self._plan.ocean_loading_mgal * loading - correction_mgal

    def quake(self, start_s: float, duration_s: float, amplitude_mgal: float) -> None:
        self._quakes.append((start_s, duration_s, amplitude_mgal))

    def shaking_mgal(self, time_s: float) -> float:
        """The ground's upward acceleration."""
        total = 0.0
        for frequency, phase in self._waves:
            total += math.sin(frequency * time_s + phase)
        total *= self._amplitude_mgal
        for start_s, duration_s, amplitude_mgal in self._quakes:
            if 0 < time_s - start_s < duration_s:
                total += amplitude_mgal * _wave_train(time_s - start_s, duration_s)
        return total


def _wave_train(age_s: float, duration_s: float) -> float:
    """A chirp that peaks at 1 after an eighth of its duration, and has died away at its end."""
    share = age_s / duration_s
    first_hz, last_hz = (1 / period_s for period_s in _QUAKE_PERIODS_S)
    cycles = age_s * (first_hz + (last_hz - first_hz) * share / 2)
    return 8 * share * math.exp(1 - 8 * share) * math.sin(math.tau * cycles)


@lru_cache(maxsize=1024)
def _tide_corrections_mgal(latitude: float, longitude: float, block: int) -> list[float]:
    times_s = (block * _NODES + np.arange(_NODES + 1.0)) * _NODE_S
    corrections: list[float] = body_tide_mgal(times_s, latitude, longitude).tolist()
    return corrections
