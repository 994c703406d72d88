"""Results of files and surveys, for which nothing is written."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from gravlogger.engine.library import Progress
from gravlogger.engine.results import Results
from gravlogger.errors import InputError
from gravlogger.store.inputs import check_keys, gather
from gravlogger.store.merging import merge
from gravlogger.store.trial import Trial


@contextmanager
def reduce_sources(
    paths: Sequence[Path], overrides: Mapping[str, Any], progress: Progress | None = None
) -> Iterator[Results]:
    """A problem with files is refused. A survey alone has its problems among its advice."""
    check_keys(overrides)
    inputs = gather(paths, overrides)
    with ExitStack() as stack:
        surveys = {}
        if inputs.surveys:
            from gravlogger.store.reader import Reader

            for path in inputs.surveys:
                surveys[str(path)] = reader = stack.enter_context(Reader(path))
                stack.enter_context(reader.snapshot())
        trial = Trial(surveys.pop(next(iter(surveys))) if surveys else None, progress)
        merge(trial, surveys)
        trial.import_files(inputs.files, inputs.values | inputs.overrides)
        results = trial.results()
        if results.problems and (inputs.files or not inputs.surveys):
            raise InputError(results.problems[0].message)
        if surveys:
            from gravlogger.engine.conflicts import merge_conflicts

            results.advice += merge_conflicts(results)
        yield results
