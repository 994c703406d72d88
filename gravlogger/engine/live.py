"""What the meters and the receiver show right now, in types that JSON can hold."""

from math import isfinite
from typing import Any

import numpy as np

from gravlogger.engine.gate import working_meters
from gravlogger.engine.journal import GNSS
from gravlogger.engine.results import Results
from gravlogger.engine.spans import Span
from gravlogger.survey.meter_kinds import meter_kind
from gravlogger_drivers import Fix, Reading

_TRACE_POINTS = 120
_WINDOW_ENTRIES = 20_000
"""A station that was left open is judged by its latest readings, so that the cost is bounded."""


def live_view(results: Results, origin: str, now_s: float) -> dict[str, Any]:
    streams = results.engine.reception.streams
    sources = [source for whose, source in streams if whose == origin and source != GNSS]
    opened = [span.meter for span in results.engine.ledger.spans.open(origin)]
    configured = [name for name in working_meters(results.settings) if results.settings.meters]
    names = dict.fromkeys([*configured, *opened, *(() if configured else sources)])
    return {
        "meters": [_meter(results, origin, name, now_s) for name in names],
        "gnss": _receiver(results, origin, now_s),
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


def _meter(results: Results, origin: str, name: str, now_s: float) -> dict[str, Any]:
    engine, settings = results.engine, results.settings
    stream = engine.reception.streams.get((origin, name))
    span = engine.ledger.spans.latest(origin, name)
    kind = settings.meter(name).kind or (stream.state.driver if stream else "")
    view: dict[str, Any] = {
        "name": name,
        "kind": kind,
        "station": span.station if span and span.is_open else "",
        "dial_cu": span and span.dial_cu,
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
    if span and span.is_open:
        view |= _occupation(results, span, now_s)
    return _known(view)


def _occupation(results: Results, span: Span, now_s: float) -> dict[str, Any]:
    measured = results.measured
    row = measured.rows[span.station]
    reader = results.engine.means.reader(
        span, measured.sites.take(slice(row, row + 1)), measured.method
    )
    first = reader.stream.state.last_entry - _WINDOW_ENTRIES if reader.stream else 0
    part = reader.parts(first)[-1]
    reduced, corrected_mgal = part.reduced, part.reduced.corrected_mgal
    shown = np.flatnonzero(np.isfinite(corrected_mgal))[-_TRACE_POINTS:]
    used_mgal = corrected_mgal[reduced.used]
    return {
        "open_s": now_s - reader.opened_s,
        "dial_entered": bool(span.dials),
        "instrument_height_m": span.instrument_height_m,
        "readings": len(used_mgal),
        "mean_mgal": float(used_mgal.mean()) if len(used_mgal) else None,
        "sd_mgal": part.settling and part.settling.sd_mgal,
        "settled": bool(part.settling and part.settling.settled),
        "trace": {
            "age_s": (now_s - reduced.readings.time_s[shown]).tolist(),
            "corrected_mgal": corrected_mgal[shown].tolist(),
            "used": reduced.used[shown].tolist(),
        },
    }
