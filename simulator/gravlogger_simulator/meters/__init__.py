"""The simulated gravimeters."""

from gravlogger_simulator.earth import Earth
from gravlogger_simulator.meters.askania import Askania
from gravlogger_simulator.meters.gravimeter import Gravimeter
from gravlogger_simulator.meters.lacoste import FeedbackLacoste, Lacoste
from gravlogger_simulator.scenario.instruments import AskaniaPlan, MeterPlan


def make_meter(
    plan: MeterPlan, earth: Earth, seed: int, start_s: float, gravity_mgal: float
) -> Gravimeter:
    """A meter whose range has `gravity_mgal` near its middle."""
    if isinstance(plan, AskaniaPlan):
        return Askania(plan, earth, seed, start_s, gravity_mgal)
    kind = FeedbackLacoste if plan.kind == "aliod" else Lacoste
    return kind(plan, earth, seed, start_s, gravity_mgal)
