"""One instrument that stands on a station and sends for as long as anyone listens."""

import itertools
import math
import time
from collections.abc import Callable, Iterable, Iterator

from gravlogger_simulator.earth import Earth
from gravlogger_simulator.events import GNSS_SOURCE, Disconnection, Event, Transmission
from gravlogger_simulator.faults import Cable
from gravlogger_simulator.ground import Ground
from gravlogger_simulator.meters import make_meter
from gravlogger_simulator.ports import Outlet, SocketOutlet
from gravlogger_simulator.receiver import Receiver
from gravlogger_simulator.scenario.instruments import AskaniaPlan, LacostePlan
from gravlogger_simulator.scenario.whole import Scenario

_SETTLING_S = 120
_BATCH_S = 10


class StandingInstrument:
    """The scenario's `lacoste` (with feedback), `askania` or `gnss`, on its first station.

    If the scenario has none of that kind, it is an ordinary one. A meter is level and nulled.
    """

    def __init__(self, scenario: Scenario, kind: str, seed: int, start_s: float) -> None:
        self.start_s = start_s
        first = scenario.daily_route()[0]
        station = next(each for each in scenario.all_stations() if each.name == first)
        self.site = Ground(scenario.ground, seed).site(station)
        self._advance: Callable[[float], list[Transmission]]
        if kind == "gnss":
            source = GNSS_SOURCE
            self.description = self._stand_receiver(scenario, seed)
        else:
            usual = AskaniaPlan(kind="askania") if kind == "askania" else LacostePlan()
            plan = next((each for each in scenario.meters if each.kind == usual.kind), usual)
            source = plan.name
            self.description = self._stand_meter(scenario, plan, seed)
        self._cable = Cable(source, scenario.faults, seed, start_s)
        self.disconnects = bool(self._cable.plug_events(math.inf))

    def _stand_receiver(self, scenario: Scenario, seed: int) -> str:
        plan = scenario.gnss
        self._advance = Receiver(plan, seed, self.start_s, self.site).advance
        return f"a receiver with its antenna {plan.antenna_height_m:g} m above the mark"

    def _stand_meter(self, scenario: Scenario, plan: AskaniaPlan | LacostePlan, seed: int) -> str:
        earth = Earth(scenario.ground, seed)
        meter = make_meter(plan, earth, seed, self.start_s - _SETTLING_S, self.site.gravity_mgal)
        meter.set_down(self.site, 0)
        meter.tilt(*(-level for level in meter.levels_arcsec()))
        meter.unclamp()
        if isinstance(plan, AskaniaPlan):
            meter.turn_dial(meter.null_dial() - meter.dial)
        meter.advance(self.start_s)
        self._advance = meter.advance
        if isinstance(plan, AskaniaPlan):
            return (
                f"an Askania (driver askania) with scale_constant_mgal={plan.scale_constant_mgal:g}"
                f" and galvanometer_divisions_per_mgal={plan.galvanometer_divisions_per_mgal:g}"
            )
        return f"a LaCoste-Romberg with feedback (driver aliod) and its dial at {meter.dial:g}"

    def events(self, duration_s: float = math.inf) -> Iterator[Event]:
        end_s = self.start_s + duration_s
        return self._cable.connect(self._transmissions(end_s), end_s)

    def _transmissions(self, end_s: float) -> Iterator[Transmission]:
        for time_s in itertools.count(self.start_s + _BATCH_S, _BATCH_S):
            yield from self._advance(min(time_s, end_s))
            if time_s >= end_s:
                return


def serve(events: Iterable[Event], outlet: Outlet, start_s: float, speed: float) -> None:
    """Send each event at its time. At infinite speed the reader sets the pace and loses nothing."""
    flat_out = math.isinf(speed)
    began_s = time.monotonic()
    for event in events:
        if not flat_out:
            time.sleep(max(began_s + (event.time_s - start_s) / speed - time.monotonic(), 0))
        if isinstance(event, Transmission):
            outlet.write(event.data, block=flat_out)
        elif isinstance(outlet, SocketOutlet):
            if isinstance(event, Disconnection):
                outlet.unplug()
            else:
                outlet.plug_in()
    outlet.drain(math.inf if flat_out else 1)
