"""What all spring meters share: the case and its levels, the clamp, drift, and the clock."""

import math
from abc import ABC, abstractmethod

from gravlogger.physics.constants import FREE_AIR_MGAL_PER_M
from gravlogger_simulator.chance import random_stream
from gravlogger_simulator.earth import Earth, Site
from gravlogger_simulator.events import Transmission
from gravlogger_simulator.meters.beams import ARCSEC, MGAL, Beam
from gravlogger_simulator.scenario.instruments import MeterPlan

_LONGEST_STEP_S = 0.25
_LEVEL_RANGE_ARCSEC = 999.9
_UNCLAMPED_TARE_SD_MGAL = 0.3


class Gravimeter(ABC):
    """A meter starts clamped and in transit. What is done to it acts from its present time on."""

    beam: Beam

    def __init__(self, plan: MeterPlan, earth: Earth, seed: int, start_s: float) -> None:
        self.name = plan.name
        self.clamped = True
        self.site: Site | None = None
        self.time_s = start_s
        self._common, self._earth, self._start_s = plan, earth, start_s
        self._random = random_stream(seed, plan.name, "use")
        making = random_stream(seed, plan.name, "making")
        self.scale = making.gauss(1, plan.scale_sd)
        """True mGal per mGal of the maker's calibration."""
        self.drift_mgal_per_h = making.gauss(plan.drift_mgal_per_h, plan.drift_sd_mgal_per_h)
        self._bubbles_arcsec = (0.0, 0.0)
        self._level_errors_arcsec = (plan.long_level_error_arcsec, plan.cross_level_error_arcsec)
        self._sensor_gravity_mgal = 0.0
        self._offset_mgal = 0.0
        self._setup_mgal = 0.0
        self._unclamped_s = self._switched_on_s = start_s

        # Slow terms change once a cycle, of a second at most; the beam moves in shorter steps.
        self._cycles_per_line = math.ceil(plan.interval_s)
        self._cycle_s = plan.interval_s / self._cycles_per_line
        self._steps_per_cycle = math.ceil(self._cycle_s / _LONGEST_STEP_S)
        self._step_s = self._cycle_s / self._steps_per_cycle
        self._cycles = 0

    @property
    @abstractmethod
    def dial(self) -> float:
        """The counter, or the scale with its micrometer."""

    @abstractmethod
    def turn_dial(self, turn: float) -> None: ...

    @abstractmethod
    def null_dial(self) -> float:
        """About where the beam leaves its stop, as an operator finds it by spinning the dial."""

    @property
    @abstractmethod
    def deflection_divisions(self) -> float:
        """In the eyepiece or on the galvanometer. Positive: the dial must go up."""

    @abstractmethod
    def _move(self, gravity_mgal: float) -> None:
        """Take one step of the free beam and of the electronics."""

    @abstractmethod
    def _line(self) -> bytes:
        """What the readout sends now; empty if the meter has none."""

    def _inner_error_mgal(self) -> float:
        return 0.0

    def rest(self, to_time_s: float) -> None:
        """Spend the night clamped and at rest, with the readout switched off."""
        self._drift(self._cycle_at(to_time_s) - self._cycles, carried=False)
        self._switched_on_s = self.time_s

    def set_down(self, site: Site, instrument_height_m: float) -> None:
        """Stand the meter on a station, not yet level."""
        self.site = site
        self._sensor_gravity_mgal = site.gravity_mgal - FREE_AIR_MGAL_PER_M * instrument_height_m
        self._setup_mgal = self._random.gauss(0, self._common.setup_sd_mgal)
        self._bubbles_arcsec = (0.0, 0.0)
        self.tilt(self._random.gauss(0, 120), self._random.gauss(0, 120))

    def pick_up(self) -> None:
        """A meter that is lifted with its beam free takes a tare."""
        if not self.clamped:
            self.knock(self._random.gauss(0, _UNCLAMPED_TARE_SD_MGAL))
            self.clamp()
        self.site = None

    def tilt(self, long_arcsec: float, cross_arcsec: float) -> None:
        """Turn the foot screws."""
        long_arcsec += self._bubbles_arcsec[0]
        cross_arcsec += self._bubbles_arcsec[1]
        self._bubbles_arcsec = (long_arcsec, cross_arcsec)
        self.beam.long_rad = (long_arcsec + self._level_errors_arcsec[0]) * ARCSEC
        self.beam.cross_rad = (cross_arcsec + self._level_errors_arcsec[1]) * ARCSEC

    def levels_arcsec(self) -> tuple[float, float]:
        """Long and cross, as the levels show them."""
        if self.site is None:
            return (_LEVEL_RANGE_ARCSEC * math.sin(self.time_s), -_LEVEL_RANGE_ARCSEC)
        long_arcsec, cross_arcsec = self._bubbles_arcsec
        return clip(long_arcsec, _LEVEL_RANGE_ARCSEC), clip(cross_arcsec, _LEVEL_RANGE_ARCSEC)

    def clamp(self) -> None:
        self.clamped = True
        self.beam.rest_on_lower_stop()

    def unclamp(self) -> None:
        """Free the beam, if the meter stands on a station."""
        if self.clamped and self.site is not None:
            self.clamped, self._unclamped_s = False, self.time_s

    def knock(self, tare_mgal: float) -> None:
        self._offset_mgal += tare_mgal

    def advance(self, to_time_s: float) -> list[Transmission]:
        """Let time pass, and return the lines sent meanwhile."""
        sent = []
        last_cycle, carried = self._cycle_at(to_time_s), self.site is None
        if carried and not self._common.sends_in_transit:
            self._drift(last_cycle - self._cycles, carried)
        while self._cycles < last_cycle:
            self._drift(1, carried)
            if not self.clamped:
                self._swing()
            if self._cycles % self._cycles_per_line == 0 and (line := self._line()):
                sent.append(Transmission(min(self.time_s, to_time_s), self.name, line))
        return sent

    def _cycle_at(self, time_s: float) -> int:
        return math.floor((time_s - self._start_s) / self._cycle_s + 1e-4)

    def _hours_on(self) -> float:
        return (self.time_s - self._switched_on_s) / 3600

    def _drift(self, cycles: int, carried: bool) -> None:
        if cycles <= 0:
            return
        self._cycles += cycles
        self.time_s = self._start_s + self._cycles * self._cycle_s
        hours = cycles * self._cycle_s / 3600
        if carried:
            wander_mgal = self._common.wander_mgal_per_root_h * math.sqrt(hours)
            self._offset_mgal += self._random.gauss(self.drift_mgal_per_h * hours, wander_mgal)
        else:
            self._offset_mgal += self._common.rest_drift_mgal_per_h * hours

    def _swing(self) -> None:
        """Integrate the cycle that has just ended."""
        assert self.site is not None
        gravity_mgal = self._felt_gravity_mgal() + self._earth.tide_mgal(self.site, self.time_s)
        for step in range(self._steps_per_cycle, 0, -1):
            middle_s = self.time_s - (step - 0.5) * self._step_s
            self._move(gravity_mgal + self._earth.shaking_mgal(middle_s))

    def _felt_gravity_mgal(self) -> float:
        """A spring that has given way is the same to the beam as more gravity."""
        errors_mgal = self._offset_mgal + self._setup_mgal + self._inner_error_mgal()
        return self._sensor_gravity_mgal + errors_mgal

    def _step_beam(self, gravity_mgal: float) -> None:
        self.beam.gravity = gravity_mgal * MGAL
        self.beam.step(self._step_s)


class Smoother:
    """Two first-order lags in a row: an output filter, or a critically damped galvanometer."""

    def __init__(self, time_constant_s: float, step_s: float) -> None:
        self._share = 1 - math.exp(-step_s / time_constant_s)
        self._first = self.value = 0.0

    def hold(self, value: float) -> None:
        self._first = self.value = value

    def take(self, value: float) -> None:
        self._first += self._share * (value - self._first)
        self.value += self._share * (self._first - self.value)


def clip(value: float, limit: float) -> float:
    return limit if value > limit else -limit if value < -limit else value
