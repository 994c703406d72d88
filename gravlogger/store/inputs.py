"""Reads the files that a command names, and those that its settings name."""

import os
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from gravlogger.engine.importing import File
from gravlogger.errors import InputError
from gravlogger.files.limits import FILE_BYTES, check_file_size
from gravlogger.files.read import read_settings
from gravlogger.store.recognising import is_survey
from gravlogger.survey.settings import Settings


@dataclass
class Inputs:
    files: list[File] = field(default_factory=list)
    surveys: list[Path] = field(default_factory=list)
    values: dict[str, Any] = field(default_factory=dict)
    """From the settings files."""
    overrides: dict[str, Any] = field(default_factory=dict)


def gather(paths: Sequence[Path], overrides: Mapping[str, Any]) -> Inputs:
    inputs = Inputs()
    paths = sorted({path.resolve(): path for path in paths}.values())
    names = Counter(path.name for path in paths)
    for path in paths:
        if is_survey(path):
            inputs.surveys.append(path)
            continue
        file = _read(path, path.name if names[path.name] == 1 else str(path))
        inputs.files.append(file)
        if values := read_settings(*file):
            inputs.values |= _with_paths(values, path.parent, inputs.files)
    inputs.overrides = _with_paths(overrides, Path(), inputs.files)
    return inputs


def check_keys(values: Mapping[str, Any]) -> None:
    """Refuse a key that does not exist before any work is done. Values are checked later."""
    Settings.from_keys(dict.fromkeys(values))


def _read(path: Path, name: str) -> File:
    if path.is_dir():
        raise InputError(f"{path} is a folder: name the files in it")
    if not path.exists():
        raise InputError(f"{path}: no such file: check its name and folder")
    check_file_size(name, path.stat().st_size)
    with path.open("rb") as file:
        # A name that is not valid Unicode could not be stored.
        return File(os.fsencode(name).decode(errors="replace"), file.read(FILE_BYTES + 1))


def _with_paths(values: Mapping[str, Any], folder: Path, files: list[File]) -> dict[str, Any]:
    """Paths become absolute, so that they hold from any folder. A table's file is added."""
    found = dict(values)
    for key, value in values.items():
        if not isinstance(value, str) or value.lower() in ("", "none"):
            continue
        if key in ("dem", "coarse_dem") and "://" not in value:
            model = _absolute(value, folder)
            if not model.exists():
                raise InputError(f"setting {key}: {value}: no such file: check its name and folder")
            found[key] = str(model)
        elif key.endswith("port") and value.startswith("file:") and value != "file:":
            found[key] = f"file:{_absolute(value.removeprefix('file:'), folder)}"
        elif key.endswith(".table") and (table := _absolute(value, folder)).is_file():
            files.append(_read(table, table.name))
            found[key] = table.name
    return found


def _absolute(text: str, folder: Path) -> Path:
    return (folder / Path(text).expanduser()).absolute()
