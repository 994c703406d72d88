"""Imports files and changes settings, wholly or not at all."""

from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gravlogger.daemon.channel import is_running
from gravlogger.daemon.client import changing
from gravlogger.engine.conflicts import merge_conflicts
from gravlogger.engine.importing import summary
from gravlogger.engine.library import Progress, is_reading_key
from gravlogger.errors import InputError
from gravlogger.store.inputs import check_keys, gather
from gravlogger.store.merging import merge
from gravlogger.store.reader import Reader
from gravlogger.survey.advice import Advice


@dataclass(frozen=True)
class Outcome:
    summary: list[str]
    advice: list[Advice]
    """What was not there before."""


def import_files(
    survey: Path,
    paths: Sequence[Path],
    overrides: Mapping[str, Any],
    progress: Progress | None = None,
) -> Outcome:
    """Settings for reading hold for these files alone, if any are given. Others are kept."""
    check_keys(overrides)
    inputs = gather(paths, overrides)
    options = {key: value for key, value in inputs.overrides.items() if paths and _is_option(key)}
    values = inputs.values | {k: v for k, v in inputs.overrides.items() if k not in options}
    lines = [] if survey.exists() else [f"created {survey}"]
    with ExitStack() as stack:
        others = {str(path): stack.enter_context(Reader(path)) for path in inputs.surveys}
        if others and is_running(survey):
            raise InputError(
                f"{survey} is being logged: stop it first, or merge it and the others into a new "
                "survey"
            )
        trial = stack.enter_context(changing(survey, create=True, progress=progress))
        known = {item.message for item in trial.results().advice}
        earlier = {(source.imported.name, source.entry) for source in trial.engine.library.sources}
        for name, count in merge(trial, others).items():
            lines.append(f"{name}: survey, {count:,} new {'entry' if count == 1 else 'entries'}")
        trial.import_files(inputs.files, values, options)
        results = trial.results()
        # Another crew's work is never turned away. Its problems are among the advice.
        only_merges = bool(others) and not (inputs.files or values)
        for problem in results.problems:
            # A table can follow its field book.
            if problem.message not in known and problem.kind != "table" and not only_merges:
                raise InputError(problem.message)
        sources = trial.engine.library.sources
        for source, new in zip(sources, results.measured.pool.new_counts, strict=True):
            if (source.imported.name, source.entry) not in earlier:
                lines += summary(source, new)
        if earlier and any(map(_is_option, values)):
            lines.append("the files that were imported before are read with the new settings too")
        advice = [item for item in results.advice if item.message not in known]
        advice += merge_conflicts(results) if others else []
    return Outcome(lines, advice)


def _is_option(key: str) -> bool:
    """The unit of readings is also that of readings by eye, so it is the survey's."""
    return is_reading_key(key) and key != "reading_unit"
