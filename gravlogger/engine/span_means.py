"""Keeps the mean of each closed span, so that closing a station costs only that station."""

from bisect import bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any, Generic, NamedTuple, TypeVar

from gravlogger.engine.cache import Cache, fingerprint
from gravlogger.engine.clock import offsets_within
from gravlogger.engine.journal import GNSS
from gravlogger.engine.ledger import Ledger
from gravlogger.engine.reception import Reception
from gravlogger.engine.span_readings import SpanReader
from gravlogger.engine.spans import Span
from gravlogger.physics.loading import LoadingSite
from gravlogger.survey.calibrating import Calibrator
from gravlogger.survey.columns import Columns
from gravlogger.survey.corrections import Corrector, Sites
from gravlogger.survey.fixes import average_fixes
from gravlogger.survey.occupations import Occupations
from gravlogger.survey.station_list import StationList

Kind = TypeVar("Kind", bound=Columns)
Rows = list[dict[str, Any]]


@dataclass(frozen=True)
class Method:
    """All that decides how a reading is calibrated and corrected, but for its place."""

    calibrator: Calibrator
    loading: Sequence[LoadingSite]
    key: str

    def corrector(self) -> Corrector:
        return Corrector(self.calibrator.settings, self.loading)


class Kept(NamedTuple):
    inputs: tuple[object, ...]
    """Quick to compare, within this process."""
    fingerprint: str
    rows: Rows


class Growing(Generic[Kind]):
    """Columns made from many lists of rows, of which usually only the last few are new."""

    def __init__(self, kind: type[Kind]) -> None:
        self._kind = kind
        self._lists: list[Rows] = []
        self._columns = kind.of(0)

    def join(self, lists: list[Rows]) -> Kind:
        pairs = enumerate(zip(lists, self._lists, strict=False))
        same = next((n for n, (new, old) in pairs if new is not old), None)
        same = min(len(lists), len(self._lists)) if same is None else same
        if not same == len(lists) == len(self._lists):
            kept = len(self._columns) - sum(map(len, self._lists[same:]))
            new = self._kind.from_dicts([row for rows in lists[same:] for row in rows])
            self._columns = self._kind.join([self._columns.take(slice(kept)), new])
            self._lists = lists
        return self._columns


class SpanMeans:
    def __init__(self, ledger: Ledger, reception: Reception, cache: Cache) -> None:
        self._ledger, self._reception, self._cache = ledger, reception, cache
        self._kept: dict[tuple[str, str, int], Kept] = {}
        self._kept_fixes: dict[tuple[str, int, int], tuple[tuple[str, float], Rows]] = {}
        self._occupations, self._fixes = Growing(Occupations), Growing(StationList)

    def mean_fixes(self, ranges: Sequence[tuple[str, int, int, str]]) -> StationList:
        """A row for each origin, first entry, last entry and station that has GNSS fixes."""
        receivers = {origin for origin, source in self._reception.streams if source == GNSS}
        antenna_height_m = self._ledger.settings.antenna_height_m
        lists, kept = [], {}
        for origin, first, last, station in ranges if receivers else ():
            key, inputs = (origin, first, last), (station, antenna_height_m)
            if origin in receivers and key not in kept:
                found = self._kept_fixes.get(key)
                if found is None or found[0] != inputs:
                    found = inputs, self._mean_fix(*key, *inputs)
                kept[key] = found
                lists.append(found[1])
        self._kept_fixes = kept
        return self._fixes.join(lists)

    def occupations(self, sites: Sites, rows: Mapping[str, int], method: Method) -> Occupations:
        """Of the closed spans. ``rows`` gives each station's row of ``sites``."""
        site_keys = sites.keys()
        contexts: dict[tuple[str, str], object] = {}
        ends: dict[tuple[str, str], int] = {}
        lists = []
        for span in self._ledger.spans.all:
            source = span.origin, span.meter
            after, ends[source] = ends.get(source, 0), span.last
            if span.is_open:
                continue
            if source not in contexts:
                contexts[source] = self._context(*source, method)
            row = rows[span.station]
            inputs = span, site_keys[row], contexts[source], after
            kept = self._kept.get((*source, span.first))
            if kept is None or kept.inputs != inputs:
                reader = self.reader(span, sites.take(slice(row, row + 1)), method)
                kept = self._keep(inputs, reader, after, method, kept)
            lists.append(kept.rows)
        return self._occupations.join(lists)

    def reader(self, span: Span, site: Sites, method: Method) -> SpanReader:
        return SpanReader(
            span,
            self._reception.streams.get((span.origin, span.meter)),
            site,
            offsets_within(self._ledger.offsets.get(span.origin, []), span.first, span.last),
            method.calibrator,
            method.corrector(),
        )

    def fingerprint(self, span: Span) -> str:
        """Of a closed span's readings as ``occupations`` last saw them."""
        return self._kept[span.origin, span.meter, span.first].fingerprint

    def _context(self, origin: str, meter: str, method: Method) -> str:
        stream = self._reception.streams.get((origin, meter))
        return fingerprint(method.key, stream and stream.decoding, self._ledger.offsets.get(origin))

    def _keep(
        self,
        inputs: tuple[object, ...],
        reader: SpanReader,
        after: int,
        method: Method,
        old: Kept | None,
    ) -> Kept:
        span, stream = reader.span, reader.stream
        tares = stream.state.tares if stream else []
        tare_before = bool(after) and bisect_right(tares, after) < bisect_right(tares, span.first)
        decoding = stream and stream.decoding
        key = fingerprint(span, inputs[1], reader.offsets, tare_before, decoding, method.key)
        name = f"occupation/{span.origin}/{span.first}/{span.meter}"
        if old and old.fingerprint == key:
            rows = old.rows
        elif (remembered := self._cache.recall(name)) and remembered[0] == key:
            rows = remembered[1]
        else:
            rows = reader.occupations(tare_before).dicts()
            self._cache.remember(name, [key, rows])
        kept = self._kept[span.origin, span.meter, span.first] = Kept(inputs, key, rows)
        return kept

    def _mean_fix(
        self, origin: str, first: int, last: int, station: str, antenna_height_m: float
    ) -> Rows:
        name = f"fix/{origin}/{first}"
        remembered = self._cache.recall(name)
        if not remembered or remembered[0] != [last, antenna_height_m]:
            fixes = self._reception.streams[origin, GNSS].fixes(first, last)
            mean = average_fixes(fixes, antenna_height_m)
            remembered = [[last, antenna_height_m], mean and asdict(mean)]
            self._cache.remember(name, remembered)
        fix = remembered[1]
        return [{**fix, "station": station, "height_kind": "orthometric"}] if fix else []
