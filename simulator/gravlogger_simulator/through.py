"""What a simulated meter would have read on a day that was really worked."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from operator import attrgetter
from typing import Literal

from gravlogger.errors import InputError
from gravlogger_simulator.crew import lead_s
from gravlogger_simulator.day import Fieldwork
from gravlogger_simulator.occupations import Occupation
from gravlogger_simulator.papers import STATION_LIST, csv_bytes, meter_papers
from gravlogger_simulator.scenario.whole import Scenario

_SHORTEST_READING_S = 60
_RUN_GAP_S = 6 * 3600
_TYPICAL_GRAVITY_MGAL = 980_000


def simulate_through(
    occupations: Iterable[Occupation], kind: Literal["lacoste", "askania"], seed: int = 0
) -> Fieldwork:
    """Make the occupations again with a LaCoste-Romberg and its feedback unit, or with an Askania.

    Gravity may be relative. An occupation that leaves no time to set the meter up is put off, and
    one of under a minute is drawn out. If a station has no position, the Earth has no tide.
    """
    known = sorted(
        (v for v in occupations if math.isfinite(v.gravity_mgal)), key=attrgetter("open_s")
    )
    if not known:
        raise InputError("no occupation has a gravity value, so no meter can be simulated on it")
    tide = all(math.isfinite(occupation.latitude + occupation.longitude) for occupation in known)
    meter = {"kind": "aliod" if kind == "lacoste" else kind, "sends_in_transit": False}
    scenario = Scenario.model_validate(
        {
            "name": f"Replay through the simulated {kind}",
            "ground": {"tide": tide},
            "stations": [{"name": known[0].station}],
            "meters": [meter],
            "gnss": {"quality": "none"},
        }
    )
    files = meter_papers(scenario, {} if tide else {"tide": "none"})
    rows = list({occupation.station: _station_row(occupation) for occupation in known}.values())
    if any(len(row) > 1 for row in rows):
        files[STATION_LIST] = csv_bytes(rows)
    return Fieldwork(scenario, list(_workable(known, lead_s(scenario))), files, seed)


def _station_row(occupation: Occupation) -> dict[str, object]:
    figures = {
        "latitude": occupation.latitude,
        "longitude": occupation.longitude,
        "height_m": occupation.height_m,
    }
    if occupation.base:
        figures |= {"gravity_mgal": occupation.gravity_mgal, "base": 1}
    return {"station": occupation.station} | {k: v for k, v in figures.items() if math.isfinite(v)}


def _workable(occupations: list[Occupation], lead_s: float) -> Iterator[Occupation]:
    relative = abs(occupations[0].gravity_mgal) < _TYPICAL_GRAVITY_MGAL / 2
    shift_mgal = _TYPICAL_GRAVITY_MGAL - occupations[0].gravity_mgal if relative else 0
    close_s = -math.inf
    for number, occupation in enumerate(occupations):
        open_s = max(occupation.open_s, close_s + lead_s + 1)
        new_run = number > 0 and (occupation.new_run or open_s - close_s > _RUN_GAP_S)
        close_s = max(occupation.close_s, open_s + _SHORTEST_READING_S)
        height_m = occupation.instrument_height_m
        yield replace(
            occupation,
            open_s=open_s,
            close_s=close_s,
            gravity_mgal=occupation.gravity_mgal + shift_mgal,
            instrument_height_m=height_m if math.isfinite(height_m) else 0.0,
            new_run=new_run,
        )
