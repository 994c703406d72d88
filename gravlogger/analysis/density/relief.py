"""What the density methods need of each station."""

from dataclasses import dataclass

import numpy as np

from gravlogger.analysis.layout import Layout, column_of, lay_out, listed
from gravlogger.analysis.statistics import Neighbours, in_sequence
from gravlogger.physics import reductions
from gravlogger.survey.advice import Advice
from gravlogger.survey.arrays import Floats
from gravlogger.survey.settings import Settings
from gravlogger.survey.table import Table


@dataclass(frozen=True, eq=False)
class Relief:
    stations: Table
    height_m: Floats
    free_air_mgal: Floats
    attraction_mgal: Floats
    """Of the relief at 1 g/cm³."""
    terrain_mgal: Floats
    """At 1 g/cm³, and 0 where there is no model."""
    has_terrain: bool
    uses_cap: bool
    layout: Layout | None

    def positions_m(self) -> Floats | None:
        """The columns of a regional trend: one for a line and two for an area."""
        if self.layout is None:
            return None
        both = np.column_stack([self.layout.along_m, self.layout.across_m])
        return both[:, :1] if self.layout.is_line else both

    def neighbours(self) -> Neighbours:
        """With no positions, the stations are taken to follow each other in the table."""
        rows = np.arange(len(self.height_m))
        if self.layout is None:
            return in_sequence(rows)
        if self.layout.is_line:
            return in_sequence(np.argsort(self.layout.along_m))
        from scipy.spatial import KDTree

        points = self.positions_m()
        return rows, KDTree(points).query(points, k=2)[1][:, 1]


def unit_attraction_mgal(stations: Table, settings: Settings) -> Floats:
    """What the Bouguer reduction takes off for each g/cm³."""
    plate = reductions.cap_mgal if _uses_cap(stations, settings) else reductions.slab_mgal
    return plate(column_of(stations, "height_m"), 1.0) - _unit_terrain_mgal(stations, settings)


def _uses_cap(stations: Table, settings: Settings) -> bool:
    """Stations with no place on the Earth, as in a textbook's table, stand on a slab."""
    return settings.bouguer == "cap" and bool(np.isfinite(column_of(stations, "latitude")).all())


def _unit_terrain_mgal(stations: Table, settings: Settings) -> Floats:
    density = np.nan_to_num(column_of(stations, "density"), nan=settings.density)
    return np.nan_to_num(column_of(stations, "terrain_mgal")) / np.where(density, density, np.inf)


def gather_relief(stations: Table, settings: Settings) -> tuple[Relief, list[Advice]]:
    """Take the stations that can be compared with each other, and say which cannot."""
    warnings = []

    def keep_if_most_have(column: str, what: str) -> bool:
        nonlocal stations
        known = np.isfinite(column_of(stations, column))
        if not known.all() and 2 * known.sum() > len(known):
            names = listed(stations["station"][~known])
            warnings.append(Advice("left_out", f"Left out for want of {what}: {names}."))
            stations = stations.take(known)
        return bool(known.sum() == stations.row_count)

    measured = np.isfinite(column_of(stations, "gravity_mgal"))
    stations = stations.take(measured)
    if not (levelled := np.isfinite(column_of(stations, "height_m"))).all():
        names = listed(stations["station"][~levelled])
        warnings.append(Advice("left_out", f"Left out for want of a height: {names}."))
        stations = stations.take(levelled)
    has_anomalies = keep_if_most_have("free_air_anomaly_mgal", "a position")
    has_terrain = settings.density > 0 and keep_if_most_have("terrain_mgal", "a terrain correction")
    if not has_terrain:
        stations = Table({**stations, "terrain_mgal": np.full(stations.row_count, np.nan)})

    height_m = column_of(stations, "height_m")
    free_air_mgal = column_of(stations, "free_air_anomaly_mgal")
    if not has_anomalies:
        free_air_mgal = column_of(stations, "gravity_mgal") + reductions.free_air_mgal(
            45.0, height_m, settings.free_air
        )
        free_air_mgal += settings.atmosphere * reductions.atmosphere_mgal(height_m)
        warnings.append(
            Advice(
                "no_positions",
                "The stations have no positions, so their gravity is taken to be free of normal "
                "gravity, which grows poleward by up to 0.8 mGal/km. Give latitudes if it is not.",
            )
        )
    relief = Relief(
        stations,
        height_m,
        free_air_mgal,
        unit_attraction_mgal(stations, settings),
        _unit_terrain_mgal(stations, settings),
        has_terrain,
        _uses_cap(stations, settings),
        lay_out(stations),
    )
    return relief, warnings
