"""From ties to a solution."""

from dataclasses import dataclass

import numpy as np

from gravlogger.survey.arrays import Flags
from gravlogger.survey.network.fit import Fit
from gravlogger.survey.network.model import Model, opens_occupation
from gravlogger.survey.network.notices import notices
from gravlogger.survey.network.robust import downweight
from gravlogger.survey.network.statistics import chi_square_test, fails_tau_test, statistics
from gravlogger.survey.network.tares import Tare, find_tares, step_sizes, tares_in, with_tares
from gravlogger.survey.network.values import (
    known_values,
    meter_values,
    observation_values,
    station_values,
)
from gravlogger.survey.places import Places
from gravlogger.survey.settings.adjustment import AdjustmentSettings
from gravlogger.survey.solution import MeterValues, ObservationValues, Solution, Ties
from gravlogger.survey.table import format_time
from gravlogger.survey.terms import word_lists

# Each takes a column as long as the survey, so the statistics list only the latest.
_MOST_TARES_LISTED = 50


@dataclass(frozen=True)
class Treated:
    """A fit after the settings have had their way with tares and outliers."""

    fit: Fit
    tares: list[Tare]
    downweighted: Flags


def adjust(
    ties: Ties, places: Places, settings: AdjustmentSettings, quick: bool = False
) -> Solution:
    """Adjust the network.

    ``quick`` gives the values and their errors alone, with no tests, advice, search for tares or
    down-weighting. They equal those of the full pass, unless that applies a tare or down-weights.
    """
    if not len(ties.observations):
        meters = MeterValues.from_rows(ties.meters)
        return Solution(known_values(places), ObservationValues.of(0), meters)
    if quick:
        fit = Fit(Model(ties, places, settings))
        return Solution(station_values(fit), observation_values(fit), meter_values(fit))

    treated = treated_fit(ties, places, settings)
    fit, rows = treated.fit, slice(len(ties.observations))
    outliers, test = fails_tau_test(fit), chi_square_test(fit)
    outliers[rows] |= treated.downweighted
    marks = {
        "outlier": outliers[rows],
        "downweighted": treated.downweighted,
        "tare": fit.model.observations.tare,
    }
    observations = observation_values(fit).with_columns(
        residual_sd_mgal=fit.residual_sd_mgal[rows],
        redundancy=fit.system.redundancy[rows],
        flags=word_lists(marks),
    )
    applying = settings.tares == "apply"
    return Solution(
        station_values(fit),
        observations,
        meter_values(fit),
        advice=[tare.advice(ties, places, applying and tare.certain) for tare in treated.tares]
        + notices(fit, test, outliers, treated.downweighted),
        statistics=statistics(fit, test, outliers) | _marked_tares(fit),
    )


def treated_fit(ties: Ties, places: Places, settings: AdjustmentSettings) -> Treated:
    """Fit, look for tares, and apply them and down-weight outliers if the settings ask."""
    fit = Fit(Model(ties, places, settings))
    searchable = fit.lesson and not fit.model.shares_setups
    tares = tares_in(fit) if searchable else find_tares(ties, places, settings)
    if settings.tares == "apply" and (certain := [tare for tare in tares if tare.certain]):
        fit = _apply(fit.model, certain)
    if settings.outliers == "downweight":
        fit, downweighted = downweight(fit)
        return Treated(fit, tares, downweighted)
    return Treated(fit, tares, np.zeros(fit.model.count, dtype=bool))


def _apply(model: Model, tares: list[Tare]) -> Fit:
    """Mark each tare, and raise the error of a row by the chance that it is on the wrong side."""
    opens = np.flatnonzero(opens_occupation(model.observations))
    rows = opens[np.searchsorted(opens, [tare.row for tare in tares])]
    fit = Fit(with_tares(model, rows))
    doubt = np.zeros(model.count)
    for tare, row in zip(tares, rows, strict=True):
        between = np.arange(tare.before + 1, tare.after)
        chance_after = (between - tare.before) / (tare.after - tare.before)
        doubt[between] = np.abs((between >= row) - chance_after) * tare.size_mgal**2
    if not doubt.any():
        return fit
    return Fit(with_tares(model, rows), fit.usual_variance / (fit.usual_variance + doubt))


def _marked_tares(fit: Fit) -> dict[str, str]:
    model, observations = fit.model, fit.model.observations
    rows = np.flatnonzero(observations.tare & ~model.opens_run)[-_MOST_TARES_LISTED:]
    if not len(rows):
        return {}
    return {
        f"tare of {model.ties.meters[observations.meter[row]].name} before "
        f"{format_time(observations.time_s[row])}": (
            "not determined" if np.isnan(size) else f"{size:+.4f} ± {sd:.4f} mGal"
        )
        for row, size, sd in zip(rows, *step_sizes(fit, rows), strict=True)
    }
