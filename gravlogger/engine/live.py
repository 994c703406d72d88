"""What the meters and the receiver show right now, in types that JSON can hold."""

from math import isfinite, nan
from typing import Any

import numpy as np

from gravlogger.engine.gate import working_meters
from gravlogger.engine.journal import GNSS
from gravlogger.engine.live_advice import live_advice
from gravlogger.engine.open_stations import OpenStation, open_stations
from gravlogger.engine.results import Results
from gravlogger.engine.spans import Span
from gravlogger.survey.meter_kinds import meter_kind
from gravlogger.survey.occupations import LONGEST_GAP_S
from gravlogger_drivers import Fix, Reading

_TRACE_POINTS = 120


def live_view(results: Results, origin: str, now_s: float) -> dict[str, Any]:
    streams = results.engine.reception.streams
    sources = [source for whose, source in streams if whose == origin and source != GNSS]
    opened = open_stations(results, origin)
    configured = [name for name in working_meters(results.settings) if results.settings.meters]
    names = dict.fromkeys([*configured, *opened, *(() if configured else sources)])
    return {
        "meters": [_meter(results, origin, name, opened.get(name), now_s) for name in names],
        "gnss": _receiver(results, origin, now_s),
        **live_advice(results, opened, now_s),
    }


def _known(values: dict[str, Any]) -> dict[str, Any]:
    return {
        name: None if isinstance(value, float) and not isfinite(value) else value
        for name, value in values.items()
    }


def _receiver(results: Results, origin: str, now_s: float) -> dict[str, Any] | None:
    stream = results.engine.reception.streams.get((origin, GNSS))
    if not (stream and stream.last_record and isinstance(fix := stream.last_record[1], Fix)):
        return None
    age_s = now_s - results.engine.ledger.time_s(stream.last_record[0])
    return _known({name: getattr(fix, name) for name in Fix.__slots__} | {"age_s": age_s})


def _meter(
    results: Results, origin: str, name: str, opened: OpenStation | None, now_s: float
) -> dict[str, Any]:
    engine, settings = results.engine, results.settings
    stream = engine.reception.streams.get((origin, name))
    span = engine.ledger.spans.latest(origin, name)
    kind = settings.meter(name).kind or (stream.state.driver if stream else "")
    view: dict[str, Any] = {
        "name": name,
        "kind": kind,
        "station": span.station if span and span.is_open else "",
        "last_station": span.station if span else "",
        "dial_cu": span and span.dial_cu,
        "instrument_height_m": span and span.instrument_height_m,
        "reads_a_dial": results.measured.method.calibrator.reads_a_dial(name),
        "reading_line": settings.meter(name).reading_line,
        "target_sd_mgal": settings.target_sd_mgal or meter_kind(kind).target_sd_mgal,
    }
    if stream:
        state = stream.state
        view |= {
            key: getattr(state, key)
            for key in (
                "names_stations",
                "uses_operator_dial",
                "skipped",
                "skipped_in_a_row",
                "skip_reason",
            )
        } | {"received": state.count}
    if stream and stream.last_record and isinstance(reading := stream.last_record[1], Reading):
        view |= {
            key: getattr(reading, key)
            for key in ("meter_value", "long_level_arcsec", "cross_level_arcsec", "battery_v")
        } | {
            "age_s": now_s - engine.ledger.time_s(stream.last_record[0]),
            "row_station": reading.station,
        }
    if opened:
        view |= _occupation(results, opened, now_s)
    return _known(view)


def _occupation(results: Results, opened: OpenStation, now_s: float) -> dict[str, Any]:
    span, reader, part = opened.span, opened.reader, opened.part
    reduced, corrected_mgal = part.reduced, part.reduced.corrected_mgal
    shown = np.flatnonzero(np.isfinite(corrected_mgal))[-_TRACE_POINTS:]
    used_mgal = corrected_mgal[reduced.used]
    mean_mgal = float(used_mgal.mean()) if len(used_mgal) else nan
    return {
        "open_s": now_s - reader.opened_s,
        "opened_by": {"origin": span.origin, "entry": span.first, "meter": span.meter},
        "dial_entered": bool(span.dials),
        "by_eye": [value for _, _, value in span.values],
        "readings": len(used_mgal),
        "mean_mgal": mean_mgal,
        "gravity_mgal": mean_mgal + _offset_mgal(results, span),
        "sd_mgal": part.settling and part.settling.sd_mgal,
        "settled": bool(part.settling and part.settling.settled),
        "trace": {
            "age_s": (now_s - reduced.readings.time_s[shown]).tolist(),
            "corrected_mgal": corrected_mgal[shown].tolist(),
            "used": reduced.used[shown].tolist(),
        },
    }


def _offset_mgal(results: Results, span: Span) -> float:
    """Gravity less the corrected reading at the meter's last occupation, if that still holds."""
    found = results.measured.occupations
    rows = np.flatnonzero((found.meter == span.meter) & (found.count > 0) & ~found.rejected)
    if not len(rows) or span.tare or span.new_run:
        return nan
    last = found.take(rows[-1:])
    if span.opened_s - last.time_s[0] > LONGEST_GAP_S:
        return nan
    gravity_mgal = results.table("occupations")["gravity_mgal"][rows[-1]]
    return float(gravity_mgal - last.reading_mgal[0] - last.total_mgal[0])
