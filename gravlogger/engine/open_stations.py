"""The occupations that are still open, with their readings so far."""

from dataclasses import dataclass

from gravlogger.engine.results import Results
from gravlogger.engine.span_readings import Part, SpanReader
from gravlogger.engine.spans import Span

_WINDOW_ENTRIES = 20_000
"""A station that was left open is judged by its latest readings, so that the cost is bounded."""


@dataclass(frozen=True)
class OpenStation:
    span: Span
    reader: SpanReader
    part: Part
    """Since the meter's range was last reset."""
    after_a_reset: bool
    """The range was reset since the last station."""


def open_stations(results: Results, origin: str) -> dict[str, OpenStation]:
    """By meter."""
    measured, opened = results.measured, {}
    for span in results.engine.ledger.spans.open(origin):
        row = measured.rows[span.station]
        site = measured.sites.take(slice(row, row + 1))
        reader = results.engine.means.reader(span, site, measured.method)
        first = reader.stream.state.last_entry - _WINDOW_ENTRIES if reader.stream else 0
        opened[span.meter] = OpenStation(
            span, reader, reader.parts(first)[-1], _after_a_reset(results, reader)
        )
    return opened


def _after_a_reset(results: Results, reader: SpanReader) -> bool:
    if not (reader.stream and reader.stream.state.tares):
        return False
    source = reader.span.origin, reader.span.meter
    spans = reversed(results.engine.ledger.spans.all)
    closed = (span for span in spans if (span.origin, span.meter) == source and not span.is_open)
    return reader.stream.state.tares[-1] > next((span.last for span in closed), 0)
