"""From a LaCoste-Romberg's counter to the gravity that its spring balances."""

import math
from random import Random

from gravlogger_simulator.scenario.instruments import LacostePlan

COUNTER_RANGE_CU = 7000
_TABLE_STEP_CU = 100
_PERIODS_CU = (70.94, 35.47, 7.88, 3.94, 1.0)
"""Once and twice per turn of the screw, and the wheels of the gearbox."""


def levers_mgal(counter_cu: float) -> float:
    """The levers are not quite linear. The coefficients are invented, and of the usual size."""
    return counter_cu * (1.0231 + counter_cu * (3.1e-7 - counter_cu * 2.4e-11))


def calibration_table(meter: str) -> bytes:
    """The maker's table, which knows the levers but not the scale error or the screw's."""
    rows = [f"# meter_id,{meter}", "counter,mGal,factor"]
    for counter_cu in range(0, COUNTER_RANGE_CU + 1, _TABLE_STEP_CU):
        value_mgal = levers_mgal(counter_cu)
        factor = (levers_mgal(counter_cu + _TABLE_STEP_CU) - value_mgal) / _TABLE_STEP_CU
        rows.append(f"{counter_cu},{value_mgal:.3f},{factor:.5f}")
    return "\n".join([*rows, ""]).encode()


class Screw:
    """The dial drives the screw through gears with play, and the screw is not quite even."""

    def __init__(self, plan: LacostePlan, random: Random, dial_cu: float) -> None:
        self.dial_cu = dial_cu
        self._half_play_cu = plan.backlash_cu / 2
        self._position_cu = dial_cu - self._half_play_cu
        self._waves = [
            (plan.screw_error_mgal * random.uniform(0.5, 1.5), period, random.uniform(0, math.tau))
            for period in _PERIODS_CU
        ]

    def turn(self, turn_cu: float) -> None:
        self.dial_cu = min(max(self.dial_cu + turn_cu, 0), COUNTER_RANGE_CU)
        lowest, highest = self.dial_cu - self._half_play_cu, self.dial_cu + self._half_play_cu
        self._position_cu = min(max(self._position_cu, lowest), highest)

    def balanced_mgal(self) -> float:
        """Above the gravity at counter zero, in the maker's mGal."""
        return levers_mgal(self._position_cu) + sum(
            amplitude_mgal * math.sin(math.tau * self._position_cu / period_cu + phase)
            for amplitude_mgal, period_cu, phase in self._waves
        )
