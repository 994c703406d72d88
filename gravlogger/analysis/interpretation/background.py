"""What a profile holds besides the body: a zero level, a trend, and the error of the density."""

import numpy as np

from gravlogger.analysis.interpretation.profile import Profile
from gravlogger.survey.arrays import Floats


class Background:
    """Linear terms that are fitted along with a body.

    Weighted values have one more row than there are stations. It is the observation that the
    reduction density is right, to within its error.
    """

    def __init__(self, profile: Profile, *, level: bool, trend: Floats | None = None) -> None:
        """``trend`` has a column of coordinates for each gradient that is to be fitted."""
        self.profile, self.has_level, self.has_trend = profile, level, trend is not None
        terms = [np.ones((len(profile), int(level)))]
        if trend is not None:
            terms.append(trend - trend.mean(axis=0))
        effect_mgal = profile.density_effect_mgal - profile.density_effect_mgal.mean() * level
        self.columns = np.column_stack([*terms, effect_mgal])
        self.unknowns: int = self.columns.shape[1] - 1
        design = self.weighted(self.columns.T).T
        design[-1, -1] = 1
        self._basis, self._triangle = np.linalg.qr(design)
        self.left = self.removed_from(profile.anomaly_mgal)
        """The weighted residuals where there is no body."""

    def weighted(self, values_mgal: Floats) -> Floats:
        """Along the last axis."""
        scaled = values_mgal / self.profile.sd_mgal
        return np.concatenate([scaled, np.zeros((*scaled.shape[:-1], 1))], axis=-1)

    def removed_from(self, values_mgal: Floats) -> Floats:
        weighted = self.weighted(values_mgal)
        return np.asarray(weighted - (weighted @ self._basis) @ self._basis.T)

    def coefficients(self, values_mgal: Floats) -> Floats:
        projected = self.weighted(values_mgal) @ self._basis
        return np.asarray(np.linalg.solve(self._triangle, projected.T).T)

    def fitted_to(self, values_mgal: Floats) -> Floats:
        return np.asarray(self.coefficients(values_mgal) @ self.columns.T)

    def scaled_fit(self, unit_mgal: Floats) -> tuple[Floats, Floats]:
        """The best multiple of each curve, and the weighted residuals that it leaves."""
        shape = self.removed_from(unit_mgal)
        size = np.sum(shape**2, axis=-1)
        mass = (shape @ self.left) / np.where(size > 0, size, np.inf)
        return mass, self.left - mass[..., None] * shape
