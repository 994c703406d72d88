"""Anomalies along a line."""

from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from gravlogger.errors import InputError
from gravlogger.physics.arrays import floats
from gravlogger.survey.arrays import Flags, Floats, Integers, Texts, texts


@dataclass(frozen=True, eq=False)
class Profile:
    """In order of distance. Make one with ``Profile.of``."""

    station: Texts
    distance_m: Floats
    anomaly_mgal: Floats
    sd_mgal: Floats
    """All 1 unless ``has_errors``."""
    height_m: Floats
    across_m: Floats
    """How far beside the line a station lies."""
    density_effect_mgal: Floats
    """How the anomalies change if the reduction density is off by its error."""
    has_errors: bool

    @classmethod
    def of(
        cls,
        distance_m: ArrayLike,
        anomaly_mgal: ArrayLike,
        sd_mgal: ArrayLike | None = None,
        *,
        height_m: ArrayLike = 0.0,
        across_m: ArrayLike = 0.0,
        density_effect_mgal: ArrayLike = 0.0,
        station: Texts | None = None,
    ) -> Self:
        """Sort the stations, and drop those with no distance or no anomaly."""
        distance, anomaly = floats(distance_m), floats(anomaly_mgal)
        if distance.ndim != 1 or distance.shape != anomaly.shape:
            raise InputError("a profile needs one anomaly for each distance")
        sd, height, across, effect = (
            np.broadcast_to(floats(each), distance.shape)
            for each in (
                0.0 if sd_mgal is None else sd_mgal,
                height_m,
                across_m,
                density_effect_mgal,
            )
        )
        if (np.abs(anomaly) > 1e7).any() or (np.abs(distance) > 1e9).any():
            raise InputError("the profile's values are too large: give them in metres and mGal")
        stated = np.isfinite(sd) & (sd > 0)
        if has_errors := bool(stated.any()):
            # A base with an error of 0 would otherwise pin the curve to itself.
            typical = np.median(sd[stated])
            sd = np.maximum(np.where(stated, sd, typical), typical / 3)
        else:
            sd = np.ones(len(distance))
        if station is None:
            station = texts(f"at {each:g} m" for each in distance)
        whole = cls(station, distance, anomaly, sd, height, across, effect, has_errors)
        order = np.argsort(distance, kind="stable")
        return whole.take(order[np.isfinite(distance + anomaly + height + across + effect)[order]])

    def __len__(self) -> int:
        return len(self.distance_m)

    def take(self, rows: Integers | Flags) -> Self:
        columns = [each.name for each in fields(self) if each.name != "has_errors"]
        return replace(self, **{name: getattr(self, name)[rows] for name in columns})

    @property
    def length_m(self) -> float:
        return float(np.ptp(self.distance_m))

    @property
    def spacing_m(self) -> float:
        """Where the stations are closest, but for chance neighbours."""
        return float(np.percentile(np.diff(np.unique(self.distance_m)), 25))
