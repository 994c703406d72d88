"""Follows each direct route that the features allow, and carries their errors through it."""

from dataclasses import dataclass, replace
from math import nan

import numpy as np

from gravlogger.analysis.interpretation.bodies import Body
from gravlogger.analysis.interpretation.features import Features
from gravlogger.analysis.interpretation.inversions import ROUTES, OutOfRangeError, Route


@dataclass(frozen=True)
class Answer:
    route: str
    body: Body | None
    depth_sd_m: float = nan
    extent_sd_m: float = nan
    mass_sd: float = nan
    note: str = ""


def follow_routes(name: str, features: Features) -> list[Answer]:
    """Every solution of every route whose features are known."""
    answers = []
    for route in ROUTES[name]:
        if not all(need in features.values for need in route.needs):
            continue
        try:
            bodies = route.solve(*(abs(features.values[need]) for need in route.needs))
        except OutOfRangeError as error:
            answers.append(Answer(route.name, None, note=f"no solution: {error}"))
            continue
        sds = _propagate(route, features, bodies)
        for number, (body, sd) in enumerate(zip(bodies, sds, strict=True), start=1):
            note = f"solution {number} of {len(bodies)}" if len(bodies) > 1 else ""
            signed = replace(body, mass=features.sign * body.mass)
            answers.append(Answer(route.name, signed, sd[0], sd[1], sd[2], note))
    return answers


def _propagate(route: Route, features: Features, bodies: list[Body]) -> list[list[float]]:
    """Standard errors of depth, extent and mass. Unknown unless each feature has one."""

    def unknowns(solutions: list[Body]) -> np.ndarray:
        return np.array([[each.depth_m, each.extent_m, each.mass] for each in solutions])

    unknown, step, total = [[nan] * 3] * len(bodies), 1e-6, np.zeros(1)
    for moved in route.needs:
        sizes = [abs(features.values[need]) * (1 + step * (need == moved)) for need in route.needs]
        try:
            nearby = route.solve(*sizes)
        except OutOfRangeError:
            return unknown
        if moved not in features.deviations or len(nearby) != len(bodies):
            return unknown
        response = (unknowns(nearby) - unknowns(bodies)) / step
        total = total + response[..., None] * features.deviations[moved] / features.values[moved]
    return list(np.linalg.norm(total, axis=-1).tolist())
