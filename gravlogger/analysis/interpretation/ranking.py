"""Which bodies a profile supports, and why it supports none."""

from dataclasses import dataclass
from math import sqrt

import numpy as np

from gravlogger.analysis.interpretation.background import Background
from gravlogger.analysis.interpretation.bodies import KINDS, Family
from gravlogger.analysis.interpretation.fitting import Fit, fit_body, freedom_of
from gravlogger.analysis.interpretation.profile import Profile
from gravlogger.analysis.statistics import chance_of_gain, in_sequence, neighbour_correlation
from gravlogger.survey.arrays import Floats

LEAST_FREEDOM = 3
_CLEARLY_WORSE = 10.0
"""A difference in score that is very strong evidence (Kass and Raftery 1995)."""
_HARMLESS_MISFIT = 0.02
"""As a share of the anomaly. No real body is simple."""
_NEEDED_FALL = {Family.SYMMETRIC: 0.4, Family.ANTISYMMETRIC: 0.85, Family.STEP: 0.3}
"""To what share of its extreme the anomaly must fall at both ends of the profile."""
_MIMICS = {("sphere", "short"), ("cylinder", "short"), ("step", "spacing")}
"""One flank of a high or a low can pass for another body, and so can a tare. If such a plain
explanation fits about as well, no body counts."""


@dataclass(frozen=True)
class Flaw:
    kind: str
    reason: str


def fit_all(profile: Profile, *, level: bool, trend: bool | None) -> list[Fit]:
    """Every body that there are stations enough for, the best first.

    With ``trend=None`` a body gets a trend if chance cannot explain what it gains by one.
    """
    backgrounds = [
        Background(profile, level=level, trend=profile.distance_m[:, None] if sloping else None)
        for sloping in ([False, True] if trend is None else [trend])
    ]
    fits = []
    for name in KINDS:
        tried = [
            fit_body(name, each) for each in backgrounds if freedom_of(name, each) >= LEAST_FREEDOM
        ]
        if tried:
            plain, full = tried[0], tried[-1]
            gains = chance_of_gain(plain.squares, full.squares, 1, full.freedom) < 0.01
            fits.append(full if gains else plain)
    return sorted(fits, key=lambda fit: fit.score)


def stands_out(fit: Fit) -> bool:
    """Whether noise is unlikely to mimic the body anywhere along the profile."""
    return beats_noise(fit.background, fit.squares, fit.freedom)


def beats_noise(background: Background, squares: float, freedom: int) -> bool:
    """An F-test against the background alone, allowing for a body at any of the stations."""
    count, without = len(background.profile), float(background.left @ background.left)
    if background.profile.has_errors and without - squares < 16:
        return False
    added = count - background.unknowns - freedom
    return count * chance_of_gain(without, squares, added, freedom) < 0.005


def smooth_share(weighted: Floats) -> float:
    """The share of the values' variance that is a curve: 0 if they pass for noise."""
    count = len(weighted)
    correlation = neighbour_correlation(weighted, in_sequence(np.arange(count)))
    return correlation if correlation > 2.8 / sqrt(count) - 2 / count else 0.0


def matches(fit: Fit) -> bool:
    """Whether the residuals are noise, or too small to matter."""
    profile = fit.background.profile
    if profile.has_errors and fit.squares < 1.5 * fit.freedom:
        return True
    smooth_mgal = fit.misfit_mgal * sqrt(smooth_share(fit.residual_mgal / profile.sd_mgal))
    size_mgal = np.ptp(fit.background.left[:-1] * profile.sd_mgal)
    return bool(smooth_mgal <= _HARMLESS_MISFIT * size_mgal)


def flaw_of(fit: Fit) -> Flaw | None:
    """Why the stations do not determine this body, if they do not."""
    body, distance_m = fit.body, fit.background.profile.distance_m
    if not stands_out(fit):
        return Flaw("noise", f"no {body.name} stands out of the noise.")
    reach_m = body.reach_m(_NEEDED_FALL[body.kind.family])
    short = [
        f"{end_m:.0f} m"
        for end_m, side in ((distance_m[0], -1), (distance_m[-1], 1))
        if side * (end_m - body.centre_m) < reach_m
    ]
    if short:
        return Flaw(
            "short",
            "the profile stops short of the whole anomaly, so its width and its zero level are "
            f"unknown. Extend the profile beyond {' and '.join(short)}, until it levels off.",
        )
    within = np.abs(distance_m - body.centre_m) <= body.reach_m(0.2)
    if len(np.unique(distance_m[within])) < 3:
        return Flaw(
            "spacing",
            f"the anomaly near {body.centre_m:.0f} m rests on fewer than three stations, and may "
            "be a bad reading or a tare. Repeat them, and add stations between them.",
        )
    if fit.size_error > 0.4:
        return Flaw(
            "undetermined",
            f"the anomaly near {body.centre_m:.0f} m is too weak for its width to be measured. "
            "Add stations on its flanks and beyond them.",
        )
    return None


def contenders(fits: list[Fit]) -> list[Fit]:
    """Those that match the stations, and that no other body clearly beats."""
    return [fit for fit in fits if matches(fit) and fit.score < fits[0].score + _CLEARLY_WORSE]


def sound_fits(fits: list[Fit]) -> list[Fit]:
    """The contenders that the stations determine, and that are no other body in disguise."""
    return [
        fit
        for fit in contenders(fits)
        if not (flaw_of(fit) or (fit.is_narrow and fit.body.kind.narrow_form))
    ]


def flaw_of_profile(fits: list[Fit]) -> Flaw | None:
    """What speaks against any depth at all."""
    background = fits[0].background
    if not any(map(stands_out, fits)) and not (
        smooth_share(background.left[:-1]) > 0.5 and not matches(fits[0])
    ):
        scatter_mgal = np.std(background.left[:-1] * background.profile.sd_mgal)
        return Flaw(
            "noise",
            f"no anomaly stands out of the noise, which is {scatter_mgal:.2g} mGal. "
            "Extend the profile, measure more precisely, or try another line.",
        )
    sound, rivals = sound_fits(fits), contenders(fits)
    if not sound:
        return flaw_of(rivals[0]) if rivals else None
    for rival in rivals:
        flaw = flaw_of(rival)
        if flaw and (rival.body.name, flaw.kind) in _MIMICS and rival.score < sound[0].score + 4:
            return flaw
    return None
