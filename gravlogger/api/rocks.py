"""Density and simple bodies, on arrays."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gravlogger.analysis.density import estimate
from gravlogger.analysis.interpretation.assumptions import Assumptions
from gravlogger.analysis.interpretation.bodies import Body
from gravlogger.analysis.interpretation.from_profile import interpret_profile
from gravlogger.analysis.interpretation.profile import Profile
from gravlogger.analysis.result import Analysis
from gravlogger.api.conventions import Values, broadcast, columns, settings_of, warn
from gravlogger.errors import InputError
from gravlogger.survey.table import Table


def estimate_density(
    height_m: ArrayLike,
    free_air_anomaly_mgal: ArrayLike,
    *,
    terrain_mgal: ArrayLike | None = None,
    latitude: ArrayLike | None = None,
    longitude: ArrayLike | None = None,
    trend: bool = False,
    settings: Values | None = None,
) -> Table:
    """The density in g/cm³ by each method: ``method density density_sd low95 high95``.

    ``terrain_mgal`` is at the density of the settings. ``trend`` fits a regional gradient too,
    and needs the positions.
    """
    chosen = settings_of(settings)
    given = {"height_m": height_m, "free_air_anomaly_mgal": free_air_anomaly_mgal}
    optional = {"terrain_mgal": terrain_mgal, "latitude": latitude, "longitude": longitude}
    stations = dict(zip(given | optional, columns(**given, **optional), strict=True))
    # Only stations with gravity count, and one with an anomaly has it.
    stations["gravity_mgal"] = stations["free_air_anomaly_mgal"]
    names = np.arange(len(stations["height_m"])).astype(str)
    result = estimate.estimate_density(Table({"station": names, **stations}), chosen, trend=trend)
    warn(_doubts(result))
    return result.table


def body_anomaly_mgal(
    body: str,
    distance_m: ArrayLike,
    *,
    depth_m: float,
    mass: float,
    extent_m: float | None = None,
    centre_m: float = 0.0,
) -> NDArray[np.float64]:
    """A simple body's anomaly on level ground, along a profile across its centre.

    ``mass`` is the excess: kg for a ``sphere``; kg/m for a ``cylinder``, ``strip`` or ``ellipse``;
    kg/m² for ``strips``, a ``fault`` or a ``step``; and the moment in kg for a ``dipole``.
    ``extent_m`` is a strip's half-width, half the distance of an ellipse's foci, or a throw.
    """
    shape = Body(body, depth_m, mass, np.nan if extent_m is None else extent_m, centre_m)
    return shape.anomaly_mgal(*broadcast(distance_m=distance_m))


def interpret(
    distance_m: ArrayLike,
    anomaly_mgal: ArrayLike,
    sd_mgal: ArrayLike | None = None,
    *,
    body: str | None = None,
    trend: bool | None = None,
    zero_mgal: float | None = None,
    contrast: float | None = None,
) -> Table:
    """The greatest depth and the mass of simple bodies that explain a profile, the best first.

    The table and the options are those of ``gravlogger interpret``.
    """
    profile = Profile.of(
        *columns(distance_m=distance_m, anomaly_mgal=anomaly_mgal, sd_mgal=sd_mgal)
    )
    result = interpret_profile(profile, Assumptions(body, trend, zero_mgal, contrast))
    warn(_doubts(result))
    return result.table


def _doubts(result: Analysis) -> list[str]:
    if result.refusal and not result.answered:
        raise InputError(result.refusal)
    return [item.message for item in result.warnings]
