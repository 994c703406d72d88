"""What drivers make of lines. An unknown number is NaN and unknown text is empty."""

from dataclasses import dataclass
from math import nan


@dataclass(slots=True)
class Reading:
    """One value from a meter. Before the scale factor, it is table(dial_cu) + value_mgal."""

    meter_value: float
    """The main value as the meter gave it: a CG-6's CorrGrav, a CG-5's GRAV."""
    value_mgal: float
    """The part that is already in mGal. It holds no tide."""
    dial_cu: float = nan
    """The part that needs the meter's table."""
    time_s: float = nan
    """POSIX time of the middle of the averaging interval. NaN means the time of arrival."""
    station: str = ""
    meter: str = ""
    tide_mgal: float = nan
    """The meter's own tide, as a correction to add."""
    sd_mgal: float = nan
    """Standard error of this value, not the scatter of its samples."""
    duration_s: float = nan
    instrument_height_m: float = nan
    pressure_hpa: float = nan
    latitude: float = nan
    longitude: float = nan
    height_m: float = nan
    position_from_header: bool = False
    long_level_arcsec: float = nan
    cross_level_arcsec: float = nan
    battery_v: float = nan
    tare: bool = False
    """The meter's offset changed just before this reading, as at a range reset."""


@dataclass(slots=True)
class Fix:
    """One GNSS epoch, at the antenna."""

    quality: int
    """The GGA quality: 0 no fix, 1 autonomous, 2 differential, 4 RTK fixed, 5 RTK float."""
    latitude: float = nan
    longitude: float = nan
    height_m: float = nan
    """Above the geoid."""
    geoid_height_m: float = nan
    position_sd_m: float = nan
    """Northward, the direction in which normal gravity changes."""
    height_sd_m: float = nan
    satellites: float = nan
    hdop: float = nan


@dataclass(slots=True)
class ReceiverTime:
    """The date and time that a GNSS receiver with a fix reported, as POSIX time."""

    time_s: float


@dataclass(slots=True)
class Skipped:
    """A line that should have held a value and does not."""

    reason: str


@dataclass(slots=True)
class Doubt:
    """Something suspect in a line that was read all the same."""

    kind: str
    message: str
    station: str = ""
    time_s: float = nan


Record = Reading | Fix | ReceiverTime | Skipped | Doubt
