"""The name to propose for the next station."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from gravlogger.physics.geodesy import offsets_m
from gravlogger.survey.table import Table

_NEAR_M = 5.0
_STALE_FIX_S = 10.0
_LAST_NUMBER = re.compile(r"(.*?)(\d{1,18})(\D*)", re.DOTALL)


class Proposal(NamedTuple):
    station: str
    reason: str


def propose_station(
    stations: Table, plan: Table, occupations: Table, fix: Mapping[str, Any] | None
) -> Proposal | None:
    """The station that the receiver stands on, else the plan's next, else the sequence's."""
    last = occupations["station"][-1] if occupations.row_count else ""
    here = _station_at(fix, stations, plan) if fix else None
    if here and here.station != last:
        return here
    if not last and (base := last_base(stations, plan)):
        return Proposal(base, "the base")
    surveyed = _last_surveyed(stations, occupations)
    if len(waiting := np.flatnonzero(~plan["read"] & ~plan["base"])):
        done = np.flatnonzero(plan["station"] == surveyed)
        later = waiting[waiting > done[0]] if len(done) else waiting
        return Proposal(plan["station"][later[0] if len(later) else waiting[0]], "next in the plan")
    if surveyed and (plan["station"] == surveyed).any() and (base := last_base(stations, plan)):
        return None if base == last else Proposal(base, "the plan is done")
    name = following(surveyed)
    while name and (stations["station"] == name).any():
        name = following(name)
    return Proposal(name, "next in sequence") if name else None


def following(name: str) -> str:
    """``L2-09`` is followed by ``L2-10``. A name with no number has no successor."""
    if not (parts := _LAST_NUMBER.fullmatch(name)):
        return ""
    return f"{parts[1]}{int(parts[2]) + 1:0{len(parts[2])}}{parts[3]}"


def last_base(stations: Table, plan: Table) -> str:
    """The base that was read last, or else the first that is listed."""
    rows = np.flatnonzero(stations["base"])
    if len(rows):
        return str(stations["station"][rows[stations["last_read_utc"][rows].astype(int).argmax()]])
    return str(next(iter(plan["station"][plan["base"]]), ""))


def _last_surveyed(stations: Table, occupations: Table) -> str:
    """The newest station that is no base, which a repeat does not change."""
    rows = np.flatnonzero(~stations["base"] & (stations["occupations"] > 0))
    if len(rows):
        return str(stations["station"][rows[-1]])
    return str(next(iter(occupations["station"][-1:]), ""))


def _station_at(fix: Mapping[str, Any], *tables: Table) -> Proposal | None:
    """Only where the fix leaves no doubt between two stations."""
    if not fix["quality"] or fix["latitude"] is None or fix["age_s"] > _STALE_FIX_S:
        return None
    names, latitude, longitude = (
        np.concatenate([table[name] for table in tables])
        for name in ("station", "latitude", "longitude")
    )
    apart_m = np.hypot(*offsets_m(latitude, longitude, fix["latitude"], fix["longitude"]))
    near = np.flatnonzero(apart_m <= _NEAR_M + 3 * (fix["position_sd_m"] or _NEAR_M / 3))
    if len(set(names[near])) != 1:
        return None
    return Proposal(names[near[0]], f"{apart_m[near].min():.0f} m away by GNSS")
