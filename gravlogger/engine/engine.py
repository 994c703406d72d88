"""Follows a journal, and computes its results while reusing all that has not changed."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import chain
from typing import Any, TypeVar

import numpy as np

from gravlogger.engine.cache import Cache, fingerprint
from gravlogger.engine.journal import Journal
from gravlogger.engine.ledger import Ledger
from gravlogger.engine.library import Library, Progress
from gravlogger.engine.mean_fixes import FixKeeper, MeanFixes, row_stays
from gravlogger.engine.reception import Reception
from gravlogger.engine.rows import Pool, make_pool
from gravlogger.engine.span_means import Method, SpanMeans
from gravlogger.engine.stations import Listing, make_listing
from gravlogger.engine.stream import Stream
from gravlogger.engine.terrain import TerrainKeeper
from gravlogger.survey.advice import Advice
from gravlogger.survey.arrays import Integers, alphabetical_codes, codes
from gravlogger.survey.calibrating import Calibrator
from gravlogger.survey.corrections import Sites, sites_of
from gravlogger.survey.occupations import Occupations, Reduced, average
from gravlogger.survey.places import Places
from gravlogger.survey.positions import (
    Claims,
    gnss_claims,
    implied_height_kind,
    row_claims,
    settle_places,
)
from gravlogger.survey.readings import Readings
from gravlogger.survey.settings import Settings
from gravlogger.survey.settings.corrections import CorrectionSettings

Value = TypeVar("Value")
_CALIBRATION_KEYS = {"table", "dial_factor_mgal", "scale", "sensor_offset_m", "screw"}


@dataclass(frozen=True, eq=False)
class Measurements:
    """Everything up to the solution."""

    settings: Settings
    listing: Listing
    places: Places
    """Every station that is named anywhere, those that were read first."""
    rows: dict[str, int]
    """Each station's row of ``places`` and ``sites``."""
    sites: Sites
    method: Method
    pool: Pool
    pooled: Reduced
    occupations: Occupations
    """In order of time."""
    pool_numbers: Integers
    """Each occupation's number within the pool, or −1."""
    fixes: MeanFixes
    """The mean GNSS position of each occupation that has one."""
    kinds: dict[str, str]
    problems: list[Advice]
    started: bool
    """A station has been opened, or a meter connected."""


class Engine:
    def __init__(
        self, journal: Journal, cache: Cache | None = None, progress: Progress | None = None
    ) -> None:
        self.journal = journal
        self.cache = cache or Cache()
        self.position = 0
        self.ledger = Ledger(journal.origin)
        self.reception = Reception(journal, self.ledger, self.cache)
        self.library = Library(journal, progress)
        self.means = SpanMeans(self.ledger, self.reception, self.cache)
        self._fixes = FixKeeper(self.reception, self.cache)
        self.terrain = TerrainKeeper(self.ledger, progress)
        self._memory: dict[str, tuple[object, Any]] = {}
        self._rows: dict[Stream, Readings] = {}

    def catch_up(self, until: int | None = None) -> None:
        until = self.journal.end() if until is None else until
        self.ledger.add(self.journal.entries(self.position, until, actions_only=True))
        self.position = until
        self.reception.catch_up(until)

    @property
    def state(self) -> object:
        """Changes whenever the results may have, but not with each reading of a stream."""
        ledger = self.ledger
        return (
            ledger.revision,
            len(ledger.damaged),
            len(ledger.spans.dial_meters),
            self._row_counts(),
        )

    def take_unrecorded(self) -> list[tuple[str, str, bytes]]:
        """What must go into the journal because it cannot be computed again: kind, source, data."""
        terrain = [(action.kind, "", action.encode()) for action in self.terrain.take_unrecorded()]
        return terrain + self.reception.take_unrecorded()

    def calibrator(self) -> Calibrator:
        self.library.update(self.ledger)
        return self._method(self._pool()).calibrator

    def measurements(self) -> Measurements:
        ledger = self.ledger
        self.library.update(ledger)
        listing = self._recall(
            "listing",
            (self.library.key, [each.name for each in ledger.places], dict(ledger.hammer)),
            lambda: make_listing(self.library.sources, ledger),
        )
        pool = self._pool()
        stays = self._recall("row stays", pool, lambda: row_stays(pool))
        fixes = self._fixes.fixes([*stays, *ledger.spans.all], ledger.settings.antenna_height_m)
        from_rows = self._recall("row claims", pool, lambda: row_claims(pool.readings))
        claims = [*listing.claims, *from_rows, gnss_claims(fixes)]
        settings = self._with_height_kind(claims)
        rows = self._station_rows(pool, listing)
        places, problems = settle_places(list(rows), claims, settings.height_kind)
        method = self._method(pool)
        sites = sites_of(places, method.loading, settings)
        pooled, from_pool = self._reduce_pool(pool, sites, rows, method)
        joined = Occupations.join([from_pool, self.means.occupations(sites, rows, method)])
        order = np.lexsort((alphabetical_codes(joined.meter)[0], joined.time_s))
        kinds = {stream.source: stream.state.driver for stream in self.reception.meter_streams()}
        return Measurements(
            settings,
            listing,
            places,
            rows,
            sites,
            method,
            pool,
            pooled,
            joined.take(order),
            np.where(order < len(from_pool), order, -1),
            fixes,
            kinds | pool.kinds,
            listing.problems + problems,
            bool(ledger.spans.all or kinds),
        )

    def _recall(self, name: str, key: object, make: Callable[[], Value]) -> Value:
        if name not in self._memory or self._memory[name][0] != key:
            self._memory.pop(name, None)
            self._memory[name] = key, make()
        value: Value = self._memory[name][1]
        return value

    def _row_counts(self) -> list[tuple[Stream, int]]:
        streams = self.reception.meter_streams()
        return [(stream, stream.state.count) for stream in streams if stream.state.names_stations]

    def _pool(self) -> Pool:
        ledger, counts = self.ledger, self._row_counts()
        edits = [each.name for each in ledger.edits]
        offsets = [list(ledger.offsets.get(stream.origin, [])) for stream, _ in counts]

        def make() -> Pool:
            self._rows = {stream: self._all_rows(stream) for stream, _ in counts}
            return make_pool(self.library.sources, list(self._rows.items()), ledger)

        return self._recall("pool", (self.library.key, counts, edits, offsets), make)

    def _all_rows(self, stream: Stream) -> Readings:
        known = self._rows.get(stream)
        if known is None or not len(known) or stream.state.fault:
            return stream.readings()
        return Readings.join([known, stream.readings(int(known.entry[-1]) + 1)])

    def _with_height_kind(self, claims: list[Claims]) -> Settings:
        settings = self.ledger.settings
        if self.ledger.values.get("height_kind") or implied_height_kind(claims) == "orthometric":
            return settings
        return settings.model_copy(update={"height_kind": "ellipsoidal"})

    def _station_rows(self, pool: Pool, listing: Listing) -> dict[str, int]:
        def in_order_of_reading() -> list[str]:
            firsts = pool.readings.take(pool.starts)
            order = np.lexsort((alphabetical_codes(firsts.meter)[0], firsts.time_s))
            return codes(firsts.station[order])[1]

        read = self._recall("read", pool, in_order_of_reading)
        names = dict.fromkeys(chain(read, self.ledger.spans.stations, listing.stations))
        return dict(zip(names, range(len(names)), strict=True))

    def _method(self, pool: Pool) -> Method:
        def with_dials() -> set[str]:
            readings = pool.readings
            return set(readings.meter[np.isfinite(readings.dial_cu) | readings.unit_unknown])

        dial_meters = self._recall("dials", pool, with_dials) | self.ledger.spans.dial_meters
        settings, contents = self.ledger.settings, [s.contents for s in self.library.sources]
        tables = [table for each in contents for table in each.tables]
        loading = [site for each in contents for site in each.loading]

        def make() -> Method:
            key = fingerprint(
                settings.model_dump(include={*CorrectionSettings.model_fields, "reading_unit"}),
                sorted(_calibrations(settings).items()),
                sorted(dial_meters),
                loading,
                [(t.name, t.valid_from_s, t.valid_until_s) for t in tables],
                *(np.r_[t.counter_cu, t.value_mgal, t.factor].tobytes() for t in tables),
            )
            return Method(Calibrator(settings, tables, dial_meters), loading, key)

        return self._recall("method", (settings, self.library.key, dial_meters), make)

    def _reduce_pool(
        self, pool: Pool, sites: Sites, rows: dict[str, int], method: Method
    ) -> tuple[Reduced, Occupations]:
        readings = pool.readings
        numbers, names = self._recall("stations", pool, lambda: codes(readings.station))
        own = sites.take(np.array([rows[name] for name in names], dtype=np.int64))
        corrector = self._recall("corrector", method.key, method.corrector)

        def make() -> tuple[Reduced, Occupations]:
            calibrated = method.calibrator.calibrate(readings)
            used = np.isfinite(calibrated.reading_mgal) & ~readings.rejected
            corrections = corrector.correct(readings, own.take(numbers))
            reduced = Reduced(readings, calibrated, corrections, used)
            return reduced, average(reduced, pool.starts).with_columns(new_run=pool.new_run)

        site_key = [values.tobytes() for values in own.as_dict().values()]
        return self._recall("reduced", (pool, method.key, site_key), make)


def _calibrations(settings: Settings) -> dict[str, object]:
    found = {
        name: own.model_dump(include=_CALIBRATION_KEYS, exclude_defaults=True) | own.driver_options
        for name, own in settings.meters.items()
    }
    return {name: sorted(values.items()) for name, values in found.items() if values}
