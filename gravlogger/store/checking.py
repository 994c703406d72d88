"""Verifies a survey's file, and that its stored results are what its journal gives."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import sqlalchemy as sa

from gravlogger.engine.cache import Cache
from gravlogger.engine.engine import Engine
from gravlogger.engine.library import Progress
from gravlogger.engine.reading_tables import (
    in_order_of_time,
    pool_segments,
    readings_table,
    stream_segments,
)
from gravlogger.engine.results import Results
from gravlogger.errors import InputError
from gravlogger.store.changes import differences, version_changes
from gravlogger.store.connecting import DamagedError
from gravlogger.store.lock import lock_survey
from gravlogger.store.publisher import WHOLE_TABLES
from gravlogger.store.reader import Reader
from gravlogger.store.rescue import prepare_for_writing
from gravlogger.store.saving import save
from gravlogger.store.schema import JOURNAL, SEGMENT, SEGMENTS, SURVEY
from gravlogger.store.trial import Trial
from gravlogger.store.writer import Writer
from gravlogger.survey.table import join_tables
from gravlogger.text import counted

_COMPARED = tuple(name for name in WHOLE_TABLES if name != "advice")
"""Advice also depends on files outside the survey, and on lines that gave no reading."""
_ENTRIES_AT_ONCE = 20_000


@dataclass
class Findings:
    entries: int
    remarks: list[str] = field(default_factory=list)
    wrong_results: list[str] = field(default_factory=list)
    """A rebuild mends these."""


def check(path: Path, progress: Progress) -> Findings:
    """Raises DamagedError. It writes nothing, and may run while the survey is logged."""
    with Reader(path, untouched=True) as survey, survey.snapshot():
        findings = Findings(survey.end())
        _check_file(survey, progress)
        engine = Engine(survey, Cache(), progress)
        if (stored_at := survey.results_position()) is not None:
            results = _compute(engine, stored_at, progress)
            findings.wrong_results += _guarded(_stored_differences(survey, results))
        if stored_at != findings.entries:
            results = _compute(engine, findings.entries, progress)
            findings.remarks += version_changes(survey, results) or [
                "the stored results are behind the journal, as after a kill: commands compute them"
            ]
        findings.wrong_results += _guarded(_cache_differences(survey, results))
        findings.remarks += [item.message for item in engine.ledger.damaged]
        findings.remarks += [source.problem for source in engine.library.sources if source.problem]
    return findings


def rebuild(path: Path, progress: Progress | None = None) -> None:
    """Discard all that was computed, and compute it from the journal."""
    with lock_survey(path, "a rebuild"):
        prepare_for_writing(path)
        with Writer(path) as writer, writer.transaction() as connection:
            connection.execute(sa.delete(SURVEY).where(SURVEY.c.key != "origin"))
            for name in WHOLE_TABLES:
                sa.Table(name, sa.MetaData()).drop(connection, checkfirst=True)
        with Reader(path) as survey:
            save(Trial(survey, progress), path, progress)


def _check_file(survey: Reader, progress: Progress) -> None:
    if (verdict := survey.fetch(sa.text("PRAGMA integrity_check(1)"))[0][0]) != "ok":
        raise DamagedError(survey.path, verdict.splitlines()[-1])
    end, count = survey.end(), 0
    for count, _ in enumerate(survey.entries(0, end), 1):  # Reading verifies each checksum.
        if count % _ENTRIES_AT_ONCE == 0:
            progress("Verifying the journal", count, end)
    if (written := max(end, survey.results_position() or 0)) != count:
        raise DamagedError(survey.path, f"its journal has {count:,} of {written:,} entries")


def _compute(engine: Engine, until: int, progress: Progress) -> Results:
    for stop in (*range(engine.position, until, _ENTRIES_AT_ONCE), until):
        engine.catch_up(stop)
        progress("Computing again", stop, until)
    return Results(engine)


def _guarded(lines: Iterator[str]) -> list[str]:
    """What is stored may have been changed into anything."""
    try:
        return list(lines)
    except DamagedError:
        raise
    except Exception as error:
        cause = error if isinstance(error, InputError) else repr(error)
        return [f"the stored results cannot be read: {cause}"]


def _stored_differences(survey: Reader, results: Results) -> Iterator[str]:
    for name in _COMPARED:
        stored = survey.table(name)
        yield from differences(name, stored, results.table(name)) if stored else [f"{name}: gone"]
    yield from _reading_differences(survey, results)


def _reading_differences(survey: Reader, results: Results) -> Iterator[str]:
    """A segment at a time, as a month of readings need not fit in memory."""
    keys = dict(map(tuple, survey.fetch(sa.select(SEGMENTS.c.name, SEGMENTS.c.id))))
    # A kill can leave readings of later entries, stored before their position was.
    later = sa.select(JOURNAL.c.number).where(JOURNAL.c.position > results.position)
    own = sa.column("journal_origin") == survey.origin
    due = [
        ~(own & (sa.column("journal_entry") >= number))
        for (number,) in survey.fetch(later.order_by(JOURNAL.c.position).limit(1))
    ]
    count, measured = 0, results.measured
    for segment in (*pool_segments(measured), *stream_segments(results.engine, measured)):
        computed = in_order_of_time(join_tables([readings_table(), *segment.tables(0)]))
        stored = survey.table("readings", sa.column(SEGMENT) == keys.get(segment.name, -1), *due)
        count += computed.row_count
        if lines := list(
            differences("readings", in_order_of_time(stored or readings_table()), computed)
        ):
            yield from lines
            return
    total = sa.select(sa.func.count()).select_from(sa.table("readings")).where(*due)
    if (found := survey.fetch(total)[0][0]) != count:
        yield f"readings: {counted(found, 'row')} stored, {count:,} computed"


def _cache_differences(survey: Reader, results: Results) -> Iterator[str]:
    """The next results will be made from the stored means and decoded blocks."""
    engine = Engine(survey, Cache(survey))
    engine.catch_up(results.position)
    cached = Results(engine).table("occupations")
    yield from differences("cached occupations", cached, results.table("occupations"))
