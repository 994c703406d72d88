"""Writes a file wholly or not at all."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from gravlogger.errors import InputError


def check_target(path: Path, replace: bool) -> None:
    if not path.parent.is_dir():
        raise InputError(f"{path}: there is no folder {path.parent}: make it, or name another")
    if path.exists() and not path.is_file():
        raise InputError(f"{path} is not a plain file: name a file to write")
    if path.exists() and not replace:
        raise InputError(f"{path} exists: name another file, or replace it with --force")


@contextmanager
def whole_file(path: Path) -> Iterator[Path]:
    """A draft that takes the file's place once the block has ended without an error."""
    try:
        # In a folder of its own it has its real name, and a library's side files go with it.
        with tempfile.TemporaryDirectory(
            prefix=".gravlogger-", dir=path.resolve().parent
        ) as folder:
            draft = Path(folder, path.name)
            yield draft
            with draft.open("rb+") as file:
                os.fsync(file.fileno())
            draft.replace(path.resolve())
    except OSError as error:
        cause = error.strerror or error
        raise InputError(f"{path}: cannot be written ({cause}), and is left as it was") from error
