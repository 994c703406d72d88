"""Interprets a survey's stations: along a line, and over their area if they cover one."""

from dataclasses import replace

import numpy as np

from gravlogger.analysis.density.relief import unit_attraction_mgal
from gravlogger.analysis.interpretation.area import area_mass
from gravlogger.analysis.interpretation.assumptions import Assumptions
from gravlogger.analysis.interpretation.from_profile import interpret_profile
from gravlogger.analysis.interpretation.mass import gauss_mass, point_geoid_m
from gravlogger.analysis.interpretation.profile import Profile
from gravlogger.analysis.interpretation.result import Interpretation
from gravlogger.analysis.layout import Ends, Layout, column_of, lay_out, listed, own_sd_mgal
from gravlogger.survey.settings import Settings
from gravlogger.survey.table import Table


def interpret_table(profile: Table, assumed: Assumptions | None = None) -> Interpretation:
    """For a profile file's ``distance_m``, ``anomaly_mgal`` and perhaps ``sd_mgal``."""
    columns = (column_of(profile, name) for name in ("distance_m", "anomaly_mgal", "sd_mgal"))
    return interpret_profile(Profile.of(*columns), assumed)


def interpret_stations(
    stations: Table,
    settings: Settings,
    assumed: Assumptions | None = None,
    *,
    line: Ends | None = None,
    corridor_m: float | None = None,
) -> Interpretation:
    """Project the Bouguer anomalies of a ``stations`` table onto a line, given or their best.

    Stations farther from it than ``corridor_m`` are left out. Over an area the best line is moved
    to cross the anomaly's centre.
    """
    assumed, notes = assumed or Assumptions(), Interpretation()
    needs = ("bouguer_anomaly_mgal", "latitude", "longitude", "height_m")
    usable = np.isfinite([column_of(stations, name) for name in needs]).all(axis=0)
    if (lacking := ~usable & np.isfinite(column_of(stations, "gravity_mgal"))).any():
        names = listed(stations["station"][lacking])
        notes.warn("left_out", f"Left out for want of a position or a height: {names}.")
    stations = stations.take(usable)
    if (layout := lay_out(stations, line)) is None:
        notes.refuse(
            "too_few",
            "there are too few stations with a Bouguer anomaly and a position of their own. "
            "Give a station list, or a profile with distance_m and anomaly_mgal.",
        )
        return notes
    if len(set(np.isfinite(column_of(stations, "terrain_mgal")))) > 1:
        notes.warn(
            "terrain", "Only some stations have a terrain correction, which can mimic a body."
        )
    profile = _project(stations, settings, layout)
    middle_m = 0.0 if layout.is_line else _add_area(profile, assumed, notes)
    across_m = profile.across_m - (0.0 if line else middle_m)
    near = np.abs(across_m) <= (corridor_m or layout.corridor_m)
    if not near.any():
        notes.refuse(
            "too_few",
            f"the nearest station is {np.abs(across_m).min():.0f} m from the line. "
            "Move the line, or widen its corridor.",
        )
        return notes
    if layout.is_line:
        across_m = across_m - np.median(across_m[near])
    first, last = profile.station[near][[0, -1]]
    beside = "" if near.all() else f" Too far beside it: {listed(profile.station[~near])}."
    notes.remarks.append(
        f"The line runs from {first} to {last}, on a bearing of {layout.azimuth_deg:.0f}°, "
        f"with {near.sum()} stations.{beside}"
    )
    result = interpret_profile(replace(profile, across_m=across_m).take(near), assumed)
    result.warnings[:0], result.remarks[:0] = notes.warnings, notes.remarks
    result.findings[:0] = notes.findings
    return result


def _project(stations: Table, settings: Settings, layout: Layout) -> Profile:
    return Profile.of(
        layout.along_m,
        stations["bouguer_anomaly_mgal"],
        own_sd_mgal(stations),
        height_m=stations["height_m"],
        across_m=layout.across_m,
        density_effect_mgal=settings.density_sd * unit_attraction_mgal(stations, settings),
        station=stations["station"],
    )


def _add_area(stations: Profile, assumed: Assumptions, result: Interpretation) -> float:
    """Returns how far beside the line the anomaly's centre lies."""
    level = assumed.zero_mgal is None
    stations = replace(stations, anomaly_mgal=stations.anomaly_mgal - (assumed.zero_mgal or 0.0))
    found = area_mass(
        stations, level=level, trend=level if assumed.trend is None else assumed.trend
    )
    if found is None:
        result.remarks.append(
            "The stations cover an area, but enclose no anomaly whose mass could be summed. "
            "For a long body, give a line that crosses it at a right angle."
        )
        return 0.0
    result.add_finding("area: excess mass (Gauss)", found.mass_kg, "kg", found.mass_sd_kg)
    result.add_finding("area: the part of it seen within the stations", found.within_kg, "kg")
    result.add_finding("area: greatest depth, as a point mass", found.depth_m, "m")
    geoid_mm = 1000 * point_geoid_m(found.mass_kg, found.depth_m)
    result.add_finding("area: geoid above the centre", geoid_mm, "mm")
    result.add_finding(
        "area: equivalent layer at the extreme", gauss_mass(found.extreme_mgal), "kg/m2"
    )
    return found.across_m
