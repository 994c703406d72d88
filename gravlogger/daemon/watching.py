"""Follows a survey from outside: the daemon's status, and the results whenever they change.

It only reads, and works with or without a daemon. The status has a thread of its own, so that
reading a large table never holds up an alarm.
"""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from gravlogger.daemon.channel import request
from gravlogger.daemon.client import sync
from gravlogger.daemon.control import Message
from gravlogger.daemon.tables import current_tables
from gravlogger.errors import InputError
from gravlogger.store.latest import station_row
from gravlogger.store.reader import Reader
from gravlogger.survey.settings import Settings
from gravlogger.survey.table import Table, join_tables

TABLES = (
    *("stations", "occupations", "loops", "meters", "advice"),
    *("statistics", "plan", "edits", "links", "settings"),
)
_POLL_S = 0.5
_PLAYBACK_POLL_S = 0.2
_ANSWER_S = 5.0
_PEEK_S = 0.01
_LONGEST_PEEK_S = 2.0


@dataclass(frozen=True, eq=False)
class Snapshot:
    """The results at one moment."""

    tables: dict[str, Table]
    settings: Settings

    def __getitem__(self, name: str) -> Table:
        return self.tables[name]

    def with_station(self, row: Table) -> "Snapshot | None":
        """With this row in the stations table. Nothing if it is there already."""
        stations = self["stations"]
        found = np.flatnonzero(stations["station"] == row["station"][0])
        if stations.take(found).rows() == row.rows():
            return None
        start, stop = (found[0], found[0] + 1) if len(found) else (stations.row_count,) * 2
        joined = join_tables([stations.take(slice(start)), row, stations.take(slice(stop, None))])
        return replace(self, tables=self.tables | {"stations": joined})


class Watcher:
    """The callbacks run on its threads.

    A status is the daemon's, or has ``running`` false; ``unanswered`` then tells a daemon that
    hangs from none. ``on_fault`` is told why the results cannot be read.
    """

    def __init__(
        self,
        survey: Path,
        on_status: Callable[[Message], object],
        on_snapshot: Callable[[Snapshot], object],
        on_fault: Callable[[str], object],
    ) -> None:
        self._survey = survey
        self._on_status, self._on_snapshot, self._on_fault = on_status, on_snapshot, on_fault
        self._poll_now, self._read_now = threading.Event(), threading.Event()
        self._closing = False
        self._revision: tuple[int, int] | None = None
        self._shown: object = None
        self.snapshot: Snapshot | None = None
        self._expected = ""
        self._reloaded = threading.Condition()

    def start(self) -> None:
        for work in (self._poll, self._read):
            threading.Thread(target=work, name="watcher", daemon=True).start()

    def close(self) -> None:
        self._closing = True
        self.look_now()

    def look_now(self, closed_station: str = "") -> None:
        """The daemon stores a station that has just closed first, so that one is fetched first."""
        self._expected = closed_station or self._expected
        self._poll_now.set()
        self._read_now.set()

    def caught_up(self) -> tuple[Message, Snapshot]:
        """The status and the results, once they show all that was done so far."""
        sync(self._survey)
        status = request(self._survey, {"command": "status"}) or {"running": False}
        wanted, end = _revision_of(status), 0
        if not wanted:
            with Reader(self._survey) as reader:
                end = reader.end()

        def is_current() -> bool:
            shown = self._shown
            if wanted:
                return isinstance(shown, tuple) and shown >= wanted
            return isinstance(shown, int) and shown >= end

        self.look_now()
        with self._reloaded:
            self._reloaded.wait_for(is_current, _ANSWER_S)
        if not self.snapshot:
            raise InputError("the survey is still being read: try again in a moment")
        return status, self.snapshot

    def _poll(self) -> None:
        open_station = ""
        while not self._closing:
            self._poll_now.clear()
            try:
                status = request(self._survey, {"command": "status"}, _ANSWER_S)
            except InputError:
                status = {"running": False, "unanswered": True}
            status = status or {"running": False}
            if open_station and not status.get("station"):
                self._expected = open_station
            open_station = status.get("station", "")
            revision = _revision_of(status)
            if revision != self._revision or self._expected or not revision:
                self._revision = revision
                self._read_now.set()
            self._on_status(status)
            self._poll_now.wait(_PLAYBACK_POLL_S if status.get("playback") else _POLL_S)

    def _read(self) -> None:
        fault = ""
        while not self._closing:
            try:
                with Reader(self._survey) as reader:
                    while self._read_now.wait() and not self._closing:
                        self._read_now.clear()
                        self._peek(reader)
                        self._reload(reader)
                        if fault:
                            self._on_fault(fault := "")
            except Exception as error:  # Old results must never pass for current ones.
                fault = str(error) if isinstance(error, InputError | OSError) else repr(error)
                self._on_fault(fault)
                time.sleep(_POLL_S)
                self._read_now.set()

    def _peek(self, reader: Reader) -> None:
        station, self._expected = self._expected, ""
        until_s, position = time.monotonic() + _LONGEST_PEEK_S, None
        while station and self.snapshot and self._revision and time.monotonic() < until_s:
            all_stored = self._revision != self._shown
            # The position is cheap to ask for, and is unknown while results are being stored.
            position, before = reader.results_position(), position
            row = None if position and position == before else station_row(reader, station)
            if row and (new := self.snapshot.with_station(row)):
                self._publish(new)
                return
            if all_stored:
                return
            time.sleep(_PEEK_S)

    def _reload(self, reader: Reader) -> None:
        state = self._revision or reader.end()
        if state == self._shown:
            return
        stored: list[Table] = []
        if self._revision and self.snapshot:
            with reader.snapshot():
                stored = [table for name in TABLES if (table := reader.table(name))]
        if len(stored) < len(TABLES):
            stored = current_tables(self._survey, TABLES)
        tables = dict(zip(TABLES, stored, strict=True))
        self._publish(Snapshot(tables, settings_of(tables["settings"])))
        with self._reloaded:
            self._shown = state
            self._reloaded.notify_all()

    def _publish(self, snapshot: Snapshot) -> None:
        self.snapshot = snapshot
        self._on_snapshot(snapshot)


def settings_of(table: Table) -> Settings:
    """From a survey's settings table."""
    given = table.take(table["given"])
    return Settings.from_keys(dict(zip(given["key"], given["value"], strict=True)))


def _revision_of(status: Message) -> tuple[int, int] | None:
    return (status["process"], status["revision"]) if status["running"] else None
