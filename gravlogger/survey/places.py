"""Each station's position and what is known of it, once all sources have been weighed."""

from dataclasses import dataclass

import numpy as np

from gravlogger.physics.constants import FREE_AIR_MGAL_PER_M
from gravlogger.survey.arrays import Flags, Floats, Texts
from gravlogger.survey.columns import Columns, column

NORMAL_GRADIENT_MGAL_PER_M = FREE_AIR_MGAL_PER_M
"""Of a station whose gradient was not measured."""
ASSUMED_BASE_SD_MGAL = 0.01


@dataclass(frozen=True, eq=False)
class Places(Columns):
    """A row for each station. Solvers name a station by its row."""

    station: Texts = column("")
    latitude: Floats = column()
    longitude: Floats = column()
    height_m: Floats = column()
    """Of the mark, in the survey's kind of height."""
    geoid_height_m: Floats = column()
    position_source: Texts = column("")
    """``operator``, ``list``, ``gnss``, ``planned``, ``row``, ``header``, or empty."""
    height_source: Texts = column("")
    position_sd_m: Floats = column()
    """Unknown unless its source states or measures it; the same holds for the height's."""
    height_sd_m: Floats = column()
    gradient_mgal_per_m: Floats = column(NORMAL_GRADIENT_MGAL_PER_M)
    base: Flags = column(False)
    """It closes loops. A base with no ``gravity_mgal`` gets its value from its ties."""
    gravity_mgal: Floats = column()
    """The known value. Where ``base`` is false it is only compared with the measured one."""
    gravity_sd_mgal: Floats = column()
    planned: Flags = column(False)
    terrain_mgal: Floats = column()
    """From a station list, at the survey's density."""
    density: Floats = column()
    local_level_m: Floats = column()

    @property
    def known(self) -> Flags:
        """The bases whose gravity is given."""
        return self.base & np.isfinite(self.gravity_mgal)

    @property
    def known_sd_mgal(self) -> Floats:
        """The error of a given value: as stated, or else the assumed one."""
        return np.nan_to_num(self.gravity_sd_mgal, nan=ASSUMED_BASE_SD_MGAL)
