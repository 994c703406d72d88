"""Simple bodies from a profile: each is fitted, ranked, and checked by its direct routes."""

from dataclasses import replace

import numpy as np

from gravlogger.analysis.interpretation import checks, ranking
from gravlogger.analysis.interpretation.assumptions import Assumptions
from gravlogger.analysis.interpretation.background import Background
from gravlogger.analysis.interpretation.bodies import KINDS, Body, Family
from gravlogger.analysis.interpretation.curve import Curve, read_features
from gravlogger.analysis.interpretation.describing import describe_body
from gravlogger.analysis.interpretation.features import Features
from gravlogger.analysis.interpretation.fitting import Fit
from gravlogger.analysis.interpretation.mass import gauss_mass, profile_geoid_m
from gravlogger.analysis.interpretation.profile import Profile
from gravlogger.analysis.interpretation.result import Interpretation, row_of, row_of_fit
from gravlogger.analysis.interpretation.routes import follow_routes
from gravlogger.survey.arrays import Floats
from gravlogger.survey.chart import Chart, Series

_FLAT_MGAL = 1e-7


def interpret_profile(profile: Profile, assumed: Assumptions | None = None) -> Interpretation:
    """For each body its direct routes and then its ``fit``, the best body first."""
    assumed, result = assumed or Assumptions(), Interpretation()
    level = assumed.zero_mgal is None
    trend = assumed.trend if level else bool(assumed.trend)
    profile = replace(profile, anomaly_mgal=profile.anomaly_mgal - (assumed.zero_mgal or 0.0))
    has_extent = assumed.body is not None and KINDS[assumed.body].has_extent
    needed = 3 + has_extent + level + bool(trend) + ranking.LEAST_FREEDOM
    result.charts = [_chart(profile, [], assumed)] if len(profile) else []
    if (count := len(np.unique(profile.distance_m))) < needed:
        result.refuse(
            "too_few",
            f"there are too few stations ({count}) to find a body and test it. It takes {needed}, "
            "and better 15 or more that reach well past the anomaly on both sides.",
        )
        return result
    line = Background(profile, level=True, trend=profile.distance_m[:, None])
    if np.ptp(line.left[:-1] * profile.sd_mgal) < _FLAT_MGAL:
        result.refuse("flat", "the profile is flat or an even slope, with no anomaly on it.")
        return result

    fits = ranking.fit_all(profile, level=level, trend=trend)
    if flaw := ranking.flaw_of_profile(fits):
        result.refuse(flaw.kind, flaw.reason)
    elif chosen := _choose(fits, assumed, result):
        _report(chosen, fits, assumed, result)
    elif not ranking.sound_fits(fits):
        _add_shapeless(profile, assumed, result)
    return result


def _choose(fits: list[Fit], assumed: Assumptions, result: Interpretation) -> list[Fit]:
    sound = ranking.sound_fits(fits)
    names = [fit.body.name for fit in sound]
    if assumed.body is None:
        if sound:
            result.remarks.append(f"Bodies that fit, the best first: {', '.join(names)}.")
        else:
            result.refuse(
                "no_body",
                f"none of the simple bodies fits: the nearest, '{fits[0].body.name}', misses by "
                f"{fits[0].misfit_mgal:.2g} mGal. Take the stations of one anomaly alone.",
            )
        return sound
    fit = next(each for each in fits if each.body.name == assumed.body)
    others = f" These do: {', '.join(names)}." if sound else " Nor does another simple body."
    verdict = f"'{assumed.body}' does not fit: it misses by {fit.misfit_mgal:.2g} mGal.{others}"
    is_contender = fit in ranking.contenders(fits)
    if flaw := ranking.flaw_of(fit):
        result.refuse(*((flaw.kind, flaw.reason) if is_contender else ("no_body", verdict)))
        return []
    if not is_contender:
        result.warn("misfit", f"The body {verdict} Its depth may be off by more than its error.")
    return [fit]


def _report(
    chosen: list[Fit], fits: list[Fit], assumed: Assumptions, result: Interpretation
) -> None:
    curves: dict[Family, tuple[Features, Curve]] = {}
    rows, contenders = [], ranking.contenders(fits)
    for fit in chosen:
        body, family = fit.body, fit.body.kind.family
        if family not in curves:
            guides = (each for each in fits if each.body.kind.family is family)
            curves[family] = read_features(next(g for g in guides if not ranking.flaw_of(g)))
        answers = follow_routes(body.name, curves[family][0])
        rows += [row_of(body.name, answer) for answer in answers]
        rows.append(row_of_fit(fit, "" if fit in contenders else "does not fit"))
        if fit is chosen[0]:
            checks.check_routes(body.name, answers, result)
    best = chosen[0]
    features, curve = curves[best.body.kind.family]
    checks.check_stations(best, features, result)
    _add_background(best, assumed, result)
    result.charts = [_chart(best.background.profile, chosen, assumed)]
    if best.is_narrow and (narrow_form := best.body.kind.narrow_form):
        result.warn("narrow", f"The anomaly is as narrow as a {narrow_form}'s, or narrower.")
    else:
        result.bodies = [fit.body for fit in chosen]
        describe_body(best.body, features, curve, assumed, result)
    result.enter(rows)
    if len(chosen) > 1:
        low, high = min(f.depth95_m[0] for f in chosen), max(f.depth95_m[1] for f in chosen)
        result.remarks.append(
            f"The errors hold for a known body. Between them these allow {low:.4g} to {high:.4g} m."
        )


def _add_background(fit: Fit, assumed: Assumptions, result: Interpretation) -> None:
    background, profile = fit.background, fit.background.profile
    terms = background.coefficients(profile.anomaly_mgal - fit.model_mgal)
    zero_mgal = terms[0] if assumed.zero_mgal is None else assumed.zero_mgal
    if background.has_trend:
        zero_mgal += terms[-2] * (fit.body.centre_m - profile.distance_m.mean())
        result.add_finding("trend", 1000 * terms[-2], "mGal/km")
        result.remarks.append(
            f"A trend of {1000 * terms[-2]:.3g} mGal/km was fitted with the body."
        )
    result.add_finding("zero level at the centre", zero_mgal, "mGal")


def _add_shapeless(profile: Profile, assumed: Assumptions, result: Interpretation) -> None:
    """What holds with no model. The zero level is that of the profile's ends."""
    x, anomaly_mgal = profile.distance_m, profile.anomaly_mgal
    if assumed.zero_mgal is None:
        few = max(len(x) // 10, 1)
        ends_m, ends_mgal = ([each[:few].mean(), each[-few:].mean()] for each in (x, anomaly_mgal))
        anomaly_mgal = anomaly_mgal - np.interp(x, ends_m, ends_mgal)
    mass = gauss_mass(float(np.trapezoid(anomaly_mgal, x)))
    result.add_finding("excess mass (Gauss) with no tails, if two-dimensional", mass, "kg/m")
    result.add_layer(anomaly_mgal[np.argmax(np.abs(anomaly_mgal))], assumed.contrast)
    relief_mm = 1000 * np.ptp(profile_geoid_m(x, anomaly_mgal))
    result.add_finding("relief of the geoid along the profile", relief_mm, "mm")


def _chart(profile: Profile, fits: list[Fit], assumed: Assumptions) -> Chart:
    x, zero_mgal = profile.distance_m, assumed.zero_mgal or 0.0
    dense = np.union1d(x, np.linspace(x[0], x[-1], 300))

    def line(label: str, at_stations: Floats, body: Body | None = None) -> Series:
        if body is None:
            return Series(label, x, at_stations + zero_mgal)
        # Between stations the ground is unknown, so its effect is interpolated.
        rest = np.interp(dense, x, at_stations - body.anomaly_mgal(x))
        return Series(label, dense, body.anomaly_mgal(dense) + rest + zero_mgal)

    series = [
        line(
            f"{fit.body.name}, at most {fit.body.depth_m:.4g} m deep",
            profile.anomaly_mgal - fit.residual_mgal,
            fit.body,
        )
        for fit in fits[:3]
    ]
    if fits:
        series.append(
            line("zero", profile.anomaly_mgal - fits[0].residual_mgal - fits[0].model_mgal)
        )
    sd_mgal = profile.sd_mgal if profile.has_errors else None
    series.append(Series("stations", x, profile.anomaly_mgal + zero_mgal, "points", sd_mgal))
    return Chart("Anomaly along the profile", "distance (m)", "anomaly (mGal)", series)
