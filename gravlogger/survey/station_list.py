"""What a station list, an absolute report or the operator says about stations."""

from dataclasses import dataclass

from gravlogger.survey.arrays import Flags, Floats, Integers, Texts
from gravlogger.survey.columns import Columns, column


@dataclass(frozen=True, eq=False)
class StationList(Columns):
    station: Texts = column("")
    latitude: Floats = column()
    longitude: Floats = column()
    height_m: Floats = column()
    height_kind: Texts = column("")
    """``orthometric``, ``ellipsoidal``, or empty where the source does not say."""
    geoid_height_m: Floats = column()
    height_sd_m: Floats = column()
    position_sd_m: Floats = column()
    gravity_mgal: Floats = column()
    gravity_sd_mgal: Floats = column()
    base: Floats = column()
    """1, 0, or unknown, which makes a station a base if it has a value."""
    planned: Flags = column(False)
    gradient_mgal_per_m: Floats = column()
    terrain_mgal: Floats = column()
    density: Floats = column()
    local_level_m: Floats = column()
    hammer: Texts = column("")
    """Hammer zones, as ``parse_hammer`` reads them."""
    line: Integers = column(0)
