"""What a bad cable does to the bytes."""

import heapq
from collections.abc import Iterable, Iterator
from operator import attrgetter
from random import Random
from typing import TypeVar

from gravlogger_simulator.chance import random_stream
from gravlogger_simulator.events import Disconnection, Event, Reconnection, Transmission
from gravlogger_simulator.scenario.instruments import Damage, Fault, Outage

_Event = TypeVar("_Event", bound=Event)


class Cable:
    """The link of one source, with the faults that name it or name no source."""

    def __init__(self, source: str, faults: Iterable[Fault], seed: int, start_s: float) -> None:
        ours = [fault for fault in faults if fault.source in (None, source)]
        self._source = source
        self._random = random_stream(seed, source, "cable")
        self._damages = [fault for fault in ours if isinstance(fault, Damage)]
        self._outages = sorted(
            (start_s + fault.after_s, start_s + fault.after_s + fault.duration_s, fault.kind)
            for fault in ours
            if isinstance(fault, Outage)
        )

    def connect(self, events: Iterable[Event], end_s: float) -> Iterator[Event]:
        """The events as they arrive, with the plug pulled and put back among them."""
        carried = self.carry(events)
        return iter(heapq.merge(carried, self.plug_events(end_s), key=attrgetter("time_s")))

    def carry(self, events: Iterable[_Event]) -> Iterator[_Event | Transmission]:
        """The events as they arrive. Commands, and the bytes of other sources, pass unharmed."""
        for event in events:
            if not isinstance(event, Transmission) or event.source != self._source:
                yield event
            elif not any(start_s <= event.time_s <= end_s for start_s, end_s, _ in self._outages):
                data = b"".join(map(self._damaged, event.data.splitlines(keepends=True)))
                yield Transmission(event.time_s, event.source, data)

    def plug_events(self, end_s: float) -> list[Event]:
        """Disconnections that begin before `end_s`, with overlapping ones joined."""
        events: list[Event] = []
        for out_s, back_s, kind in self._outages:
            if kind != "disconnection" or out_s >= end_s:
                continue
            if events and out_s <= events[-1].time_s:
                back_s = max(back_s, events.pop().time_s)
            else:
                events.append(Disconnection(out_s, self._source))
            events.append(Reconnection(min(back_s, end_s), self._source))
        return events

    def _damaged(self, line: bytes) -> bytes:
        for damage in self._damages:
            if self._random.random() < damage.probability:
                line = _damage(line, damage.kind, self._random)
        return line


def _damage(line: bytes, kind: str, random: Random) -> bytes:
    at = random.randrange(1, max(len(line) - 2, 2))
    if kind == "cut":
        # The end of the line is lost with its terminator, so it runs into the next one.
        return line[:at]
    if kind == "nul":
        return line[:at] + bytes(random.randint(1, 8)) + line[at:]
    burst = random.randbytes(random.randint(1, 4))
    return line[:at] + burst + line[at + len(burst) :]
