"""The serial ports of this computer, and how to know a USB adapter under any name."""

import os
from collections.abc import Sequence
from dataclasses import dataclass

from serial.tools import list_ports
from serial.tools.list_ports_common import ListPortInfo


@dataclass(frozen=True)
class SerialPort:
    device: str
    description: str = ""
    identity: str = ""
    """`VENDOR:PRODUCT:SERIAL`, or `VENDOR:PRODUCT@SOCKET` for an adapter with no serial number.
    Empty for a port that is not on USB."""


def serial_ports() -> list[SerialPort]:
    return [describe(found) for found in sorted(list_ports.comports())]


def describe(found: ListPortInfo) -> SerialPort:
    description = "" if found.description == "n/a" else found.description
    if found.vid is None or found.pid is None:
        return SerialPort(found.device, description)
    model, socket = f"{found.vid:04x}:{found.pid:04x}", found.location or ""
    if not found.serial_number:
        return SerialPort(found.device, description, f"{model}@{socket}")
    # The ports of one adapter share its serial number, and differ in what follows the colon.
    _, colon, interface = socket.partition(":")
    return SerialPort(found.device, description, f"{model}:{found.serial_number}{colon}{interface}")


def identity_of(device: str, ports: Sequence[SerialPort]) -> str:
    """`device` may be a link, as those in /dev/serial/by-id are."""
    names = {device.casefold(), os.path.realpath(device).casefold()}
    return next((port.identity for port in ports if port.device.casefold() in names), "")


def find_again(device: str, identity: str, ports: Sequence[SerialPort]) -> str | None:
    """Today's name of the adapter that was `device`. None if another has taken over that name."""
    holder = identity_of(device, ports)
    if not identity or holder == identity:
        return device
    matches = [port.device for port in ports if port.identity == identity]
    if len(matches) == 1:
        return matches[0]
    # One with no serial number may have been moved to another socket, and kept its name.
    return device if not holder or holder.partition("@")[0] == identity.partition("@")[0] else None
