"""A survey's tables as they stand now, whether or not a daemon is logging it."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from gravlogger.daemon.client import changing, sync
from gravlogger.errors import InputError
from gravlogger.store.changes import report_new_version
from gravlogger.store.reader import Reader
from gravlogger.store.sources import reduce_sources
from gravlogger.store.stored_tables import stored_table
from gravlogger.survey.table import Table


def current_tables(
    survey: Path, names: Sequence[str], overrides: Mapping[str, Any] = {}
) -> list[Table]:
    """The stored ones if they are up to date, and else computed ones. Nothing is written."""
    with Reader(survey) as reader:
        if not overrides:
            synced = None
            with suppress(
                InputError
            ):  # A daemon that cannot store its results still has a journal.
                synced = sync(survey)
            with reader.snapshot():
                position = reader.results_position()
                if position is not None and position >= (
                    reader.end() if synced is None else synced
                ):
                    stored = [table for name in names if (table := stored_table(reader, name))]
                    if len(stored) == len(names):
                        return stored
    with reduce_sources([survey], overrides) as results:
        if not overrides:
            with Reader(survey) as reader:
                report_new_version(reader, results)
        return [results.table(name) for name in names]


@contextmanager
def up_to_date(survey: Path) -> Iterator[Reader]:
    """A reader of stored results that show the whole journal."""
    with Reader(survey) as reader:
        if sync(survey) is None and reader.results_position() != reader.end():
            with changing(survey):
                pass
        yield reader
