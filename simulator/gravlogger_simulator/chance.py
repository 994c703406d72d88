"""Random numbers. Each part has its own stream, so a change to one part leaves the rest alone."""

import math
from random import Random


def random_stream(seed: int, *names: object) -> Random:
    """The same seed and names give the same numbers, on every system."""
    return Random("/".join(map(str, (seed, *names))))


class CorrelatedNoise:
    """A stationary Gauss-Markov process: its autocorrelation is exp(−lag / correlation time)."""

    def __init__(self, random: Random, correlation_s: float) -> None:
        self._gauss = random.gauss
        self._correlation_s = correlation_s
        self._value = random.gauss()

    def after(self, elapsed_s: float) -> float:
        """The next value, of unit variance. Exact for a step of any length."""
        kept = math.exp(-elapsed_s / self._correlation_s)
        self._value = kept * self._value + math.sqrt(1 - kept * kept) * self._gauss()
        return self._value
