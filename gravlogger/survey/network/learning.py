"""Replaces the starting errors of the full error model by what the residuals show.

Set-up errors are independent and wander is smooth. So each meter's residuals are split into the
means of a few consecutive ties and the scatter about those means, and the two sums of squares are
compared with what each source of error would leave there.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from gravlogger.survey.arrays import Floats, ratio, row_squares
from gravlogger.survey.meter_errors import Evidence, MeterErrors, learn_errors
from gravlogger.survey.network.least_squares import Estimate, LeastSquares
from gravlogger.survey.network.model import Model
from gravlogger.survey.network.noise import Noise

_TIES_IN_BLOCK = 4
# Sums over many rows need few probes: this many entries give them to a few per cent.
_PROBE_ENTRIES = 20_000
# A starting value counts as this many degrees of freedom.
STARTING_FREEDOM = 4


@dataclass(frozen=True)
class Lesson:
    noise: Noise
    errors: list[MeterErrors]
    factors: Floats
    """A row of set-up factors and one of wander factors, with a column for each meter."""
    variance_factor: Floats
    """Each meter's sum of squares, over what its starting errors would give."""
    unit_variance: float
    """The same for the whole network."""
    freedom: float
    """Among whole occupations, however many readings they have."""
    scale_shift: Floats
    """How far the residuals want each held scale factor moved, in its standard errors."""
    base_factor: float
    """At least 1: how much more the known values disagree than their errors allow."""


def learn(start: Noise, system: LeastSquares, estimate: Estimate, so_far: Floats) -> Lesson:
    """``so_far`` holds the factors that ``system`` was weighted with: see ``Lesson.factors``."""
    model, sums = start.model, _Sums(start.model, system.weights)
    reading, known, setup, wander = _expected(_with_factors(start, so_far), system, sums)
    freedom, setup, wander = reading + setup, setup / so_far[0], wander / so_far[1]
    shift, residuals = _without_scale_errors(start, system, estimate.residuals)
    seen = sums.of(residuals[:, None])
    errors = [
        learn_errors(Evidence(*(each[:, meter] for each in (seen, freedom, known, setup, wander))))
        for meter in range(len(model.ties.meters))
    ]
    factors = np.array([(each.setup_factor, each.wander_factor) for each in errors]).T
    noise = replace(
        _with_factors(start, factors),
        rate_per_h2=_rate_variance(start, estimate, factors[1][model.observations.meter]),
        scale=start.scale * np.maximum(1, shift**2),
    )

    due = (known + setup + wander).sum(axis=0)
    meter_factor = ratio(seen.sum(axis=0), due, np.nan, least=1e-3)
    bases = slice(model.count, None)
    base_squares = system.weights[bases] @ residuals[bases] ** 2
    base_freedom, freedom = system.redundancy[bases].sum(), freedom.sum(axis=0)
    squares = np.nansum(meter_factor * freedom) + base_squares
    return Lesson(
        noise,
        errors,
        factors,
        meter_factor,
        squares / max(freedom.sum() + base_freedom, 1e-9),
        freedom.sum() + base_freedom,
        shift,
        max(1, (STARTING_FREEDOM + base_squares) / (STARTING_FREEDOM + base_freedom)),
    )


def _with_factors(start: Noise, factors: Floats) -> Noise:
    setup, wander = factors[:, start.model.observations.meter]
    return replace(
        start,
        reading=start.reading * np.where(start.model.stated, 1, setup),
        setup=start.setup * setup,
        wander_per_h=start.wander_per_h * wander,
        rate_per_h2=start.rate_per_h2 * wander,
    )


def _expected(noise: Noise, system: LeastSquares, sums: "_Sums") -> list[Floats]:
    """The sums due to stated errors of readings, all that is not learned, set-ups and wander."""
    model = noise.model
    width = max(2, _PROBE_ENTRIES // model.count)

    def due(*probes: Floats) -> Floats:
        return sums.of(system.estimate(np.hstack(probes)).residuals)

    stated = replace(noise, reading=noise.reading * model.stated)
    unstated = replace(noise, reading=noise.reading * ~model.stated)
    reading = due(stated.probes("reading", width))
    return [
        reading,
        reading + due(noise.probes("tide", width), noise.probes("base", 4 * width)),
        due(unstated.probes("reading", width), noise.probes("setup", width)),
        due(noise.probes("drift", 2 * width)),
    ]


class _Sums:
    """Weighted sums of squares: a row for block means and one for the scatter, a column a meter."""

    def __init__(self, model: Model, weights: Floats) -> None:
        rows = np.flatnonzero(model.is_tie)
        _, first, tie, size = np.unique(
            model.occupation[rows], return_index=True, return_inverse=True, return_counts=True
        )
        self._ties = sparse.csr_array(
            (np.sqrt(weights[rows]) / size[tie], (tie, rows)), (len(first), len(weights))
        )
        stretch = model.stretch[rows[first]]
        place = np.arange(len(first)) - np.searchsorted(stretch, stretch)
        opens = place % _TIES_IN_BLOCK == 0
        block = np.cumsum(opens) - 1
        self._blocks = sparse.csr_array(
            (np.bincount(block)[block] ** -0.5, (block, np.arange(len(first)))),
            (opens.sum(), len(first)),
        )
        self._meter = model.observations.meter[rows[first]]
        self._block_meter, self._meters = self._meter[opens], len(model.ties.meters)

    def of(self, residuals: Floats) -> Floats:
        ties = self._ties @ residuals
        total = np.bincount(self._meter, row_squares(ties), self._meters)
        means = np.bincount(self._block_meter, row_squares(self._blocks @ ties), self._meters)
        return np.array([means, np.maximum(total - means, 0)], dtype=float)


def _without_scale_errors(
    noise: Noise, system: LeastSquares, residuals: Floats
) -> tuple[Floats, Floats]:
    """A wrong scale factor is one large error, and must not be taken for many poor set-ups."""
    model = noise.model
    # A factor on the readings as they are could explain any blunder in them, by shrinking it.
    adjusted_mgal = model.observations.reading_mgal - residuals[: model.count]
    marks = system.estimate(model.padded(noise.scale_patterns(adjusted_mgal))).residuals
    weighted = marks.T * system.weights
    normal, right, prior = weighted @ marks, weighted @ residuals, np.eye(marks.shape[1])
    # The more is left unexplained, the less the residuals say about the scale.
    left = system.weights @ (residuals - marks @ np.linalg.solve(normal + prior, right)) ** 2
    unit_variance = float(left / max(system.redundancy.sum(), 1))
    found = np.linalg.solve(normal + prior * max(1, unit_variance), right)
    shift = np.zeros(len(noise.scale))
    shift[noise.held_meters] = -found
    return shift, residuals - marks @ found


def _rate_variance(start: Noise, estimate: Estimate, wander_factor: Floats) -> Floats:
    """A rate that was not measured is like those of the meter's other runs, the longer the more."""
    model = start.model
    meter, meters = model.observations.meter, len(model.ties.meters)
    runs = np.flatnonzero(model.degree > 0)
    span_h, run_meter = model.span_h[runs], meter[model.first_row[runs]]
    rate = 2 * estimate.unknowns[model.drift_column[runs]] / span_h
    weight = np.minimum(span_h / 4, 1) ** 2
    squares = np.bincount(run_meter, weight * rate**2, meters)[meter]
    measured = np.bincount(run_meter, weight, meters)[meter]
    return np.asarray((start.rate_per_h2 * wander_factor + squares) / (1 + measured))
