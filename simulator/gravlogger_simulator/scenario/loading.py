"""Reads scenario files, and says in one line what is wrong with one."""

import difflib
import os
import tomllib
from collections.abc import Iterator, Mapping
from importlib import resources
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from gravlogger.errors import InputError
from gravlogger_simulator.scenario.whole import Scenario

_SHIPPED = resources.files("gravlogger_simulator") / "scenarios"


def shipped_scenarios() -> list[str]:
    names = (file.name for file in _SHIPPED.iterdir())
    return sorted(name.removesuffix(".toml") for name in names if name.endswith(".toml"))


def load_scenario(name_or_path: str | os.PathLike[str] = "default", /, **changes: Any) -> Scenario:
    """A scenario file, or a shipped scenario by its name.

    `changes` are laid over the file: tables are merged, and all else is replaced, as in
    `load_scenario("hill", gnss={"quality": "float"})`.
    """
    source = os.fspath(name_or_path)
    content = _merged(_read(source), changes)
    try:
        return Scenario.model_validate(content)
    except ValidationError as error:
        raise InputError(f"{source}: {_explain(error, content)}") from None


def _read(source: str) -> dict[str, Any]:
    shipped = source in shipped_scenarios() and not Path(source).is_file()
    try:
        data = (_SHIPPED / f"{source}.toml" if shipped else Path(source)).read_bytes()
        return tomllib.loads(data.decode("utf-8-sig"))
    except OSError as error:
        raise InputError(
            f"{source}: {error.strerror}; give a scenario file or one of "
            + ", ".join(shipped_scenarios())
        ) from None
    except UnicodeDecodeError:
        raise InputError(f"{source}: not UTF-8 text; a scenario is a TOML file") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{source}: {error}; a scenario is a TOML file") from None


def _merged(content: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(content)
    for key, value in changes.items():
        both_tables = isinstance(value, Mapping) and isinstance(merged.get(key), Mapping)
        merged[key] = _merged(merged[key], value) if both_tables else value
    return merged


def _explain(error: ValidationError, content: dict[str, Any]) -> str:
    problems = error.errors()
    # A misspelt key also shows as a missing one, and the spelling is the cause.
    problem = next((p for p in problems if p["type"] == "extra_forbidden"), problems[0])
    cause = problem["msg"].removeprefix("Value error, ")
    if problem["type"] == "extra_forbidden":
        nearest = difflib.get_close_matches(str(problem["loc"][-1]), _known_keys(), n=1)
        cause = "unknown key here; " + (f"did you mean {nearest[0]}?" if nearest else "remove it")
    elif problem["type"] == "union_tag_not_found":
        cause = "needs a kind"
    elif problem["type"] == "timezone_aware":
        cause = "needs a time zone, as in 2025-06-12T07:00:00Z"
    key = "".join(_key_parts(problem["loc"], content)).removeprefix(".")
    line = f"{key}: {cause[0].lower()}{cause[1:]}" if key else cause
    return " ".join(line.split())


def _key_parts(location: tuple[int | str, ...], content: Any) -> Iterator[str]:
    """The key as the file has it: entries count from 1, and pydantic's union tags are left out."""
    for step in location:
        if isinstance(content, Mapping) and step == content.get("kind") and step not in content:
            continue
        yield f"[{step + 1}]" if isinstance(step, int) else f".{step}"
        try:
            content = content[step]
        except (LookupError, TypeError):
            content = None


def _known_keys() -> set[str]:
    schema = Scenario.model_json_schema()
    return {key for table in (schema, *schema["$defs"].values()) for key in table["properties"]}
