"""The moving parts: torque balances, and their integration in time. SI units and radians.

The frame is the meter's case. The angle φ is positive down and zero on the reading line. The long
tilt θ is positive when the mass end goes down, and χ is the cross tilt.
"""

from abc import ABC, abstractmethod
from math import cos, hypot, radians, sin, sqrt, tan

MGAL = 1e-5
ARCSEC = radians(1 / 3600)


class Beam(ABC):
    """A point mass on an arm: I·φ'' + D·φ' = m·a·g·cos χ·cos(φ + θ) − the springs' torque."""

    def __init__(self, mass_kg: float, arm_m: float, stop_rad: float, gravity: float) -> None:
        self.arm_m = arm_m
        self.moment = mass_kg * arm_m
        self.inertia = mass_kg * arm_m**2
        self.stop_rad = stop_rad
        self.damping = 0.0
        self.gravity = gravity
        self.applied_torque = 0.0
        """From a feedback unit; positive down."""
        self.long_rad = 0.0
        self.cross_rad = 0.0
        self.angle_rad = 0.0
        self.rate = 0.0

    @abstractmethod
    def spring_torque(self, angle_rad: float) -> float:
        """Positive up."""

    @abstractmethod
    def balance(self, gravity: float) -> None:
        """Move the measuring screw to where it balances this gravity, level and at φ = 0."""

    def mgal_per_rad(self) -> float:
        """The gravity that it takes to deflect the beam as it stands. Negative if unstable."""
        weight = self.moment * self.gravity * cos(self.cross_rad)
        above, below = (
            weight * cos(angle + self.long_rad) - self.spring_torque(angle)
            for angle in (-self.stop_rad, self.stop_rad)
        )
        return (above - below) / (2 * self.stop_rad * self.moment * MGAL)

    def rest_on_lower_stop(self) -> None:
        self.angle_rad, self.rate = self.stop_rad, 0.0

    def step(self, step_s: float) -> None:
        """One fourth-order Runge-Kutta step. The stops take up all of the beam's momentum."""
        weight = self.moment * self.gravity * cos(self.cross_rad)
        applied, tilt, damping = self.applied_torque, self.long_rad, self.damping
        spring, inertia = self.spring_torque, self.inertia

        def acceleration(angle: float, rate: float) -> float:
            return (weight * cos(angle + tilt) - spring(angle) + applied - damping * rate) / inertia

        angle, rate_1, half_s = self.angle_rad, self.rate, step_s / 2
        push_1 = acceleration(angle, rate_1)
        rate_2 = rate_1 + half_s * push_1
        push_2 = acceleration(angle + half_s * rate_1, rate_2)
        rate_3 = rate_1 + half_s * push_2
        push_3 = acceleration(angle + half_s * rate_2, rate_3)
        rate_4 = rate_1 + step_s * push_3
        push_4 = acceleration(angle + step_s * rate_3, rate_4)
        angle += step_s / 6 * (rate_1 + 2 * (rate_2 + rate_3) + rate_4)
        if abs(angle) < self.stop_rad:
            self.angle_rad = angle
            self.rate = rate_1 + step_s / 6 * (push_1 + 2 * (push_2 + push_3) + push_4)
        else:
            self.angle_rad = self.stop_rad if angle > 0 else -self.stop_rad
            self.rate = 0.0


class AstatizedBeam(Beam):
    """The LaCoste-Romberg suspension.

    A spring of constant k and unstretched length l₀ joins the beam, at distance b from the hinge,
    to an anchor at height c_z that is offset by c_x towards the mass. Its torque is

        k·b·(1 − l₀/l)·(c_z·cos φ + c_x·sin φ),    l = √[(b·cos φ − c_x)² + (b·sin φ + c_z)²].

    With l₀ = 0 and c_x = 0 this would cancel the weight at every angle. The period, the
    sensitivity and the effect of the levels all follow from the little that is left over.
    """

    SPRING_ARM_M = 0.025
    DIVISION_RAD = 0.21e-3
    """One small division of the eyepiece."""

    def __init__(
        self,
        gravity: float,
        anchor_offset_arcsec: float = 100,
        spring_length_m: float = 0,
        damping_ratio: float = 0.8,
    ) -> None:
        super().__init__(0.010, 0.030, 7 * self.DIVISION_RAD, gravity)
        self._spring_length_m = spring_length_m
        self.anchor_height_m = 0.025
        self.anchor_offset_m = self.anchor_height_m * tan(anchor_offset_arcsec * ARCSEC)
        self.spring_constant = 1.0
        self.spring_constant = self.moment * gravity / self.spring_torque(0)
        # The air damper is sized for the level meter with a true zero-length spring.
        frequency = sqrt(gravity * anchor_offset_arcsec * ARCSEC / self.arm_m)
        self.damping = 2 * damping_ratio * self.inertia * frequency

    def spring_torque(self, angle_rad: float) -> float:
        arm, height, offset = self.SPRING_ARM_M, self.anchor_height_m, self.anchor_offset_m
        cosine, sine = cos(angle_rad), sin(angle_rad)
        stretch = 1 - self._spring_length_m / hypot(arm * cosine - offset, arm * sine + height)
        return self.spring_constant * arm * stretch * (height * cosine + offset * sine)

    def balance(self, gravity: float) -> None:
        # The torque is proportional to the height but for l₀/l, so this converges at once.
        for _ in range(6):
            self.anchor_height_m *= self.moment * gravity / self.spring_torque(0)


class TorsionBeam(Beam):
    """The Askania suspension, which is not astatized.

    Torsion springs of stiffness κ, twisted by φ₀, carry the weight. A weak measuring spring of
    constant k_m pulls at the lever arm r, and the screw moves its end by x. Their torque is

        κ·(φ₀ + φ) + k_m·r·(x + r·φ).
    """

    _TWIST_RAD = 10.0
    _MEASURING_CONSTANT = 0.008
    _MEASURING_ARM_M = 0.005

    def __init__(self, gravity: float, damping_ratio: float = 0.7) -> None:
        super().__init__(0.010, 0.050, 1e-3, gravity)
        # Both springs are wound by φ₀ from slack, and carry the weight together.
        total = self.moment * gravity / self._TWIST_RAD
        self._stiffness = total - self._MEASURING_CONSTANT * self._MEASURING_ARM_M**2
        self._twist_rad = self._TWIST_RAD
        self._travel_m = self._MEASURING_ARM_M * self._TWIST_RAD
        self.damping = 2 * damping_ratio * sqrt(self.inertia * total)

    def spring_torque(self, angle_rad: float) -> float:
        arm = self._MEASURING_ARM_M
        measuring = self._MEASURING_CONSTANT * arm * (self._travel_m + arm * angle_rad)
        return self._stiffness * (self._twist_rad + angle_rad) + measuring

    def balance(self, gravity: float) -> None:
        left = self.moment * gravity - self._stiffness * self._twist_rad
        self._travel_m = left / (self._MEASURING_CONSTANT * self._MEASURING_ARM_M)

    def twist_for(self, gravity: float) -> None:
        """Twist the main springs until they alone carry this gravity: a range reset."""
        self._twist_rad = self.moment * gravity / self._stiffness
