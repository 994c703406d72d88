"""Simple bodies from features read by hand."""

from math import isfinite

import numpy as np

from gravlogger.analysis.interpretation import checks
from gravlogger.analysis.interpretation.assumptions import Assumptions
from gravlogger.analysis.interpretation.bodies import KINDS
from gravlogger.analysis.interpretation.describing import describe_body
from gravlogger.analysis.interpretation.features import Features
from gravlogger.analysis.interpretation.inversions import ROUTES
from gravlogger.analysis.interpretation.result import Interpretation, row_of
from gravlogger.analysis.interpretation.routes import Answer, follow_routes
from gravlogger.survey.chart import Chart, Series

_WIDEST_DISAGREEMENT = 0.25


def interpret_features(features: Features, assumed: Assumptions | None = None) -> Interpretation:
    """The direct routes alone. Bodies are ranked by how well their routes agree."""
    assumed, result = assumed or Assumptions(), Interpretation()
    names = [assumed.body] if assumed.body else list(KINDS)
    answers = {name: found for name in names if (found := follow_routes(name, features))}
    if not answers:
        example = ", ".join(ROUTES[names[0]][0].needs)
        result.refuse("too_few", f"no route has all its features. For '{names[0]}' give {example}.")
        return result
    if assumed.body is None:
        answers = _rank_by_agreement(answers, features, result)
    for found in answers.values():
        solved = sorted((each.body for each in found if each.body), key=lambda body: body.depth_m)
        result.bodies += solved[len(solved) // 2 :][:1]
    result.enter([row_of(name, each) for name, found in answers.items() for each in found])
    if not result.bodies:
        notes = "; ".join(
            f"{each.route}: {each.note}" for found in answers.values() for each in found
        )
        reason = f"'{assumed.body}' does not fit ({notes})" if notes else "no simple body fits"
        result.refuse("no_body", f"{reason}. Check the features and the zero level.")
        result.add_features(features, None)
        return result
    best = result.bodies[0]
    checks.check_routes(best.name, answers[best.name], result)
    describe_body(best, features, None, assumed, result)
    distance_m = best.reach_m(0.5) * np.linspace(-3, 3, 301)
    series = [
        Series(f"{best.name}, {each.route}", distance_m, each.body.anomaly_mgal(distance_m))
        for each in answers[best.name]
        if each.body
    ]
    result.charts = [Chart("Each route's body", "distance (m)", "anomaly (mGal)", series)]
    return result


def _rank_by_agreement(
    answers: dict[str, list[Answer]], features: Features, result: Interpretation
) -> dict[str, list[Answer]]:
    # Judged without their errors, so that poor features do not make every body fit.
    exact = Features(features.values, {})
    gaps = {name: checks.disagreement(follow_routes(name, exact)) for name in answers}
    names = [
        name
        for name, found in answers.items()
        if all(each.body for each in found) and not gaps[name] > _WIDEST_DISAGREEMENT
    ]
    names.sort(key=lambda name: np.nan_to_num(gaps[name], nan=np.inf))
    if names:
        result.remarks.append(f"Bodies that fit, the best first: {', '.join(names)}.")
    if untested := [name for name in names if not isfinite(gaps[name])]:
        result.warn(
            "untested", f"One route cannot test a body ({', '.join(untested)}): give more features."
        )
    return {name: answers[name] for name in names}
