"""What is played to a daemon: bytes and actions, each with its time."""

from collections.abc import Iterable
from dataclasses import dataclass

from gravlogger.engine import actions
from gravlogger_simulator import Practice
from gravlogger_simulator.player import Cue


@dataclass(frozen=True)
class Programme:
    name: str
    start_s: float
    end_s: float
    cues: Iterable[Cue]
    practice: Practice | None = None
    """The meter that the user handles, if no crew is played."""


def connected(source: str, kind: str, *, mid_line_possible: bool = False) -> actions.Link:
    """The entry that a daemon records when a port opens."""
    return actions.Link(
        source=source, state="connected", driver=kind, mid_line_possible=mid_line_possible
    )


def lost(source: str, cause: str) -> actions.Link:
    """The entry that a daemon records when a port fails."""
    return actions.Link(source=source, state="lost", cause=cause)
