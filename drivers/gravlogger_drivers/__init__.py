"""Instrument drivers: bytes in, typed records out. Nothing here touches a port, file or clock."""

from gravlogger_drivers.decoder import Decoder
from gravlogger_drivers.driver import Driver, DriverOptions
from gravlogger_drivers.framing import LineFramer
from gravlogger_drivers.records import Doubt, Fix, Reading, ReceiverTime, Record, Skipped
from gravlogger_drivers.registry import (
    driver_class,
    driver_kinds,
    dump_kind,
    is_built_in,
    make_driver,
)

__all__ = [
    "Decoder",
    "Doubt",
    "Driver",
    "DriverOptions",
    "Fix",
    "LineFramer",
    "Reading",
    "ReceiverTime",
    "Record",
    "Skipped",
    "driver_class",
    "driver_kinds",
    "dump_kind",
    "is_built_in",
    "make_driver",
]
