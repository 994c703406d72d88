"""The corrections to each reading. Every one is the amount to add."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import nan

import numpy as np

from gravlogger.physics.environment import polar_motion_mgal, pressure_correction_mgal
from gravlogger.physics.geodesy import distance_m
from gravlogger.physics.loading import LoadingSite, ocean_loading_mgal
from gravlogger.survey.arrays import Flags, Floats, Integers, codes, differing
from gravlogger.survey.columns import Columns, column
from gravlogger.survey.places import NORMAL_GRADIENT_MGAL_PER_M, Places
from gravlogger.survey.readings import Readings
from gravlogger.survey.settings import Settings

# What is left of the tide, as a root mean square.
_WITH_LOADING_SD_MGAL = 0.0005
WITHOUT_LOADING_SD_MGAL = 0.002
_SIMPLE_MODEL_SD_MGAL = 0.003
UNCORRECTED_SD_MGAL = 0.06


@dataclass(frozen=True, eq=False)
class Sites(Columns):
    """What the corrections need to know of a place."""

    latitude: Floats = column()
    longitude: Floats = column()
    height_m: Floats = column()
    gradient_mgal_per_m: Floats = column(NORMAL_GRADIENT_MGAL_PER_M)
    loading: Integers = column(-1)
    """Which of the sites with ocean loading coefficients serves, if any."""
    borrowed: Flags = column(False)
    """The position is that of the other stations, and a file's own tide is better."""

    def key(self) -> list[object]:
        """The first row in plain values."""
        return [values[0].item() for values in vars(self).values()]


@dataclass(frozen=True, eq=False)
class Corrections(Columns):
    tide_mgal: Floats = column(0.0)
    loading_mgal: Floats = column(0.0)
    pressure_mgal: Floats = column(0.0)
    pole_mgal: Floats = column(0.0)
    instrument_height_mgal: Floats = column(0.0)
    instrument_height_m: Floats = column(0.0)
    """Of the sensor above the mark."""
    tide_sd_mgal: Floats = column(0.0)

    @property
    def total_mgal(self) -> Floats:
        return (
            self.tide_mgal
            + self.loading_mgal
            + self.pressure_mgal
            + self.pole_mgal
            + self.instrument_height_mgal
        )


def sites_of(places: Places, loading: Sequence[LoadingSite], settings: Settings) -> Sites:
    """A row for each place, and a last one for readings at no station."""
    # A position that is still being refined is rounded, so that it does not keep undoing the
    # corrections. A hundred metres change the tide by under 0.01 µGal.
    moving = np.r_[places.position_source == "gnss", False]
    latitude, longitude, height_m = (
        np.where(moving, np.round(np.r_[values, nan], decimals), np.r_[values, nan])
        for values, decimals in ((places.latitude, 3), (places.longitude, 3), (places.height_m, 0))
    )
    unplaced = np.isnan(latitude)
    stand_in = settings.position or _middle(latitude, longitude, ~unplaced)
    latitude[unplaced], longitude[unplaced] = stand_in[:2]
    return Sites.of(
        len(latitude),
        latitude=latitude,
        longitude=longitude,
        height_m=height_m,
        gradient_mgal_per_m=np.r_[places.gradient_mgal_per_m, NORMAL_GRADIENT_MGAL_PER_M],
        loading=_loading_sites([*places.station, ""], latitude, longitude, loading, settings),
        borrowed=unplaced & (settings.position is None),
    )


def _middle(latitude: Floats, longitude: Floats, placed: Flags) -> tuple[float, float]:
    if not placed.any():
        return nan, nan
    north, east = (np.quantile(each[placed], 0.5, method="lower") for each in (latitude, longitude))
    return round(float(north), 1), round(float(east), 1)


def _loading_sites(
    stations: list[str],
    latitude: Floats,
    longitude: Floats,
    loading: Sequence[LoadingSite],
    settings: Settings,
) -> Integers | int:
    if not loading:
        return -1
    chosen = np.full(len(stations), -1)
    nearest_m = np.full(len(stations), settings.loading_distance_m)
    for number, site in enumerate(loading):
        away_m = distance_m(latitude, longitude, site.latitude, site.longitude)
        nearer = away_m <= nearest_m
        chosen[nearer], nearest_m[nearer] = number, away_m[nearer]
    named = {site.name.casefold(): number for number, site in enumerate(loading)}
    own = np.array([named.get(station.casefold(), -1) for station in stations])
    return np.where(own >= 0, own, chosen)


class Corrector:
    """Corrects readings. Called again, it computes tides only for the rows that changed."""

    def __init__(self, settings: Settings, loading: Sequence[LoadingSite]) -> None:
        self._settings, self._loading = settings, loading
        self._inputs: list[Floats] = []
        self._tides_mgal = np.zeros((2, 0))

    def correct(self, readings: Readings, sites: Sites) -> Corrections:
        """``sites`` has a row for each reading."""
        settings = self._settings
        meters, names = codes(readings.meter)
        offsets_m = np.array([settings.meter(name).sensor_offset_m for name in names])
        height_m = np.nan_to_num(readings.instrument_height_m + offsets_m[meters])
        tide_mgal, loading_mgal, tide_sd_mgal = self._tides(readings, sites)
        pressure_mgal = pole_mgal = np.zeros(())
        if np.isfinite(readings.pressure_hpa).any():
            pressure_mgal = pressure_correction_mgal(
                readings.pressure_hpa, sites.height_m, settings.pressure_admittance_mgal_per_hpa
            )
        if settings.pole_x_arcsec is not None and settings.pole_y_arcsec is not None:
            pole_mgal = polar_motion_mgal(
                sites.latitude, sites.longitude, settings.pole_x_arcsec, settings.pole_y_arcsec
            )
        return Corrections.of(
            len(readings),
            tide_mgal=tide_mgal,
            loading_mgal=loading_mgal,
            pressure_mgal=np.nan_to_num(pressure_mgal),
            pole_mgal=np.nan_to_num(pole_mgal),
            instrument_height_mgal=height_m * sites.gradient_mgal_per_m,
            instrument_height_m=height_m,
            tide_sd_mgal=tide_sd_mgal,
        )

    def _tides(self, readings: Readings, sites: Sites) -> tuple[Floats, Floats, Floats]:
        model = self._settings.tide
        if model == "none":
            return np.zeros(()), np.zeros(()), np.zeros(())
        body_mgal, loading_mgal = self._modelled_mgal(readings.time_s, sites)
        from_file = np.isfinite(readings.tide_mgal) & (sites.borrowed | np.isnan(body_mgal))
        tide_mgal = np.where(from_file, readings.tide_mgal, body_mgal)
        sd_mgal = np.where(sites.loading >= 0, _WITH_LOADING_SD_MGAL, WITHOUT_LOADING_SD_MGAL)
        sd_mgal[from_file | sites.borrowed | (model == "longman")] = _SIMPLE_MODEL_SD_MGAL
        sd_mgal[np.isnan(tide_mgal)] = UNCORRECTED_SD_MGAL
        return np.nan_to_num(tide_mgal), loading_mgal, sd_mgal

    def _modelled_mgal(self, time_s: Floats, sites: Sites) -> Floats:
        height_m = np.nan_to_num(sites.height_m)
        inputs = [time_s, sites.latitude, sites.longitude, height_m, sites.loading.astype(float)]
        rows = np.flatnonzero(differing(inputs, self._inputs))
        tides_mgal = np.zeros((2, len(time_s)))
        kept = min(len(time_s), self._tides_mgal.shape[1])
        tides_mgal[:, :kept] = self._tides_mgal[:, :kept]
        if len(rows):
            tides_mgal[0, rows] = self._body_mgal(*(each[rows] for each in inputs[:4]))
            tides_mgal[1, rows] = 0.0
        for number in set(sites.loading[rows].tolist()) - {-1}:
            here = rows[sites.loading[rows] == number]
            tides_mgal[1, here] = ocean_loading_mgal(self._loading[number], time_s[here])
        self._inputs, self._tides_mgal = inputs, tides_mgal
        return tides_mgal

    def _body_mgal(self, *time_and_place: Floats) -> Floats | float:
        time_s, latitude, longitude, height_m = time_and_place
        if self._settings.tide == "ephemeris":
            from gravlogger.physics.tides import body_tide_mgal

            return body_tide_mgal(time_s, latitude, longitude, height_m)
        if self._settings.tide == "longman":
            from gravlogger.physics.longman import longman_tide_mgal

            factor = self._settings.longman_factor
            return longman_tide_mgal(time_s, latitude, longitude, height_m, factor)
        return nan
