"""The right to write a survey. The system takes it back when its holder ends, however it ends."""

import os
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import Self

from gravlogger.errors import InputError

_LOCKED_BYTE = 4096
"""Windows keeps others from reading a locked byte, so it lies past the holder's name."""


class HeldError(InputError):
    """Another process has the lock."""


def beside(survey: Path, suffix: str) -> Path:
    """The same place whichever link the survey is reached through."""
    real = survey.resolve()
    return real.with_name(f"{real.name}-{suffix}")


class FileLock:
    def __init__(self, path: Path, subject: object, holder: str) -> None:
        """Raises HeldError, which says that ``subject`` is in use and by whom."""
        self._path = path
        while True:
            try:
                self._descriptor = _open(path)
            except OSError as error:
                raise InputError(
                    f"{subject}: its folder cannot be written: {error.strerror}; check the path, "
                    "or work on another disk"
                ) from None
            if not try_lock(self._descriptor):
                other = os.read(self._descriptor, 1000).decode(errors="replace").strip()
                os.close(self._descriptor)
                raise HeldError(f"{subject} is in use by {other or 'another gravlogger'}")
            if self._is_still_there():
                break
            os.close(self._descriptor)  # Its last holder removed it between our two steps.
        with suppress(OSError):  # A full disk must not keep the daemon from starting.
            os.ftruncate(self._descriptor, 0)
            os.write(
                self._descriptor, f"{holder} (process {os.getpid()})\n".encode(errors="replace")
            )

    def release(self) -> None:
        if sys.platform == "win32":
            os.close(self._descriptor)
        with suppress(OSError):
            self._path.unlink()
        if sys.platform != "win32":
            os.close(self._descriptor)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.release()

    def _is_still_there(self) -> bool:
        try:
            return os.path.samestat(os.fstat(self._descriptor), self._path.stat())
        except FileNotFoundError:
            return False


def lock_survey(survey: Path, holder: str, wait_s: float = 0.0) -> FileLock:
    until_s = time.monotonic() + wait_s
    while True:
        try:
            return FileLock(beside(survey, "lock"), survey, holder)
        except HeldError:
            if time.monotonic() >= until_s:
                raise
        time.sleep(0.05)


def _open(path: Path) -> int:
    no_links = getattr(os, "O_NOFOLLOW", 0)  # We write into it, and it may lie in a shared folder.
    try:
        return os.open(path, os.O_RDWR | os.O_CREAT | no_links, 0o666)
    except PermissionError:
        if not path.exists():
            raise
        return os.open(path, os.O_RDONLY | no_links)  # Another user left it.


def try_lock(descriptor: int, *, shared: bool = False) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            os.lseek(descriptor, _LOCKED_BYTE, os.SEEK_SET)
            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, (fcntl.LOCK_SH if shared else fcntl.LOCK_EX) | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    finally:
        os.lseek(descriptor, 0, os.SEEK_SET)
    return True
