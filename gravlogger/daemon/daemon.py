"""The daemon: the survey's only writer, which owns its ports and takes the operator's actions."""

import base64
import os
import threading
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, Protocol, Self

from gravlogger.daemon.auto_close import AutoClose
from gravlogger.daemon.conditions import condition_advice
from gravlogger.daemon.control import ControlServer, Message
from gravlogger.daemon.links import Links
from gravlogger.daemon.recorder import Recorder
from gravlogger.daemon.resuming import History
from gravlogger.daemon.sources import MeterChoice, Sources
from gravlogger.daemon.timekeeper import Timekeeper
from gravlogger.daemon.upkeep import MEGABYTE, BackupTimer, DiskWatch, Ticker
from gravlogger.daemon.wiring import require_free, wirings
from gravlogger.daemon.worker import Worker
from gravlogger.engine import actions
from gravlogger.engine.clock import ENDLESS, offset_at_s
from gravlogger.engine.gate import admit
from gravlogger.engine.journal import BULK_KINDS, FILE, Entry, Stamp
from gravlogger.engine.ledger import Ledger
from gravlogger.engine.live import live_view
from gravlogger.engine.periods import periods
from gravlogger.engine.wording import describe
from gravlogger.errors import InputError
from gravlogger.store import rescue
from gravlogger.store.connecting import StoreError
from gravlogger.store.formats import create, upgrade
from gravlogger.store.lock import lock_survey
from gravlogger.store.reader import Reader
from gravlogger.store.recognising import require_survey
from gravlogger.store.stamping import stamp_now
from gravlogger.store.writer import Writer
from gravlogger.survey.calibrating import Calibrator
from gravlogger.survey.settings import Settings
from gravlogger.version import VERSION

_LIVE_WAIT_S = 0.3
_FOREIGN_LOCK_WAIT_S = 0.1
_LOCK_WAIT_S = 1.0
"""A command may hold the survey's lock for a moment."""
_TICK_S = 0.5
_LAST_RESULTS_S = 20.0
_SETTING_ACTIONS = (actions.Set, actions.Import, actions.Undo)


class Playback(Protocol):
    """A demo or a replay, which brings its own links and its own clock."""

    origin: str
    """Of the entries that are being played, or empty for the survey's own."""

    def stamp(self) -> Stamp: ...

    def status(self) -> Message: ...

    def links(self) -> list[Message]: ...

    def control(self, request: Message) -> None: ...


class Daemon:
    """Runs from entering its context to leaving it. It creates the survey if it is missing."""

    def __init__(
        self, path: Path, sources: Sources | None = None, playback: Playback | None = None
    ) -> None:
        self.path, self._sources = path, sources
        self.stop_requested = threading.Event()
        self._playback = playback
        self._clock: Callable[[], Stamp] = playback.stamp if playback else stamp_now
        self._acting = threading.RLock()
        self._rewiring = threading.Lock()
        self._disk = DiskWatch(path)
        self._settings, self._settings_position = Settings(), 0
        self._asked_view: Future[Message] | None = None
        self._live: Message = {"meters": [], "gnss": None}

    def __enter__(self) -> Self:
        with ExitStack() as stack:
            stack.enter_context(self._open())
            with Reader(self.path) as survey:
                self._take_over(survey, stack)
            with suppress(StoreError):  # The status shows it, and the entries are held.
                self.recorder.flush()
            self._start_threads(stack)
            self._stack = stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def perform(self, action: actions.Action) -> tuple[actions.Action, Entry]:
        """Check an action, and put it on disk."""
        needs_tables = isinstance(action, actions.MeterAction)
        calibrator = self.worker.calibrator(self._settings_position if needs_tables else -1)
        with self._acting:
            action = admit(action, self.ledger, calibrator or Calibrator(self._settings, (), ()))
            entry = self.record(action)
            if isinstance(action, actions.Clock | actions.Undo) and not self._playback:
                self._timekeeper.recall()
        try:
            self.recorder.flush()
        except StoreError as error:
            raise StoreError(
                f"NOT RECORDING: {error}. The action is held in memory: do not enter it again"
            ) from None
        finally:
            self.worker.wake(at_once=True)
            if isinstance(action, _SETTING_ACTIONS):
                self._settings_position = self.recorder.position
                self._rewire()
        return action, entry

    def record(self, action: actions.Action, stamp: Stamp | None = None) -> Entry:
        source = action.source if isinstance(action, actions.Link) else ""
        with self._acting:
            entry = self.recorder.add(action.kind, source, action.encode(), stamp)
            self.ledger.add([entry])
            self._settings = self.ledger.settings
        return entry

    def adopt(self, entries: list[Entry]) -> None:
        """Take in entries of other origins."""
        with self._acting:
            new = [entry for entry in entries if self.recorder.adopt(entry)]
            self.ledger.add(entry for entry in new if entry.kind not in BULK_KINDS)
            self._settings = self.ledger.settings

    def sync(self) -> int:
        """Wait until the stored results show all that has arrived, and give their position."""
        self.recorder.flush()
        return self.worker.ask(lambda results: results.engine.position, stored=True).result()

    def now_s(self) -> float:
        origin = (self._playback and self._playback.origin) or self.ledger.origin
        return self._clock().system_s + offset_at_s(self.ledger.offsets.get(origin, []), ENDLESS)

    def status(self) -> Message:
        playback, now_s = self._playback, self.now_s()
        origin = (playback and playback.origin) or self.ledger.origin
        live = self._live_view(origin, now_s)
        with self._acting:
            open_spans = self.ledger.spans.open(origin)
        status = {
            "running": True,
            "process": os.getpid(),
            "time_s": now_s,
            "recording": not self.recorder.fault,
            "recording_fault": self.recorder.fault,
            "buffered_bytes": self.recorder.buffered_bytes,
            "buffer_bytes": self._room(),
            "position": self.recorder.position,
            "results_fault": self.worker.fault,
            "revision": self.worker.revision,
            "auto_closed": self._auto_close.count,
            "station": open_spans[0].station if open_spans else "",
            "links": playback.links() if playback else self._links.status(),
            "disk": self._disk.status(),
            "clock": self._timekeeper.status(),
            "backup": {"latest": self._backups.latest, "fault": self._backups.fault},
            "playback": playback and playback.status(),
            **live,
        }
        advice = (*condition_advice(status), *live.get("advice", ()))
        return status | {"advice": list({item["message"]: item for item in advice}.values())}

    def handle(self, request: Message) -> Message:
        match request:
            case {"command": "act", "action": dict(fields)}:
                return self._act(fields)
            case {"command": "stage", "name": str(name), "data": str(data)}:
                self.recorder.flush()
                return {"entry": self.recorder.add(FILE, name, base64.b64decode(data)).number}
            case {"command": "connect", "meters": list(meters), "gnss": str(gnss_port)}:
                sources = Sources(tuple(MeterChoice(*meter) for meter in meters), gnss_port)
                require_free(sources.ports - self._links.ports, self.path)
                if values := sources.changes(self._settings):
                    self.perform(actions.Set(values=values, from_now=True))
                return {}
            case {"command": "ping"}:
                return {}
            case {"command": "sync"}:
                return {"position": self.sync()}
            case {"command": "status"}:
                return self.status()
            case {"command": "playback"} if self._playback:
                self._playback.control(request)
                return {}
            case {"command": "stop"}:
                self.stop_requested.set()
                return {"recording_fault": self.recorder.fault}
        raise InputError("the daemon does not know this request")

    def _act(self, fields: dict[str, Any]) -> Message:
        action, entry = self.perform(actions.parse_action(fields))
        with self._acting:
            return {"done": describe(action, self.ledger), "entry": entry.number}

    def _live_view(self, origin: str, now_s: float) -> Message:
        """The last view serves while the worker is busy, and it is asked for only one."""
        if self._asked_view is None or self._asked_view.done():
            self._keep_view(0.0)
            self._asked_view = self.worker.ask(lambda results: live_view(results, origin, now_s))
        self._keep_view(_LIVE_WAIT_S)
        return self._live

    def _keep_view(self, wait_s: float) -> None:
        with suppress(TimeoutError, InputError):
            self._live = self._asked_view.result(wait_s) if self._asked_view else self._live

    @contextmanager
    def _open(self) -> Iterator[None]:
        if self.path.exists():
            require_survey(self.path)
        with lock_survey(self.path, "the daemon", wait_s=_LOCK_WAIT_S):
            if self.path.exists():
                upgrade(self.path)
            else:
                require_free(self._sources.ports if self._sources else set(), self.path)
                create(self.path, str(uuid.uuid4()))
            yield

    def _take_over(self, survey: Reader, stack: ExitStack) -> None:
        """Carry on from where the journal ends, however that came about."""
        held = rescue.waiting(survey)
        self.ledger = ledger = Ledger(survey.origin)
        ledger.add(survey.entries(0, survey.end(), actions_only=True))
        if self._sources:
            given = ledger.settings.by_key() | self._sources.changes(ledger.settings)
            require_free({w.port for w in wirings(Settings.from_keys(given)).values()}, self.path)
        writer = Writer(self.path, wait_s=_FOREIGN_LOCK_WAIT_S)
        self.recorder = Recorder(writer, survey, self._clock, lambda: self.worker.wake())
        self.worker = Worker(self.path, self.recorder)
        self._backups = BackupTimer(self.path, survey.origin)
        stack.callback(self._back_up, at_once=True)
        stack.callback(self._finish)
        rescue.take_in(held, self.adopt)
        this_boot = [p for p in periods(survey, ledger)[-1:] if p.last.boot == self._clock().boot]
        self._timekeeper = Timekeeper(ledger, self.record, self._acting, *this_boot)
        history = History(survey, ledger, held)
        for gap, stamp in () if self._playback else history.unrecorded_gaps():
            self.record(gap, stamp)
        if not self._playback:
            self.recorder.on_stamp = self._timekeeper.notice
        started = self.record(actions.Daemon(event="started", version=VERSION))
        if self._sources and (values := self._sources.changes(ledger.settings)):
            self.record(actions.Set(values=values, from_now=True))
        if not self._playback:
            self._timekeeper.start(started)
        self._links = Links(self.path, self.recorder, self.record, self._room, history.bookmarks())

    def _start_threads(self, stack: ExitStack) -> None:
        self._auto_close = AutoClose(self.perform, self.ledger, self._acting)
        self.worker.observers.append(self._auto_close)
        if not self._playback:
            self.worker.observers += [self._links.observe, self._timekeeper.observe]
        self.worker.start()
        stack.callback(self._stop_working)
        stack.callback(self._links.close)
        self._rewire()
        self._disk.look(self._settings)
        stack.callback(Ticker("the watch", _TICK_S, self._watch).close)
        stack.callback(Ticker("the backup", 2 * _TICK_S, self._back_up).close)
        stack.callback(ControlServer(self.path, self.handle).close)

    def _room(self) -> float:
        return self._settings.buffer_mb * MEGABYTE

    def _rewire(self) -> None:
        if not self._playback:
            with self._rewiring:
                self._links.wire(wirings(self._settings))

    def _watch(self) -> None:
        self._disk.look(self._settings)
        if not self._playback:
            self._links.watch(_TICK_S)
            self.recorder.read_clock()
            self._timekeeper.follow_steps()

    def _back_up(self, *, at_once: bool = False) -> None:
        if not self._playback:
            self._backups.look(self._settings, self.recorder.position, at_once=at_once)

    def _stop_working(self) -> None:
        self.record(actions.Daemon(event="stopped"))
        self._timekeeper.follow_steps()
        with suppress(StoreError):  # Closing the recorder tries again, and reports it.
            self.recorder.flush()
        self.worker.close(None if self._playback else _LAST_RESULTS_S)

    def _finish(self) -> None:
        self.recorder.close()
        with Reader(self.path) as survey:
            rescue.forget(survey)
