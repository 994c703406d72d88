"""Settings in a TOML file."""

import re
import tomllib
from collections.abc import Iterator, Mapping
from typing import Any

from gravlogger.errors import InputError
from gravlogger.files import limits
from gravlogger.files.decoding import Text
from gravlogger.survey.settings import Settings

_TOML_LINE = re.compile(r"""\[[\w."' -]+\]\s*(#.*)?$|[\w."'-]+\s*=""")


def settings_in(text: Text) -> dict[str, Any] | None:
    """The settings by dotted key, or nothing if this is another kind of file."""
    lines = [line for each in text.head if (line := each.strip()) and line[0] != "#"]
    named = text.name.lower().endswith(".toml")
    fitting = [line for line in lines if _TOML_LINE.match(line)]
    if lines:
        assigns = any("=" in line for line in fitting)
        mostly = len(fitting) > len(lines) / 2 and lines[0] in fitting
        if not ((assigns and mostly) or (named and fitting)):
            return None
    elif not named:
        return None
    if len(text.data) > limits.SETTINGS_BYTES:
        raise InputError(
            f"{text.name}: it looks like settings, but is over their size limit of "
            f"{limits.SETTINGS_BYTES:,} bytes: check that this is the right file"
        )
    try:
        values = dict(_flattened(tomllib.loads("\n".join(text.lines())), ""))
    except (ValueError, RecursionError) as error:
        raise InputError(
            f'{text.name}: the settings are not valid TOML: {error}: write key = "text" or '
            "key = 1.5, with / in paths"
        ) from None
    try:
        Settings.from_keys(values)
    except InputError as error:
        raise InputError(f"{text.name}: {error}") from None
    return values


def _flattened(table: Mapping[str, Any], prefix: str) -> Iterator[tuple[str, Any]]:
    for key, value in table.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value
