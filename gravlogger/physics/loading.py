"""Ocean loading from a site's eleven BLQ waves (IERS Conventions 2010, section 7.1.2).

The sea's response changes slowly with frequency. So the ratio of load to potential at the given
waves is interpolated to all the lesser waves of their band, and the whole lot is summed.
"""

from dataclasses import dataclass
from functools import cache, partial

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gravlogger.physics.arrays import Floats, in_blocks
from gravlogger.physics.astronomy import DAY_S, doodson_sums_rad, interpolate_slow
from gravlogger.physics.loading_waves import WAVES

BLQ_WAVES = {
    "M2": (2, 0, 0, 0),
    "S2": (2, 2, -2, 0),
    "N2": (2, -1, 0, 1),
    "K2": (2, 2, 0, 0),
    "K1": (1, 1, 0, 0),
    "O1": (1, -1, 0, 0),
    "P1": (1, 1, -2, 0),
    "Q1": (1, -2, 0, 1),
    "Mf": (0, 2, 0, 0),
    "Mm": (0, 1, 0, -1),
    "Ssa": (0, 0, 2, 0),
}
"""The columns of a BLQ file, with their multipliers of τ, s, h and p."""

_NODE_STEP_S = 6 * 3600.0
_TABLE = np.array(WAVES)
_BAND, _SPEED, _POTENTIAL = _TABLE[:, 0], _TABLE[:, 6], _TABLE[:, 7]
# τ is the angle of the solar day plus h − s. Only that angle changes fast, and is kept apart.
_SLOW_MULTIPLIERS = _TABLE[:, 1:6] + np.outer(_BAND, (-1, 1, 0, 0, 0))


@dataclass(frozen=True)
class LoadingSite:
    """A station of a BLQ file. Its position is NaN where the file gives none."""

    name: str
    latitude: float
    longitude: float
    amplitudes_mgal: tuple[float, ...]
    """Of gravity counted positive upwards, in the order of ``BLQ_WAVES``."""
    phase_lags_deg: tuple[float, ...]
    """Behind the equilibrium tide at Greenwich."""

    def __post_init__(self) -> None:
        if not len(self.amplitudes_mgal) == len(self.phase_lags_deg) == len(BLQ_WAVES):
            raise ValueError(f"{self.name} needs an amplitude and a phase for each of 11 waves")


def ocean_loading_mgal(site: LoadingSite, time_s: ArrayLike) -> Floats:
    """The correction to add at POSIX times: Σ W Re[Y exp(iV)] over the waves.

    W is a wave's potential, V its argument at Greenwich and Y the admittance at its speed.
    """
    given = np.multiply(site.amplitudes_mgal, np.exp(-1j * np.radians(site.phase_lags_deg)))
    loads_mgal = (_spreading() * given).sum(axis=1)

    def block_mgal(time_s: Floats) -> Floats:
        slow = interpolate_slow(partial(_band_phasors_mgal, loads_mgal), time_s, _NODE_STEP_S)
        of_day = 2 * np.pi * (time_s / DAY_S % 1)
        # Diurnal waves go with the sine of their argument, the others with the cosine.
        diurnal = -slow[1] * np.sin(of_day) - slow[4] * np.cos(of_day)
        semidiurnal = slow[2] * np.cos(2 * of_day) - slow[5] * np.sin(2 * of_day)
        return np.asarray(slow[0] + diurnal + semidiurnal)

    return in_blocks(block_mgal, time_s)


def _band_phasors_mgal(loads_mgal: NDArray[np.complex128], time_s: Floats) -> Floats:
    """Rows: the real parts of the three bands' sums, then the imaginary ones."""
    waves = loads_mgal[:, None] * np.exp(1j * doodson_sums_rad(_SLOW_MULTIPLIERS, time_s))
    bands = np.array([waves[band == _BAND].sum(axis=0) for band in range(3)])
    return np.vstack([bands.real, bands.imag])


@cache
def _spreading() -> Floats:
    """The matrix from the loads of the BLQ waves to those of all waves."""
    keys = [wave[:6] for wave in WAVES]
    given = np.array([keys.index((*wave, 0, 0)) for wave in BLQ_WAVES.values()])
    weights = np.zeros((len(WAVES), len(given)))
    for band in range(3):
        columns = np.flatnonzero(_BAND[given] == band)
        columns = columns[np.argsort(_SPEED[given[columns]])]
        rows = np.flatnonzero(band == _BAND)
        weights[np.ix_(rows, columns)] = _spline_weights(
            _SPEED[given[columns]], _SPEED[rows], curved=band > 0
        )
    return np.asarray(weights * _POTENTIAL[:, None] / np.abs(_POTENTIAL[given]))


def _spline_weights(knots: Floats, at: Floats, *, curved: bool) -> Floats:
    """Weights of a natural cubic spline, or of straight lines, that hold their end values.

    scipy.interpolate would do it, but takes longer to import than a day's survey to reduce.
    """

    def basis(points: Floats) -> Floats:
        inside = np.clip(points, knots[0], knots[-1]) - knots[0]
        reach = np.abs(inside[:, None] - (knots - knots[0])) ** (3 if curved else 1)
        return np.column_stack([reach, np.ones_like(inside), inside][: 3 if curved else 2])

    # Σ cᵢ|x − xᵢ|³ plus a line is a natural spline when the cᵢ are orthogonal to every line.
    top = basis(knots)
    extra = top.shape[1] - len(knots)
    system = np.vstack([top, np.hstack([top[:, len(knots) :].T, np.zeros((extra, extra))])])
    return np.asarray(basis(at) @ np.linalg.inv(system)[:, : len(knots)])
