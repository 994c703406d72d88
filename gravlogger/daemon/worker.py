"""The thread that computes. It reads only what is on disk, and its failure stops nothing else."""

import logging
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from pathlib import Path
from typing import Any, TypeVar

from gravlogger.daemon.recorder import Recorder
from gravlogger.engine import actions
from gravlogger.engine.cache import Cache
from gravlogger.engine.engine import Engine
from gravlogger.engine.results import Results
from gravlogger.errors import InputError
from gravlogger.store.publisher import Publisher
from gravlogger.store.reader import Reader
from gravlogger.survey.calibrating import Calibrator

Answer = TypeVar("Answer")
_READINGS_EVERY_S = 5.0
_ENTRIES_AT_ONCE = 50_000
_FIRST_RETRY_S = 1.0
_LONGEST_RETRY_S = 60.0

log = logging.getLogger(__name__)


class Worker:
    def __init__(self, path: Path, recorder: Recorder) -> None:
        self.fault = ""
        """Why the results are not up to date."""
        self.calibrator: Calibrator | None = None
        self.revision = 0
        """Counts the times that the stored results, other than the readings, have changed."""
        self.rest_factor = 0.0
        """After computing, it rests this many times as long, unless somebody waits."""
        self.observers: list[Callable[[Results], None]] = []
        """Called on this thread whenever it has caught up."""
        self._path, self._recorder = path, recorder
        self._woken, self._urgent = threading.Event(), threading.Event()
        self._closing = False
        self._questions: list[tuple[Callable[[Results], Any], bool, Future[Any]]] = []
        self._thread = threading.Thread(target=self._run, name="worker", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def wake(self) -> None:
        self._woken.set()

    def ask(self, question: Callable[[Results], Answer], *, stored: bool = False) -> Future[Answer]:
        """Answered from all that is on disk by now. With ``stored``, once the tables show it."""
        answer: Future[Answer] = Future()
        self._questions.append((question, stored, answer))
        if stored:
            self._urgent.set()
        self.wake()
        return answer

    def close(self) -> None:
        """Stores the results of all that is on disk, if it can."""
        self._closing = True
        self._urgent.set()
        self.wake()
        self._thread.join()

    def _run(self) -> None:
        retry_s = _FIRST_RETRY_S
        while True:
            last_try = self._closing
            try:
                with Reader(self._path) as reader:
                    self._follow(_Follower(reader, self._recorder))
                return
            except Exception as error:
                retry_s = min(2 * retry_s, _LONGEST_RETRY_S) if self.fault else _FIRST_RETRY_S
                self._report(error)
            if last_try:
                return
            self._urgent.wait(retry_s)
            self._urgent.clear()

    def _report(self, error: Exception) -> None:
        expected = isinstance(error, InputError)
        fault = str(error) if expected else f"a computation failed: {error!r}"
        if fault != self.fault:
            log.error("results are out of date: %s", fault, exc_info=None if expected else error)
        self.fault = fault
        while self._questions:
            self._questions.pop(0)[2].set_exception(InputError(fault))

    def _follow(self, follower: "_Follower") -> None:
        while True:
            self._woken.clear()
            self._urgent.clear()
            closing, questions = self._closing, list(self._questions)
            started_s = time.monotonic()
            whole = closing or any(stored for _, stored, _ in questions)
            if follower.step(whole=whole, closing=closing):
                self.revision += 1
            results = follower.results
            self.calibrator, self.fault = results.measured.method.calibrator, ""
            for question, _, answer in questions:
                answer.set_result(question(results))
                self._questions.pop(0)
            if closing:
                return
            for observe in self.observers:
                observe(results)
            self._urgent.wait(self.rest_factor * (time.monotonic() - started_s))
            self._woken.wait(_READINGS_EVERY_S)


class _Follower:
    """An engine and what it has stored. After an error both are made anew."""

    results: Results

    def __init__(self, reader: Reader, recorder: Recorder) -> None:
        self._recorder = recorder
        self._engine = Engine(reader, Cache(reader))
        self._publisher = Publisher(reader, recorder.transaction)
        self._state: object = None
        self._stored_position, self._stored_s = -1, 0.0

    def step(self, *, whole: bool, closing: bool) -> bool:
        """Whether the results changed."""
        engine = self._engine
        self._catch_up()
        if closing:
            engine.reception.save()
        changed = engine.state != self._state
        if changed:
            self._state, self.results = engine.state, Results(engine)
            self._publisher.publish(self.results, first_station=self._just_closed())
        elif closing or (
            engine.position != self._stored_position
            and (whole or time.monotonic() - self._stored_s > _READINGS_EVERY_S)
        ):
            self._publisher.publish_readings(self.results)
        else:
            return False
        self._stored_position, self._stored_s = engine.position, time.monotonic()
        if unrecorded := engine.take_unrecorded():
            for each in unrecorded:
                self._recorder.add(*each)
            self._recorder.flush()
            changed |= whole and self.step(whole=True, closing=closing)
        return changed

    def _catch_up(self) -> None:
        engine, until = self._engine, self._recorder.position
        # A long backlog is decoded in stretches, so that its blocks need not all fit in memory.
        while (stop := max(engine.position, engine.reception.position) + _ENTRIES_AT_ONCE) < until:
            engine.catch_up(stop)
            self._publisher.store_cache(engine.cache)
        engine.catch_up(until)

    def _just_closed(self) -> str:
        ledger = self._engine.ledger
        if ledger.recorded and isinstance(close := ledger.recorded[-1].action, actions.Close):
            span = ledger.spans.latest(ledger.recorded[-1].entry.origin, close.meters[0])
            return span.station if span else ""
        return ""
