"""The Askania Gs 11, with the six error sources that Grobelny (1966) lists.

He gives two totals only: 0.016 mGal for micrometer and galvanometer, and 0.020 for all six. The
models are ours. They share the first total equally between two sources, and the remainder of
0.012 equally between four.
"""

import math

from gravlogger_simulator.earth import Earth, Site
from gravlogger_simulator.meters.beams import MGAL, TorsionBeam
from gravlogger_simulator.meters.gravimeter import Gravimeter, Smoother, clip
from gravlogger_simulator.scenario.instruments import AskaniaPlan
from gravlogger_simulator.sentences import sentence

SCALE_DIVISIONS = 80
GALVANOMETER_DIVISIONS = 100
_GALVANOMETER_S = 2.5

_READING_SD_MGAL = 0.016 / math.sqrt(2)
_LEVEL_SD_ARCSEC = 16.1
"""For each level; g·(θ² + χ²)/2 then scatters by 0.006 mGal."""
_RUN_MGAL = 0.006 * math.sqrt(12)
"""The height of a sawtooth that scatters by 0.006 mGal."""
_WARM_UP_MGAL, _WARM_UP_H, _LAMP_DRIFT_MGAL_PER_H = 0.015, 1.0, 0.00137
"""Together they scatter by 0.006 mGal over eight hours."""
_INSENSITIVE_VOLTS, _SETTING_SD_VOLTS, _ZERO_MGAL_PER_VOLT = 12.6, 0.1, 0.06
"""The lamp's voltage is set anew at each station, and the zero follows what it is off."""


class Askania(Gravimeter):
    beam: TorsionBeam

    def __init__(
        self, plan: AskaniaPlan, earth: Earth, seed: int, start_s: float, gravity_mgal: float
    ) -> None:
        """The meter's range is set so that `gravity_mgal` lies near its middle."""
        super().__init__(plan, earth, seed, start_s)
        self.plan = plan
        self.beam = TorsionBeam(gravity_mgal * MGAL)
        self._mgal_per_rad = self.beam.mgal_per_rad()
        self._mgal_per_division = self.scale * plan.scale_constant_mgal
        self._galvanometer = Smoother(_GALVANOMETER_S, self._step_s)
        self._volts = _INSENSITIVE_VOLTS
        self._micrometer = SCALE_DIVISIONS / 2
        self._sequence = 0
        self.range_number = 0
        self._centre_range_on(gravity_mgal)
        self.clamp()

    @property
    def dial(self) -> float:
        return self._micrometer

    def turn_dial(self, turn: float) -> None:
        self._micrometer = min(max(self._micrometer + turn, 0), SCALE_DIVISIONS)
        balanced_mgal = self._zero_mgal + self._mgal_per_division * self._micrometer
        if "run" in self.plan.errors:
            balanced_mgal += _RUN_MGAL * (self._micrometer % 1 - 0.5)
        self.beam.balance(balanced_mgal * MGAL)

    def null_dial(self) -> float:
        return (self._felt_gravity_mgal() - self._zero_mgal) / self._mgal_per_division

    @property
    def deflection_divisions(self) -> float:
        return self._galvanometer.value

    def reset_range(self) -> None:
        """Bring the present station to about the middle of the scale, by an unknown step."""
        self._centre_range_on(self._felt_gravity_mgal())

    def _centre_range_on(self, gravity_mgal: float) -> None:
        divisions = SCALE_DIVISIONS / 2 + self._random.uniform(-5, 5)
        self._zero_mgal = gravity_mgal - self._mgal_per_division * divisions
        self.beam.twist_for(self._zero_mgal * MGAL)
        self.range_number += 1
        self.turn_dial(0)

    def set_down(self, site: Site, instrument_height_m: float) -> None:
        if "levels" in self.plan.errors:
            self._level_errors_arcsec = (
                self._random.gauss(self.plan.long_level_error_arcsec, _LEVEL_SD_ARCSEC),
                self._random.gauss(self.plan.cross_level_error_arcsec, _LEVEL_SD_ARCSEC),
            )
        if "battery" in self.plan.errors:
            self._volts = self._random.gauss(_INSENSITIVE_VOLTS, _SETTING_SD_VOLTS)
        super().set_down(site, instrument_height_m)

    def clamp(self) -> None:
        super().clamp()
        self._galvanometer.hold(GALVANOMETER_DIVISIONS)

    def _inner_error_mgal(self) -> float:
        if "warm_up" not in self.plan.errors:
            return 0.0
        hours = self._hours_on()
        return _WARM_UP_MGAL * (1 - math.exp(-hours / _WARM_UP_H)) + _LAMP_DRIFT_MGAL_PER_H * hours

    def _move(self, gravity_mgal: float) -> None:
        self._step_beam(gravity_mgal)
        seen_mgal = self.beam.angle_rad * self._mgal_per_rad / self.scale
        # The lamp's light goes with about the cube of its voltage, and shifts the zero too.
        seen_mgal *= (self._volts / _INSENSITIVE_VOLTS) ** 3
        seen_mgal += _ZERO_MGAL_PER_VOLT * (self._volts - _INSENSITIVE_VOLTS)
        divisions = seen_mgal * self.plan.galvanometer_divisions_per_mgal
        self._galvanometer.take(clip(divisions, GALVANOMETER_DIVISIONS))

    def _line(self) -> bytes:
        plan, gauss = self.plan, self._random.gauss
        micrometer, galvanometer = self._micrometer, self._galvanometer.value
        if "micrometer" in plan.errors:
            micrometer += gauss(0, _READING_SD_MGAL) / plan.scale_constant_mgal
        if "galvanometer" in plan.errors and abs(galvanometer) < GALVANOMETER_DIVISIONS - 0.01:
            galvanometer += gauss(0, _READING_SD_MGAL) * plan.galvanometer_divisions_per_mgal
        long_arcsec, cross_arcsec = self.levels_arcsec()
        self._sequence += 1
        return sentence(
            f"GSASK,{self._sequence},{micrometer:.4f},{galvanometer:+.2f},{self.range_number},"
            f"{long_arcsec:+.1f},{cross_arcsec:+.1f},{self._volts:.2f}"
        )
