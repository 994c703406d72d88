"""The loop that a meter is in now, and when it must be closed."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gravlogger.survey.advice import Advice
from gravlogger.survey.meter_kinds import meter_kind
from gravlogger.survey.places import Places
from gravlogger.survey.runs import LONGEST_REST_S
from gravlogger.survey.settings import Settings
from gravlogger.survey.solution import Loops, Ties

_WARNING_S = 900.0
_WARNING_SHARE = 0.2


@dataclass(frozen=True)
class OpenLoop:
    base: str
    since_s: float
    back_by_s: float
    occupations: int
    """Since the base."""
    cause: str
    """Of the time limit."""

    def advice(self, now_s: float) -> Iterator[Advice]:
        left_s = self.back_by_s - now_s
        if left_s > min(_WARNING_S, _WARNING_SHARE * (self.back_by_s - self.since_s)):
            return
        when = f"within {left_s / 60:.0f} min" if left_s >= 30 else "now"
        message = (
            f"return to a base {when}: {self.base} was read {(now_s - self.since_s) / 60:.0f} min "
            f"ago, and {self.cause}"
        )
        yield Advice("return_to_base", message, self.base, now_s)


def open_loop(
    ties: Ties, places: Places, loops: Loops, settings: Settings, meter: str, now_s: float
) -> OpenLoop | None:
    """Nothing if the meter's run has ended, or has touched no base."""
    rows, names = ties.observations, [each.name for each in ties.meters]
    own = np.flatnonzero(rows.meter == (names.index(meter) if meter in names else -1))
    if not len(own):
        return None
    last = own[np.argmax(rows.time_s[own])]
    own = own[rows.run[own] == rows.run[last]]
    # In a chain, a station from a closed loop serves as the base.
    anchors = own[places.base[rows.station[own]] | np.isin(own, loops.last)]
    if not len(anchors) or now_s - rows.time_s[last] > LONGEST_REST_S:
        return None
    since_s = float(rows.time_s[anchors[-1]])
    limit_h, cause = _limit(ties.meters[rows.meter[last]].kind, settings)
    base = places.station[rows.station[anchors[-1]]]
    return OpenLoop(base, since_s, since_s + 3600 * limit_h, int(own[-1] - anchors[-1]), cause)


def _limit(kind: str, settings: Settings) -> tuple[float, str]:
    """Drift that wanders by w in an hour leaves the error w √T / 2 amid a loop of T hours."""
    usual = meter_kind(kind)
    target_mgal = settings.target_sd_mgal or usual.target_sd_mgal
    by_drift_h = (2 * target_mgal / usual.wander_mgal_per_root_h) ** 2
    if by_drift_h < settings.loop_limit_h:
        return by_drift_h, (
            f"after {60 * by_drift_h:.0f} min drift breaks the target error of {target_mgal:g} mGal"
        )
    return settings.loop_limit_h, f"the limit is {60 * settings.loop_limit_h:.0f} min"
