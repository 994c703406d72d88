"""A whole scenario, and the checks that span its tables."""

from collections import Counter
from collections.abc import Iterable
from datetime import UTC, datetime
from typing import Any, Self

from pydantic import AwareDatetime, Field, model_validator

from gravlogger_simulator.events import GNSS_SOURCE
from gravlogger_simulator.scenario.ground import GroundPlan
from gravlogger_simulator.scenario.instruments import Fault, LacostePlan, MeterPlan, ReceiverPlan
from gravlogger_simulator.scenario.part import Part
from gravlogger_simulator.scenario.work import (
    CrewPlan,
    Mishap,
    Papers,
    Route,
    StationLine,
    StationPlan,
)

_NEEDED_KINDS = {
    "misread_dial": ("aliod", "lacoste"),
    "dial_turn": ("aliod",),
    "range_reset": ("askania",),
}


class Scenario(Part):
    name: str = "Simulated survey"
    start: AwareDatetime = Field(
        default=datetime(2025, 6, 12, 7, tzinfo=UTC),
        ge=datetime(1980, 1, 6, tzinfo=UTC),
        lt=datetime(2079, 1, 1, tzinfo=UTC),
    )
    ground: GroundPlan = GroundPlan()
    stations: tuple[StationPlan, ...] = ()
    lines: tuple[StationLine, ...] = ()
    route: Route = Route()
    crew: CrewPlan = CrewPlan()
    papers: Papers = Papers()
    meters: tuple[MeterPlan, ...] = Field(default=(LacostePlan(),), min_length=1)
    gnss: ReceiverPlan = ReceiverPlan()
    events: tuple[Mishap, ...] = ()
    faults: tuple[Fault, ...] = ()
    settings: dict[str, Any] = Field(default_factory=dict)
    """More settings for the logger, passed on as they are."""

    def all_stations(self) -> list[StationPlan]:
        return [*self.stations, *(station for line in self.lines for station in line.stations())]

    def links(self) -> dict[str, str]:
        """The logger's driver for each source of bytes."""
        links: dict[str, str] = {m.name: m.kind for m in self.meters if m.kind != "lacoste"}
        return links if self.gnss.quality == "none" else {**links, GNSS_SOURCE: "nmea"}

    def daily_route(self) -> list[str]:
        """The names of the stations, as occupied in one day."""
        route = list(self.route.order) or self._patterned_route()
        again = route[1:] if len(route) > 1 and route[0] == route[-1] else route
        route = route + again * (self.route.repeats - 1)
        return route if self.route.closed or len(route) == 1 else route[:-1]

    def _patterned_route(self) -> list[str]:
        if self.route.stations:
            base, *others = self.route.stations
        else:
            stations = self.all_stations()
            base = next((station for station in stations if station.base), stations[0]).name
            others = [station.name for station in stations if station.name != base]
        route = [base]
        if self.route.pattern == "chain":
            for name in others:
                route += [name, route[-1], name]
            return route
        for first in range(0, len(others), self.route.stations_per_loop):
            route += [*others[first : first + self.route.stations_per_loop], base]
        return route

    @model_validator(mode="after")
    def _names_agree(self) -> Self:
        stations = [station.name for station in self.all_stations()]
        if not stations:
            raise ValueError("there are no stations: add [[stations]] or [[lines]]")
        _refuse_twins("stations", stations)
        _refuse_twins("instruments", [GNSS_SOURCE, *(meter.name for meter in self.meters)])
        if unknown := sorted({*self.route.order, *self.route.stations} - set(stations)):
            raise ValueError(f"route: {unknown[0]!r} is no station: add it to [[stations]]")
        for fault in self.faults:
            if fault.source is not None and fault.source not in self.links():
                links = ", ".join(self.links()) or "none"
                raise ValueError(f"faults: {fault.source!r} has no link; the links are: {links}")
        return self

    @model_validator(mode="after")
    def _events_can_happen(self) -> Self:
        occupations = Counter(self.daily_route() * self.route.days) if self.events else Counter()
        for number, event in enumerate(self.events, 1):
            if event.occupation > occupations[event.station]:
                raise ValueError(
                    f"events[{number}]: the route has no occupation {event.occupation} of "
                    f"{event.station!r}: name one that the crew makes"
                )
            kinds = [meter.kind for meter in self.meters if event.meter in (None, meter.name)]
            if not kinds:
                raise ValueError(f"events[{number}]: {event.meter!r} is not in [[meters]]")
            needed = _NEEDED_KINDS.get(event.kind, kinds)
            if set(needed).isdisjoint(kinds):
                raise ValueError(
                    f"events[{number}]: {event.kind} needs a meter of kind {' or '.join(needed)}"
                )
        return self


def _refuse_twins(what: str, names: Iterable[str]) -> None:
    name, count = Counter(names).most_common(1)[0]
    if count > 1:
        raise ValueError(f"two {what} are named {name!r}: rename one")
