"""What can be played: a simulated day, a logged survey, or a meter's dump."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from math import inf, isfinite, nan
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Literal, cast

from gravlogger.cli.playing import Programme
from gravlogger.daemon.importing import import_files
from gravlogger.engine import actions
from gravlogger.engine.journal import BYTES, Entry
from gravlogger.engine.results import Results
from gravlogger.errors import InputError
from gravlogger.files.decoding import decode
from gravlogger.files.dumps import kind_of_dump
from gravlogger.store.inputs import gather
from gravlogger.store.reader import Reader
from gravlogger.store.recognising import is_survey
from gravlogger.store.sources import reduce_sources
from gravlogger.store.stamping import stamp_now
from gravlogger.survey.settings.reduction import ReductionSettings
from gravlogger.survey.table import as_seconds
from gravlogger_drivers import Decoder, Reading, make_driver
from gravlogger_simulator import Fieldwork, Practice, Visit, events, simulate_through
from gravlogger_simulator.papers import csv_bytes
from gravlogger_simulator.player import Cue

_PRACTICE_STEP_S = 0.5


def simulated(work: Fieldwork, survey: Path, folder: Path) -> Programme:
    """Imports what the crew knows beforehand, from files that it writes into the folder."""
    import_papers(work, survey, folder)
    return Programme(work.name, work.start_s, work.start_s + work.duration_s, simulated_cues(work))


def practised(practice: Practice, survey: Path, folder: Path) -> Programme:
    """It never ends: time passes, and the instruments send whatever the user makes them."""
    day = practice.day
    import_papers(day, survey, folder)

    def cues() -> Iterator[Cue]:
        for source, kind in day.links.items():
            yield Cue(day.start_s, note=connected(source, kind))
        for time_s in count(day.start_s, _PRACTICE_STEP_S):
            yield from (
                Cue(each.time_s, each.source, each.data) for each in practice.advance(time_s)
            )
            yield Cue(time_s)

    return Programme(f"Practice: {day.name}", day.start_s, inf, cues(), practice)


def import_papers(work: Fieldwork, survey: Path, folder: Path) -> None:
    for name, data in work.files.items():
        (folder / name).write_bytes(data)
    import_files(survey, [folder / name for name in work.imports], {})


def simulated_cues(work: Fieldwork) -> Iterator[Cue]:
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
                yield Cue(event.time_s, note=_lost(event.source, "the cable came out"))
            case events.Reconnection():
                link = connected(event.source, work.links[event.source], mid_line_possible=True)
                yield Cue(event.time_s, note=link)


@contextmanager
def replayed(source: Path, survey: Path, through: str | None, seed: int) -> Iterator[Programme]:
    if source.exists() and survey.exists() and source.samefile(survey):
        raise InputError(f"{source} cannot be replayed into itself: name another survey")
    if through:
        with reduce_sources([source], {}) as results:
            kind = cast(Literal["lacoste", "askania"], through)
            work = simulate_through(list(_visits(results)), kind, seed)
            reduction, terrain = _reduction(results), _terrain_list(results)
        with TemporaryDirectory() as folder:
            programme = simulated(work, survey, Path(folder))
            (listed := Path(folder, "terrain.csv")).write_bytes(terrain)
            if terrain or reduction:
                import_files(survey, [listed] if terrain else [], reduction)
            yield programme
    elif is_survey(source):
        with Reader(source) as reader:
            yield _logged(reader)
    else:
        yield _dumped(source)


def connected(source: str, kind: str, *, mid_line_possible: bool = False) -> actions.Link:
    return actions.Link(
        source=source, state="connected", driver=kind, mid_line_possible=mid_line_possible
    )


def _lost(source: str, cause: str) -> actions.Link:
    return actions.Link(source=source, state="lost", cause=cause)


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
        yield Cue(time_s, note=_lost(kind, "the dump has ended"))

    return Programme(source.name, times_s[0], max(times_s), cues())


def _reduction(results: Results) -> dict[str, Any]:
    """The source's settings for anomalies, so that only the meter differs."""
    return results.settings.model_dump(
        mode="json", include=set(ReductionSettings.model_fields), exclude_defaults=True
    )


def _terrain_list(results: Results) -> bytes:
    """The terrain corrections, at the survey's density as a station list gives them."""
    rows = [
        {
            "station": row["station"],
            "terrain_mgal": row["terrain_mgal"] * results.settings.density / row["density"],
        }
        for row in results.table("stations").rows()
        if row["terrain_mgal"] is not None and row["density"]
    ]
    return csv_bytes(rows) if rows else b""


def _visits(results: Results) -> Iterator[Visit]:
    """Those of the meter that did most of the work."""
    stations = {row["station"]: row for row in results.table("stations").rows()}
    occupations = results.table("occupations")
    meters = occupations["meter"].tolist()
    occupations = occupations.take(
        occupations["meter"] == max(meters, key=meters.count, default="")
    )
    starts_s, ends_s = (as_seconds(occupations[name]) for name in ("start_utc", "end_utc"))
    run = None
    for row, start_s, end_s in zip(occupations.rows(), starts_s, ends_s, strict=True):
        station = stations[row["station"]]
        figures: dict[str, Any] = {
            name: nan if station[name] is None else station[name]
            for name in ("gravity_mgal", "latitude", "longitude", "height_m")
        }
        yield Visit(
            row["station"],
            float(start_s),
            float(end_s),
            **figures,
            instrument_height_m=row["instrument_height_m"],
            base=station["base"] and station["known_gravity_mgal"] is not None,
            new_run=run not in (None, row["run"]),
        )
        run = row["run"]
