"""Find a driver by its kind. A driver's module is imported only when it is asked for."""

from collections.abc import Mapping
from importlib import import_module
from typing import TYPE_CHECKING, Any, cast

from gravlogger_drivers.driver import Driver

if TYPE_CHECKING:
    from importlib.metadata import EntryPoints

ENTRY_POINT_GROUP = "gravlogger.drivers"
BUILT_IN = {
    "aliod": "Aliod",
    "askania": "Askania",
    "burris": "Burris",
    "cg3": "Cg3",
    "cg5": "Cg5",
    "cg6": "Cg6",
    "cg6_lynx": "Cg6Lynx",
    "line": "Line",
    "nmea": "Nmea",
    "voltmeter": "Voltmeter",
}
"""The class of each kind, in the module of the kind's name."""
DUMP_KINDS = ("cg6_lynx", "cg6", "cg5", "cg3", "burris")


def is_built_in(kind: str) -> bool:
    return kind in BUILT_IN


def driver_kinds() -> list[str]:
    """The built-in kinds and those of installed plug-ins."""
    return sorted({*BUILT_IN, *_plug_ins().names})


def driver_class(kind: str) -> type[Driver]:
    """Raise ValueError if there is no such driver, or its plug-in cannot be loaded."""
    if kind in BUILT_IN:
        module = import_module(f"gravlogger_drivers.{kind}")
        return cast(type[Driver], getattr(module, BUILT_IN[kind]))
    plug_ins = _plug_ins()
    if kind not in plug_ins.names:
        raise ValueError(f"there is no driver '{kind}'; the kinds are {', '.join(driver_kinds())}")
    try:
        found = plug_ins[kind].load()
    except Exception as error:
        raise ValueError(f"the plug-in for '{kind}' cannot be loaded: {error!r}") from error
    if not (isinstance(found, type) and issubclass(found, Driver)):
        raise ValueError(f"the plug-in for '{kind}' is not a gravlogger_drivers.Driver")
    return found


def make_driver(kind: str, options: Mapping[str, Any] | None = None) -> Driver:
    """Raise ValueError for an unknown kind, an unknown option or a bad value."""
    return driver_class(kind)(options or {})


def dump_kind(text_head: str) -> str | None:
    """The kind of meter whose dump starts with this text."""
    return next((kind for kind in DUMP_KINDS if driver_class(kind).recognises(text_head)), None)


def _plug_ins() -> "EntryPoints":
    from importlib.metadata import entry_points  # Slow to import, and slower to call.

    return entry_points(group=ENTRY_POINT_GROUP)
