"""Keeps the mean of each closed span, so that closing a station costs only that station."""

from bisect import bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gravlogger.engine.cache import Cache, fingerprint
from gravlogger.engine.clock import offsets_within
from gravlogger.engine.growing import Growing, Rows, shared_start
from gravlogger.engine.ledger import Ledger
from gravlogger.engine.reception import Reception
from gravlogger.engine.span_readings import SpanReader
from gravlogger.engine.spans import Span
from gravlogger.physics.loading import LoadingSite
from gravlogger.survey.arrays import differing
from gravlogger.survey.calibrating import Calibrator
from gravlogger.survey.corrections import Corrector, Sites
from gravlogger.survey.occupations import Occupations


@dataclass(frozen=True)
class Method:
    """All that decides how a reading is calibrated and corrected, but for its place."""

    calibrator: Calibrator
    loading: Sequence[LoadingSite]
    key: str

    def corrector(self) -> Corrector:
        return Corrector(self.calibrator.settings, self.loading)


class SpanMeans:
    """The lists run beside the ledger's spans. An open span has no rows."""

    def __init__(self, ledger: Ledger, reception: Reception, cache: Cache) -> None:
        self._ledger, self._reception, self._cache = ledger, reception, cache
        self.fingerprints: list[str] = []
        """Of all that a span's readings depend on."""
        self._spans: list[Span] = []
        self._sites: list[NDArray[Any]] = []
        self._context = ""
        self._lists: list[Rows] = []
        self._occupations = Growing(Occupations)

    def occupations(self, sites: Sites, rows: Mapping[str, int], method: Method) -> Occupations:
        """Of the closed spans. ``rows`` gives each station's row of ``sites``."""
        spans, stations = list(self._ledger.spans.all), self._ledger.spans.stations
        own = sites.take(np.fromiter(map(rows.__getitem__, stations), np.int64, len(stations)))
        decoding = [stream.decoding for stream in self._reception.meter_streams()]
        context = fingerprint(method.key, decoding, self._ledger.offsets)
        doubtful = differing(list(own.as_dict().values()), self._sites)
        doubtful[shared_start(spans, self._spans) if context == self._context else 0 :] = True
        added = len(spans) - len(self._lists)
        self.fingerprints[len(spans) :], self._lists[len(spans) :] = [""] * added, [[]] * added
        for row in np.flatnonzero(doubtful).tolist():
            self._update(
                row, self.reader(spans[row], own.take(slice(row, row + 1)), method), method
            )
        self._spans, self._sites, self._context = spans, list(own.as_dict().values()), context
        return self._occupations.join(self._lists)

    def reader(self, span: Span, site: Sites, method: Method) -> SpanReader:
        return SpanReader(
            span,
            self._reception.streams.get((span.origin, span.meter)),
            site,
            offsets_within(self._ledger.offsets.get(span.origin, []), span.first, span.last),
            method.calibrator,
            method.corrector(),
        )

    def _update(self, row: int, reader: SpanReader, method: Method) -> None:
        span, stream = reader.span, reader.stream
        tares = stream.state.tares if stream else []
        on_the_way = bisect_right(tares, span.after) < bisect_right(tares, span.first)
        tare_before = bool(span.after) and on_the_way
        decoding = stream and stream.decoding
        key = fingerprint(
            span, reader.site.key(), reader.offsets, tare_before, decoding, method.key
        )
        if key == self.fingerprints[row]:
            return
        name = f"occupation/{span.origin}/{span.first}/{span.meter}"
        rows: Rows = []
        if (remembered := self._cache.recall(name)) and remembered[0] == key:
            rows = remembered[1]
        elif not span.is_open:
            rows = reader.occupations(tare_before).dicts()
            self._cache.remember(name, [key, rows])
        self.fingerprints[row], self._lists[row] = key, rows
