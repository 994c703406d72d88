"""The values of stations, observations and meters that a fit gives."""

import numpy as np

from gravlogger.survey.arrays import Flags, Floats, ratio, texts, totals
from gravlogger.survey.meter_kinds import UNCALIBRATED_SCALE_SD
from gravlogger.survey.network.fit import Fit
from gravlogger.survey.places import Places
from gravlogger.survey.solution import MeterValues, ObservationValues, StationValues
from gravlogger.survey.terms import GRAVITY_TERMS, word_lists

_NEGLIGIBLE_MGAL2 = 1e-12
_STATES = texts(["untied", "adjusted", "base"])


def known_values(places: Places) -> StationValues:
    """What stations have with no observation at all."""
    known = places.known
    return StationValues.of(
        len(places),
        gravity_mgal=np.where(known, places.gravity_mgal, np.nan),
        state=_STATES[2 * known],
        base_sd_mgal=np.where(known, places.known_sd_mgal, 0),
        assumed=word_lists({"base": known & np.isnan(places.gravity_sd_mgal)}),
    )


def station_values(fit: Fit) -> StationValues:
    model, places = fit.model, fit.model.places
    terms = {term: variance * model.tied for term, variance in fit.station_variances().items()}
    relative = sum(terms.values()) - terms["base"] - terms["scale"] + fit.unshared_variance()
    terms["base"] = terms["base"] + model.unread_variance
    assumed = _assumed_terms(fit)
    return StationValues.of(
        len(places),
        gravity_mgal=fit.gravity_mgal,
        state=_STATES[model.tied * (1 + places.base)],
        relative_sd_mgal=np.sqrt(np.maximum(relative, 0) * model.tied),
        assumed=word_lists(
            {term: assumed[term] & (terms[term] > _NEGLIGIBLE_MGAL2) for term in GRAVITY_TERMS}
        ),
        **{f"{term}_sd_mgal": np.sqrt(terms[term]) for term in GRAVITY_TERMS},
    )


def _assumed_terms(fit: Fit) -> dict[str, Flags]:
    """A term is assumed at a station if it is for one of the station's observations."""
    model, rows = fit.model, fit.model.observations
    if fit.lesson:
        setup = np.array([each.setup_assumed for each in fit.lesson.errors])[rows.meter]
        drift = np.array([each.wander_assumed for each in fit.lesson.errors])[rows.meter]
    else:
        setup = drift = np.full(model.count, not fit.freedom)
    scale = np.array([meter.scale_sd == UNCALIBRATED_SCALE_SD for meter in model.ties.meters])
    by_row = {
        "reading": setup & ~model.stated,
        "setup": setup,
        "drift": drift | (model.degree[rows.run] == 0),
        "tide": rows.tide_sd_mgal > 0,
        "scale": scale[rows.meter],
    }
    stations = len(model.places)
    no_error = model.known & np.isnan(model.places.gravity_sd_mgal)
    return {
        term: np.bincount(rows.station, mark, stations) > 0 for term, mark in by_row.items()
    } | {"base": (np.bincount(model.part, no_error) > 0)[model.part]}


def observation_values(fit: Fit) -> ObservationValues:
    model = fit.model
    residual_mgal = fit.estimate.residuals[: model.count]
    gravity_mgal = fit.gravity_mgal[model.observations.station] + residual_mgal
    return ObservationValues.of(
        model.count,
        drift_mgal=0 - model.drift_mgal(fit.estimate.unknowns),
        gravity_mgal=gravity_mgal,
        residual_mgal=residual_mgal,
    )


def meter_values(fit: Fit) -> MeterValues:
    model, meters = fit.model, fit.model.ties.meters
    given = np.array([meter.scale for meter in meters])
    scale_sd = np.array([meter.scale_sd for meter in meters], dtype=float)
    if model.estimated.any():
        wanted = np.zeros((model.scale_column[-1] + 1, len(meters)))
        wanted[model.scale_column, np.arange(len(meters))] = model.estimated
        estimated_sd = fit.sd_mgal(fit.system.influence_on_unknowns(wanted))
        scale_sd = np.where(model.estimated, given * estimated_sd, scale_sd)
    return MeterValues.of(
        len(meters),
        scale=given * (1 + fit.scale_excess),
        scale_sd=scale_sd,
        occupation_sd_mgal=np.sqrt(_per_meter(fit, fit.usual_variance, np.ones(model.count))),
        variance_factor=_variance_factors(fit),
    )


def _variance_factors(fit: Fit) -> Floats:
    """Förstner's estimate: a meter's weighted squares over its share of the redundancy."""
    if fit.lesson:
        return fit.lesson.variance_factor
    squares = fit.system.weights * fit.estimate.residuals**2
    return _per_meter(fit, squares, fit.system.redundancy)


def _per_meter(fit: Fit, above: Floats, below: Floats) -> Floats:
    meter, meters = fit.model.observations.meter, len(fit.model.ties.meters)
    top, bottom = (totals(meter, each[: len(meter)], meters) for each in (above, below))
    return ratio(top, bottom, np.nan, least=1e-3)
