"""Whole surveys: from a survey's file, or from any files that ``reduce`` reads."""

from contextlib import AbstractContextManager, ExitStack
from pathlib import Path
from typing import Any, Self
from weakref import finalize

import numpy as np

from gravlogger.analysis.changes import compare_epochs
from gravlogger.api.conventions import FileName, Values, plain, warn
from gravlogger.engine.handover import delivery_of, epoch_of
from gravlogger.engine.importing import skipped_lines
from gravlogger.engine.results import Results
from gravlogger.errors import InputError
from gravlogger.files.exports.export import check_export, export
from gravlogger.store.recognising import require_survey
from gravlogger.store.sources import reduce_sources
from gravlogger.store.sparing import spare
from gravlogger.survey.table import Table
from gravlogger.text import counted


class Survey:
    """A survey's results at one moment. ``open_survey``, ``reduce`` and ``adjust`` make one.

    It never changes a survey, and a daemon can go on logging meanwhile. It holds a survey's file
    open until it is closed or dropped, and can be used in a ``with`` block.
    """

    def __init__(self, source: AbstractContextManager[Results], paths: list[Path]) -> None:
        stack = ExitStack()
        self._opened, self._paths = stack.enter_context(source), paths
        self._close = finalize(self, stack.close)
        self._title = paths[0].stem if paths else "survey"
        self._delivery = delivery_of(self._opened, self._title)

    @property
    def settings(self) -> dict[str, Any]:
        """Every setting by its dotted key."""
        return self._opened.settings.by_key()

    @property
    def relative_to(self) -> str | None:
        """The station that gravity and anomalies are relative to, if no gravity is known."""
        row = self._opened.problem.relative_to
        return None if row is None else str(self._opened.places.station[row])

    def table(self, name: str = "stations") -> Table:
        """Any table of ``gravlogger show``, ``field_book`` or ``station_list``, as a copy."""
        self._require_open()
        return Table({column: np.array(v) for column, v in self._delivery.table(name).items()})

    def export(self, path: FileName, *, table: str | None = None, replace: bool = False) -> None:
        """Write CSV, xlsx, GeoJSON, GeoPackage or KML, as the extension says."""
        self._require_open()
        spare(check_export(Path(path), table, replace), self._paths)
        export(self._delivery, Path(path), table, replace)

    def report(self, path: FileName, *, title: str | None = None, replace: bool = False) -> None:
        """Write the report, as one HTML page."""
        from gravlogger.files.report.page import write_report

        self._require_open()
        spare([Path(path)], self._paths)
        write_report(delivery_of(self._opened, title or self._title), Path(path), replace)

    def close(self) -> None:
        """Let go of the survey's file. Tables that were taken stay valid."""
        self._close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Survey {self._title!r}: {counted(len(self._opened.places), 'station')}>"

    def _require_open(self) -> None:
        if not self._close.alive:
            raise InputError(f"the survey {self._title} is closed: open it again")


def open_survey(path: FileName, *, settings: Values | None = None) -> Survey:
    """The results of a survey's file. ``settings`` hold for these results alone."""
    require_survey(Path(path))
    survey = Survey(reduce_sources([Path(path)], plain(settings)), [Path(path)])
    warn(doubts(survey))
    return survey


def reduce(*files: FileName, settings: Values | None = None) -> Survey:
    """The results of dumps, field books, station lists, tables, settings and surveys."""
    if not (paths := list(map(Path, files))):
        raise InputError("there is nothing to reduce: name at least one file")
    survey = Survey(reduce_sources(paths, plain(settings)), paths)
    warn(doubts(survey))
    return survey


def compare(before: Survey, after: Survey, *, reference: str | None = None) -> Table:
    """Each station's change, with its error and the equivalent depth of water.

    Errors of bases and scale factors that the two share are left out. ``reference`` is a station
    that is taken not to have changed; relative surveys take their base if none is given.
    """
    changes = compare_epochs(epoch_of(before._opened), epoch_of(after._opened), reference)
    warn(changes.warnings)
    return changes.table


def doubts(survey: Survey) -> list[str]:
    sources = survey._opened.engine.library.sources
    found = [f"{source.name}: {line}" for source in sources for line in skipped_lines(source)]
    if len(messages := survey.table("advice")["message"]):
        found.append(f"table('advice') has {counted(len(messages), 'item')}, first: {messages[0]}")
    return found
