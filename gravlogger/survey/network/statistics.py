"""The chi-square test of the whole fit, and Pope's (1976) tau test of each residual."""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtri, stdtrit

from gravlogger.survey.arrays import Flags
from gravlogger.survey.network.fit import Fit
from gravlogger.survey.network.learning import STARTING_FREEDOM
from gravlogger.text import counted

_SIGNIFICANCE = 0.05
# Data without noise leave residuals of rounding, which no test should judge.
_SMALLEST_OUTLIER_MGAL = 1e-5


def tau_limit(fit: Fit) -> float:
    """τ = t·√(r / (r − 1 + t²)), with the significance shared among all checked rows."""
    freedom = fit.freedom + (STARTING_FREEDOM if fit.lesson else 0)
    if not fit.freedom or freedom < 2:
        return np.inf
    each = 1 - (1 - _SIGNIFICANCE) ** (1 / np.count_nonzero(fit.system.redundancy))
    student = -stdtrit(freedom - 1, each / 2)
    return float(student * np.sqrt(freedom / (freedom - 1 + student**2)))


def fails_tau_test(fit: Fit) -> Flags:
    """For the observations, and then the weighted known values."""
    large = np.abs(fit.estimate.residuals) > _SMALLEST_OUTLIER_MGAL
    tau = np.abs(fit.standardised)
    # One wrong known value pulls against all the others, which are not to blame.
    bases = tau[fit.model.count :]
    bases[bases < 0.9 * bases.max(initial=0)] = 0
    return np.asarray(large & (tau > tau_limit(fit)))


@dataclass(frozen=True)
class ChiSquare:
    value: float
    low: float
    high: float
    outcome: str
    """``passed``, ``too large``, ``too small`` or ``not possible``."""
    verdict: str


def chi_square_test(fit: Fit) -> ChiSquare:
    """Two-sided, at 95 %, of the residuals against the stated or the usual errors."""
    if not fit.freedom:
        verdict = "Nothing checks the network yet, so its errors are assumed: reoccupy a station."
        return ChiSquare(np.nan, np.nan, np.nan, "not possible", verdict)
    if not (fit.lesson or fit.model.stated.any()):
        verdict = (
            "The readings state no errors to test against. Their residuals give "
            f"{np.sqrt(fit.noise.reading[0]):.4f} mGal for one observation."
        )
        return ChiSquare(np.nan, np.nan, np.nan, "not possible", verdict)
    value, times = fit.unit_variance * fit.freedom, np.sqrt(fit.unit_variance)
    low, high = chdtri(fit.freedom, [1 - _SIGNIFICANCE / 2, _SIGNIFICANCE / 2]).tolist()
    measure = "usual for these meters" if fit.lesson else "expected from the stated errors"
    if value > high:
        verdict = (
            f"The residuals are {times:.1f} times as large as {measure}, and the errors of the "
            "stations have been raised to match. Look for a tare, a wrong station name or known "
            "value, or a drift that needs a higher drift_degree."
        )
        return ChiSquare(value, low, high, "too large", verdict)
    if value < low:
        verdict = (
            f"The residuals are only {times:.2f} times as large as {measure}, and the errors of "
            "the stations follow the residuals."
        )
        return ChiSquare(value, low, high, "too small", verdict)
    return ChiSquare(value, low, high, "passed", f"The residuals are as large as {measure}.")


def statistics(fit: Fit, test: ChiSquare, outliers: Flags) -> dict[str, float | str]:
    """The figures of the whole fit, for the statistics table."""
    model, limit = fit.model, tau_limit(fit)
    residuals = fit.estimate.residuals[: model.count][fit.system.redundancy[: model.count] > 0]
    failed = int(outliers.sum())
    verdict = test.verdict
    if np.isfinite(limit):
        verdict += f" The tau test found {counted(failed, 'outlier') if failed else 'no outlier'}."
    return {
        "observations": model.count,
        "degrees_of_freedom": fit.freedom,
        "residual_rms_mgal": float(np.sqrt(np.mean(residuals**2))) if len(residuals) else np.nan,
        "unit_error": float(np.sqrt(fit.unit_variance)),
        "chi_square": test.value,
        "chi_square_low": test.low,
        "chi_square_high": test.high,
        "chi_square_test": test.outcome,
        "tau_limit": limit if np.isfinite(limit) else np.nan,
        "largest_tau": float(np.abs(fit.standardised).max()),
        "outliers": failed,
        "verdict": verdict,
    }
