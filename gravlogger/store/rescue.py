"""Entries that a stopping daemon could not write wait elsewhere, in a survey of their own."""

import logging
from collections.abc import Callable, Sequence
from pathlib import Path

from gravlogger.engine.journal import Entry
from gravlogger.errors import InputError
from gravlogger.store.folders import short_name, spare_folders
from gravlogger.store.formats import create, upgrade
from gravlogger.store.reader import Reader
from gravlogger.store.writer import Writer

log = logging.getLogger(__name__)


def put_aside(origin: str, entries: Sequence[Entry]) -> Path | None:
    """Where they now are, unless no disk takes them."""
    for folder in spare_folders(create=True):
        path = folder / _name(origin)
        try:
            if not path.exists():
                create(path, origin)
            with Reader(path) as earlier:
                new = _unknown(entries, earlier)
            with Writer(path) as writer:
                writer.append(new)
            return path
        except (InputError, OSError):
            continue
    return None


def waiting(survey: Reader) -> list[Entry]:
    """What was put aside and belongs at the end of this survey's journal."""
    files = _files(survey.origin)
    found = {(each.origin, each.number): each for held in files.values() for each in held}
    entries = sorted(found.values(), key=lambda entry: entry.number)
    own = [entry for entry in entries if entry.origin == survey.origin]
    if own and not _follow_on(own, survey):
        log.warning(
            "%s holds entries that do not follow on those of %s: see them with 'gravlogger show'",
            next(iter(files)),
            survey.path,
        )
        return []
    return _unknown(entries, survey)


def forget(survey: Reader) -> None:
    """Remove the files whose entries have all been taken in."""
    for path, entries in _files(survey.origin).items():
        if all(list(survey.numbered(e.origin, e.number, e.number)) == [e] for e in entries[-1:]):
            path.unlink()


def prepare_for_writing(path: Path) -> None:
    """Migrate the survey, and take in what was put aside. The caller holds its lock."""
    upgrade(path)
    with Reader(path) as survey:
        with Writer(path) as writer:
            take_in(waiting(survey), writer.append)
        forget(survey)


def take_in(entries: list[Entry], append: Callable[[list[Entry]], None]) -> None:
    if entries:
        append(entries)
        log.warning("took in %d entries left over from the last stop", len(entries))


def _follow_on(entries: list[Entry], survey: Reader) -> bool:
    """They do not if the survey is an older copy, or has been added to by another user."""
    last = survey.last_numbers().get(survey.origin, 0)
    shared = [entry for entry in entries if entry.number <= last]
    stored = survey.numbered(survey.origin, entries[0].number, min(last, entries[-1].number))
    return entries[0].number <= last + 1 and shared == list(stored)


def _unknown(entries: Sequence[Entry], survey: Reader) -> list[Entry]:
    last = survey.last_numbers()
    return [entry for entry in entries if entry.number > last.get(entry.origin, 0)]


def _files(origin: str) -> dict[Path, list[Entry]]:
    """One that cannot be read must not keep the survey from being logged."""
    found = {}
    for path in filter(Path.exists, (folder / _name(origin) for folder in spare_folders())):
        try:
            with Reader(path) as aside:
                found[path] = list(aside.entries(0, aside.end()))
        except (InputError, OSError) as error:
            log.warning("entries that were put aside cannot be taken in: %s", error)
    return found


def _name(origin: str) -> str:
    return f"held-{short_name(origin)}.grav"
