"""The occupations under review, and how advice speaks of them."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from gravlogger.survey.advice import Advice
from gravlogger.survey.arrays import Flags, Floats, Integers, codes
from gravlogger.survey.meter_kinds import MeterKind, meter_kind
from gravlogger.survey.occupations import Occupations
from gravlogger.survey.settings import Settings
from gravlogger.text import counted, first_few

_NAMES_SHOWN = 5
_ITEMS_SHOWN = 3
MOST_MISTAKES = 25
"""Mistakes are mended one by one, so more of them are spelled out."""


@dataclass(frozen=True)
class Instrument:
    kind: str = ""
    typed: bool = True
    """A person enters its dial or its readings."""
    feedback_range_mgal: float = np.nan

    @property
    def usual(self) -> MeterKind:
        return meter_kind(self.kind)


@dataclass(frozen=True)
class Visits:
    occupations: Occupations
    instruments: dict[str, Instrument]
    settings: Settings
    is_open: bool = False

    @cached_property
    def meters(self) -> tuple[Integers, list[str]]:
        return codes(self.occupations.meter)

    def of_meter(self, figure: Callable[[str, Instrument], float]) -> Floats:
        """A figure of each occupation's meter."""
        numbers, names = self.meters
        return np.array([figure(name, self.instruments[name]) for name in names], float)[numbers]

    def name(self, row: int) -> str:
        notes = [] if self.is_open else [f"occupation {row + 1}"]
        if len(self.instruments) > 1:
            notes.append(f"meter {self.occupations.meter[row]}")
        return str(self.occupations.station[row]) + (f" ({', '.join(notes)})" if notes else "")

    def remedy(self, now: str, later: str) -> str:
        return now if self.is_open else later

    def advice(self, kind: str, row: int, message: str) -> Advice:
        found = self.occupations
        return Advice(kind, message, found.station[row], float(found.time_s[row]))

    def each(
        self, kind: str, flagged: Flags, size: Floats, word: Callable[[int], str], what: str
    ) -> list[Advice]:
        """An item for each flagged occupation, or for the worst and the latest if they are many."""
        rows = np.flatnonzero(flagged)
        shown = rows
        if len(rows) > _ITEMS_SHOWN + 1:
            worst = rows[np.argsort(-size[rows], kind="stable")[:_ITEMS_SHOWN]]
            shown = np.union1d(worst, rows[rows == len(flagged) - 1])
        items = [self.advice(kind, row, word(row)) for row in shown.tolist()]
        rest = self.occupations.station[np.setdiff1d(rows, shown)].tolist()
        return items + _the_rest(kind, rest, what)


@dataclass
class Findings:
    advice: list[Advice] = field(default_factory=list)
    blamed: list[int] = field(default_factory=list)
    """Occupations whose fault is known. Later checks leave them out, so that it is told once."""

    def add(self, other: "Findings") -> None:
        self.advice += other.advice
        self.blamed += other.blamed


def summed_up(items: Sequence[Advice], what: str, most: int = _ITEMS_SHOWN) -> list[Advice]:
    """The last few of items of one kind, and one more that stands for the others."""
    if len(items) <= most + 1:
        return list(items)
    return [*items[-most:], *_the_rest(items[0].kind, [i.station for i in items[:-most]], what)]


def some_names(stations: Iterable[str]) -> str:
    return first_few(dict.fromkeys(stations), _NAMES_SHOWN)


def _the_rest(kind: str, stations: Sequence[str], what: str) -> list[Advice]:
    if not stations:
        return []
    return [
        Advice(kind, f"{counted(len(stations), 'more case')} of {what}: {some_names(stations)}")
    ]
