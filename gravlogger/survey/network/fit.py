"""One least-squares fit, with the errors that belong to it."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from gravlogger.survey.arrays import Floats, ratio, row_squares
from gravlogger.survey.network.learning import Lesson, learn
from gravlogger.survey.network.least_squares import Estimate
from gravlogger.survey.network.model import Model
from gravlogger.survey.network.noise import Noise
from gravlogger.survey.terms import GRAVITY_TERMS

# Columns that a large network spends on each term. The first two only share out an exact sum.
_PROBES = {"reading": 6, "setup": 6, "drift": 64, "tide": 0, "scale": 0, "base": 32}
_SMALLEST_UNIT_VARIANCE = 1e-12
_LEAST_BASE_REDUNDANCY = 0.01
_MOST_LESSONS = 5
_BALANCED = 2.0


class Fit:
    """``shrink`` is a factor on the weight of each observation."""

    def __init__(self, model: Model, shrink: Floats | None = None) -> None:
        self.model = model
        self.shrink = np.ones(model.count) if shrink is None else shrink
        start = Noise.starting(model)
        self.start = replace(
            start, reading=start.reading / self.shrink, setup=start.setup / self.shrink
        )
        self.first_system = self.system = model.settle(self.start.weights)
        self.first_estimate = self.estimate = self.system.refined_estimate(model.values)
        self.freedom = round(self.system.redundancy.sum())
        self.lesson: Lesson | None = None
        self.noise = self.start
        if model.settings.error_model == "full":
            self._learn()
        elif self.freedom:
            self.noise = self.start.times(max(self.unit_variance, _SMALLEST_UNIT_VARIANCE))

    def _learn(self) -> None:
        """A poor meter's errors spread to a good one's residuals until the weights are right."""
        factors = np.ones((2, len(self.model.ties.meters)))
        for _ in range(_MOST_LESSONS):
            self.lesson = learn(self.start, self.system, self.estimate, factors)
            self.noise = self.lesson.noise
            self._reweight()
            judged = [not each.setup_assumed for each in self.lesson.errors]
            change, factors = (self.lesson.factors / factors)[0, judged], self.lesson.factors
            if self.model.shares_setups:
                self.freedom = round(self.lesson.freedom)
            if not len(change) or change.max() < _BALANCED * change.min():
                break

    def _reweight(self) -> None:
        model = self.model
        change = (self.noise.weights / self.system.weights)[: model.count]
        if np.ptp(change) < 1e-12 * change[0] and not (model.bases_pull or model.estimated.any()):
            return  # One factor on all weights moves nothing.
        # A factor on noisy readings would shrink to hide their noise, so it goes on adjusted ones.
        excess = self.scale_excess[model.observations.meter]
        noise_mgal = self.estimate.residuals[: model.count] / (1 + excess)
        values = model.values.copy()
        values[: model.count] += excess * noise_mgal
        self.system = model.factorise(
            self.noise.weights, model.observations.reading_mgal - noise_mgal
        )
        self.estimate = self.system.refined_estimate(values)

    @cached_property
    def unit_variance(self) -> float:
        """How the residuals compare with the errors that were given or assumed."""
        if not self.freedom:
            return np.nan
        if self.lesson:
            return float(self.lesson.unit_variance)
        return float(self.system.weights @ self.estimate.residuals**2 / self.freedom)

    @property
    def scale_excess(self) -> Floats:
        """Each meter's estimated factor, less 1."""
        excess, estimated = np.zeros(len(self.model.ties.meters)), self.model.estimated
        excess[estimated] = self.estimate.unknowns[self.model.scale_column[estimated]]
        return excess

    @property
    def gravity_mgal(self) -> Floats:
        return np.where(self.model.tied, self.model.start_mgal + self.estimate.gravity, np.nan)

    @cached_property
    def _probed(self) -> dict[str, Estimate]:
        widths = _PROBES
        if self.model.shares_setups:
            widths = widths | {"reading": _PROBES["drift"], "setup": _PROBES["drift"]}
        return {
            term: self.system.estimate(self.noise.probes(term, widths[term]))
            for term in GRAVITY_TERMS
        }

    @property
    def base_factor(self) -> float:
        return self.lesson.base_factor if self.lesson else 1.0

    @property
    def usual_variance(self) -> Floats:
        """Of each observation at its full weight."""
        return (self.noise.reading + self.noise.setup) * self.shrink

    def sd_mgal(self, influence: Floats) -> Floats:
        """The whole error of each result whose influences are a column."""
        terms = self.noise.variances(influence)
        terms["base"] *= self.base_factor
        return np.asarray(np.sqrt(sum(terms.values())))

    def station_variances(self) -> dict[str, Floats]:
        terms = {term: row_squares(probed.gravity) for term, probed in self._probed.items()}
        if not self.model.shares_setups:
            # The weights are inverse variances but for a factor, and a lone base may have its own.
            factor = self.system.weights / self.noise.weights
            exact = self.system.station_variance * factor[0]
            own = np.maximum(exact - terms["base"] * factor[0] / factor[-1], 0)
            terms["base"] = (exact - own) * factor[-1] / factor[0]
            probed = terms["reading"] + terms["setup"]
            share = ratio(terms["setup"], probed)
            terms["setup"] = own * share
            terms["reading"] = own * (1 - share)
        terms["base"] = terms["base"] * self.base_factor
        return terms

    def unshared_variance(self) -> Floats:
        """What bases and scale factors do to each station, less what they do to the mean of all."""
        base, scale = (self._probed[term].gravity for term in ("base", "scale"))
        effect = np.hstack([base * np.sqrt(self.base_factor), scale])
        read = self.model.tied & (self.model.occupation_counts > 0)
        return row_squares(effect - read @ effect / max(read.sum(), 1))

    @cached_property
    def residual_sd_mgal(self) -> Floats:
        redundancy = self.system.redundancy
        variance, others = redundancy / self.noise.weights, ["drift", "tide", "scale"]
        if self.model.shares_setups:
            variance, others = np.zeros(len(variance)), list(GRAVITY_TERMS)
        for term in others:
            variance = variance + row_squares(self._probed[term].residuals)
        return np.where(redundancy > 0, np.sqrt(variance), 0)

    @cached_property
    def standardised(self) -> Floats:
        """Each residual over its standard error, and 0 where nothing checks the row."""
        checked = np.ones(len(self.model.station))
        if self.model.estimated.any():
            # Two bases that set a scale keep a trace of redundancy, which comes from noise alone.
            bases = slice(self.model.count, None)
            checked[bases] = self.system.redundancy[bases] > _LEAST_BASE_REDUNDANCY
        return ratio(self.estimate.residuals, self.residual_sd_mgal * checked)
