"""Differences between stations, with errors from the covariance of the network."""

from difflib import get_close_matches

import numpy as np

from gravlogger.errors import InputError
from gravlogger.survey.advice import Advice
from gravlogger.survey.arrays import Floats, Integers
from gravlogger.survey.network.adjustment import treated_fit
from gravlogger.survey.places import Places
from gravlogger.survey.settings.adjustment import AdjustmentSettings
from gravlogger.survey.solution import Ties
from gravlogger.survey.table import Table

_PAIRS_AT_ONCE = 64


def differences(
    ties: Ties, places: Places, settings: AdjustmentSettings, first: Integers, second: Integers
) -> tuple[Floats, Floats]:
    """The gravity at each ``second`` station less that at its ``first``, and the error of that.

    Two untied stations have a difference if ties join them. Otherwise it is NaN.
    """
    fit = treated_fit(ties, places, settings).fit
    model = fit.model
    variance = np.zeros(len(first))
    for start in range(0, len(first), _PAIRS_AT_ONCE):
        pairs = np.arange(start, min(start + _PAIRS_AT_ONCE, len(first)))
        wanted = np.zeros((len(places), len(pairs)))
        wanted[second[pairs], pairs - start] += 1
        wanted[first[pairs], pairs - start] -= 1
        variance[pairs] = fit.sd_mgal(fit.system.influence_on_stations(wanted)) ** 2
    variance += (model.unread_variance[first] + model.unread_variance[second]) * (first != second)
    gravity_mgal = model.start_mgal + fit.estimate.gravity
    joined = np.where(model.joined(first, second), 1, np.nan)
    return (gravity_mgal[second] - gravity_mgal[first]) * joined, np.sqrt(variance) * joined


def difference_table(
    ties: Ties, places: Places, settings: AdjustmentSettings, start: str, ends: list[str] | None
) -> tuple[Table, list[Advice]]:
    """From the station ``start`` to each of ``ends``, or else to all others."""
    if not len(ties.observations):
        raise InputError("there are no readings to adjust: give a survey, a dump or a field book")
    rows = {name: row for row, name in enumerate(places.station)}
    ends = ends or [name for name in rows if name != start]
    first = np.full(len(ends), _row_of(start, rows))
    second = np.array([_row_of(name, rows) for name in ends], dtype=np.int64)
    difference_mgal, sd_mgal = differences(ties, places, settings, first, second)
    table = {
        "from_station": places.station[first],
        "to_station": places.station[second],
        "difference_mgal": difference_mgal,
        "difference_sd_mgal": sd_mgal,
    }
    unjoined = Advice("unjoined", f"a station that no ties join to {start} has no difference")
    return Table(table), [unjoined] if np.isnan(difference_mgal).any() else []


def _row_of(name: str, rows: dict[str, int]) -> int:
    if name not in rows:
        nearest = get_close_matches(name, rows, n=1, cutoff=0)[0]
        raise InputError(f"there is no station '{name}': the nearest name is '{nearest}'")
    return rows[name]
