"""A logged survey or a meter's dump, played again with its recorded times."""

from collections.abc import Iterator
from contextlib import contextmanager
from math import isfinite
from pathlib import Path

from gravlogger.engine import actions
from gravlogger.engine.journal import BYTES, Entry
from gravlogger.errors import InputError
from gravlogger.files.decoding import decode
from gravlogger.files.dumps import kind_of_dump
from gravlogger.playback.programme import Programme, connected, lost
from gravlogger.playback.through import remeasured
from gravlogger.store.inputs import gather
from gravlogger.store.reader import Reader
from gravlogger.store.recognising import is_survey
from gravlogger.store.stamping import stamp_now
from gravlogger_drivers import Decoder, Reading, make_driver
from gravlogger_simulator.player import Cue


@contextmanager
def replayed(source: Path, survey: Path, through: str | None, seed: int) -> Iterator[Programme]:
    """``through`` is the kind of a simulated meter that stands in for the recorded bytes."""
    if source.exists() and survey.exists() and source.samefile(survey):
        raise InputError(f"{source} cannot be replayed into itself: name another survey")
    if through:
        with remeasured(source, survey, through, seed) as programme:
            yield programme
    elif is_survey(source):
        with Reader(source) as reader:
            yield _logged(reader)
    else:
        yield _dumped(source)


def _logged(reader: Reader) -> Programme:
    """Every entry keeps its name and its stamp, so that edits still point at the right ones."""
    end = reader.end()
    start_s, end_s = reader.received_period() or (stamp_now().system_s,) * 2

    def cues() -> Iterator[Cue]:
        time_s = start_s
        for entry in reader.entries(0, end):
            # What was done in the office, before or after, does not move the clock.
            time_s = entry.system_s if start_s <= entry.system_s <= end_s else time_s
            yield _cue(entry, time_s)

    return Programme(reader.path.name, start_s, end_s, cues())


def _cue(entry: Entry, time_s: float) -> Cue:
    if entry.kind == BYTES:
        return Cue(time_s, entry.source, entry.data, entry._replace(data=b""))
    return Cue(time_s, note=entry, ends_step=entry.kind == actions.Close.kind)


def _dumped(source: Path) -> Programme:
    text = decode(*gather([source], {}).files[0], None)
    if not (kind := kind_of_dump(text.head)):
        raise InputError(
            f"{source} is neither a survey nor a meter's dump: import it, or add --through"
        )
    decoder = Decoder(make_driver(kind))
    lines = text.as_utf8().splitlines(keepends=True)
    rows = [
        next((each for each in decoder.feed(line) if isinstance(each, Reading)), None)
        for line in lines
    ]
    times_s = [row.time_s for row in rows if row and isfinite(row.time_s)] or [stamp_now().system_s]

    def cues() -> Iterator[Cue]:
        time_s, station = times_s[0], ""
        yield Cue(time_s, note=connected(kind, kind))
        for line, row in zip(lines, rows, strict=True):
            if row and station and row.station != station:
                yield Cue(time_s, ends_step=True)
            if row:
                time_s, station = row.time_s if isfinite(row.time_s) else time_s, row.station
            yield Cue(time_s, kind, line)
        yield Cue(time_s, note=lost(kind, "the dump has ended"))

    return Programme(source.name, times_s[0], max(times_s), cues())
