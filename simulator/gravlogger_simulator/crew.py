"""The crew at work: an operator for each meter, and the receiver, from station to station."""

from collections.abc import Iterator, Sequence
from operator import attrgetter

from gravlogger_simulator.earth import Earth
from gravlogger_simulator.events import Event
from gravlogger_simulator.meters import make_meter
from gravlogger_simulator.occupations import Occupation
from gravlogger_simulator.operators import OPERATORS
from gravlogger_simulator.receiver import Receiver
from gravlogger_simulator.scenario.whole import Scenario
from gravlogger_simulator.scenario.work import Earthquake, PoorFix


def lead_s(scenario: Scenario) -> float:
    """The time from arriving to opening a station: that of the slowest meter."""
    return max(OPERATORS[meter.kind].lead_s(scenario.crew) for meter in scenario.meters)


def work(scenario: Scenario, occupations: Sequence[Occupation], seed: int) -> Iterator[Event]:
    """The bytes and commands of these occupations, in time order."""
    earth, lead, first = Earth(scenario.ground, seed), lead_s(scenario), occupations[0]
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
    for occupation in occupations:
        events: list[Event] = []
        for quake in occupation.mishaps:
            if isinstance(quake, Earthquake):
                earth.quake(occupation.open_s, quake.duration_s, quake.amplitude_mgal)
        if receiver:
            events += _carry(receiver, scenario, occupation, leave_s, occupation.open_s - lead)
        for operator in operators:
            events += operator.occupy(occupation)
        yield from sorted(events, key=attrgetter("time_s"))
        leave_s = occupation.close_s + scenario.crew.packing_s


def _carry(
    receiver: Receiver, scenario: Scenario, occupation: Occupation, leave_s: float, arrive_s: float
) -> list[Event]:
    receiver.walk(occupation.site, leave_s, arrive_s)
    receiver.quality = scenario.gnss.quality
    if occupation.new_run:
        receiver.rest(arrive_s)
    events: list[Event] = [*receiver.advance(arrive_s)]
    for mishap in occupation.mishaps:
        if isinstance(mishap, PoorFix):
            receiver.quality = mishap.quality
    return [*events, *receiver.advance(occupation.close_s)]
