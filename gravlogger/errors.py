"""The one error that users see."""

import importlib
from types import ModuleType


class InputError(Exception):
    """A problem with the input. The message is one line: where, the cause, and what to do."""


class UnconfirmedDialError(InputError):
    """A station would close on the last station's dial value."""


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional library, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise InputError(
            f"{purpose} needs the '{extra}' extra: "
            f'run pip install ".[{extra}]" in the gravlogger folder'
        ) from error
