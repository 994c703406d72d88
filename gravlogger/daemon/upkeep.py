"""What the daemon looks after by the clock: the room on the disk, and copies of the survey."""

import logging
import shutil
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from gravlogger.errors import InputError
from gravlogger.store.backups import back_up_in_turn
from gravlogger.survey.settings import Settings

MEGABYTE = 10**6
_BACKUP_RETRY_S = 60.0

log = logging.getLogger(__name__)


class Ticker:
    """Calls a function again and again on a thread of its own. An error does not end it."""

    def __init__(self, name: str, interval_s: float, tick: Callable[[], None]) -> None:
        self._interval_s, self._tick = interval_s, tick
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, name=name, daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._closing.set()
        self._thread.join(10.0)

    def _run(self) -> None:
        while not self._closing.wait(self._interval_s):
            try:
                self._tick()
            except Exception:
                log.exception("%s failed", self._thread.name)


class DiskWatch:
    def __init__(self, survey: Path) -> None:
        self._folder = survey.resolve().parent
        self._free_bytes: int | None = None
        self.warning = ""

    def look(self, settings: Settings) -> None:
        with suppress(OSError):  # The recorder reports a disk that is gone.
            self._free_bytes = shutil.disk_usage(self._folder).free
            if (free_mb := self._free_bytes / MEGABYTE) >= settings.disk_warning_mb:
                self.warning = ""
                return
            warning = f"the disk has only {free_mb:,.1f} MB free: make room in {self._folder}"
            if not self.warning:
                log.warning("%s", warning)
            self.warning = warning

    def status(self) -> dict[str, Any]:
        return {"free_bytes": self._free_bytes, "low": bool(self.warning), "warning": self.warning}


class BackupTimer:
    def __init__(self, survey: Path, origin: str) -> None:
        self._survey, self._origin = survey, origin
        self._position = -1
        self._tried_s = time.monotonic()
        self._copying = threading.Lock()
        self.latest = self.fault = ""

    def look(self, settings: Settings, position: int, *, at_once: bool = False) -> None:
        if not settings.backup_folder:
            self.fault = ""
            return
        interval_s = 60 * settings.backup_interval_min
        interval_s = min(interval_s, _BACKUP_RETRY_S) if self.fault else interval_s
        due = at_once or time.monotonic() - self._tried_s >= interval_s
        if due and position != self._position and self._copying.acquire(blocking=False):
            try:
                self._copy(settings.backup_folder, settings.backups_kept)
                self._position, self.fault = position, ""
            except (InputError, OSError) as error:
                if not self.fault:
                    log.warning("no backup was made: %s", error)
                self.fault = f"no backup was made: {error}"
            finally:
                self._tried_s = time.monotonic()
                self._copying.release()

    def _copy(self, given: str, kept: int) -> None:
        folder = self._survey.resolve().parent / Path(given).expanduser()
        # A copy on the survey's own disk must never be what fills it.
        if folder.is_dir() and shutil.disk_usage(folder).free < 2 * self._survey.stat().st_size:
            raise InputError(f"{folder} has too little room")
        self.latest = str(back_up_in_turn(self._survey, self._origin, folder, kept))
