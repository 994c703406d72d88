"""Keeps an export from taking the place of what cannot be made again."""

from collections.abc import Sequence
from pathlib import Path

from gravlogger.errors import InputError
from gravlogger.store.recognising import is_survey


def spare(targets: Sequence[Path], sources: Sequence[Path]) -> None:
    for target in filter(Path.exists, targets):
        if is_survey(target) or any(each.exists() and target.samefile(each) for each in sources):
            raise InputError(f"{target} holds readings, and is never replaced: name another file")
