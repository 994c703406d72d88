"""What the user is told about a network: what it could not determine, and what does not fit."""

from collections.abc import Iterator

import numpy as np

from gravlogger.survey.advice import Advice
from gravlogger.survey.arrays import Flags, ratio
from gravlogger.survey.network.fit import Fit
from gravlogger.survey.network.model import Model
from gravlogger.survey.network.statistics import ChiSquare
from gravlogger.survey.table import format_time
from gravlogger.text import counted

_MOST_NAMES = 20
# Meters of one kind differ, so up to twice the usual error is no cause for a warning.
_USUAL_UNIT_VARIANCE = 4.0
_SCALE_SHIFT_LIMIT = 3.0


def notices(fit: Fit, test: ChiSquare, outliers: Flags, downweighted: Flags) -> list[Advice]:
    """``outliers`` has the observations and then the weighted known values."""
    model = fit.model
    advice = [
        *_untied_parts(model),
        *_unknown_runs(model),
        *_lowered_degrees(model),
        *_held_scales(model),
        *_wrong_scales(fit),
        *_outliers(fit, outliers[: model.count], downweighted),
        *_known_values(fit, outliers[model.count :]),
    ]
    if test.outcome == "too large" and (not fit.lesson or fit.unit_variance > _USUAL_UNIT_VARIANCE):
        advice.append(Advice("fit", f"the network fails the chi-square test. {test.verdict}"))
    return advice


def _untied_parts(model: Model) -> Iterator[Advice]:
    parts: dict[int, list[str]] = {}
    for row in np.flatnonzero(~model.tied & (model.occupation_counts > 0)):
        parts.setdefault(model.part[row], []).append(model.places.station[row])
    for names in parts.values():
        more = f" and {len(names) - _MOST_NAMES:,} more" if len(names) > _MOST_NAMES else ""
        yield Advice(
            "untied",
            f"no path leads from a base to {counted(len(names), 'station')}, so there is no value "
            f"for {', '.join(names[:_MOST_NAMES])}{more}. Read one of them in a run with a tied "
            "station, or give its gravity",
            names[0],
        )


def _unknown_runs(model: Model) -> Iterator[Advice]:
    runs = model.ties.runs
    for name in sorted(model.settings.drift_degree_by_run.keys() - runs):
        yield Advice(
            "drift_degree",
            f"drift_degree_by_run.{name} has no effect, as no run has that name: "
            f"take one from the occupations table, such as {runs[0]}",
        )


def _lowered_degrees(model: Model) -> Iterator[Advice]:
    rows = model.observations
    for run in np.flatnonzero(model.degree < model.asked_degree):
        first = model.first_row[run]
        yield Advice(
            "drift_degree",
            f"run {model.ties.runs[run]} of meter {model.ties.meters[rows.meter[first]].name} has "
            f"too few repeats for a drift of degree {model.asked_degree[run]}, so degree "
            f"{model.degree[run]} is used. Reoccupy a station or a base in this run",
            time_s=float(rows.time_s[first]),
        )


def _held_scales(model: Model) -> Iterator[Advice]:
    if not model.settings.estimate_scale:
        return
    others = ", and other meters' factors may be relative to it" if model.estimated.any() else ""
    for row in np.unique(model.observations.meter):
        if not model.estimated[row]:
            meter = model.ties.meters[row]
            yield Advice(
                "undetermined",
                f"the scale factor of meter {meter.name} cannot be determined, so it stays at "
                f"{meter.scale:.8g}{others}. It needs ties between two bases of known gravity, "
                "far apart in value",
            )


def _wrong_scales(fit: Fit) -> Iterator[Advice]:
    if not fit.lesson:
        return
    for meter, shift in zip(fit.model.ties.meters, fit.lesson.scale_shift, strict=True):
        if abs(shift) > _SCALE_SHIFT_LIMIT:
            yield Advice(
                "scale",
                f"the ties of meter {meter.name} fit a scale factor near "
                f"{meter.scale + shift * meter.scale_sd:.5f} better than {meter.scale:.8g}. "
                "Check the known values and the table, or set estimate_scale=true",
            )


def _outliers(fit: Fit, outliers: Flags, downweighted: Flags) -> Iterator[Advice]:
    model, rows = fit.model, fit.model.observations
    wrong_mgal = ratio(fit.estimate.residuals, fit.system.redundancy)
    found = np.flatnonzero(outliers)
    for row in found[np.argsort(-np.abs(wrong_mgal[found]), kind="stable")]:
        station, time_s = model.places.station[rows.station[row]], float(rows.time_s[row])
        action = (
            f"Its weight was divided by {1 / fit.shrink[row]:,.0f}"
            if downweighted[row]
            else "It is still used: reject it, reoccupy the station, or set outliers=downweight"
        )
        yield Advice(
            "outlier",
            f"{station} at {format_time(time_s)} (meter {model.ties.meters[rows.meter[row]].name}) "
            f"is {wrong_mgal[row]:+.3f} mGal from what the rest of the network says. {action}",
            station,
            time_s,
        )


def _known_values(fit: Fit, outliers: Flags) -> Iterator[Advice]:
    model = fit.model
    wrong_mgal = ratio(fit.estimate.residuals, fit.system.redundancy)[model.count :]
    for row, wrong in zip(model.weighted[outliers], wrong_mgal[outliers], strict=True):
        station = model.places.station[row]
        yield Advice(
            "base",
            f"the known gravity of {station} is {wrong:+.3f} mGal from what the rest of the "
            "network says. Check it, or give the station base=0",
            station,
        )
