"""The imported files, read from the journal."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from gravlogger.engine import actions
from gravlogger.engine.cache import fingerprint
from gravlogger.engine.gate import UNNAMED_METER
from gravlogger.engine.journal import Journal
from gravlogger.engine.ledger import Ledger, Recorded
from gravlogger.errors import InputError
from gravlogger.files.read import read_file
from gravlogger.survey.arrays import Integers, changes
from gravlogger.survey.contents import Contents
from gravlogger.survey.settings import Settings
from gravlogger.survey.settings.reading import ReadingSettings

Progress = Callable[[str, int, int], None]
_LINES_OF_A_SHEET = 2**32


@dataclass(frozen=True, eq=False)
class Source:
    """One imported file."""

    name: str
    imported: Recorded
    entry: int
    """Its first piece."""
    contents: Contents
    problem: str = ""
    """Why it cannot be read with the present settings."""


class Library:
    def __init__(self, journal: Journal, progress: Progress | None) -> None:
        self._journal, self._progress = journal, progress
        self.sources: list[Source] = []
        self.key = ""
        """Changes whenever the sources do."""
        self._options: object = None

    def update(self, ledger: Ledger) -> None:
        options = _reading_options(ledger.settings)
        key = fingerprint([recorded.name for recorded in ledger.imports], options)
        if key == self.key:
            return
        known = {
            (source.imported.name, source.entry): source
            for source in (self.sources if options == self._options else [])
        }
        self.sources = []
        for recorded in ledger.imports:
            assert isinstance(recorded.action, actions.Import)
            self.sources += [
                known.get((recorded.name, file.entries[0]))
                or self._read(recorded, file, ledger.settings, recorded.action.options)
                for file in recorded.action.files
            ]
        self.key, self._options = key, options

    def _read(
        self,
        imported: Recorded,
        file: actions.ImportedFile,
        settings: Settings,
        pinned: dict[str, Any],
    ) -> Source:
        origin, first = imported.entry.origin, file.entries[0]
        pieces = set(file.entries)
        entries = self._journal.numbered(origin, first, file.entries[-1])
        data = b"".join(entry.data for entry in entries if entry.number in pieces)
        try:
            file.check(data)
            if pinned:
                settings = Settings.from_keys(settings.by_key() | pinned)
            contents = read_file(
                file.name,
                data,
                settings,
                self._progress and partial(self._progress, f"Reading {file.name}"),
                lambda kind, meter: settings.meter(meter).options_for(kind),
            )
        except InputError as error:
            return Source(file.name, imported, first, Contents("unreadable file"), str(error))
        readings = contents.readings
        if (unnamed := readings.meter == "").any():
            meters = (
                UNNAMED_METER if unnamed.all() else np.where(unnamed, UNNAMED_METER, readings.meter)
            )
            readings = readings.with_columns(meter=meters)
            contents.meter_kinds[UNNAMED_METER] = contents.meter_kinds.pop("", "")
        contents.readings = readings.with_columns(
            origin=origin, entry=first, index=_indexes(readings.line)
        )
        return Source(file.name, imported, first, contents)


def is_reading_key(key: str) -> bool:
    return key.partition(".")[0] in ReadingSettings.model_fields


def _reading_options(settings: Settings) -> object:
    drivers = {name: own.driver_options for name, own in settings.meters.items()}
    return (
        settings.model_dump(include={*ReadingSettings.model_fields, "height_kind"}),
        sorted((name, options) for name, options in drivers.items() if options),
    )


def _indexes(lines: Integers) -> Integers:
    """A reading is named by its line, which stays the same if a later version reads more lines."""
    order = np.argsort(lines, kind="stable")
    rows = np.arange(len(lines))
    repeat = np.empty(len(lines), dtype=np.int64)
    repeat[order] = rows - np.maximum.accumulate(np.where(changes(lines[order]), rows, 0))
    return lines + repeat * _LINES_OF_A_SHEET
