"""Reads Jung's features off noisy, unevenly spaced stations.

Smoothing the anomalies themselves would blunt the peak and widen it. So the curve is the best body
of its family plus the smoothed residuals, which keeps whatever the stations say against that body.
Left and right are averaged. The errors come from reading the curve again with noise added.
"""

from dataclasses import dataclass
from math import isfinite, nan, pi, sqrt

import numpy as np

from gravlogger.analysis.interpretation.bodies import Body, Family
from gravlogger.analysis.interpretation.features import WIDTH_SHARES, Features
from gravlogger.analysis.interpretation.fitting import Fit
from gravlogger.analysis.interpretation.profile import Profile
from gravlogger.survey.arrays import Floats

_REPEATS = 40
_POINTS = 601
_WIDTHS = "two_thirds_m", "half_m", "third_m", "quarter_m", "eighth_m"
LOPSIDED = "lopsided"
"""The difference of the slopes at the two half-value points, over their mean."""


@dataclass(frozen=True, eq=False)
class Curve:
    """Turned so that the mass is positive."""

    x: Floats
    """From the body's centre."""
    y: Floats
    guide: Body
    width_m: float

    def at(self, x: float) -> float:
        return float(np.interp(x, self.x, self.y, left=nan, right=nan))

    def slope_at(self, x: float) -> float:
        return float(np.interp(x, self.x, np.gradient(self.y, self.x)))

    def crossing(self, level: float, start: float, direction: int) -> float:
        """Where the curve first passes a level, going from ``start``."""
        ahead = direction * (self.x - start) > 0
        x = np.append(start, self.x[ahead][::direction])
        gap = np.append(self.at(start), self.y[ahead][::direction]) - level
        passed = np.flatnonzero(gap * gap[0] <= 0)
        if not len(passed) or not (row := passed[0]):
            return start if len(passed) else nan
        return float(x[row] - gap[row] * (x[row] - x[row - 1]) / (gap[row] - gap[row - 1]))

    def summit(self, sign: int, low: float, high: float) -> float:
        """Where the curve is highest or lowest between two places, unless that is at an end."""
        rows = np.flatnonzero((low <= self.x) & (self.x <= high))
        best = rows[np.argmax(sign * self.y[rows])]
        if best in (rows[0], rows[-1]):
            return nan
        x, y = self.x[best - 1 : best + 2], self.y[best - 1 : best + 2]
        return float(np.interp(0, -sign * np.diff(y) / np.diff(x), (x[1:] + x[:-1]) / 2))

    def half_width(self, share: float, zero: float = 0.0) -> float:
        level = zero + share * (self.at(0) - zero)
        return (self.crossing(level, 0, 1) - self.crossing(level, 0, -1)) / 2

    def integral(self, side: int, decay: int, moment: int = 0) -> float:
        """Of |x|^moment·Δg over one side, where that falls off as x^−decay far away.

        Beyond the trusted x′, Jung's tail is x′f(x′)/(decay − 1). It is corrected to first order
        for the exponent s that the guide has there, by the factor 1 − (s − decay)/(decay + 1).
        """
        end = min(side * self.x[-1 if side > 0 else 0], 5 * self.width_m)
        if end < 2 * self.width_m:
            return nan
        x = np.linspace(0, end, _POINTS)
        values = x**moment * np.interp(side * x, self.x, self.y)
        near, far = self.guide.anomaly_mgal(self.guide.centre_m + end * np.array([1, 1.001]))
        exponent = np.log(near / far) / np.log(1.001) - moment
        tail = end * values[-1] / (decay - 1) * (1 - (exponent - decay) / (decay + 1))
        return float(np.trapezoid(values, x) + tail)


def read_features(fit: Fit) -> tuple[Features, Curve]:
    """The features of the fit's family with their errors, and the curve that they came from."""
    body, profile = fit.body, fit.background.profile
    noise = np.random.default_rng(0).standard_normal((1 + _REPEATS, len(profile)))
    noise[0] = 0
    noise *= fit.noise * fit.widened * profile.sd_mgal
    left = noise - fit.change_mgal(noise, profile)
    left -= fit.background.fitted_to(left)

    width_m = body.reach_m(0.7 if body.kind.family is Family.ANTISYMMETRIC else 0.5)
    offset_m = profile.distance_m - body.centre_m
    ends = np.arcsinh(offset_m[[0, -1]] / width_m)
    x = width_m * np.sinh(np.linspace(ends[0], ends[1], _POINTS))
    level_ground = Profile.of(x + body.centre_m, x)
    guides = body.anomaly_mgal(level_ground.distance_m) + fit.change_mgal(noise, level_ground)
    # The sharpest part of a curve is as wide as the body is deep.
    window_m = 0.3 * min(width_m, 2 * body.depth_m)
    smoothed = _smooth(offset_m, fit.residual_mgal + left, profile.sd_mgal, x, window_m)
    sign = float(np.sign(body.mass))
    curves = [Curve(x, sign * y, body, width_m) for y in guides + smoothed]
    first, *repeats = map(_READERS[body.kind.family], curves)

    values, deviations = {}, {}
    for name, value in first.items():
        others = np.array([each[name] for each in repeats])
        found = np.isfinite(others)
        if isfinite(value) and (value > 0 or name == LOPSIDED) and found.mean() > 0.8:
            turn = sign if "mgal" in name and name != "half_slope_mgal_per_m" else 1.0
            values[name] = turn * value
            deviations[name] = turn * np.where(found, others - value, 0) / sqrt(found.sum())
    return Features(values, deviations), curves[0]


def _smooth(x: Floats, values: Floats, sd: Floats, at: Floats, least_width: float) -> Floats:
    """Local parabolas under a Gaussian window, which widens outward and over gaps."""
    places = np.unique(x)
    gaps = np.interp(at, (places[1:] + places[:-1]) / 2, np.diff(places))
    widths = np.hypot(np.hypot(least_width, 0.15 * at), 0.7 * gaps)
    smoothed = []
    for rows in np.array_split(np.arange(len(at)), min(1 + len(x) // 500, len(at))):
        u = (x - at[rows, None]) / widths[rows, None]
        weights = np.exp(-0.5 * np.minimum(u**2, 200)) / sd**2
        weights /= weights.sum(axis=1, keepdims=True)
        powers = np.stack([np.ones_like(u), u, u * u], axis=1)
        weighted = powers * weights[:, None]
        # The small ridge holds the parabola down where the window has only two stations.
        normal = weighted @ powers.transpose(0, 2, 1) + np.diag([0, 1e-3, 1e-2])
        smoothed.append(values @ (np.linalg.inv(normal)[:, :1] @ weighted)[:, 0].T)
    return np.hstack(smoothed)


def _symmetric(curve: Curve) -> dict[str, float]:
    extreme = curve.at(0)
    left, right = (-side * curve.slope_at(curve.crossing(extreme / 2, 0, side)) for side in (-1, 1))
    return {
        "extreme_mgal": extreme,
        **{name: curve.half_width(WIDTH_SHARES[name]) for name in _WIDTHS},
        "half_slope_mgal_per_m": (left + right) / 2,
        "integral_mgal_m": curve.integral(-1, 2) + curve.integral(1, 2),
        "area_integral_mgal_m2": pi * (curve.integral(-1, 2, 1) + curve.integral(1, 2, 1)),
        LOPSIDED: 2 * (right - left) / (right + left) if right + left else nan,
    }


def _antisymmetric(curve: Curve) -> dict[str, float]:
    low, high = curve.summit(-1, -curve.width_m, 0), curve.summit(1, 0, curve.width_m)
    least, most = curve.at(low), curve.at(high)
    return {
        "extreme_mgal": (most - least) / 2,
        "extreme_m": (high - low) / 2,
        "centre_slope_mgal_per_m": curve.slope_at(0),
        "side_integral_mgal_m": (curve.integral(1, 3) - curve.integral(-1, 3)) / 2,
        **{
            name: (curve.crossing(most / 2, high, way) - curve.crossing(least / 2, low, -way)) / 2
            for name, way in (("inner_half_m", -1), ("outer_half_m", 1))
        },
    }


def _step(curve: Curve) -> dict[str, float]:
    # No profile reaches the two levels, so the guide supplies what lies beyond its ends.
    ends = np.clip(curve.x[[0, -1]], -6 * curve.width_m, 6 * curve.width_m)
    low, high = np.arctan2(curve.guide.depth_m, -ends) / pi
    step = (curve.at(ends[1]) - curve.at(ends[0])) / (high - low)

    def half_distance(share: float) -> float:
        rise = (0.5 - share) * step
        middle = curve.at(0)
        return (curve.crossing(middle + rise, 0, 1) - curve.crossing(middle - rise, 0, -1)) / 2

    return {
        "step_mgal": step,
        "step_quarter_m": half_distance(1 / 4),
        "step_third_m": half_distance(1 / 3),
        "centre_slope_mgal_per_m": curve.slope_at(0),
    }


_READERS = {Family.SYMMETRIC: _symmetric, Family.ANTISYMMETRIC: _antisymmetric, Family.STEP: _step}
