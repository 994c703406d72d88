"""Advice on the open station and the open loop, while a mistake is still cheap to mend."""

from collections.abc import Mapping
from typing import Any

from gravlogger.engine.gate import working_meters
from gravlogger.engine.open_stations import OpenStation
from gravlogger.engine.results import Results
from gravlogger.survey.checks.open_loop import OpenLoop, open_loop


def live_advice(
    results: Results, opened: Mapping[str, OpenStation], now_s: float
) -> dict[str, Any]:
    """The status's ``advice``, most urgent first, and its ``loop``."""
    advice = []
    loop = _first_loop_due(results, opened, now_s)
    if loop:
        measured = results.measured
        at_base = [
            each.span.station == loop.base or measured.places.base[measured.rows[each.span.station]]
            for each in opened.values()
        ]
        if (loop.occupations or opened) and not any(at_base):
            advice += loop.advice(now_s)
    return {
        "advice": [
            {"kind": item.kind, "station": item.station, "message": item.message} for item in advice
        ],
        "loop": loop and {"base": loop.base, "since_s": loop.since_s, "back_by_s": loop.back_by_s},
    }


def _first_loop_due(
    results: Results, opened: Mapping[str, OpenStation], now_s: float
) -> OpenLoop | None:
    problem, settings = results.problem, results.settings
    # Rows that name their station can name their meter too, by its serial number.
    meters = {*working_meters(settings), *opened, *results.measured.pool.kinds}
    loops = (
        open_loop(problem.ties, problem.places, problem.loops, settings, meter, now_s)
        for meter in sorted(meters)
        if not (meter in opened and opened[meter].span.new_run)
    )
    return min(filter(None, loops), key=lambda loop: loop.back_by_s, default=None)
