"""Compares each occupation's GNSS position with where its station is said, or was seen, to be."""

from typing import NamedTuple

import numpy as np

from gravlogger.survey.advice import Advice
from gravlogger.survey.arrays import Flags, Floats, Integers
from gravlogger.survey.checks.nearest import Nearest, apart_m, points_m
from gravlogger.survey.checks.visits import MOST_MISTAKES, Findings, Visits, summed_up
from gravlogger.survey.places import Places
from gravlogger.survey.station_list import StationList

TYPED = ("list", "operator")
_APART_SDS = 4.0
_BESIDE_THE_MARK_M = 2.0
_CLOSER_TIMES = 4.0
_SAME_SPOT_M = 15.0
"""For a typed position that states no error, or for a receiver that stood beside the meter."""
_PLANNED_M = 200.0


class Whereabouts:
    """Where each station is: as it is listed, or else at its first occupation with a fix.

    ``listed`` has every station that is named anywhere, with no GNSS position laid over it.
    ``stations`` and ``fixes`` have a row for each occupation.
    """

    def __init__(self, listed: Places, stations: Integers, fixes: StationList) -> None:
        self.listed = listed
        rows = np.flatnonzero(np.isfinite(fixes.latitude))
        visited, firsts = np.unique(stations[rows], return_index=True)
        self._fixed = np.isin(np.arange(len(listed)), visited)
        unlisted = np.isnan(listed.latitude[visited])
        self.first_fix = np.full(len(listed), -1)
        """The occupation that placed it."""
        self.first_fix[visited[unlisted]] = seen = rows[firsts[unlisted]]
        self.points = points_m(listed.latitude, listed.longitude)
        self.points[visited[unlisted]] = points_m(fixes.latitude[seen], fixes.longitude[seen])
        self.sd_m = np.nan_to_num(listed.position_sd_m) * (listed.position_source != "planned")
        self.sd_m[visited[unlisted]] = fixes.position_sd_m[seen]
        self._placed = np.flatnonzero(np.isfinite(self.points[:, 0]))
        self._nearest = Nearest(self.points[self._placed])

    def was_fixed(self, station: int) -> bool:
        return bool(self._fixed[station])

    def compare(self, stations: Integers, fixes: StationList) -> "Comparisons":
        points = points_m(fixes.latitude, fixes.longitude)
        away_m = apart_m(points, self.points[stations])
        allowed_m = _APART_SDS * np.hypot(fixes.position_sd_m, self.sd_m[stations])
        elsewhere = np.flatnonzero(away_m > allowed_m + _BESIDE_THE_MARK_M)
        other, other_m = np.full(len(stations), -1), np.full(len(stations), np.nan)
        if len(elsewhere):
            found = self._nearest.to(points[elsewhere], 1, other[elsewhere])[:, 0]
            other[elsewhere] = self._placed[found]
            other_m[elsewhere] = apart_m(points[elsewhere], self.points[other[elsewhere]])
        # Among many stations some other is always nearer, so the fix must also be at it.
        at_other = other_m < np.minimum(away_m / _CLOSER_TIMES, allowed_m + _SAME_SPOT_M)
        planned = self.listed.position_source[stations] == "planned"
        far = away_m > allowed_m + np.where(planned, _PLANNED_M, _SAME_SPOT_M)
        confirmed = away_m <= allowed_m + _BESIDE_THE_MARK_M
        return Comparisons(away_m, np.where(at_other, other, -1), other_m, far, confirmed)


class Comparisons(NamedTuple):
    away_m: Floats
    other: Integers
    """The station at which the fix lies instead, or −1."""
    other_m: Floats
    far: Flags
    confirmed: Flags


def check_positions(
    visits: Visits, whereabouts: Whereabouts, stations: Integers, compared: Comparisons
) -> Findings:
    names, sources = whereabouts.listed.station, whereabouts.listed.position_source
    used = visits.occupations.count > 0 if not visits.is_open else True
    seen_before = whereabouts.first_fix[stations] >= 0
    confirmed_once = np.bincount(stations, compared.confirmed, len(names))[stations] > 0
    misnamed = used & ((compared.other >= 0) | (compared.far & (seen_before | confirmed_once)))

    def word_name(row: int) -> str:
        other, own = compared.other[row], names[stations[row]]
        evidence = f"its GNSS position is {compared.away_m[row]:,.0f} m from {own}"
        if other < 0:
            return (
                f"{visits.name(row)} is another place than before: {evidence}. Give one of "
                "the two occupations its right name"
            )
        return (
            f"{visits.name(row)} seems to be {names[other]}: {evidence} and "
            f"{compared.other_m[row]:.1f} m from {names[other]}. Move the occupation to "
            f"{names[other]}, or correct the position of {own}"
        )

    def word_position(row: int) -> str:
        planned = sources[stations[row]] == "planned"
        return (
            f"the {'planned' if planned else 'typed'} position of {visits.name(row)} is "
            f"{compared.away_m[row]:,.0f} m from the GNSS one. "
        ) + (
            "Check the station's name"
            if planned
            else "The typed one is used: correct it, or check the station's name"
        )

    rows = np.flatnonzero(misnamed).tolist()
    wrong: list[Advice] = [visits.advice("wrong_station", row, word_name(row)) for row in rows]
    misplaced = once_a_station(stations, used & compared.far & ~misnamed)
    return Findings(
        summed_up(wrong, "a position that fits another station", MOST_MISTAKES)
        + visits.each(
            "position",
            misplaced,
            compared.away_m,
            word_position,
            "a position far from the GNSS one",
        ),
        rows,
    )


def once_a_station(stations: Integers, flagged: Flags) -> Flags:
    rows = np.flatnonzero(flagged)
    once = np.zeros(len(flagged), dtype=bool)
    once[rows[np.unique(stations[rows], return_index=True)[1]]] = True
    return once
