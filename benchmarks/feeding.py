"""Feeds a simulated survey to the engine in memory, for studies that need thousands of them."""

from collections import deque
from collections.abc import Iterator, Mapping
from typing import Any

from gravlogger.engine import actions
from gravlogger.engine.importing import File
from gravlogger.engine.journal import BYTES, Stamp
from gravlogger.engine.results import Results
from gravlogger.files.read import read_settings
from gravlogger.playback.simulated import simulated_cues
from gravlogger.store.trial import Trial
from gravlogger_simulator import Fieldwork


def feed(work: Fieldwork, values: Mapping[str, Any] = {}) -> Iterator[Trial]:
    """Gives the same trial again after each station's close. ``values`` are settings."""
    files = [File(name, work.files[name]) for name in work.imports]
    settings = {key: value for file in files for key, value in (read_settings(*file) or {}).items()}
    trial = Trial()
    trial.import_files(files, settings | dict(values))
    for time_s, source, data, action, closes in simulated_cues(work):
        stamp = Stamp("", time_s, time_s)
        if action is None:
            trial.draft.add(stamp, BYTES, source, data)
        else:
            source = action.source if isinstance(action, actions.Link) else ""
            trial.draft.add(stamp, action.kind, source, action.encode())
        if closes:
            trial.engine.catch_up()
            yield trial


def fed(work: Fieldwork, values: Mapping[str, Any] = {}) -> Results:
    """The results at the end of the work."""
    return deque(feed(work, values), maxlen=1)[0].results()
