"""What Jung's direct methods read off a curve."""

from collections.abc import Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from math import isfinite, nan
from typing import Self

import numpy as np

from gravlogger.errors import InputError
from gravlogger.survey.arrays import Floats

WIDTH_SHARES = {
    "two_thirds_m": 2 / 3,
    "half_m": 1 / 2,
    "third_m": 1 / 3,
    "quarter_m": 1 / 4,
    "sixth_m": 1 / 6,
    "eighth_m": 1 / 8,
    "tenth_m": 1 / 10,
}
"""Distances from the centre at which a symmetric curve has fallen to a share of its extreme."""

_SIGNED = {
    "extreme_mgal": "mGal",
    "step_mgal": "mGal",
    "integral_mgal_m": "mGal m",
    "area_integral_mgal_m2": "mGal m2",
    "side_integral_mgal_m": "mGal m",
    "centre_slope_mgal_per_m": "mGal/m",
}
_LENGTHS = [
    *WIDTH_SHARES,
    *("extreme_m", "inner_half_m", "outer_half_m", "step_quarter_m", "step_third_m"),
]
UNITS = {**_SIGNED, "half_slope_mgal_per_m": "mGal/m", **dict.fromkeys(_LENGTHS, "m")}


@dataclass(frozen=True, eq=False)
class Features:
    values: dict[str, float]
    deviations: dict[str, Floats]
    """Each feature's response to the same independent sources of error, of one sd each."""

    @classmethod
    def given(cls, values: Mapping[str, float], sds: Mapping[str, float] | None = None) -> Self:
        """Features read by hand, with independent errors."""
        sds = sds or {}
        for name, value in values.items():
            if name not in UNITS:
                nearest = get_close_matches(name, UNITS, n=1, cutoff=0)[0]
                raise InputError(f"unknown feature '{name}': the nearest known one is '{nearest}'")
            if not 1e-30 < abs(value) < 1e30 or (name in _LENGTHS and value < 0):
                wanted = "a distance above 0" if name in _LENGTHS else "a number other than 0"
                raise InputError(f"feature {name}={value:g}: it should be {wanted}")
            if name in sds and not (isfinite(sds[name]) and sds[name] >= 0):
                raise InputError(f"feature {name}: its error should be a number of 0 or more")
        rows = np.diag([sds.get(name, 0.0) for name in values])
        deviations = {name: row for name, row in zip(values, rows, strict=True) if name in sds}
        return cls(dict(values), deviations)

    @property
    def sign(self) -> float:
        """Of the mass: that of the extreme, or else of the first feature that has one."""
        signed = [self.values[name] for name in _SIGNED if name in self.values]
        return -1.0 if signed and signed[0] < 0 else 1.0

    def sd(self, name: str) -> float:
        return float(np.linalg.norm(self.deviations[name])) if name in self.deviations else nan
