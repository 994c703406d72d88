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


def open_stations(results: Results, origin: str) -> dict[str, OpenStation]:
    """By meter."""
    measured, opened = results.measured, {}
    for span in results.engine.ledger.spans.open(origin):
        row = measured.rows[span.station]
        site = measured.sites.take(slice(row, row + 1))
        reader = results.engine.means.reader(span, site, measured.method)
        first = reader.stream.state.last_entry - _WINDOW_ENTRIES if reader.stream else 0
        opened[span.meter] = OpenStation(span, reader, reader.parts(first)[-1])
    return opened
