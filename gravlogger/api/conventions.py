"""What all functions of the API have in common: settings, arrays, times and warnings."""

import warnings
from collections.abc import Iterable, Mapping
from datetime import UTC, datetime
from os import PathLike, fspath
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gravlogger.errors import InputError
from gravlogger.files.times import parse_time
from gravlogger.survey.arrays import Floats
from gravlogger.survey.settings import Settings
from gravlogger.survey.table import as_seconds

FileName = str | PathLike[str]
Values = Mapping[str, Any]
"""Settings by the keys of the command line: ``{"density": 2.4, "meters.G1.scale": 1.002}``."""


class SurveyWarning(UserWarning):
    """What the command line would print as a warning: a result that should be looked at."""


def warn(messages: Iterable[str]) -> None:
    """Called straight from a public function, it points at the user's line."""
    for message in messages:
        warnings.warn(message, SurveyWarning, stacklevel=3)


def plain(settings: Values | None) -> dict[str, Any]:
    """With paths and numpy's numbers as the journal can hold them."""

    def simple(value: Any) -> Any:
        if isinstance(value, PathLike):
            return fspath(value)
        return value.tolist() if isinstance(value, np.generic | np.ndarray) else value

    return {key: simple(value) for key, value in (settings or {}).items()}


def settings_of(settings: Values | None) -> Settings:
    return Settings.from_keys(plain(settings))


def broadcast(**arguments: ArrayLike | None) -> list[Floats]:
    """As numbers of one shape. ``None`` is unknown."""
    try:
        arrays = np.broadcast_arrays(*(np.asarray(each, float) for each in arguments.values()))
    except (TypeError, ValueError):
        names = ", ".join(arguments)
        raise InputError(
            f"{names}: give numbers, in arrays of one length or as one value"
        ) from None
    if (np.abs(dict(zip(arguments, arrays, strict=True)).get("latitude", 0)) > 90).any():
        raise InputError("a latitude lies beyond 90°: give degrees, and latitude before longitude")
    return list(arrays)


def columns(**arguments: ArrayLike | None) -> list[Floats]:
    """For a table, which has one dimension."""
    return [each.ravel() for each in broadcast(**arguments)]


def posix_s(time_utc: Any) -> Floats:
    """A time that states no zone is in UTC, as the argument's name says."""
    times = np.asarray(time_utc)
    if times.dtype.kind == "M":
        return as_seconds(times)
    in_utc = Settings(timezone="UTC")

    def one(time: object) -> float:
        if isinstance(time, np.datetime64):
            return float(as_seconds(np.asarray(time)))
        if isinstance(time, str):
            return parse_time(time, in_utc)
        if time is None or time != time:
            return np.nan
        if isinstance(time, datetime):
            return (time if time.tzinfo else time.replace(tzinfo=UTC)).timestamp()
        raise InputError(f"time_utc: {time!r} is no time: give datetime64, datetime or ISO text")

    return np.array([one(time) for time in times.ravel().tolist()]).reshape(times.shape)
