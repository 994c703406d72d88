"""Where the crew is, and when."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import pairwise

from gravlogger_simulator.earth import Site
from gravlogger_simulator.scenario.whole import Scenario
from gravlogger_simulator.scenario.work import Mishap, StationPlan

_DAY_S = 86_400
_SHORTEST_NIGHT_S = 6 * 3600


@dataclass(frozen=True, slots=True)
class Occupation:
    """One occupation. Times are POSIX UTC, and gravity is at the mark, without the tide."""

    station: str
    open_s: float
    close_s: float
    gravity_mgal: float
    latitude: float = math.nan
    longitude: float = math.nan
    height_m: float = math.nan
    instrument_height_m: float = 0.0
    base: bool = False
    new_run: bool = False
    """The meter has rested since the occupation before."""
    mishaps: tuple[Mishap, ...] = ()
    after_range_reset: bool = False

    @property
    def site(self) -> Site:
        return Site(self.station, self.latitude, self.longitude, self.height_m, self.gravity_mgal)


def walk_s(start: StationPlan, end: StationPlan, speed_m_per_s: float) -> int:
    distance_m = math.hypot(end.east_m - start.east_m, end.north_m - start.north_m)
    return math.ceil(distance_m / speed_m_per_s)


def schedule(scenario: Scenario, sites: Mapping[str, Site], lead_s: float) -> list[Occupation]:
    """The occupations of a scenario. `lead_s` is the time from arriving to opening a station."""
    crew, route = scenario.crew, scenario.daily_route()
    stations = {station.name: station for station in scenario.all_stations()}
    occupations: list[Occupation] = []
    counts: Counter[str] = Counter()
    morning_s = time_s = scenario.start.timestamp()
    for day in range(scenario.route.days):
        if day:
            morning_s += _DAY_S * math.ceil((time_s + _SHORTEST_NIGHT_S - morning_s) / _DAY_S)
            time_s = morning_s
        for number, (last, name) in enumerate(pairwise([route[0], *route])):
            counts[name] += 1
            open_s = time_s + walk_s(stations[last], stations[name], crew.speed_m_per_s) + lead_s
            site = sites[name]
            occupation = Occupation(
                name,
                open_s,
                open_s + crew.reading_s,
                site.gravity_mgal,
                site.latitude,
                site.longitude,
                site.height_m,
                crew.instrument_height_m,
                stations[name].base,
                new_run=day > 0 and number == 0,
                mishaps=tuple(
                    e for e in scenario.events if (e.station, e.occupation) == (name, counts[name])
                ),
            )
            occupations += [occupation, *_after_range_reset(occupation, crew.packing_s + lead_s)]
            time_s = occupations[-1].close_s + crew.packing_s
    return occupations


def _after_range_reset(occupation: Occupation, pause_s: float) -> list[Occupation]:
    """The station is read once more, which ties the new range to the old."""
    resets = tuple(mishap for mishap in occupation.mishaps if mishap.kind == "range_reset")
    if not resets:
        return []
    open_s = occupation.close_s + pause_s
    close_s = open_s + occupation.close_s - occupation.open_s
    again = replace(occupation, open_s=open_s, close_s=close_s, new_run=False, mishaps=resets)
    return [replace(again, after_range_reset=True)]
