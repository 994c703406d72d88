"""Changes a survey: through its daemon if one runs, and else by taking its lock."""

from __future__ import annotations

import base64
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gravlogger.daemon.channel import is_running, request
from gravlogger.daemon.control import Message
from gravlogger.errors import InputError
from gravlogger.store.lock import FileLock, HeldError, lock_survey
from gravlogger.store.recognising import require_survey

if TYPE_CHECKING:
    from gravlogger.store.trial import Trial

_LOCK_WAIT_S = 15.0


def act(survey: Path, action: Mapping[str, Any]) -> str:
    """Do one action, and say in words what was done. It is on disk when this returns."""
    require_survey(survey)
    lock = _lock_unless_daemon(survey)
    if lock is None:
        return str(_ask(survey, {"command": "act", "action": dict(action)})["done"])
    from gravlogger.engine.actions import parse_action
    from gravlogger.engine.wording import describe

    with _changing(survey, lock, None) as trial:
        return describe(trial.do(parse_action(action)), trial.engine.ledger)


@contextmanager
def changing(
    survey: Path, *, create: bool = False, progress: Callable[[str, int, int], None] | None = None
) -> Iterator[Trial]:
    """A trial whose changes are stored if the block ends without an error, and else none is."""
    if survey.exists() or not create:
        require_survey(survey)
    with _changing(survey, _lock_unless_daemon(survey), progress) as trial:
        yield trial


def sync(survey: Path) -> int | None:
    """Wait until a running daemon has stored its results, and give their position."""
    reply = request(survey, {"command": "sync"}, None)
    return None if reply is None else int(reply["position"])


@contextmanager
def _changing(
    survey: Path, lock: FileLock | None, progress: Callable[[str, int, int], None] | None
) -> Iterator[Trial]:
    from gravlogger.store.changes import report_new_version
    from gravlogger.store.reader import Reader
    from gravlogger.store.rescue import prepare_for_writing
    from gravlogger.store.saving import save
    from gravlogger.store.trial import Trial

    with ExitStack() as stack:
        if lock:
            stack.enter_context(lock)
            if survey.exists():
                prepare_for_writing(survey)
        reader = stack.enter_context(Reader(survey)) if survey.exists() else None
        if reader and not lock:
            stack.enter_context(reader.snapshot())
        trial = Trial(reader, progress)
        if reader and lock and reader.older_version():
            report_new_version(reader, trial.results())
        yield trial
        if lock:
            save(trial, survey, progress)
        else:
            _forward(trial, survey)


def _lock_unless_daemon(survey: Path) -> FileLock | None:
    """Another command, or a daemon that is starting or stopping, is waited for."""
    deadline_s = time.monotonic() + _LOCK_WAIT_S
    while True:
        try:
            return lock_survey(survey, "another command")
        except HeldError:
            if is_running(survey):
                return None
            if time.monotonic() > deadline_s:
                raise
        time.sleep(0.05)


def _ask(survey: Path, message: Message) -> Message:
    if (reply := request(survey, message)) is None:
        raise InputError(f"{survey}: the daemon stopped meanwhile: run the command again")
    return reply


def _forward(trial: Trial, survey: Path) -> None:
    """The daemon gives the entries numbers of its own."""
    from gravlogger.engine import actions
    from gravlogger.engine.journal import FILE

    if any(entry.origin != trial.draft.origin for entry in trial.draft.added):
        raise InputError(f"{survey} is being logged: stop the daemon before merging into it")
    numbers = {}
    for entry in trial.draft.added:
        if entry.kind == FILE:
            data = base64.b64encode(entry.data).decode()
            staged = _ask(survey, {"command": "stage", "name": entry.source, "data": data})
            numbers[entry.number] = staged["entry"]
            continue
        action = actions.decode_action(entry.kind, entry.data).as_request()
        for file in action.get("files", ()):
            file["entries"] = [numbers[number] for number in file["entries"]]
        _ask(survey, {"command": "act", "action": action})
    _ask(survey, {"command": "sync"})
