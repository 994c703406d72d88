"""The right to write a survey. The system takes it back when its holder ends, however it ends."""

import os
import sys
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
                self._descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
            except OSError as error:
                raise InputError(
                    f"{subject}: its folder cannot be written: {error.strerror}"
                ) from None
            if not _try_lock(self._descriptor):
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


def lock_survey(survey: Path, holder: str) -> FileLock:
    return FileLock(beside(survey, "lock"), survey, holder)


def _try_lock(descriptor: int) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            os.lseek(descriptor, _LOCKED_BYTE, os.SEEK_SET)
            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    finally:
        os.lseek(descriptor, 0, os.SEEK_SET)
    return True
