"""The user is the crew. Nothing happens by itself but the passing of time."""

from dataclasses import dataclass
from operator import attrgetter
from threading import Lock

from gravlogger.errors import InputError
from gravlogger_simulator.day import Day
from gravlogger_simulator.earth import Earth
from gravlogger_simulator.events import Transmission
from gravlogger_simulator.faults import Cable
from gravlogger_simulator.meters import make_meter
from gravlogger_simulator.meters.askania import SCALE_DIVISIONS, Askania
from gravlogger_simulator.meters.lacoste import FeedbackLacoste
from gravlogger_simulator.occupations import walk_s
from gravlogger_simulator.receiver import Receiver
from gravlogger_simulator.scenario.whole import Scenario

_LEVEL_ENOUGH_ARCSEC = 10
_NULL_ENOUGH = {"lacoste": 0.15, "askania": 0.2}
"""In the dial's own units. Nearer than this, the user goes by the beam or the galvanometer."""


@dataclass(frozen=True, slots=True)
class View:
    """What the user sees on looking at the meter."""

    meter: str
    kind: str
    """`aliod`, `lacoste` (read by eye) or `askania`."""
    station: str
    """Where the meter stands, or is being carried to."""
    arrives_in_s: float
    """0 once it stands there."""
    next_station: str | None
    """On the scenario's route; None at its end."""
    clamped: bool
    dial: float
    long_level_arcsec: float
    cross_level_arcsec: float
    deflection_divisions: float
    """Of the beam (stops at ±7) or the galvanometer (±100). Positive: turn the dial up."""
    feedback_mgal: float | None
    hint: str


class Practice:
    """The scenario's first meter and its receiver, set down unlevelled on the first station.

    The caller's clock drives `advance`, and each other call acts at the time last reached.
    Calls may come from different threads. The scenario's events do not happen: the user makes
    the mistakes.
    """

    def __init__(self, scenario: Scenario, seed: int = 0) -> None:
        plan = scenario.meters[0]
        scenario = scenario.model_copy(update={"meters": (plan,), "events": ()})
        self.day = Day(scenario, seed)
        """The name, start, links, files and truth."""
        self.stations = list(self.day.sites)
        self.time_s = self._arrive_s = self.day.start_s
        self.instrument_height_m = scenario.crew.instrument_height_m
        self._scenario, self._lock = scenario, Lock()
        self._plans = {station.name: station for station in scenario.all_stations()}
        self._station, *self._route = scenario.daily_route()
        site = self.day.sites[self._station]
        earth = Earth(scenario.ground, seed)
        self._meter = make_meter(plan, earth, seed, self.time_s, site.gravity_mgal)
        self._meter.set_down(site, self.instrument_height_m)
        self._receiver = None
        if scenario.gnss.quality != "none":
            self._receiver = Receiver(scenario.gnss, seed, self.time_s, site)
        self._cables = [Cable(link, scenario.faults, seed, self.time_s) for link in self.day.links]

    def advance(self, to_time_s: float) -> list[Transmission]:
        """Let time pass, and return what was sent meanwhile, in order."""
        with self._lock:
            self.time_s = max(self.time_s, to_time_s)
            sent = self._receiver.advance(self.time_s) if self._receiver else []
            if self._meter.site is None and self._arrive_s <= self.time_s:
                sent += self._meter.advance(self._arrive_s)
                self._meter.set_down(self.day.sites[self._station], self.instrument_height_m)
            sent += self._meter.advance(self.time_s)
            for cable in self._cables:
                sent = list(cable.carry(sent))
            return sorted(sent, key=attrgetter("time_s"))

    def walk_to(self, station: str) -> None:
        """Lift the meter and set off. If its beam is still free, it takes a tare."""
        with self._lock:
            if station not in self._plans:
                raise InputError(f"there is no station {station!r} here: pick one from the list")
            if self._meter.site is None:
                raise InputError(f"you are on the way to {self._station}: arrive there first")
            speed_m_per_s = self._scenario.crew.speed_m_per_s
            walk = walk_s(self._plans[self._station], self._plans[station], speed_m_per_s)
            self._station, self._arrive_s = station, self.time_s + max(walk, 1)
            if self._route[:1] == [station]:
                del self._route[0]
            self._meter.pick_up()
            if self._receiver:
                self._receiver.walk(self.day.sites[station], self.time_s, self._arrive_s)

    def tilt(self, long_arcsec: float = 0, cross_arcsec: float = 0) -> None:
        """Turn the foot screws, which adds these angles to what the levels show."""
        with self._lock:
            self._meter.tilt(long_arcsec, cross_arcsec)

    def turn_dial(self, turn: float) -> None:
        """In counter units, or in divisions of an Askania's scale."""
        with self._lock:
            self._meter.turn_dial(turn)

    def clamp(self) -> None:
        with self._lock:
            self._meter.clamp()

    def unclamp(self) -> None:
        with self._lock:
            self._meter.unclamp()

    def reset_range(self) -> None:
        with self._lock:
            if not isinstance(self._meter, Askania) or self._meter.site is None:
                raise InputError("only an Askania that stands on a station has a range to reset")
            self._meter.reset_range()

    def view(self) -> View:
        with self._lock:
            meter = self._meter
            return View(
                meter.name,
                self._scenario.meters[0].kind,
                self._station,
                max(self._arrive_s - self.time_s, 0),
                self._route[0] if self._route else None,
                meter.clamped,
                meter.dial,
                *meter.levels_arcsec(),
                meter.deflection_divisions,
                meter.feedback_mgal if isinstance(meter, FeedbackLacoste) else None,
                self._hint(),
            )

    def _hint(self) -> str:
        meter = self._meter
        if meter.site is None:
            return f"Walking to {self._station}."
        if max(map(abs, meter.levels_arcsec())) > _LEVEL_ENOUGH_ARCSEC:
            return "Level the meter: bring both bubbles to zero."
        if meter.clamped:
            return "Unclamp the beam to read, or walk on."
        if isinstance(meter, Askania) and not 0 < meter.null_dial() < SCALE_DIVISIONS:
            return "This station is beyond the scale: reset the range."
        if isinstance(meter, FeedbackLacoste):
            enough = 0.8 * meter.plan.feedback_range_mgal
        else:
            enough = _NULL_ENOUGH[self._scenario.meters[0].kind]
        turn = meter.null_dial() - meter.dial
        if abs(turn) > enough:
            return f"Turn the dial {'up' if turn > 0 else 'down'} by about {abs(turn):.1f}."
        if self._scenario.meters[0].kind == "lacoste":
            return (
                "Bring the beam to the line, turning up last. Open, enter the dial, close, clamp."
            )
        return "Let the reading settle. Then open the station, close it, and clamp."
