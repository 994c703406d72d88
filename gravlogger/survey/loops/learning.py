"""Replaces the starting errors by what the survey's repeats and misclosures show.

A *check* is a sum that would be 0 without errors: the difference between two occupations of a
station, or how far the offset at an anchor lies from the line between its neighbours.
"""

from dataclasses import dataclass, replace

import numpy as np

from gravlogger.survey.arrays import Flags, Floats, Integers, changes, distinct, ranges, totals
from gravlogger.survey.loops.lineage import Lineage
from gravlogger.survey.loops.noise import SETUP, UNSTATED, WANDER, Noise, Propagation
from gravlogger.survey.loops.order import Order, shows_drift
from gravlogger.survey.loops.values import Terms, Values, gravity_terms, offset_terms
from gravlogger.survey.meter_errors import MEDIAN_OF_SQUARES, Evidence, MeterErrors, learn_errors
from gravlogger.survey.solution import Observations, Ties

_BLUNDER_SDS = 5.0
# One tare spoils two checks, so the starting errors get a say in what is usual.
_STARTING_CHECKS = 4
# A check that shares an occupation with the one before it says less that is new.
_OVERLAPPING_FREEDOM = 0.6
_SHARE_STEPS = 5
_MOST_REPEATS = 1000
_RATE_WELL_MEASURED_H = 2.0


@dataclass(frozen=True)
class Lesson:
    noise: Noise
    errors: list[MeterErrors]
    variance_factor: Floats
    """For each meter: its checks' mean square, over what the starting errors would give."""
    checks: int


@dataclass(frozen=True)
class _Checks:
    rows: Integers
    """The occupations compared, with a column for each check."""
    terms: Terms
    freedom: Floats


def learn(ties: Ties, order: Order, values: Values, lineage: Lineage, start: Noise) -> Lesson:
    """Each meter's errors from the checks, with blunders left out."""
    rows = ties.observations
    propagation = lineage.propagation(start)
    repeats, bends = _repeats(rows, order, values.share), _bends(rows, order)
    evidence = Evidence.join(
        [_evidence(each, values, lineage, propagation) for each in (repeats, bends)]
    )
    meters = rows.meter[np.hstack([repeats.rows, bends.rows[:2]])]
    expected = evidence.known + evidence.setup + evidence.wander
    telling = evidence.setup > 1e-12
    squares = evidence.squares / np.where(telling, expected, np.inf)

    errors, variance_factor = [], np.full(len(ties.meters), np.nan)
    blunder = np.zeros(len(evidence), dtype=bool)
    for meter in range(len(ties.meters)):
        share = (meters == meter).mean(axis=0) * telling
        own = np.flatnonzero(share)
        if not len(own):
            errors.append(MeterErrors())
            continue
        variance_factor[meter] = squares[own].mean()
        blunder[own] |= _blunders(squares[own])
        own = own[~blunder[own]]
        errors.append(learn_errors(_pooled(evidence.take(own), share[own])))

    setup_factor = np.array([each.setup_factor for each in errors])[rows.meter]
    wander_factor = np.array([each.wander_factor for each in errors])[rows.meter]
    offset_mgal = rows.reading_mgal + rows.correction_mgal - values.occupation_mgal
    jumps = _jumps(rows, offset_mgal, bends.rows, blunder[len(repeats.freedom) :])
    meter_rate, run_rate = _rates(rows, order, offset_mgal, start)
    noise = Noise(
        start.stated,
        start.unstated * setup_factor,
        start.setup * setup_factor,
        start.wander * wander_factor + jumps,
        meter_rate,
        run_rate,
    )
    return Lesson(noise, errors, variance_factor, int(telling.sum()))


def _repeats(rows: Observations, order: Order, share: Floats) -> _Checks:
    """Each occupation against the one before it, with the same meter as far as possible."""
    repeated = np.flatnonzero((share > 0) & (share < 1))
    repeated = repeated[np.lexsort((rows.meter[repeated], rows.station[repeated]))]
    opens = changes(rows.station[repeated])
    pairs = np.flatnonzero(~opens)
    pairs = pairs[:: len(pairs) // _MOST_REPEATS + 1]
    both = np.array([repeated[pairs - 1], repeated[pairs]])
    earlier, later = (gravity_terms(rows, order.step_of(each)) for each in both)
    terms = np.concatenate([earlier[0], later[0]]), np.concatenate([earlier[1], -later[1]])
    return _Checks(both, terms, np.where(opens[pairs - 1], 1, _OVERLAPPING_FREEDOM))


def _bends(rows: Observations, order: Order) -> _Checks:
    anchors = np.flatnonzero(order.anchors)
    triples = np.array([anchors[:-2], anchors[1:-1], anchors[2:]])
    times_s = rows.time_s[triples]
    whole = (order.stretch[triples[0]] == order.stretch[triples[2]]) & (times_s[2] > times_s[0])
    triples, times_s = triples[:, whole], times_s[:, whole]
    lever = (times_s[1] - times_s[0]) / (times_s[2] - times_s[0])
    terms = offset_terms(rows, triples, np.array([lever - 1, np.ones(len(lever)), -lever]))
    freedom = np.where(changes(order.stretch[triples[1]]), 1, _OVERLAPPING_FREEDOM)
    return _Checks(triples, terms, freedom)


def _evidence(checks: _Checks, values: Values, lineage: Lineage, start: Propagation) -> Evidence:
    spread = start.spread(lineage.written_out(checks.terms), len(checks.freedom))
    setup = spread.variance[:, SETUP] + spread.variance[:, UNSTATED]
    wander = spread.variance[:, WANDER]
    known = np.maximum(spread.total - setup - wander, 0)
    return Evidence(values.of(checks.terms) ** 2, checks.freedom, known, setup, wander)


def _blunders(squares: Floats) -> Flags:
    """A wrong name or an unmarked tare says nothing about how well the meter repeats."""
    voices = np.concatenate([squares / MEDIAN_OF_SQUARES, np.ones(_STARTING_CHECKS)])
    usual = max(float(np.median(voices)), 1)
    # The median of a few checks is itself uncertain.
    return squares > _BLUNDER_SDS**2 * (1 + 10 / len(squares)) * usual


def _pooled(evidence: Evidence, share: Floats) -> Evidence:
    """Checks of like make-up as one sum, so that learning costs the same for any survey."""
    expected = evidence.known + evidence.setup + evidence.wander
    setup, wander = (
        np.round(each / expected * _SHARE_STEPS) for each in (evidence.setup, evidence.wander)
    )
    pool = np.unique(setup * (_SHARE_STEPS + 1) + wander, return_inverse=True)[1]
    freedom = evidence.freedom * share
    sums = {
        name: totals(pool, each * freedom / expected) for name, each in evidence.as_dict().items()
    }
    return replace(Evidence(**sums), freedom=totals(pool, freedom))


def _jumps(rows: Observations, offset_mgal: Floats, triples: Integers, blunder: Flags) -> Floats:
    """A loop that closes far worse than the others holds a step, at an unknown time.

    A step s leaves the variance s² f (1 − f) at the fraction f of the loop, just as a random walk
    of the variance s² does.
    """
    jumps = np.zeros(len(rows))
    if not blunder.any():
        return jumps
    span_s = np.maximum(np.diff(rows.time_s[triples], axis=0), 1e-3)
    rate = np.diff(offset_mgal[triples], axis=0) / span_s
    meter = rows.meter[triples[1]]
    for each in distinct(meter[blunder]):
        own = meter == each
        once = np.unique(triples[:2, own], return_index=True)[1]
        # Of two loops that disagree, the one nearer to no drift is believed.
        rate[:, own] -= np.median(np.append(rate[:, own].ravel()[once], 0))
    columns = np.flatnonzero(blunder)
    side = np.abs(rate * span_s)[:, columns].argmax(axis=0)
    first, last = triples[side, columns], triples[side + 1, columns]
    inside = ranges(first + 1, last - first)
    per_s = (rate**2 * span_s)[side, columns].repeat(last - first)
    jumps[inside] = per_s * (rows.time_s[inside] - rows.time_s[inside - 1])
    return jumps


def _rates(
    rows: Observations, order: Order, offset_mgal: Floats, start: Noise
) -> tuple[Floats, Floats]:
    """The variances of each meter's drift rate, from the starting one and its runs' rates."""
    anchors = np.flatnonzero(order.anchors)
    opens = changes(order.stretch[anchors])
    first, last = anchors[opens], anchors[np.roll(opens, -1)]
    telling = shows_drift(first, last, rows.time_s[last] - rows.time_s[first])
    first, last = first[telling], last[telling]
    span_h = (rows.time_s[last] - rows.time_s[first]) / 3600
    rate = (offset_mgal[last] - offset_mgal[first]) / span_h
    weight = np.minimum(span_h / _RATE_WELL_MEASURED_H, 1) ** 2
    meter, meters = rows.meter[first], len(start.run_rate)
    runs = totals(meter, weight, meters)
    mean = totals(meter, weight * rate, meters) / np.maximum(runs, 1e-12)
    scatter = totals(meter, weight * (rate - mean[meter]) ** 2, meters)
    return (
        (start.meter_rate + runs * mean**2) / (1 + runs),
        (start.run_rate + scatter) / np.maximum(runs, 1),
    )
