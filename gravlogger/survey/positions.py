"""Weighs what each source says about a station, and settles its position and known gravity."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from gravlogger.physics.geodesy import offsets_m, wrap_longitude
from gravlogger.survey.advice import Advice
from gravlogger.survey.arrays import Floats, Integers, codes, group_medians, texts
from gravlogger.survey.places import Places
from gravlogger.survey.readings import Readings
from gravlogger.survey.station_list import StationList

RANKING = ("header", "row", "planned", "gnss", "list", "operator")
"""The sources of a position, from the least trusted to the most."""
_PLAIN_FIELDS = (
    "gradient_mgal_per_m",
    "terrain_mgal",
    "density",
    "local_level_m",
    "geoid_height_m",
)
_ERRORS = {
    "latitude": "position_sd_m",
    "height_m": "height_sd_m",
    "gravity_mgal": "gravity_sd_mgal",
}
_SAME_PLACE_SDS = 5.0


@dataclass(frozen=True)
class Claims:
    """What one source says. Of two rows about a station, the later holds."""

    source: str
    stations: StationList


def settle_places(
    stations: list[str], claims: Sequence[Claims], height_kind: str
) -> tuple[Places, list[Advice]]:
    """A place for each of the stations, and the heights that could not be used."""
    numbers = {station: number for number, station in enumerate(stations)}
    found = {name: np.array(values) for name, values in Places.of(len(stations)).as_dict().items()}
    found["station"] = texts(stations)
    kinds = np.full(len(stations), "", dtype=object)
    for claim in sorted(claims, key=lambda claim: RANKING.index(claim.source)):
        if len(claim.stations):
            rows = np.array([numbers.get(name, -1) for name in claim.stations.station.tolist()])
            _lay_over(found, kinds, rows[rows >= 0], claim.stations.take(rows >= 0), claim.source)
    problems = _convert_heights(found, kinds, height_kind)
    return Places.of(len(stations), **found), problems


def _lay_over(
    found: dict[str, Any], kinds: Any, rows: Integers, said: StationList, source: str
) -> None:
    def take(leading: str, *following: str) -> Integers:
        known = np.isfinite(getattr(said, leading))
        for name in (leading, *following):
            found[name][rows[known]] = getattr(said, name)[known]
        return np.asarray(rows[known])

    found["position_source"][take("latitude", "longitude", "position_sd_m")] = source
    with_height = take("height_m", "height_sd_m")
    found["height_source"][with_height] = source
    kinds[with_height] = said.height_kind[np.isfinite(said.height_m)]
    take("gravity_mgal", "gravity_sd_mgal")
    stated = np.isfinite(said.base)
    found["base"][rows[stated]] = said.base[stated] != 0
    found["planned"][rows[said.planned]] = True
    # An error can be given for a value that comes from elsewhere.
    for value, error in _ERRORS.items():
        alone = np.isnan(getattr(said, value)) & np.isfinite(getattr(said, error))
        found[error][rows[alone]] = getattr(said, error)[alone]
    for name in _PLAIN_FIELDS:
        take(name)


def _convert_heights(found: dict[str, Any], kinds: Any, height_kind: str) -> list[Advice]:
    """h = H + N, for ellipsoidal height h, orthometric height H and geoid height N."""
    other = (kinds != "") & (kinds != height_kind)
    sign = 1.0 if height_kind == "ellipsoidal" else -1.0
    found["height_m"][other] += sign * found["geoid_height_m"][other]
    lost = np.flatnonzero(other & np.isnan(found["height_m"]))
    if not len(lost):
        return []
    found["height_source"][lost] = ""
    station = found["station"][lost[0]]
    more = f" and {len(lost) - 1} more" if len(lost) > 1 else ""
    message = (
        f"the heights of station {station}{more} are {kinds[lost[0]]}, and the survey's are "
        f"{height_kind}: give a geoid_height_m column, or set height_kind if all are of that kind"
    )
    return [Advice("height_kind", message, station)]


def implied_height_kind(claims: Sequence[Claims]) -> str:
    """Ellipsoidal if a list says so and no source says otherwise without a geoid height."""
    stated: set[str] = set()
    for claim in claims:
        said = claim.stations
        stated.update(said.height_kind[np.isfinite(said.height_m) & np.isnan(said.geoid_height_m)])
    return "ellipsoidal" if stated - {""} == {"ellipsoidal"} else "orthometric"


def row_claims(readings: Readings) -> list[Claims]:
    """The median of the positions that a station's readings carry."""
    claims = []
    placed = np.isfinite(readings.latitude) | np.isfinite(readings.height_m)
    for source, from_header in (("header", True), ("row", False)):
        rows = np.flatnonzero(placed & (readings.position_from_header == from_header))
        groups, names = codes(readings.station[rows])
        medians = {
            name: group_medians(groups, getattr(readings, name)[rows], len(names))
            for name in ("latitude", "longitude", "height_m")
        }
        claims.append(Claims(source, StationList.of(len(names), station=texts(names), **medians)))
    return claims


def gnss_claims(fixes: StationList) -> Claims:
    """Joins the mean fixes of a station's occupations, weighted by their inverse variances.

    One that lies far from the station's best is left out: the name may have been wrong.
    """
    groups, names = codes(fixes.station)
    if len(names) == len(fixes):
        return Claims("gnss", fixes)
    order = np.lexsort((fixes.position_sd_m, groups))
    best = order[np.searchsorted(groups[order], np.arange(len(names)))]
    from_best = fixes.take(best[groups])
    east_m, north_m = offsets_m(
        fixes.latitude, fixes.longitude, from_best.latitude, from_best.longitude
    )
    allowed_m = _SAME_PLACE_SDS * np.hypot(fixes.position_sd_m, from_best.position_sd_m)
    near = np.hypot(east_m, north_m) <= allowed_m

    def mean(values: Floats, sd_m: Floats) -> tuple[Floats, Floats]:
        weights = np.where(near & np.isfinite(values + sd_m), sd_m**-2.0, 0.0)
        total: Floats = np.bincount(groups, weights).astype(float)
        total[total == 0] = np.nan
        return np.bincount(groups, weights * np.nan_to_num(values)) / total, 1 / np.sqrt(total)

    latitude, position_sd_m = mean(fixes.latitude, fixes.position_sd_m)
    east, _ = mean(wrap_longitude(fixes.longitude - from_best.longitude), fixes.position_sd_m)
    height_m, height_sd_m = mean(fixes.height_m, fixes.height_sd_m)
    joined = fixes.take(best).with_columns(
        latitude=latitude,
        longitude=fixes.longitude[best] + east,
        position_sd_m=position_sd_m,
        height_m=height_m,
        height_sd_m=height_sd_m,
    )
    return Claims("gnss", joined)
