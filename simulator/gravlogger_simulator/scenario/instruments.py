"""The `[[meters]]`, `[gnss]` and `[[faults]]` tables. Sizes are typical, not specifications."""

from typing import Annotated, Literal, get_args

from pydantic import Field

from gravlogger_simulator.scenario.part import Part, Positive, Size

Interval = Annotated[float, Field(ge=0.01, le=60)]
FixQuality = Literal["rtk", "float", "differential", "autonomous", "none"]
AskaniaError = Literal["micrometer", "galvanometer", "levels", "run", "warm_up", "battery"]


class _Meter(Part):
    interval_s: Interval = 1
    sends_in_transit: bool = True
    scale_sd: float = Field(default=3e-4, ge=0, le=0.05)
    drift_mgal_per_h: float = 0.012
    """While the meter is carried. Each seed draws the rate about this mean."""
    drift_sd_mgal_per_h: Size = 0.008
    rest_drift_mgal_per_h: float = 0.001
    wander_mgal_per_root_h: Size = 0.004
    setup_sd_mgal: Size = 0.003
    long_level_error_arcsec: float = 0
    """The tilt of the case when the bubble is centred."""
    cross_level_error_arcsec: float = 0


class LacostePlan(_Meter):
    kind: Literal["aliod", "lacoste"] = "aliod"
    """With a feedback unit, or read by eye."""
    name: str = Field(default="G191", pattern=r"^[A-Za-z0-9_-]+$")
    spring_length_m: float = Field(default=0, ge=-1.5e-5, le=1e-4)
    """Unstretched."""
    anchor_offset_arcsec: float = Field(default=100, ge=70, le=400)
    damping_ratio: float = Field(default=0.8, ge=0.2, le=3)
    reading_line_error_divisions: float = Field(default=0, ge=-5, le=5)
    screw_error_mgal: Size = 0.004
    """The typical amplitude of each periodic term."""
    backlash_cu: float = Field(default=0.04, ge=0, le=0.2)
    creep_mgal: float = 0.010
    creep_time_s: Positive = 240
    feedback_range_mgal: float = Field(default=50, ge=2, le=100)
    """To either side of zero."""
    noise_mgal: Size = 0.002
    """Of the feedback unit: this much white noise, and as much that is correlated."""
    operator_sd_mgal: Size = 0.007
    """Of judging the null by eye."""


class AskaniaPlan(_Meter):
    kind: Literal["askania"]
    name: str = Field(default="GS11", pattern=r"^[A-Za-z0-9_-]+$")
    interval_s: Interval = 5
    setup_sd_mgal: Size = 0
    scale_constant_mgal: float = Field(default=8, ge=1, le=20)
    galvanometer_divisions_per_mgal: float = Field(default=20, ge=5, le=100)
    errors: frozenset[AskaniaError] = frozenset(get_args(AskaniaError))


MeterPlan = Annotated[LacostePlan | AskaniaPlan, Field(discriminator="kind")]


class ReceiverPlan(Part):
    quality: FixQuality = "rtk"
    """With `none` the crew carries no receiver."""
    interval_s: Interval = 1
    sends_in_transit: bool = True
    correlation_s: Positive = 300
    antenna_height_m: Size = 2
    geoid_height_m: float = Field(default=48, ge=-110, le=90)


class Damage(Part):
    """Something that happens to a share of the lines."""

    kind: Literal["noise", "cut", "nul"]
    source: str | None = None
    """A meter's name or `gnss`; every link if left out."""
    probability: float = Field(default=0.01, ge=0, le=1)


class Outage(Part):
    kind: Literal["silence", "disconnection"]
    source: str | None = None
    after_s: Size
    duration_s: Positive


Fault = Annotated[Damage | Outage, Field(discriminator="kind")]
