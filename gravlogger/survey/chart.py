"""What a chart shows. The terminal, the dashboard and the figures each draw it their own way."""

from dataclasses import dataclass
from math import ceil, floor, log10
from typing import Literal

import numpy as np

from gravlogger.survey.arrays import Floats

BRAILLE_BITS = np.array([[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]])
"""By row and column: what each dot adds to the blank braille character."""


@dataclass(frozen=True, eq=False)
class Series:
    """A line, or points. A value that is not finite is left out, and breaks a line."""

    label: str
    """For the legend, which leaves out a series with none."""
    x: Floats
    y: Floats
    kind: Literal["line", "points"] = "line"
    sd: Floats | None = None
    """Gives points error bars, from ``y - sd`` to ``y + sd``."""


@dataclass(frozen=True, eq=False)
class Chart:
    title: str
    x_label: str
    y_label: str
    series: list[Series]
    time_axis: bool = False
    """``x`` is in POSIX seconds, and is labelled in UTC."""

    def limits(self) -> tuple[tuple[float, float], tuple[float, float]] | None:
        """Ranges of x and y that hold all points and bars. ``None`` if there is nothing to draw."""
        xs, ys = [np.empty(0)], [np.empty(0)]
        for each in self.series:
            known = np.isfinite(each.x) & np.isfinite(each.y)
            xs.append(each.x[known])
            bar = 0.0 if each.sd is None else np.where(np.isfinite(each.sd), each.sd, 0.0)
            ys += [(each.y - bar)[known], (each.y + bar)[known]]
        x, y = np.concatenate(xs), np.concatenate(ys)
        if not len(x):
            return None
        return _padded(x, 0.02, 60.0 if self.time_axis else 1.0), _padded(y, 0.04, 1.0)


def _padded(values: Floats, share: float, if_flat: float) -> tuple[float, float]:
    low, high = float(values.min()), float(values.max())
    size = max(abs(low), abs(high))
    margin = share * (high - low) if high - low > 1e-12 * size else max(if_flat, 1e-9 * size)
    return low - margin, high + margin


def round_step(least: float, unit: float = 1.0) -> float:
    """The smallest step of 1, 2 or 5 times a power of ten units that is ``least`` or more."""
    power = unit * 10.0 ** floor(log10(least / unit))
    return next(factor * power for factor in (1, 2, 5, 10) if factor * power >= least)


def multiples(low: float, high: float, step: float) -> list[float]:
    """Where an axis from ``low`` to ``high`` has its ticks."""
    return [count * step for count in range(ceil(low / step), floor(high / step) + 1)]
