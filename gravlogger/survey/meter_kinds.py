"""Starting values for each kind of meter. They are typical figures, not specifications."""

from dataclasses import dataclass

UNCALIBRATED_SCALE_SD = 3e-4


@dataclass(frozen=True)
class MeterKind:
    reading_sd_mgal: float
    """Of one reading that states no error."""
    setup_sd_mgal: float
    """What a new set-up adds: levelling, creep, backlash, the screw."""
    drift_sd_mgal_per_h: float
    """Of a drift rate that has not been measured yet."""
    wander_mgal_per_root_h: float
    """The random walk about a linear drift."""
    drift_limit_mgal_per_h: float
    target_sd_mgal: float


_LACOSTE = MeterKind(0.007, 0.008, 0.02, 0.005, 0.1, 0.005)
_BY_EYE = MeterKind(0.016, 0.012, 0.04, 0.008, 0.2, 0.01)
METER_KINDS = {
    "lacoste": _LACOSTE,
    # With feedback the screw is seldom turned, and no eye judges the null.
    "aliod": MeterKind(0.004, 0.004, 0.015, 0.004, 0.1, 0.005),
    "cg3": MeterKind(0.005, 0.007, 0.02, 0.004, 0.1, 0.005),
    "cg5": MeterKind(0.003, 0.005, 0.01, 0.003, 0.05, 0.003),
    "cg6": MeterKind(0.002, 0.004, 0.005, 0.002, 0.05, 0.002),
    "burris": MeterKind(0.003, 0.005, 0.01, 0.003, 0.05, 0.003),
    # Grobelny's 0.012 mGal besides the reading, less the share of the warm-up, which is drift.
    "askania": MeterKind(0.016, 0.0104, 0.025, 0.005, 0.2, 0.01),
    "worden": _BY_EYE,
    "sharpe": _BY_EYE,
}


def meter_kind(kind: str) -> MeterKind:
    """A meter of unknown kind starts like a LaCoste-Romberg."""
    return METER_KINDS.get(kind, _LACOSTE)
