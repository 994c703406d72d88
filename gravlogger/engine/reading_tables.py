"""The readings table, in segments that can be stored once and then left alone."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from gravlogger.engine.cache import fingerprint
from gravlogger.engine.clock import ENDLESS, offsets_within
from gravlogger.engine.engine import Engine, Measurements
from gravlogger.engine.spans import Span
from gravlogger.survey.arrays import alphabetical_codes
from gravlogger.survey.calibrating import Calibrated
from gravlogger.survey.corrections import Corrections, Sites
from gravlogger.survey.occupations import Reduced
from gravlogger.survey.readings import Readings
from gravlogger.survey.table import Table, as_utc

_POOL_ROWS = 1000


class Segment(NamedTuple):
    name: str
    fingerprint: str
    """While it stays the same, rows are only ever added."""
    through: int
    """The last entry that it holds."""
    tables: Callable[[int], Iterator[Table]]
    """Gives the rows that come after an entry."""


def readings_table(reduced: Reduced | None = None) -> Table:
    if reduced is None:
        reduced = Reduced(Readings.of(0), Calibrated.of(0), Corrections.of(0), np.zeros(0, bool))
    readings, calibrated, corrections = reduced.readings, reduced.calibrated, reduced.corrections
    return Table(
        {
            "meter": readings.meter,
            "station": readings.station,
            "time_utc": as_utc(readings.time_s),
            "meter_value": readings.meter_value,
            "reading_mgal": calibrated.reading_mgal,
            "tide_mgal": corrections.tide_mgal,
            "used": reduced.used,
            "sd_mgal": readings.sd_mgal,
            "loading_mgal": corrections.loading_mgal,
            "pressure_mgal": corrections.pressure_mgal,
            "pole_mgal": corrections.pole_mgal,
            "instrument_height_mgal": corrections.instrument_height_mgal,
            "screw_mgal": calibrated.screw_mgal,
            "dial_cu": calibrated.dial_cu,
            "instrument_height_m": corrections.instrument_height_m,
            "pressure_hpa": readings.pressure_hpa,
            "long_level_arcsec": readings.long_level_arcsec,
            "cross_level_arcsec": readings.cross_level_arcsec,
            "journal_origin": readings.origin,
            "journal_entry": readings.entry,
            "journal_index": readings.index,
        }
    )


def in_order_of_time(readings: Table) -> Table:
    meters, origins = (
        alphabetical_codes(readings[name])[0] for name in ("meter", "journal_origin")
    )
    keys = readings["journal_index"], readings["journal_entry"], origins, meters
    return readings.take(np.lexsort((*keys, readings["time_utc"])))


def pool_segments(measured: Measurements) -> Iterator[Segment]:
    whole = readings_table(measured.pooled)
    for start in range(0, whole.row_count, _POOL_ROWS):
        part = whole.take(slice(start, start + _POOL_ROWS))
        key = fingerprint(
            *(v.tolist() if v.dtype == object else v.tobytes() for v in part.values())
        )
        yield Segment(f"rows/{start}", key, 1, partial(_just, part))


def stream_segments(engine: Engine, measured: Measurements) -> Iterator[Segment]:
    """Each span, and each stretch between two."""
    spans, streams = engine.ledger.spans.all, engine.reception.streams
    latest: dict[tuple[str, str], tuple[Span, str]] = {}
    for span, key in zip(spans, engine.means.fingerprints, strict=True):
        source = span.origin, span.meter
        if span.first > span.after + 1 and source in streams:
            yield from _between(engine, measured, source, latest.get(source), span.first - 1)
        latest[source] = span, key
        if not span.is_open:
            yield Segment(_name(span), key, span.last, partial(_closed, engine, measured, span))
    yield from growing_segments(engine, measured)


def growing_segments(engine: Engine, measured: Measurements) -> Iterator[Segment]:
    """Those that can still get readings: each meter's open span, or what follows its last."""
    spans = engine.ledger.spans
    streamed = [(stream.origin, stream.source) for stream in engine.reception.meter_streams()]
    for source in dict.fromkeys([*streamed, *spans.sources()]):
        row = spans.latest_row(*source)
        latest = None if row is None else (spans.all[row], engine.means.fingerprints[row])
        if latest and latest[0].is_open:
            span, stream = latest[0], engine.reception.streams.get(source)
            key = fingerprint(span, latest[1])  # The span may be newer than its fingerprint.
            tables = partial(_unused, engine, measured, span, span.station)
            yield Segment(_name(span), key, stream.state.last_entry if stream else 0, tables)
        elif source in streamed:
            yield from _between(engine, measured, source, latest, ENDLESS)


def _name(span: Span) -> str:
    return f"{span.origin}/{span.first}/{span.meter}"


def _between(
    engine: Engine,
    measured: Measurements,
    source: tuple[str, str],
    before: tuple[Span, str] | None,
    last: int,
) -> Iterator[Segment]:
    """Readings at no station keep the last station's dial, and its place for their tide."""
    stream = engine.reception.streams[source]
    first, through = before[0].last + 1 if before else 0, min(last, stream.state.last_entry)
    if stream.state.names_stations or first > through:
        return
    if before:
        station, dial_cu, key = before[0].station, before[0].dial_cu, before[1]
    else:
        station, dial_cu = "", None
        key = fingerprint(_site(measured, "").key(), stream.decoding, measured.method.key)
    if offsets := offsets_within(engine.ledger.offsets.get(source[0], []), first, last):
        key = fingerprint(key, [(each.first, each.offset_s) for each in offsets])
    gap = Span(*source, "", first, 0.0, last, carried_dial_cu=dial_cu)
    yield Segment(
        f"{_name(gap)}/between", key, through, partial(_unused, engine, measured, gap, station)
    )


def _site(measured: Measurements, station: str) -> Sites:
    row = measured.rows.get(station, len(measured.places))
    return measured.sites.take(slice(row, row + 1))


def _just(table: Table, _: int) -> Iterator[Table]:
    yield table


def _closed(engine: Engine, measured: Measurements, span: Span, _: int) -> Iterator[Table]:
    for part in engine.means.reader(span, _site(measured, span.station), measured.method).parts():
        yield readings_table(part.reduced)


def _unused(
    engine: Engine, measured: Measurements, span: Span, station: str, after: int
) -> Iterator[Table]:
    """None of these readings is used yet, so a new one changes nothing about the others."""
    reader = engine.means.reader(span, _site(measured, station), measured.method)
    if span.values and not after:
        yield readings_table(reader.reduce(reader.by_eye()).unused())
    if reader.stream and not reader.stream.state.names_stations:
        for block in reader.stream.reading_blocks(max(span.first, after + 1), span.last):
            yield readings_table(reader.reduce(block).unused())
