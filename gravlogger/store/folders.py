"""Places for the daemon's own files, other than the survey's folder."""

import hashlib
import os
import stat
import sys
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

_MEMORY_DISK = Path("/dev/shm")


def state_folder() -> Path:
    home = os.environ.get("XDG_STATE_HOME") or os.environ.get("LOCALAPPDATA")
    return (Path(home) if home else Path("~/.local/state").expanduser()) / "gravlogger"


def spare_folders(*, create: bool = False) -> Iterator[Path]:
    """The user's own, for when the survey's disk fails: first the one that lasts longest."""
    name = "gravlogger" if sys.platform == "win32" else f"gravlogger-{os.getuid()}"
    for place in (
        state_folder,
        lambda: Path(tempfile.gettempdir(), name),
        lambda: _MEMORY_DISK / name,
    ):
        with suppress(OSError, RuntimeError):
            folder = place()
            if create and (place is state_folder or folder.parent.is_dir()):
                folder.mkdir(0o700, parents=True, exist_ok=True)
            if _is_own(folder):
                yield folder


def short_name(subject: Path | str) -> str:
    """A file name for a path or a port of any length."""
    return hashlib.sha256(os.fsencode(subject)).hexdigest()[:16]


def _is_own(folder: Path) -> bool:
    found = folder.lstat()
    return stat.S_ISDIR(found.st_mode) and (sys.platform == "win32" or found.st_uid == os.getuid())
