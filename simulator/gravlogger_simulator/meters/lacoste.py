"""The LaCoste-Romberg meter, read by eye or through a feedback unit."""

import math

from gravlogger_simulator.chance import CorrelatedNoise, random_stream
from gravlogger_simulator.earth import Earth
from gravlogger_simulator.meters.beams import ARCSEC, MGAL, AstatizedBeam
from gravlogger_simulator.meters.gravimeter import Gravimeter, Smoother, clip
from gravlogger_simulator.meters.screw import COUNTER_RANGE_CU, Screw, levers_mgal
from gravlogger_simulator.scenario.instruments import LacostePlan

_SERVO_RAD_PER_S = 1.0
_FILTER_S = 2.5
_NOISE_CORRELATION_S = 20.0


class Lacoste(Gravimeter):
    """The bare meter: the operator brings the beam to the reading line with the dial."""

    beam: AstatizedBeam

    def __init__(
        self, plan: LacostePlan, earth: Earth, seed: int, start_s: float, gravity_mgal: float
    ) -> None:
        """The meter's range is set so that `gravity_mgal` lies near its middle."""
        super().__init__(plan, earth, seed, start_s)
        self.plan = plan
        making = random_stream(seed, plan.name, "screw")
        dial_cu = COUNTER_RANGE_CU / 2 + making.randint(-500, 500)
        self._screw = Screw(plan, making, dial_cu)
        self._zero_mgal = gravity_mgal - self.scale * levers_mgal(dial_cu + making.random())
        self._null_rad = plan.reading_line_error_divisions * AstatizedBeam.DIVISION_RAD
        self.beam = AstatizedBeam(
            gravity_mgal * MGAL, plan.anchor_offset_arcsec, plan.spring_length_m, plan.damping_ratio
        )
        self.turn_dial(0)
        self.beam.rest_on_lower_stop()

    @property
    def dial(self) -> float:
        return self._screw.dial_cu

    def turn_dial(self, turn: float) -> None:
        self._screw.turn(turn)
        self.beam.balance((self._zero_mgal + self.scale * self._screw.balanced_mgal()) * MGAL)

    def null_dial(self) -> float:
        wanted_mgal = (self._felt_gravity_mgal() - self._zero_mgal) / self.scale
        dial_cu = self.dial
        for _ in range(4):
            dial_cu += (wanted_mgal - levers_mgal(dial_cu)) / levers_mgal(1)
        return dial_cu

    @property
    def deflection_divisions(self) -> float:
        return (self.beam.angle_rad - self._null_rad) / AstatizedBeam.DIVISION_RAD

    def cu_per_division(self) -> float:
        """What a trial turn of the dial shows. An unstable beam gets small turns."""
        return max(self.beam.mgal_per_rad() * AstatizedBeam.DIVISION_RAD / levers_mgal(1), 0.01)

    def _inner_error_mgal(self) -> float:
        free_s = self.time_s - self._unclamped_s
        return self.plan.creep_mgal * math.exp(-free_s / self.plan.creep_time_s)

    def _move(self, gravity_mgal: float) -> None:
        self._step_beam(gravity_mgal)

    def _line(self) -> bytes:
        return b""


class FeedbackLacoste(Lacoste):
    """A servo holds the beam on the reading line, and its force is the output.

    With x the beam's offset from the line at its mass, the force per unit mass is
    f = P·x + D·x' + I·∫x dt. The gains put the three poles of the level meter at one frequency.
    """

    def __init__(
        self, plan: LacostePlan, earth: Earth, seed: int, start_s: float, gravity_mgal: float
    ) -> None:
        super().__init__(plan, earth, seed, start_s, gravity_mgal)
        beam, pole = self.beam, _SERVO_RAD_PER_S
        stiffness = beam.gravity * plan.anchor_offset_arcsec * ARCSEC / beam.arm_m
        self._proportional = 3 * pole**2 - stiffness
        self._derivative = 3 * pole - beam.damping / beam.inertia
        self._integral = pole**3
        self._held_mgal = 0.0
        self._output = Smoother(_FILTER_S, self._step_s)
        self._slow_noise = CorrelatedNoise(self._random, _NOISE_CORRELATION_S)
        self._prefix = f"${plan.name[-4:]:_>4},"
        self.clamp()

    @property
    def feedback_mgal(self) -> float:
        return self._output.value

    def clamp(self) -> None:
        # The servo pulls in vain at a clamped beam, and runs to the end of its range.
        super().clamp()
        self._held_mgal = self.plan.feedback_range_mgal
        self._output.hold(self._held_mgal)

    def _move(self, gravity_mgal: float) -> None:
        beam, limit_mgal = self.beam, self.plan.feedback_range_mgal
        to_mgal = beam.arm_m / MGAL
        offset = (beam.angle_rad - self._null_rad) * to_mgal
        self._held_mgal = clip(self._held_mgal + self._integral * offset * self._step_s, limit_mgal)
        quick_mgal = self._proportional * offset + self._derivative * beam.rate * to_mgal
        force_mgal = clip(self._held_mgal + quick_mgal, limit_mgal)
        beam.applied_torque = -beam.moment * force_mgal * self.scale * MGAL
        self._step_beam(gravity_mgal)
        self._output.take(force_mgal)

    def _line(self) -> bytes:
        plan, gauss = self.plan, self._random.gauss
        noise_mgal = plan.noise_mgal * (gauss() + self._slow_noise.after(plan.interval_s))
        at_limit = abs(self._output.value) > plan.feedback_range_mgal - 1e-3
        feedback_mgal = self._output.value + (0 if at_limit else noise_mgal)
        long_arcsec, cross_arcsec = self.levels_arcsec()
        volts = 12.8 - 0.03 * min(self._hours_on(), 24)
        return (
            f"{self._prefix}{feedback_mgal:+09.3f},{cross_arcsec:+06.1f},{long_arcsec:+06.1f},"
            f"{volts:.1f},{gauss(51.2, 0.02):.1f}\r\n"
        ).encode()
