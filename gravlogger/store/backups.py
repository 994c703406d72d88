"""Consistent copies of a survey, also while it is being logged."""

import os
import re
import sqlite3
import sys
import time
from contextlib import closing
from pathlib import Path

from sqlalchemy import Connection

from gravlogger.errors import InputError
from gravlogger.store.connecting import DamagedError, connect_for_reading, explained
from gravlogger.store.lock import beside
from gravlogger.store.recognising import require_survey

_TIME_FORM = "%Y%m%dT%H%M%SZ"


def back_up(survey: Path, copy: Path) -> None:
    """The copy is one file, checked and on disk, or is not there. Nothing is overwritten."""
    require_survey(survey)
    if copy.exists():
        raise InputError(f"{copy} exists: give the copy another name")
    if not copy.parent.is_dir():
        raise InputError(f"{copy.parent}: no such folder: check the path, and that it is mounted")
    with connect_for_reading(survey) as source:
        copy_out(source, survey, copy)


def copy_out(source: Connection, survey: Path, copy: Path) -> None:
    partial = beside(copy, "partial")
    partial.unlink(missing_ok=True)
    try:
        with explained(copy), closing(sqlite3.connect(partial)) as target:
            target.execute("PRAGMA journal_mode = OFF")
            # In one step, so that it shows one moment, and a busy writer cannot restart it.
            source.connection.backup(target)
            with explained(survey):
                verdict = target.execute("PRAGMA quick_check(1)").fetchone()[0]
        if verdict != "ok":
            raise DamagedError(survey, verdict.splitlines()[-1])
        put_in_place(partial, copy)
    finally:
        partial.unlink(missing_ok=True)


def put_in_place(new: Path, path: Path) -> None:
    """Give a finished file its name, so that both outlast a power cut."""
    with new.open("rb+") as file:
        os.fsync(file.fileno())
    new.replace(path)
    if sys.platform != "win32":
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def unused_name(survey: Path, folder: Path, label: str) -> Path:
    """``hill-LABEL.grav``, or ``hill-LABEL-2.grav`` if that is taken."""
    path, count = folder / f"{survey.stem}-{label}{survey.suffix}", 1
    while path.exists():
        count += 1
        path = folder / f"{survey.stem}-{label}-{count}{survey.suffix}"
    return path


def time_label() -> str:
    return time.strftime(_TIME_FORM, time.gmtime())


def back_up_in_turn(survey: Path, origin: str, folder: Path, kept: int) -> Path:
    """Make the next numbered copy, and only then remove the oldest.

    The names count, as the clock may be wrong, and hold the origin, as two surveys of one name
    may share the folder.
    """
    head = f"{survey.stem}-{origin[:8]}-"
    pattern = re.compile(rf"{re.escape(head)}(\d+){re.escape(survey.suffix)}")
    names = folder.iterdir() if folder.is_dir() else ()
    older = sorted(
        (int(found[1]), path) for path in names if (found := pattern.fullmatch(path.name))
    )
    copy = folder / f"{head}{older[-1][0] + 1 if older else 1:04d}{survey.suffix}"
    back_up(survey, copy)
    for _, path in older[: max(len(older) + 1 - kept, 0)]:
        path.unlink()
    return copy
