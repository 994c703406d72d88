"""Stores a trial, when no daemon runs."""

from pathlib import Path

from gravlogger.engine.library import Progress
from gravlogger.store.formats import create
from gravlogger.store.publisher import Publisher
from gravlogger.store.reader import Reader
from gravlogger.store.trial import Trial
from gravlogger.store.writer import Writer


def save(trial: Trial, path: Path, progress: Progress | None = None) -> None:
    """The caller has held the survey's lock since the trial began."""
    if trial.survey is None:
        create(path, trial.draft.origin)
    with Writer(path) as writer, Reader(path) as reader:
        # The entries go first, so that they are safe whatever a computation does.
        recorded = len(trial.draft.added)
        writer.append(trial.draft.added)
        results, engine = trial.results(), trial.engine
        results.table("stations")
        engine.reception.save()
        for unrecorded in engine.take_unrecorded():
            trial.add(*unrecorded)
        if later := trial.draft.added[recorded:]:
            writer.append(later)
            engine.catch_up()
        Publisher(reader, writer.transaction, progress).publish(results)
