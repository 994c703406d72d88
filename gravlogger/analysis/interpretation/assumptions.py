"""What the user brings to an interpretation."""

from dataclasses import dataclass
from math import isfinite

import numpy as np

from gravlogger.analysis.interpretation.bodies import kind_named
from gravlogger.errors import InputError
from gravlogger.survey.settings.section import density_in_g_per_cm3


@dataclass(frozen=True)
class Assumptions:
    """What the interpreter knows or wants beforehand."""

    body: str | None = None
    """If ``None``, the bodies that fit are ranked."""
    trend: bool | None = None
    """Fit a linear trend. If ``None``, only where the stations call for one."""
    zero_mgal: float | None = None
    """The zero level, if it is not to be fitted."""
    contrast: float | None = None
    """In g/cm³, for the size of the body."""
    strike_length_m: float | None = None
    """The body's whole length across the profile."""

    def __post_init__(self) -> None:
        if self.body is not None:
            kind_named(self.body)
        if self.zero_mgal is not None and not isfinite(self.zero_mgal):
            raise InputError("the zero level should be a number")
        if self.contrast is not None and not 1e-6 < abs(self.contrast) <= 25_000:
            raise InputError("the density contrast should be a number other than 0, in g/cm³")
        if self.strike_length_m is not None and not self.strike_length_m > 0:
            raise InputError("the length along strike should be above 0")
        if self.contrast:
            contrast = np.sign(self.contrast) * density_in_g_per_cm3(abs(self.contrast))
            object.__setattr__(self, "contrast", float(contrast))
