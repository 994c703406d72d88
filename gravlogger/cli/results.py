"""Prints a survey's tables, with what should be said about them."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from gravlogger.cli.options import Format
from gravlogger.cli.output import print_table, progress_bar, tell, warn
from gravlogger.engine.importing import skipped_lines
from gravlogger.engine.results import Results
from gravlogger.store.sources import reduce_sources
from gravlogger.survey.advice import Advice
from gravlogger.survey.table import Table

_BRIEF = {
    "stations": "station height_m gravity_mgal gravity_sd_mgal free_air_anomaly_mgal terrain_mgal "
    "bouguer_anomaly_mgal bouguer_sd_mgal bouguer_relative_sd_mgal state",
    "readings": "meter station time_utc meter_value reading_mgal tide_mgal used",
    "occupations": "occupation meter station run time_utc reading_mgal tide_mgal drift_mgal "
    "gravity_mgal residual_mgal flags",
    "edits": "entry time_utc operator undone text",
}


@contextmanager
def reduced(paths: Sequence[Path], overrides: Mapping[str, Any]) -> Iterator[Results]:
    """The results of files and surveys, with a progress bar and a word on skipped lines."""
    with ExitStack() as stack:
        with progress_bar() as progress:
            results = stack.enter_context(reduce_sources(paths, overrides, progress))
        for source in results.engine.library.sources:
            for line in skipped_lines(source):
                tell(f"warning: {source.name}: {line}")
        yield results


def print_result(name: str, table: Table, advice: Table, statistics: Table, form: Format) -> None:
    """The table goes to standard output, and then what concerns it to standard error."""
    table = table.public()
    brief = [each for each in _BRIEF.get(name, "").split() if not _is_blank(table, each)]
    print_table(table, form, brief)
    if name in ("advice", "raw", "edits", "links", "settings", "files"):
        return
    figures = dict(zip(statistics["name"], statistics["value"], strict=True))
    if name == "stations" and figures["relative_to"]:
        tell(f"note: with no known gravity, all is relative to station {figures['relative_to']}")
    if name == "stations" and figures["height_kind"] == "ellipsoidal":
        tell("note: the heights are ellipsoidal, so the anomalies are disturbances")
    if verdict := figures.get("verdict"):
        tell(f"network: {verdict}")
    warn(Advice(kind, text) for kind, text in zip(advice["kind"], advice["message"], strict=True))


def show_table(survey: Path, name: str, overrides: Mapping[str, Any], form: Format) -> None:
    from gravlogger.daemon.tables import current_tables

    table, advice, statistics = current_tables(survey, [name, "advice", "statistics"], overrides)
    print_result(name, table, advice, statistics, form)


def _is_blank(table: Table, name: str) -> bool:
    return name == "terrain_mgal" and bool(np.isnan(table[name]).all())
