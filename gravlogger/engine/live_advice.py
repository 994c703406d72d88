"""Advice on the open station and the open loop, while a mistake is still cheap to mend."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict
from typing import Any

import numpy as np

from gravlogger.engine.gate import working_meters
from gravlogger.engine.journal import GNSS
from gravlogger.engine.open_stations import OpenStation
from gravlogger.engine.results import Results
from gravlogger.engine.reviewing import in_survey_heights, instruments, review_of, station_row
from gravlogger.survey.advice import Advice
from gravlogger.survey.arrays import Floats, group_medians
from gravlogger.survey.checks.at_station import check_open_station
from gravlogger.survey.checks.open_loop import OpenLoop, open_loop
from gravlogger.survey.checks.visits import Visits
from gravlogger.survey.fixes import average_fixes
from gravlogger.survey.occupations import Occupations
from gravlogger.survey.station_list import StationList

_FIX_ENTRIES = 600
_LATEST_READINGS = 5


def live_advice(
    results: Results, opened: Mapping[str, OpenStation], now_s: float
) -> dict[str, Any]:
    """The status's ``advice``, most urgent first, and its ``loop``."""
    advice = list(station_advice(results, opened))
    loop = _first_loop_due(results, opened, now_s)
    if loop and (loop.occupations or opened):
        measured = results.measured
        stations = [each.span.station for each in opened.values()]
        if not any(measured.places.base[measured.rows[n]] or n == loop.base for n in stations):
            advice += loop.advice(now_s)
    return {
        "advice": [
            {"kind": item.kind, "station": item.station, "message": item.message} for item in advice
        ],
        "loop": loop and {"base": loop.base, "since_s": loop.since_s, "back_by_s": loop.back_by_s},
    }


def station_advice(results: Results, opened: Mapping[str, OpenStation]) -> Iterator[Advice]:
    if not opened:
        return
    review, at_hand = review_of(results), instruments(results, opened)
    told = set()
    for meter, station in opened.items():
        span, settling = station.span, station.part.settling
        visits = Visits(_so_far(station), at_hand, results.settings, is_open=True)
        on_old_dial = span.carried_dial_cu is not None and not (span.dials or span.values)
        has_value = (settling is None or settling.settled) and not on_old_dial
        row, fix = station_row(results, span.station), _mean_fix(results, station)
        for item in check_open_station(review, visits, row, fix, has_value):
            # Meters side by side share their position, and what is wrong with it.
            if (key := item.message.replace(f"meter {meter}", "")) not in told:
                told.add(key)
                yield item


def _so_far(station: OpenStation) -> Occupations:
    """The occupation as a close would leave it, but with the levels and feedback of right now."""
    span, part, stream = station.span, station.part, station.reader.stream
    readings = part.reduced.readings
    found = station.reader.mean(part) if len(readings) else Occupations.of(1)
    latest = readings.take(slice(-_LATEST_READINGS, None))

    def now(values: Floats) -> float:
        return float(group_medians(np.zeros(len(values), dtype=np.int64), values, 1)[0])

    return found.with_columns(
        meter=span.meter,
        station=span.station,
        long_level_arcsec=now(latest.long_level_arcsec),
        cross_level_arcsec=now(latest.cross_level_arcsec),
        feedback_mgal=now(latest.value_mgal) if stream and not span.values else np.nan,
        tare=found.tare | span.tare | station.after_a_reset,
        new_run=span.new_run,
        opened=True,
    )


def _mean_fix(results: Results, station: OpenStation) -> StationList:
    span, settings = station.span, results.settings
    receiver = results.engine.reception.streams.get((span.origin, GNSS))
    if receiver:
        first = max(span.first, receiver.state.last_entry - _FIX_ENTRIES)
        if mean := average_fixes(receiver.fixes(first, span.last), settings.antenna_height_m):
            return in_survey_heights(StationList.from_dicts([asdict(mean)]), settings)
    return StationList.of(1)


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
