"""A simulated day, worked by the simulator's crew or by the user."""

from collections.abc import Iterator
from itertools import count
from math import inf
from pathlib import Path

from gravlogger.daemon.importing import import_files
from gravlogger.engine import actions
from gravlogger.playback.programme import Programme, connected, lost
from gravlogger_simulator import Fieldwork, Practice, events
from gravlogger_simulator.player import Cue

_PRACTICE_STEP_S = 0.5


def simulated(work: Fieldwork, survey: Path, folder: Path) -> Programme:
    """Imports what the crew knows beforehand, from files that it writes into the folder."""
    _import_papers(work, survey, folder)
    return Programme(work.name, work.start_s, work.start_s + work.duration_s, simulated_cues(work))


def practised(practice: Practice, survey: Path, folder: Path) -> Programme:
    """It never ends: time passes, and the instruments send whatever the user makes them."""
    day = practice.day
    _import_papers(day, survey, folder)

    def cues() -> Iterator[Cue]:
        for source, kind in day.links.items():
            yield Cue(day.start_s, note=connected(source, kind))
        for time_s in count(day.start_s, _PRACTICE_STEP_S):
            yield from (
                Cue(each.time_s, each.source, each.data) for each in practice.advance(time_s)
            )
            yield Cue(time_s)

    return Programme(f"Practice: {day.name}", day.start_s, inf, cues(), practice)


def simulated_cues(work: Fieldwork) -> Iterator[Cue]:
    """The simulator's events, with its commands as the logger's actions."""
    for source, kind in work.links.items():
        yield Cue(work.start_s, note=connected(source, kind))
    for event in work.events():
        match event:
            case events.Transmission():
                yield Cue(event.time_s, event.source, event.data)
            case events.Command():
                action = actions.parse_action(event.action)
                yield Cue(event.time_s, note=action, ends_step=isinstance(action, actions.Close))
            case events.Disconnection():
                yield Cue(event.time_s, note=lost(event.source, "the cable came out"))
            case events.Reconnection():
                link = connected(event.source, work.links[event.source], mid_line_possible=True)
                yield Cue(event.time_s, note=link)


def _import_papers(work: Fieldwork, survey: Path, folder: Path) -> None:
    for name, data in work.files.items():
        (folder / name).write_bytes(data)
    import_files(survey, [folder / name for name in work.imports], {})
