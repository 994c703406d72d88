"""The crew at work: an operator for each meter, and the receiver, going from visit to visit."""

from collections.abc import Iterator, Sequence
from operator import attrgetter

from gravlogger_simulator.earth import Earth
from gravlogger_simulator.events import Event
from gravlogger_simulator.meters import make_meter
from gravlogger_simulator.operators import OPERATORS
from gravlogger_simulator.receiver import Receiver
from gravlogger_simulator.scenario.whole import Scenario
from gravlogger_simulator.scenario.work import Earthquake, PoorFix
from gravlogger_simulator.visits import Visit


def lead_s(scenario: Scenario) -> float:
    """The time from arriving to opening a station: that of the slowest meter."""
    return max(OPERATORS[meter.kind].lead_s(scenario.crew) for meter in scenario.meters)


def work(scenario: Scenario, visits: Sequence[Visit], seed: int) -> Iterator[Event]:
    """The bytes and commands of these visits, in time order."""
    earth, lead, first = Earth(scenario.ground, seed), lead_s(scenario), visits[0]
    leave_s = first.open_s - lead
    operators = [
        OPERATORS[plan.kind](
            make_meter(plan, earth, seed, leave_s, first.gravity_mgal), scenario.crew, seed
        )
        for plan in scenario.meters
    ]
    receiver = None
    if scenario.gnss.quality != "none":
        receiver = Receiver(scenario.gnss, seed, leave_s, first.site)
    for visit in visits:
        events: list[Event] = []
        for quake in visit.mishaps:
            if isinstance(quake, Earthquake):
                earth.quake(visit.open_s, quake.duration_s, quake.amplitude_mgal)
        if receiver:
            events += _carry(receiver, scenario, visit, leave_s, visit.open_s - lead)
        for operator in operators:
            events += operator.occupy(visit)
        yield from sorted(events, key=attrgetter("time_s"))
        leave_s = visit.close_s + scenario.crew.packing_s


def _carry(
    receiver: Receiver, scenario: Scenario, visit: Visit, leave_s: float, arrive_s: float
) -> list[Event]:
    receiver.walk(visit.site, leave_s, arrive_s)
    receiver.quality = scenario.gnss.quality
    if visit.new_run:
        receiver.rest(arrive_s)
    events: list[Event] = [*receiver.advance(arrive_s)]
    for mishap in visit.mishaps:
        if isinstance(mishap, PoorFix):
            receiver.quality = mishap.quality
    return [*events, *receiver.advance(visit.close_s)]
