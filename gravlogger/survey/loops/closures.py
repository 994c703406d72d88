"""The table of loops, and advice on those that close badly."""

import numpy as np

from gravlogger.survey.advice import Advice
from gravlogger.survey.arrays import distinct
from gravlogger.survey.loops.lineage import Lineage
from gravlogger.survey.loops.noise import RATE, Noise, Propagation
from gravlogger.survey.loops.order import Order
from gravlogger.survey.loops.values import Values, offset_terms
from gravlogger.survey.meter_kinds import meter_kind
from gravlogger.survey.places import Places
from gravlogger.survey.solution import Loops, Ties

_SIGNIFICANT_SDS = 3.0


def list_loops(
    ties: Ties,
    places: Places,
    order: Order,
    values: Values,
    lineage: Lineage,
    propagation: Propagation,
) -> Loops:
    """Loops between bases, and those between other anchors that hold a station.

    A loop across a marked tare has a misclosure and no drift rate.
    """
    rows = ties.observations
    bases = np.flatnonzero(places.base[rows.station])
    inside = order.step_of(np.flatnonzero(order.bracketed & ~places.base[rows.station]))
    pairs = distinct(np.r_[bases[:-1], inside.first] << 32 | np.r_[bases[1:], inside.last])
    ends = np.array([pairs >> 32, pairs & 0xFFFFFFFF])
    run, station = rows.run[ends], rows.station[ends]
    comparable = (station[0] == station[1]) | np.isfinite(values.gravity_mgal[station]).all(axis=0)
    first, last = ends = ends[:, (run[0] == run[1]) & comparable]

    count = len(first)
    terms = offset_terms(rows, ends, np.array([[-1.0], [1.0]]).repeat(count, axis=1))
    spread = propagation.spread(lineage.written_out(terms), count)
    misclosure_mgal = values.of(terms)
    span_h = (rows.time_s[last] - rows.time_s[first]) / 3600
    unbroken = (order.stretch[first] == order.stretch[last]) & (span_h > 0)
    return Loops(
        first,
        last,
        misclosure_mgal,
        np.sqrt(np.maximum(spread.total - spread.variance[:, RATE], 0)),
        misclosure_mgal / np.where(unbroken, span_h, np.nan),
    )


def advise_on_drift(ties: Ties, places: Places, loops: Loops, start: Noise) -> list[Advice]:
    """A rate past the meter's limit, unless the misclosure could be chance."""
    rows = ties.observations
    limits = np.array([meter_kind(meter.kind).drift_limit_mgal_per_h for meter in ties.meters])
    limit = limits[rows.meter[loops.last]]
    steep = np.abs(loops.drift_mgal_per_h) > limit
    # The learnt errors would not do here: a bad loop makes them large.
    chance = start.white[loops.first] + start.white[loops.last]
    advice = []
    for loop in np.flatnonzero(steep & (loops.misclosure_mgal**2 > _SIGNIFICANT_SDS**2 * chance)):
        ends = [loops.first[loop], loops.last[loop]]
        start, end = places.station[rows.station[ends]]
        meter = ties.meters[rows.meter[ends[1]]].name
        causes = (
            "a tare or a misread dial" if start == end else "a tare, or a wrong base value or scale"
        )
        message = (
            f"the loop of {meter or 'the meter'} from {start} to {end} closes with "
            f"{loops.misclosure_mgal[loop]:+.3f} mGal, a drift of "
            f"{loops.drift_mgal_per_h[loop]:+.3f} mGal/h against a limit of {limit[loop]:g}: "
            f"look for {causes}, and repeat a station from the middle of the loop"
        )
        advice.append(Advice("drift", message, end, float(rows.time_s[ends[1]])))
    return advice
