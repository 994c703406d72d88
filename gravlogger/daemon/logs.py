"""The daemon's log: bounded in rate and in size, and never in the way of recording."""

import logging
import queue
import threading
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from logging.handlers import RotatingFileHandler
from pathlib import Path

from gravlogger.store.folders import short_name, spare_folders
from gravlogger.text import printable

_FILE_BYTES = 10**6
_WINDOW_S = 600.0
_LINES_IN_A_WINDOW = 20
_WAITING_LINES = 1000


def background_log(survey: Path) -> Path | None:
    """Not beside the survey, which is one file, and whose disk may be the trouble."""
    folder = next(spare_folders(create=True), None)
    return folder and folder / f"{survey.stem[:40]}-{short_name(survey.resolve())[:8]}.log"


def log_to_file(path: Path) -> None:
    handler = _QuietFile(path, maxBytes=_FILE_BYTES, backupCount=1, encoding="utf-8", delay=True)
    handler.setFormatter(_Formatter("%(asctime)s %(message)s", "%Y-%m-%dT%H:%M:%SZ"))
    logging.getLogger("gravlogger").handlers = [handler]


@contextmanager
def bounded_logging() -> Iterator[None]:
    """Put a queue before the handlers, as a pipe that nobody reads would stop the caller."""
    logger = logging.getLogger("gravlogger")
    handlers = logger.handlers
    logger.handlers = [relay := _Relay(handlers)]
    try:
        yield
    finally:
        relay.drain()
        logger.handlers = handlers


class _QuietFile(RotatingFileHandler):
    def handleError(self, record: logging.LogRecord) -> None:  # noqa: N802
        """On a full disk there is nowhere to say so."""


class _Formatter(logging.Formatter):
    converter = staticmethod(time.gmtime)

    def format(self, record: logging.LogRecord) -> str:
        return "\n".join(map(printable, super().format(record).splitlines()))


class _Relay(logging.Handler):
    """Each line of code may log only so often for each thread, and so for each link."""

    def __init__(self, handlers: list[logging.Handler]) -> None:
        super().__init__()
        self._handlers = handlers
        self._counts: Counter[object] = Counter()
        self._since_s = time.monotonic()
        self._waiting: queue.Queue[logging.LogRecord | None] = queue.Queue(_WAITING_LINES)
        self._thread = threading.Thread(target=self._run, name="log", daemon=True)
        self._thread.start()

    def emit(self, record: logging.LogRecord) -> None:
        if time.monotonic() - self._since_s > _WINDOW_S:
            self._counts, self._since_s = Counter(), time.monotonic()
        key = record.pathname, record.lineno, record.threadName
        self._counts[key] += 1
        if self._counts[key] == _LINES_IN_A_WINDOW:
            record.msg += " (no more such lines are shown for some minutes)"
        if self._counts[key] <= _LINES_IN_A_WINDOW:
            with suppress(queue.Full):
                self._waiting.put_nowait(record)

    def drain(self) -> None:
        with suppress(queue.Full):
            self._waiting.put_nowait(None)
        self._thread.join(2.0)

    def _run(self) -> None:
        while record := self._waiting.get():
            for handler in self._handlers:
                handler.handle(record)
