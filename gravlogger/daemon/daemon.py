"""The daemon: the survey's only writer, which owns its ports and takes the operator's actions."""

import base64
import os
import threading
import uuid
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any, Protocol, Self

from gravlogger.daemon.control import ControlServer, Message
from gravlogger.daemon.links import LinkReader, wirings
from gravlogger.daemon.recorder import Recorder
from gravlogger.daemon.sources import MeterChoice, Sources
from gravlogger.daemon.worker import Worker
from gravlogger.engine import actions
from gravlogger.engine.clock import ENDLESS, offset_at_s
from gravlogger.engine.gate import admit
from gravlogger.engine.journal import BULK_KINDS, FILE, Entry, Stamp
from gravlogger.engine.ledger import Ledger
from gravlogger.engine.live import live_view
from gravlogger.engine.wording import describe
from gravlogger.errors import InputError
from gravlogger.store.connecting import StoreError
from gravlogger.store.formats import create
from gravlogger.store.lock import lock_survey
from gravlogger.store.reader import Reader
from gravlogger.store.recognising import require_survey
from gravlogger.store.stamping import stamp_now
from gravlogger.store.writer import Writer
from gravlogger.survey.calibrating import Calibrator
from gravlogger.version import VERSION

_LIVE_WAIT_S = 0.3
_FOREIGN_LOCK_WAIT_S = 0.1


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
        self._links: dict[str, LinkReader] = {}
        self._live: Message = {"meters": [], "gnss": None}

    def __enter__(self) -> Self:
        if self.path.exists():
            require_survey(self.path)
        with ExitStack() as stack:
            stack.enter_context(lock_survey(self.path, "the daemon"))
            if not self.path.exists():
                create(self.path, str(uuid.uuid4()))
            with Reader(self.path) as survey:
                writer = stack.enter_context(Writer(self.path, wait_s=_FOREIGN_LOCK_WAIT_S))
                self.ledger = Ledger(survey.origin)
                self.ledger.add(survey.entries(0, survey.end(), actions_only=True))
                self.recorder = Recorder(writer, survey, self._clock, lambda: self.worker.wake())
            stack.callback(self.recorder.close)
            self.worker = Worker(self.path, self.recorder)
            self.record(actions.Daemon(event="started", version=VERSION))
            if self._sources and (values := self._sources.changes(self.ledger.settings)):
                self.record(actions.Set(values=values, from_now=True))
            self.worker.start()
            stack.callback(self._stop_working)
            stack.callback(self._rewire, stopping=True)
            self._rewire()
            stack.callback(ControlServer(self.path, self.handle).close)
            self._stack = stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def perform(self, action: actions.Action) -> tuple[actions.Action, Entry]:
        """Check an action, and put it on disk."""
        with self._acting:
            calibrator = self.worker.calibrator or Calibrator(self.ledger.settings, (), ())
            action = admit(action, self.ledger, calibrator)
            entry = self.record(action)
        try:
            self.recorder.flush()
        except StoreError as error:
            raise StoreError(
                f"NOT RECORDING: {error}. The action is held in memory: do not enter it again"
            ) from None
        finally:
            if isinstance(action, actions.Set | actions.Import | actions.Undo):
                self._rewire()
        return action, entry

    def record(self, action: actions.Action) -> Entry:
        source = action.source if isinstance(action, actions.Link) else ""
        with self._acting:
            entry = self.recorder.add(action.kind, source, action.encode())
            self.ledger.add([entry])
        return entry

    def adopt(self, entries: list[Entry]) -> None:
        """Take in entries of other origins."""
        with self._acting:
            new = [entry for entry in entries if self.recorder.adopt(entry)]
            self.ledger.add(entry for entry in new if entry.kind not in BULK_KINDS)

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
        with suppress(TimeoutError, InputError):  # The last view serves while the worker is busy.
            asked = self.worker.ask(lambda results: live_view(results, origin, now_s))
            self._live = asked.result(_LIVE_WAIT_S)
        with self._acting:
            open_spans = self.ledger.spans.open(origin)
        return {
            "running": True,
            "process": os.getpid(),
            "time_s": now_s,
            "recording": not self.recorder.fault,
            "recording_fault": self.recorder.fault,
            "buffered_bytes": self.recorder.buffered_bytes,
            "position": self.recorder.position,
            "results_fault": self.worker.fault,
            "revision": self.worker.revision,
            "station": open_spans[0].station if open_spans else "",
            "links": playback.links() if playback else [r.status() for r in self._links.values()],
            "playback": playback and playback.status(),
            **self._live,
        }

    def handle(self, request: Message) -> Message:
        match request:
            case {"command": "act", "action": dict(fields)}:
                return self._act(fields)
            case {"command": "stage", "name": str(name), "data": str(data)}:
                self.recorder.flush()
                return {"entry": self.recorder.add(FILE, name, base64.b64decode(data)).number}
            case {"command": "connect", "meters": list(meters), "gnss": str(gnss_port)}:
                sources = Sources(tuple(MeterChoice(*meter) for meter in meters), gnss_port)
                if values := sources.changes(self.ledger.settings):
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
                return {}
        raise InputError("the daemon does not know this request")

    def _act(self, fields: dict[str, Any]) -> Message:
        action, entry = self.perform(actions.parse_action(fields))
        with self._acting:
            return {"done": describe(action, self.ledger), "entry": entry.number}

    def _rewire(self, *, stopping: bool = False) -> None:
        with self._rewiring:
            wanted = {} if stopping or self._playback else wirings(self.ledger.settings)
            links = dict(self._links)
            for source, reader in self._links.items():
                if wanted.get(source) != reader.wiring:
                    links.pop(source).stop()
            for source in wanted.keys() - links.keys():
                links[source] = LinkReader(wanted[source], self.recorder, self.record)
            self._links = dict(sorted(links.items()))

    def _stop_working(self) -> None:
        self.record(actions.Daemon(event="stopped"))
        with suppress(StoreError):  # Closing the recorder tries again, and reports it.
            self.recorder.flush()
        self.worker.close()
