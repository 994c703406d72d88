"""The thread that computes. It reads only what is on disk, and its failure stops nothing else."""

import logging
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from gravlogger.daemon.recorder import Recorder
from gravlogger.engine import actions
from gravlogger.engine.cache import Cache
from gravlogger.engine.engine import Engine
from gravlogger.engine.results import Results
from gravlogger.errors import InputError
from gravlogger.store.changes import report_new_version
from gravlogger.store.connecting import StoreError
from gravlogger.store.publisher import Publisher
from gravlogger.store.reader import Reader
from gravlogger.survey.calibrating import Calibrator

Answer = TypeVar("Answer")
_READINGS_EVERY_S = 5.0
_ENTRIES_AT_ONCE = 50_000
_FIRST_RETRY_S = 1.0
_LONGEST_RETRY_S = 60.0
_CALIBRATOR_WAIT_S = 2.0
_PAUSE_S = 0.25
"""Bytes alone are not looked at more often, to spare the battery."""

log = logging.getLogger(__name__)


class Worker:
    def __init__(self, path: Path, recorder: Recorder) -> None:
        self.fault = ""
        """Why the results are not up to date."""
        self.revision = 0
        """Counts the times that the stored results, other than the readings, have changed."""
        self.rest_factor = 0.0
        """After computing, it rests this many times as long, unless somebody waits."""
        self.observers: list[Callable[[Results], None]] = []
        """Called on this thread whenever it has caught up."""
        self._path, self._recorder = path, recorder
        self._woken, self._asked, self._urgent = (threading.Event() for _ in range(3))
        self._closing = False
        self._calibrator: tuple[int, Calibrator | None] = -1, None
        self._questions: list[tuple[Callable[[Results], Any], bool, Future[Any]]] = []
        self._thread = threading.Thread(target=self._run, name="worker", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def wake(self, *, at_once: bool = False) -> None:
        if at_once:
            self._asked.set()
        self._woken.set()

    def ask(self, question: Callable[[Results], Answer], *, stored: bool = False) -> Future[Answer]:
        """Answered from all that is on disk by now. With ``stored``, once the tables show it."""
        answer: Future[Answer] = Future()
        if self._closing or (self.fault and not stored):
            answer.set_exception(InputError(self.fault or "the daemon is stopping"))
            return answer
        self._questions.append((question, stored, answer))
        if stored:
            self._urgent.set()
        self.wake(at_once=True)
        return answer

    def calibrator(self, position: int) -> Calibrator | None:
        """One that knows the tables up to a position, unless that takes too long."""
        if self._calibrator[0] < position and threading.current_thread() is not self._thread:
            self._urgent.set()
            answer = self.ask(lambda _: None)
            with suppress(TimeoutError, InputError):
                answer.result(_CALIBRATOR_WAIT_S)
        return self._calibrator[1]

    def close(self, wait_s: float | None = None) -> None:
        """Stores the results of all that is on disk, if it can. They can also be computed later."""
        self._closing = True
        for event in (self._urgent, self._asked, self._woken):
            event.set()
        self._thread.join(wait_s)

    def _run(self) -> None:
        retry_s = _FIRST_RETRY_S
        while True:
            last_try = self._closing
            try:
                with Reader(self._path) as reader:
                    if reader.frozen:
                        raise StoreError(self._recorder.fault or f"{self._path} cannot be written")
                    self._follow(_Follower(reader, self._recorder))
                return
            except Exception as error:
                retry_s = min(2 * retry_s, _LONGEST_RETRY_S) if self.fault else _FIRST_RETRY_S
                self._report(error)
            if last_try:
                return
            self._wait_to_retry(retry_s)

    def _wait_to_retry(self, retry_s: float) -> None:
        """While nothing can be written there is nothing to try, and afterwards no need to wait."""
        while not self._closing:
            urgent = self._urgent.wait(_FIRST_RETRY_S if self._recorder.fault else retry_s)
            self._urgent.clear()
            if urgent or not self._recorder.fault:
                return

    def _report(self, error: Exception) -> None:
        expected = isinstance(error, InputError)
        fault = str(error) if expected else f"a computation failed: {error!r}"
        if fault not in (self.fault, self._recorder.fault):
            log.error("results are out of date: %s", fault, exc_info=None if expected else error)
        self.fault = fault
        while self._questions:
            self._questions.pop(0)[2].set_exception(InputError(fault))

    def _follow(self, follower: "_Follower") -> None:
        while True:
            for event in (self._woken, self._asked, self._urgent):
                event.clear()
            closing, questions = self._closing, list(self._questions)
            started_s = time.monotonic()
            whole = closing or any(stored for _, stored, _ in questions)
            if follower.step(whole=whole, closing=closing):
                self.revision += 1
            results, self.fault = follower.results, ""
            self._calibrator = results.engine.position, results.measured.method.calibrator
            for observe in () if closing else self.observers:
                _attempt(observe, results, Future())
            for question, _, answer in questions:
                _attempt(question, results, answer)
                self._questions.pop(0)
            if closing:
                return
            self._urgent.wait(self.rest_factor * (time.monotonic() - started_s))
            self._asked.wait(_PAUSE_S)
            self._woken.wait(_READINGS_EVERY_S)


def _attempt(call: Callable[[Results], Answer], results: Results, answer: Future[Answer]) -> None:
    try:
        answer.set_result(call(results))
    except Exception as error:
        log.exception("a look at the results failed")
        answer.set_exception(InputError(f"a computation failed: {error!r}"))


class _Follower:
    """An engine and what it has stored. After an error both are made anew."""

    results: Results

    def __init__(self, reader: Reader, recorder: Recorder) -> None:
        self._reader, self._recorder = reader, recorder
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
            first, self._state, self.results = self._state is None, engine.state, Results(engine)
            if first:
                report_new_version(self._reader, self.results)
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
