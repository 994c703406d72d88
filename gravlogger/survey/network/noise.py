"""The errors of a network's rows, by the term of the budget that each belongs to.

Least squares is linear, so with h the influence of the rows on a result and Σ their covariance,
the result's variance is hᵀΣh. ``variances`` gives that for a few results. For all stations at once,
``probes`` gives a matrix L with LLᵀ = Σ, whose columns are adjusted like data, then squared and
summed. Where L would be too wide, its columns are added up with random signs into fewer, which
keeps the expected sum and makes it an estimate (Hutchinson 1989).
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from gravlogger.survey.arrays import Floats, Integers, row_squares
from gravlogger.survey.network.model import Model
from gravlogger.survey.places import ASSUMED_BASE_SD_MGAL

_EXACT_UP_TO_ROWS = 400
# Periods of M2, S2, K1 and O1, and a typical share of each in what a tide model leaves out.
_TIDE_PERIODS_H = np.array([12.4206, 12.0, 23.9345, 25.8193])
_TIDE_SHARES = np.array([0.55, 0.1, 0.2, 0.15])


def _tide_waves(time_s: Floats, sd_mgal: Floats) -> Floats:
    if not sd_mgal.any():
        return np.zeros((len(time_s), 0))
    turns = time_s[:, None] / (3600 * _TIDE_PERIODS_H)
    # Single precision is ample for an error, and several times as fast.
    angle = (2 * np.pi * (turns - np.floor(turns))).astype(np.float32)
    amplitude = sd_mgal[:, None] * np.sqrt(_TIDE_SHARES)
    return np.hstack([amplitude * np.cos(angle), amplitude * np.sin(angle)])


@dataclass(frozen=True)
class Noise:
    """Variances in mGal², one for each observation unless stated."""

    model: Model
    reading: Floats
    setup: Floats
    """Shared by the readings of one occupation."""
    wander_per_h: Floats
    rate_per_h2: Floats
    """Of a drift rate that the run has no unknown for."""
    tide: Floats
    """Not variances, but waves of unknown amplitude: a column for each, at its standard error."""
    scale: Floats
    """For each meter, of a scale factor that is not estimated."""
    base: Floats
    """For each weighted known value."""

    @classmethod
    def starting(cls, model: Model) -> Self:
        rows = model.observations
        base = model.known_sd_mgal[model.weighted] ** 2
        scale = np.array([(meter.scale_sd / meter.scale) ** 2 for meter in model.ties.meters])
        if model.settings.error_model == "formal":
            stated = rows.sd_mgal[model.stated]
            usual = np.median(stated) if len(stated) else ASSUMED_BASE_SD_MGAL
            reading, none = np.where(model.stated, rows.sd_mgal, usual) ** 2, np.zeros(model.count)
            return cls(
                model, reading, none, none, none, np.zeros((model.count, 0)), 0 * scale, base
            )
        unstated = model.of_kind("reading_sd_mgal") ** 2 / rows.count
        return cls(
            model,
            np.where(model.stated, rows.sd_mgal**2, unstated),
            model.of_kind("setup_sd_mgal") ** 2,
            model.of_kind("wander_mgal_per_root_h") ** 2,
            model.of_kind("drift_sd_mgal_per_h") ** 2,
            _tide_waves(rows.time_s, np.nan_to_num(rows.tide_sd_mgal)),
            scale,
            base,
        )

    @property
    def weights(self) -> Floats:
        return 1 / np.concatenate([self.reading + self.setup, self.base])

    def times(self, factor: float) -> Self:
        return replace(self, reading=self.reading * factor, base=self.base * factor)

    def probes(self, term: str, width: int) -> Floats:
        """``width`` is how many columns a large network may spend on this term."""
        model = self.model
        every = np.arange(model.count)
        if term == "base":
            rows = np.arange(len(self.base))
            return self._folded(model.count + rows, rows, self.base, width)
        if term == "reading":
            return self._folded(every, every, self.reading, width)
        if term == "setup":
            return self._folded(every, model.occupation, self.setup, width)
        if term == "drift":
            return self._drift_probes(width)
        return model.padded(
            self.tide if term == "tide" else self.scale_patterns(model.observations.reading_mgal)
        )

    def variances(self, influence: Floats) -> dict[str, Floats]:
        """Each term's exact variance of the results whose influences are the columns."""
        model = self.model
        own, starts = influence[: model.count], np.flatnonzero(model.opens_run)
        setups = np.flatnonzero(np.diff(model.occupation, prepend=-1))
        # A run's offsets take up any constant, so its influences sum to 0, and a step acts
        # through the sum of those before it as well as through those after it.
        before = np.cumsum(own, axis=0) - own
        rates = np.add.reduceat(own * model.hours[:, None], starts)
        return {
            "reading": self.reading @ own**2,
            "setup": row_squares(np.add.reduceat(own * np.sqrt(self.setup)[:, None], setups).T),
            "drift": self._steps() @ before**2 + self._unmeasured_rate()[starts] @ rates**2,
            "tide": row_squares(own.T @ self.tide),
            "scale": row_squares(own.T @ self.scale_patterns(model.observations.reading_mgal)),
            "base": self.base @ influence[model.count :] ** 2,
        }

    def _folded(self, rows: Integers, source: Integers, variance: Floats, width: int) -> Floats:
        """Independent sources of error, each in a column of its own while there are enough."""
        total = len(self.model.station)
        if not variance.any():
            return np.zeros((total, 0))
        sources = source[-1] + 1
        width = sources if total <= _EXACT_UP_TO_ROWS else min(width, sources)
        signs = np.where(np.random.default_rng(width).random(sources) < 0.5, -1.0, 1.0)
        matrix = np.zeros((total, width))
        matrix[rows, source % width] = signs[source] * np.sqrt(variance)
        return matrix

    def _steps(self) -> Floats:
        """The variance that the random walk gains since the observation before."""
        return self.wander_per_h * np.maximum(np.diff(self.model.hours, prepend=0), 0)

    def _unmeasured_rate(self) -> Floats:
        return np.asarray(self.rate_per_h2 * (self.model.degree[self.model.observations.run] == 0))

    def _drift_probes(self, width: int) -> Floats:
        """A run's first row has no step, so its place among the sources goes to the run's rate."""
        model = self.model
        every, opens = np.arange(model.count), model.opens_run
        matrix = self._folded(
            every, every, np.where(opens, self._unmeasured_rate(), self._steps()), width
        )
        if matrix.size:
            walk, first = matrix[: model.count], model.first_row[model.observations.run]
            column = first % walk.shape[1]
            rate = walk[first, column]
            walk[opens] = 0
            # What earlier runs add to the sum is constant within a run, and its offset takes it.
            np.cumsum(walk, axis=0, out=walk)
            walk[every, column] += rate * model.hours
        return matrix

    def scale_patterns(self, reading_mgal: Floats) -> Floats:
        """What one standard error of each held scale factor does to the readings."""
        model, rows = self.model, self.model.observations
        held = self.held_meters
        lever_mgal = model.about_stretch_mean(reading_mgal)[:, None]
        return np.asarray((rows.meter[:, None] == held) * np.sqrt(self.scale[held]) * lever_mgal)

    @property
    def held_meters(self) -> Integers:
        """The meters whose scale factor is taken as given, and has an error."""
        return np.flatnonzero((self.scale > 0) & ~self.model.estimated)
