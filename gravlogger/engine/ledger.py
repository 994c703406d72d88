"""What the journal's actions add up to.

Actions are folded in an order that does not depend on how journals were merged: by generation,
then by time, then by name. An undo, or an action that belongs earlier, folds all of them again.
"""

from collections.abc import Iterable
from math import inf
from typing import Any, NamedTuple

from gravlogger.engine import actions
from gravlogger.engine.clock import ENDLESS, Offset, offset_at_s
from gravlogger.engine.journal import Entry
from gravlogger.engine.spans import Spans
from gravlogger.errors import InputError
from gravlogger.survey.advice import Advice
from gravlogger.survey.settings import Settings

_ENTERING = (actions.Dial, actions.Read, actions.Height)


class Recorded(NamedTuple):
    order: tuple[int, float, str, int]
    entry: Entry
    action: actions.Action

    @property
    def name(self) -> tuple[str, int]:
        return self.entry.origin, self.entry.number


class Ledger:
    def __init__(self, origin: str) -> None:
        self.origin = origin
        self.recorded: list[Recorded] = []
        self.damaged: list[Advice] = []
        self.revision = 0
        """Counts the actions, but for those that only enter a value for the station at hand."""
        self.generation = 0
        """The highest of any origin."""
        self._reached: dict[str, tuple[int, float]] = {}
        self._settings: tuple[dict[str, Any], Settings, list[Advice]] | None = None
        self._fold_again()

    def add(self, entries: Iterable[Entry]) -> None:
        """Take in actions, those of each origin in the order of their numbers."""
        new = [recorded for entry in entries if (recorded := self._read(entry))]
        orders = [each.order for each in [*self.recorded[-1:], *new]]
        self.recorded += new
        self.revision += sum(not isinstance(each.action, _ENTERING) for each in new)
        if orders != sorted(orders) or any(isinstance(r.action, actions.Undo) for r in new):
            self.recorded.sort(key=lambda each: each.order)
            self._fold_again()
        else:
            for recorded in new:
                self._fold(recorded)

    @property
    def settings(self) -> Settings:
        return self._checked_settings()[0]

    @property
    def setting_problems(self) -> list[Advice]:
        return self._checked_settings()[1]

    def time_s(self, entry: Entry) -> float:
        return entry.system_s + offset_at_s(self.offsets.get(entry.origin, []), entry.number)

    def _read(self, entry: Entry) -> Recorded | None:
        try:
            action = actions.decode_action(entry.kind, entry.data)
        except InputError as error:
            message = f"journal entry {entry.number}: {error}; run 'gravlogger check'"
            self.damaged.append(Advice("journal", message, time_s=entry.system_s))
            return None
        generation, time_s = self._reached.get(entry.origin, (0, -inf))
        if isinstance(action, actions.Merge):
            generation = max(generation, action.generation)
            self.generation = max(self.generation, generation)
        # A clock that steps back must not reorder an origin's own actions.
        reached = self._reached[entry.origin] = generation, max(time_s, entry.system_s)
        return Recorded((*reached, entry.origin, entry.number), entry, action)

    def _fold_again(self) -> None:
        self.values: dict[str, Any] = {}
        self.drivers: dict[str, str] = {}
        """By source, a driver that was set after its bytes were logged with another."""
        self.spans = Spans()
        self.imports: list[Recorded] = []
        self.edits: list[Recorded] = []
        """Amendments, renamings, and marks of runs and tares."""
        self.places: list[Recorded] = []
        """Imports, places and renamings: what decides about the stations."""
        self.hammer: dict[str, str] = {}
        self.terrain: list[dict[str, Any]] = []
        self.links: list[Recorded] = []
        self.offsets: dict[str, list[Offset]] = {}
        self.operators: dict[str, str] = {}
        self._boots: dict[str, str] = {}
        self.undone: set[tuple[str, int]] = set()
        for recorded in reversed(self.recorded):
            if isinstance(recorded.action, actions.Undo) and recorded.name not in self.undone:
                self.undone.add((recorded.action.origin, recorded.action.entry))
        for recorded in self.recorded:
            if recorded.name not in self.undone:
                self._fold(recorded)

    def _fold(self, recorded: Recorded) -> None:
        _, entry, action = recorded
        self._end_offsets(entry, action)
        match action:
            case actions.MeterAction():
                self.spans.apply(entry, action, self.operators.get(entry.origin, ""))
                if isinstance(action, actions.Run | actions.Tare):
                    self.edits.append(recorded)
            case actions.Set():
                self._set(entry, action.values, action.from_now)
            case actions.Import():
                self._set(entry, action.values, from_now=True)
                self.imports.append(recorded)
                self.places.append(recorded)
            case actions.Place():
                self.places.append(recorded)
            case actions.Rename():
                self.spans.rename(action.station, action.to)
                if action.station in self.hammer:
                    self.hammer.setdefault(action.to, self.hammer.pop(action.station))
                self.edits.append(recorded)
                self.places.append(recorded)
            case actions.Amend():
                self.spans.amend(action)
                self.edits.append(recorded)
            case actions.Hammer():
                self.hammer[action.station] = action.zones
            case actions.Terrain():
                self.terrain += action.results
            case actions.Link() | actions.Daemon():
                self.links.append(recorded)
            case actions.Clock():
                offset = Offset(action.first, action.last or ENDLESS, action.offset_s)
                self.offsets.setdefault(entry.origin, []).append(offset)
            case actions.Operator():
                self.operators[entry.origin] = action.name

    def _end_offsets(self, entry: Entry, action: actions.Action) -> None:
        restarted = isinstance(action, actions.Daemon) and action.event == "started"
        if restarted or self._boots.get(entry.origin, entry.boot) != entry.boot:
            self.offsets[entry.origin] = [
                offset._replace(last=min(offset.last, entry.number - 1))
                for offset in self.offsets.get(entry.origin, [])
            ]
        self._boots[entry.origin] = entry.boot

    def _set(self, entry: Entry, values: dict[str, Any], from_now: bool) -> None:
        for key, value in values.items():
            if entry.origin != self.origin and is_local_key(key):
                continue
            self.values[key] = value
            if key.startswith("meters.") and key.endswith(".kind") and not from_now:
                self.drivers[key.removeprefix("meters.").removesuffix(".kind")] = value

    def _checked_settings(self) -> tuple[Settings, list[Advice]]:
        if self._settings is None or self._settings[0] != self.values:
            self._settings = dict(self.values), *_usable_settings(self.values)
        return self._settings[1:]


def is_local_key(key: str) -> bool:
    """Whether a setting is about one computer, and not about the survey."""
    of_meter = key.startswith("meters.") and key.endswith(".port")
    return of_meter or key in ("gnss_port", "backup_folder")


def _usable_settings(values: dict[str, Any]) -> tuple[Settings, list[Advice]]:
    """A merge or an undo can leave settings that do not fit together. The survey still opens."""
    try:
        return Settings.from_keys(values), []
    except InputError:
        pass
    kept: dict[str, Any] = {}
    problems = []
    for key, value in values.items():
        try:
            Settings.from_keys(kept | {key: value})
            kept[key] = value
        except InputError as error:
            problems.append(Advice("settings", f"{error}; it is ignored until it is set again"))
    return Settings.from_keys(kept), problems
