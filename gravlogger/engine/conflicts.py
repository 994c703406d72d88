"""Where the crews of a merged survey disagree: settings, positions, and the names of meters."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations
from math import hypot, isfinite
from typing import Any, NamedTuple

import numpy as np

from gravlogger.engine import actions
from gravlogger.engine.ledger import Recorded, is_local_key
from gravlogger.engine.results import Results
from gravlogger.errors import InputError
from gravlogger.physics.geodesy import distance_m
from gravlogger.survey.advice import Advice
from gravlogger.survey.crews import fork_of, root_of
from gravlogger.survey.settings import Settings
from gravlogger.survey.settings.logging import LoggingSettings
from gravlogger.survey.station_list import StationList
from gravlogger.survey.table import format_time

_ABOUT_LOGGING = LoggingSettings.model_fields.keys() - {"antenna_height_m"}
_SDS_APART = 4.0
_QUANTITIES = {
    # The column, its error, the least difference that counts, and the unit.
    "position": ("latitude", "position_sd_m", 5.0, "m"),
    "height": ("height_m", "height_sd_m", 0.05, "m"),
    "gravity value": ("gravity_mgal", "", 0.0005, "mGal"),
}


class _Claim(NamedTuple):
    origin: str
    number: int
    source: str
    values: dict[str, Any]


def merge_conflicts(results: Results) -> list[Advice]:
    """What was settled after the merge is no conflict any more."""
    if len(results.engine.journal.last_numbers()) < 2:
        return []
    history = _History(results)
    return [
        *_settings(results, history),
        *_places(results, history),
        *_meters(results),
        *_clocks(history),
    ]


class _History:
    def __init__(self, results: Results) -> None:
        ledger = results.engine.ledger
        self.standing = [each for each in ledger.recorded if each.name not in ledger.undone]
        self._generations = {each.name: each.order[0] for each in ledger.recorded}
        entries = results.engine.journal.entries(0, results.position, actions_only=True)
        self._places = {(each.origin, each.number): place for place, each in enumerate(entries)}

    def knew(self, later: tuple[str, int], earlier: tuple[str, int]) -> bool:
        """Whether one action was done in a survey that held the other."""
        origin, number = later
        while origin != earlier[0] and (fork := fork_of(origin)):
            origin, number = fork[0], fork[1] - 1  # The last entry that they share.
        if origin == earlier[0] and number >= earlier[1]:
            return True
        generations, places = self._generations, self._places
        return generations[later] > generations[earlier] and places[later] > places[earlier]


def _settings(results: Results, history: _History) -> Iterator[Advice]:
    said: dict[str, dict[str, tuple[Recorded, object]]] = defaultdict(dict)
    workers: dict[str, Recorded] = {}
    for recorded in history.standing:
        origin, action = recorded.entry.origin, recorded.action
        if isinstance(action, actions.Import | actions.Open):
            workers.setdefault(root_of(origin), recorded)
        if isinstance(action, actions.Set | actions.Import):
            for key, value in action.values.items():
                if not (is_local_key(key) or key in _ABOUT_LOGGING):
                    said[key][origin] = recorded, value
    for key, words in sorted(said.items()):
        *others, (last, used) = sorted(words.values(), key=lambda word: word[0].order)
        if "." not in key:  # A crew that said nothing worked with the default.
            silent = workers.keys() - set(map(root_of, words))
            others += [(workers[root], None) for root in silent]
        values = {
            _meaning(key, v) for other, v in others if not history.knew(last.name, other.name)
        }
        if lost := sorted(values - {_meaning(key, used)}):
            yield Advice(
                "conflict",
                f"the surveys conflict in the setting {key}: {_meaning(key, used)} was set last "
                f"and holds for all, in place of {' and '.join(lost)}. Set it again to settle this",
            )


def _meaning(key: str, value: object) -> str:
    """2.4, "2.40" and 2400 are one density."""
    try:
        value = Settings.from_keys({key: value}).by_key().get(key)
    except InputError:
        return str(value)
    return "none" if value in (None, "") else str(value)


def _places(results: Results, history: _History) -> Iterator[Advice]:
    told = {(item.station, item.kind) for item in results.measured.listing.advice}
    for station, claims in _claims(results, history).items():
        if len({claim.origin for claim in claims}) < 2:
            continue
        for what, (column, error, least, unit) in _QUANTITIES.items():
            if (station, "base" if unit == "mGal" else what) in told:
                continue
            for one, other in combinations(_standing(claims, column, history), 2):
                apart = _apart(column, one.values, other.values)
                sds = (np.nan_to_num(each.values.get(error, 0.0)) for each in (one, other))
                if one.origin != other.origin and apart > max(least, _SDS_APART * hypot(*sds)):
                    yield Advice(
                        "conflict",
                        f"the surveys conflict in the {what} of station {station}: {one.source} "
                        f"and {other.source} are {apart:,.3f} {unit} apart. Check the one in use, "
                        "and settle it with 'gravlogger edit'",
                        station,
                    )
                    break


def _standing(claims: list[_Claim], column: str, history: _History) -> list[_Claim]:
    """Those that give a value which no list or operator has knowingly replaced."""
    given = [claim for claim in claims if isfinite(claim.values.get(column, np.nan))]
    if column == "gravity_mgal":
        given = [claim for claim in given if claim.values.get("base") != 0]
    stated = [claim for claim in given if claim.number]
    if not stated:
        return given
    return [
        claim
        for claim in stated
        if not any(each is not claim and history.knew(each[:2], claim[:2]) for each in stated)
    ] or stated


def _apart(column: str, one: dict[str, Any], other: dict[str, Any]) -> float:
    if column == "latitude":
        ends = (each[name] for each in (one, other) for name in ("latitude", "longitude"))
        return float(distance_m(*ends))
    return float(abs(one[column] - other[column]))


def _claims(results: Results, history: _History) -> dict[str, list[_Claim]]:
    claims = defaultdict(list)

    def add(origin: str, number: int, source: str, stations: StationList) -> None:
        for row in stations.take(~stations.planned).dicts():
            claims[row["station"]].append(_Claim(origin, number, source, row))

    for source in results.engine.library.sources:
        add(*source.imported.name, source.name, source.contents.stations)
    for _, entry, action in history.standing:
        if isinstance(action, actions.Place):
            entered = StationList.from_dicts([action.model_dump(exclude_none=True)])
            add(entry.origin, entry.number, f"the operator's entry {entry.number}", entered)
    fixes = results.measured.fixes
    for origin in sorted(set(fixes.origin.tolist())):
        add(origin, 0, f"the GNSS of survey {origin[:8]}", fixes.take(fixes.origin == origin))
    return claims


def _meters(results: Results) -> Iterator[Advice]:
    """One meter cannot work for two crews at once."""
    occupations = results.measured.occupations
    for meter in sorted(set(occupations.meter.tolist())):
        own = occupations.take(occupations.meter == meter)
        turns = np.flatnonzero(own.origin[1:] != own.origin[:-1])
        soon = turns[own.start_s[turns + 1] - own.end_s[turns] < 3600]
        # Handing a meter over is one turn. To and fro within a day is two meters.
        if len(again := soon[:-1][np.diff(own.time_s[soon]) < 6 * 3600]):
            effect = (
                "Their runs are kept apart, but they share one table and scale: name each meter "
                "with --meter NAME=KIND:PORT"
                if own.opened.all()
                else "Their readings are taken for one meter's, which makes the results wrong: "
                "undo an import, and import the file with a meter column"
            )
            yield Advice(
                "conflict",
                f"two crews used a meter called {meter} at the same time "
                f"({format_time(own.time_s[again[0]])}). {effect}",
                time_s=float(own.time_s[again[0]]),
            )


def _clocks(history: _History) -> Iterator[Advice]:
    for _, entry, action in history.standing:
        fork = fork_of(entry.origin)
        if fork and isinstance(action, actions.Clock) and action.first < fork[1] <= entry.number:
            yield Advice(
                "conflict",
                f"a copy's repair of the clock (entry {entry.number}) does not reach the entries "
                f"before {fork[1]}, which the copies share: merge into the repaired copy instead",
            )
