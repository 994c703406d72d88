"""What the station lists and the operator say about stations, with renamings applied."""

from dataclasses import dataclass, replace

import numpy as np

from gravlogger.engine import actions
from gravlogger.engine.ledger import Ledger
from gravlogger.engine.library import Source
from gravlogger.survey.advice import Advice
from gravlogger.survey.arrays import texts
from gravlogger.survey.hammer import HammerZones, parse_hammer
from gravlogger.survey.positions import Claims
from gravlogger.survey.station_doubts import conflicts
from gravlogger.survey.station_list import StationList


@dataclass(frozen=True)
class Listing:
    claims: list[Claims]
    stations: list[str]
    hammer: dict[str, HammerZones]
    problems: list[Advice]
    """Lists of one import that disagree about a position, so that neither is the later."""
    advice: list[Advice]


def make_listing(sources: list[Source], ledger: Ledger) -> Listing:
    lists: list[tuple[str, StationList]] = []
    problems: list[Advice] = []
    entered: list[dict[str, object]] = []
    for recorded in ledger.places:
        match action := recorded.action:
            case actions.Import():
                own = [
                    (source.name, source.contents.stations)
                    for source in sources
                    if source.imported.name == recorded.name and len(source.contents.stations)
                ]
                choice = action.options.get("repeated_stations", ledger.settings.repeated_stations)
                problems += [] if choice else _unsettled(own)
                lists += own[::-1] if choice == "first" else own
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
    remedy = ". The second is used: undo one import, or settle it with 'gravlogger edit'"
    settled = {place["station"] for place in entered}
    advice = [
        replace(item, message=item.message + remedy)
        for item in conflicts(lists)
        if item.station not in settled
    ]
    return Listing(_gathered(claims), stations, _hammer(lists, ledger), problems, advice)


def _unsettled(lists: list[tuple[str, StationList]]) -> list[Advice]:
    remedy = ": leave one out, or set repeated_stations=first or last to choose by file name"
    found = (item for item in conflicts(lists) if item.kind == "position")
    return [replace(item, message=item.message + remedy) for item in found]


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
