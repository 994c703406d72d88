"""A station's position from the GNSS fixes of one occupation."""

from dataclasses import dataclass
from math import expm1, nan

import numpy as np

from gravlogger.physics.geodesy import offsets_m, wrap_longitude
from gravlogger.survey.arrays import Floats, Integers
from gravlogger.survey.columns import Columns, column
from gravlogger.survey.settling import robust_sd


@dataclass(frozen=True)
class FixQuality:
    """Its errors are typical ones, for a receiver that states none."""

    name: str
    position_sd_m: float
    height_sd_m: float


FIX_QUALITIES = {
    4: FixQuality("rtk", 0.015, 0.03),
    5: FixQuality("float", 0.3, 0.6),
    2: FixQuality("differential", 0.6, 1.2),
    9: FixQuality("differential", 0.6, 1.2),
    3: FixQuality("autonomous", 2.5, 5.0),
    1: FixQuality("autonomous", 2.5, 5.0),
}
"""By GGA code, best first. Dead reckoning, manual and simulated positions are no measurements."""

# Multipath and the atmosphere change over many minutes, so a short stay averages out little.
_CORRELATION_S = 600.0
_STRAY_SDS = 5.0
_ABSURD_SD_M = 1000.0


@dataclass(frozen=True, eq=False)
class Fixes(Columns):
    """Epochs at the antenna, in order of time."""

    time_s: Floats = column()
    quality: Integers = column(0)
    latitude: Floats = column()
    longitude: Floats = column()
    height_m: Floats = column()
    geoid_height_m: Floats = column()
    position_sd_m: Floats = column()
    height_sd_m: Floats = column()
    hdop: Floats = column()


@dataclass(frozen=True)
class MeanFix:
    latitude: float
    longitude: float
    height_m: float
    """Of the mark, above the geoid."""
    geoid_height_m: float
    position_sd_m: float
    height_sd_m: float
    quality: int
    count: int


def average_fixes(fixes: Fixes, antenna_height_m: float = 0.0) -> MeanFix | None:
    """The mean of the fixes of the best quality, without strays. None if there is no fix."""
    located = np.isfinite(fixes.latitude + fixes.longitude)
    quality = next((code for code in FIX_QUALITIES if (fixes.quality[located] == code).any()), None)
    if quality is None:
        return None
    fixes = fixes.take(located & (fixes.quality == quality))
    typical = FIX_QUALITIES[quality]
    dilution = np.fmax(fixes.hdop, 1.0)
    position_sd_m = _stated_or(fixes.position_sd_m, typical.position_sd_m * dilution)
    height_sd_m = _stated_or(fixes.height_sd_m, typical.height_sd_m * dilution)

    east_m, north_m = offsets_m(
        fixes.latitude, fixes.longitude, fixes.latitude[-1], fixes.longitude[-1]
    )
    away = np.maximum(_stray(east_m, position_sd_m), _stray(north_m, position_sd_m))
    here = away <= max(_STRAY_SDS, away.min())
    weights = here / position_sd_m**2
    east = wrap_longitude(fixes.longitude - fixes.longitude[-1])
    height_m, mean_height_sd_m = _mean_height(fixes.take(here), height_sd_m[here])
    geoid_m = fixes.geoid_height_m[np.isfinite(fixes.geoid_height_m)]
    return MeanFix(
        latitude=float(np.average(fixes.latitude, weights=weights)),
        longitude=float(wrap_longitude(fixes.longitude[-1] + np.average(east, weights=weights))),
        height_m=height_m - antenna_height_m,
        geoid_height_m=float(np.median(geoid_m)) if len(geoid_m) else nan,
        position_sd_m=_error_of_mean(fixes.time_s[here], north_m[here], position_sd_m[here]),
        height_sd_m=mean_height_sd_m,
        quality=quality,
        count=int(here.sum()),
    )


def _stated_or(stated_m: Floats, typical_m: Floats) -> Floats:
    """An epoch that states no error takes that of the others, if they have one."""
    sound = (stated_m > 0) & (stated_m < _ABSURD_SD_M)
    return np.where(sound, stated_m, np.median(stated_m[sound]) if sound.any() else typical_m)


def _stray(values_m: Floats, sd_m: Floats) -> Floats:
    away_m = np.abs(values_m - np.median(values_m))
    return np.asarray(away_m / np.maximum(sd_m, robust_sd(values_m)))


def _mean_height(fixes: Fixes, sd_m: Floats) -> tuple[float, float]:
    rows = np.flatnonzero(np.isfinite(fixes.height_m))
    if not len(rows):
        return nan, nan
    rows = rows[_stray(fixes.height_m[rows], sd_m[rows]) <= _STRAY_SDS]
    height_m, sd_m = fixes.height_m[rows], sd_m[rows]
    mean_m = float(np.average(height_m, weights=sd_m**-2))
    return mean_m, _error_of_mean(fixes.time_s[rows], height_m, sd_m)


def _error_of_mean(time_s: Floats, values_m: Floats, sd_m: Floats) -> float:
    """σ √[2 (x − 1 + e⁻ˣ)] / x for a stay of x correlation times (a Gauss-Markov process).

    σ is the stated error of one fix, or the fixes' scatter if that is larger.
    """
    weights = sd_m**-2
    scatter = np.average((values_m - np.average(values_m, weights=weights)) ** 2, weights=weights)
    one_m = max(np.average(sd_m, weights=weights), np.sqrt(scatter))
    stay = float(np.ptp(time_s)) / _CORRELATION_S
    left = 2 * (stay + expm1(-stay)) / stay**2 if stay > 1e-4 else 1.0
    return float(one_m * np.sqrt(max(left, 1 / len(sd_m))))
