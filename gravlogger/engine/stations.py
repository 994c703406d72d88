"""What the station lists and the operator say about stations, with renamings applied."""

from dataclasses import dataclass, field

import numpy as np

from gravlogger.engine import actions
from gravlogger.engine.ledger import Ledger
from gravlogger.engine.library import Source
from gravlogger.survey.arrays import texts
from gravlogger.survey.positions import Claims
from gravlogger.survey.station_list import StationList
from gravlogger.survey.terrain import HammerZones, parse_hammer


@dataclass(frozen=True)
class Listing:
    lists: list[tuple[str, StationList]] = field(default_factory=list)
    """By file name, in the order of their import."""
    claims: list[Claims] = field(default_factory=list)
    stations: list[str] = field(default_factory=list)
    hammer: dict[str, HammerZones] = field(default_factory=dict)


def make_listing(sources: list[Source], ledger: Ledger) -> Listing:
    lists: list[tuple[str, StationList]] = []
    entered: list[dict[str, object]] = []
    for recorded in ledger.places:
        match action := recorded.action:
            case actions.Import():
                own = (source for source in sources if source.imported.name == recorded.name)
                lists += [(s.name, s.contents.stations) for s in own if len(s.contents.stations)]
            case actions.Place():
                entered.append(action.model_dump(exclude_none=True))
            case actions.Rename():
                # A listed station keeps its row if the readings were merely booked under its name.
                if not any((stations.station == action.to).any() for _, stations in lists):
                    lists = [(name, _renamed(stations, action)) for name, stations in lists]
                for place in entered:
                    if place["station"] == action.station:
                        place["station"] = action.to
    claims = [claim for _, stations in lists for claim in _claims(stations)]
    claims += [Claims("operator", StationList.from_dicts([place])) for place in entered]
    names = (name for claim in claims for name in claim.stations.station.tolist())
    in_file_order = (name for _, stations in lists for name in stations.station.tolist())
    stations = list(dict.fromkeys([*in_file_order, *names]))
    return Listing(lists, _gathered(claims), stations, _hammer(lists, ledger))


def _renamed(stations: StationList, rename: actions.Rename) -> StationList:
    names = np.where(stations.station == rename.station, texts([rename.to]), stations.station)
    return stations.with_columns(station=names)


def _claims(stations: StationList) -> list[Claims]:
    return [
        Claims("planned", stations.take(stations.planned)),
        Claims("list", stations.take(~stations.planned)),
    ]


def _gathered(claims: list[Claims]) -> list[Claims]:
    """One set of claims for each source. A value with no word on it makes a base."""
    gathered = []
    for source in dict.fromkeys(claim.source for claim in claims):
        said = StationList.join([claim.stations for claim in claims if claim.source == source])
        implied = np.isnan(said.base) & np.isfinite(said.gravity_mgal)
        gathered.append(Claims(source, said.with_columns(base=np.where(implied, 1, said.base))))
    return gathered


def _hammer(lists: list[tuple[str, StationList]], ledger: Ledger) -> dict[str, HammerZones]:
    zones: dict[str, str] = {}
    for _, stations in lists:
        given = stations.hammer != ""
        zones.update(zip(stations.station[given], stations.hammer[given], strict=True))
    return {station: parse_hammer(text) for station, text in (zones | ledger.hammer).items()}
