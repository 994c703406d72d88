"""What the crew must know about the disk, the clock and the links, as advice."""

from collections.abc import Iterator

from gravlogger.daemon.control import Message
from gravlogger.daemon.upkeep import MEGABYTE


def condition_advice(status: Message) -> list[Message]:
    """The gravest comes first."""
    return [
        {"kind": kind, "station": "", "message": message}
        for kind, message in _conditions(status)
        if message
    ]


def _conditions(status: Message) -> Iterator[tuple[str, str]]:
    if fault := status["recording_fault"]:
        held_mb, room_mb = (status[key] / MEGABYTE for key in ("buffered_bytes", "buffer_bytes"))
        yield "disk", f"NOT RECORDING: {fault}; {held_mb:.1f} of {room_mb:g} MB are held in memory"
    for link in status["links"]:
        if link["state"] != "connected":
            yield "link", f"{link['source']}: {link['cause'] or 'the link is lost'}"
    yield "disk", status["disk"]["warning"]
    yield "disk", status["backup"]["fault"]
    yield "clock", status["clock"]["doubt"]
    yield "clock", status["clock"]["news"]
