"""The readings of an occupation that the operator opened, and their mean."""

from dataclasses import dataclass, replace
from math import nan

import numpy as np

from gravlogger.engine.clock import Offset, offset_s
from gravlogger.engine.spans import Span
from gravlogger.engine.stream import Stream
from gravlogger.survey.arrays import Flags, Floats, Integers
from gravlogger.survey.calibrating import Calibrator
from gravlogger.survey.checks.streams import FEEDBACK_END_SHARE, longest_gap_s, moved_at_s
from gravlogger.survey.corrections import Corrector, Sites
from gravlogger.survey.occupations import Occupations, Reduced, average
from gravlogger.survey.readings import Readings
from gravlogger.survey.settling import Settling, settle

Offsets = tuple[Offset, ...] | list[Offset]
_BY_EYE = -1
"""The index of a reading that is an entry of its own."""


@dataclass(frozen=True)
class Part:
    """A span is one occupation, or two where the meter's range was reset in it."""

    reduced: Reduced
    settling: Settling | None
    """Nothing for readings by eye."""


@dataclass(frozen=True)
class SpanReader:
    span: Span
    stream: Stream | None
    site: Sites
    offsets: Offsets
    calibrator: Calibrator
    corrector: Corrector

    @property
    def opened_s(self) -> float:
        return float(self._utc_s(np.array([self.span.first]), self.span.opened_s)[0])

    def parts(self, first: int = 0) -> list[Part]:
        """``first`` leaves out the entries before it."""
        span = self.span
        streamed = Readings.of(0)
        if self.stream and not self.stream.state.names_stations:
            streamed = self.stream.readings(max(span.first, first), span.last)
        if span.values:
            # What the operator reads and enters counts before what the port may be sending.
            both = Reduced.join([self.reduce(self.by_eye()), self.reduce(streamed).unused()])
            return [Part(both.take(np.argsort(both.readings.entry, kind="stable")), None)]
        reduced = self.reduce(streamed)
        cuts = np.flatnonzero(reduced.readings.tare[1:]) + 1
        return [
            self._settled(reduced.take(rows)) for rows in np.split(np.arange(len(streamed)), cuts)
        ]

    def occupations(self, tare_before: bool) -> Occupations:
        span = self.span
        ends_s = self._utc_s(np.array([span.first, span.last]), [span.opened_s, span.closed_s])
        parts = [part for part in self.parts() if len(part.reduced.readings)]
        found = [self.mean(part, ends_s if len(parts) == 1 else None) for part in parts]
        if not found:
            if self.stream and self.stream.state.names_stations:
                return Occupations.of(0)
            found = [Occupations.of(1, time_s=ends_s.mean(), start_s=ends_s[0], end_s=ends_s[1])]
        occupations = Occupations.join(found)
        first = np.arange(len(occupations)) == 0
        return occupations.with_columns(
            meter=span.meter,
            station=span.station,
            tare=occupations.tare | (first & (span.tare or tare_before)),
            new_run=first & span.new_run,
            rejected=occupations.rejected | span.rejected,
            operator=span.operator,
            origin=span.origin,
            entry=span.first,
            opened=True,
        )

    def mean(self, part: Part, ends_s: Floats | None = None) -> Occupations:
        """``ends_s`` holds the times of the open and the close, if the part fills the span."""
        reduced, readings = part.reduced, part.reduced.readings
        occupation = average(reduced, np.zeros(1, dtype=np.int64))
        if part.settling is None:
            return occupation
        # A shift moves arrivals too, and is the way to mend a meter's own clock.
        shift_s = self.span.shift_s * (readings.time_s[0] != readings.arrival_s[0])
        opened_s, closed_s = readings.arrival_s[[0, -1]] if ends_s is None else ends_s
        if self.stream and self.stream.state.uses_operator_dial and reduced.used.any():
            feedback_mgal = readings.value_mgal[reduced.used].mean()  # With a dial, or with none.
            occupation = occupation.with_columns(feedback_mgal=feedback_mgal)
        return occupation.with_columns(
            sd_mgal=part.settling.sd_mgal,
            settled=part.settling.settled,
            clock_lag_s=occupation.clock_lag_s - shift_s,
            gap_s=longest_gap_s(readings.arrival_s, opened_s, closed_s),
            moved_s=self._moved_s(reduced),
        )

    def _moved_s(self, reduced: Reduced) -> float:
        # A new dial value can change the reading, if the one before it was mistyped.
        dialled = self.span.dials[-1][0] if self.span.dials else 0
        watched = (reduced.readings.entry > dialled) & ~reduced.readings.rejected
        watched &= np.isfinite(reduced.corrected_mgal)
        readings, decoder = reduced.readings.take(watched), self.stream and self.stream.decoder
        range_mgal = (decoder and decoder.driver.feedback_range_mgal) or nan
        return moved_at_s(
            readings.time_s,
            reduced.corrected_mgal[watched],
            np.hypot(readings.long_level_arcsec, readings.cross_level_arcsec),
            np.abs(readings.value_mgal) > FEEDBACK_END_SHARE * range_mgal,
        )

    def reduce(self, received: Readings) -> Reduced:
        """Every reading that has a value and is not rejected is marked as used."""
        span = self.span
        arrival_s = self._utc_s(received.entry, received.arrival_s)
        dial_cu, lacks_dial = self._dial_cu(received)
        height_m = span.instrument_height_m
        readings = received.with_columns(
            meter=span.meter,
            station=span.station,
            time_s=np.where(np.isnan(received.time_s), arrival_s, received.time_s + span.shift_s),
            arrival_s=arrival_s,
            dial_cu=dial_cu,
            instrument_height_m=received.instrument_height_m if height_m is None else height_m,
            rejected=self._verdicts(received, rejected=True) | span.rejected,
        )
        calibrated = self.calibrator.calibrate(readings)
        if lacks_dial.any():
            problem = f"no dial value was entered for meter {span.meter} at station {span.station}"
            calibrated = calibrated.with_columns(
                reading_mgal=np.where(lacks_dial, nan, calibrated.reading_mgal),
                problem=f"{problem}: give it with 'gravlogger edit dial'"
                if lacks_dial.all()
                else "",
            )
        sites = self.site.take(np.zeros(len(readings), dtype=np.int64))
        used = np.isfinite(calibrated.reading_mgal) & ~readings.rejected
        return Reduced(readings, calibrated, self.corrector.correct(readings, sites), used)

    def _utc_s(self, entries: Integers, system_s: object) -> Floats:
        added_s = offset_s(self.offsets, entries) + self.span.shift_s
        return np.asarray(np.asarray(system_s, dtype=float) + added_s)

    def by_eye(self) -> Readings:
        entries, times_s, values = zip(*self.span.values, strict=True)
        dial = self.calibrator.reads_a_dial(self.span.meter)
        return Readings.of(
            len(values),
            meter_value=values,
            value_mgal=0.0 if dial else values,
            dial_cu=values if dial else nan,
            arrival_s=times_s,
            origin=self.span.origin,
            entry=entries,
            index=_BY_EYE,
        )

    def _dial_cu(self, received: Readings) -> tuple[Floats, Flags]:
        """The dial of each reading, and which readings need one and have none."""
        span = self.span
        needed = np.isnan(received.dial_cu) & (received.index != _BY_EYE)
        if not (self.stream and self.stream.state.uses_operator_dial and needed.any()):
            return received.dial_cu, np.zeros(len(received), dtype=bool)
        if span.dials:
            entries, values = zip(*span.dials, strict=True)
            which = np.searchsorted(entries, received.entry) - 1
            # Readings before the first entry were taken while the dial was being turned, unless
            # the operator entered it only after the last of them.
            before = values[0] if which.max() < 0 else nan
            dial_cu = np.array([*values, before])[which]
        else:
            dial_cu = np.full(len(received), nan if span.dial_cu is None else span.dial_cu)
        dial_cu = np.where(needed, dial_cu, received.dial_cu)
        return dial_cu, needed & np.isnan(dial_cu) & (span.meter in self.calibrator.dial_meters)

    def _verdicts(self, readings: Readings, *, rejected: bool) -> Flags:
        found = np.zeros(len(readings), dtype=bool)
        for entry, indexes, verdict in self.span.verdicts:
            rows = readings.entry == entry
            if indexes is not None:
                rows &= np.isin(readings.index, indexes)
            found[rows] = verdict == rejected
        return found

    def _settled(self, reduced: Reduced) -> Part:
        readings = reduced.readings
        settling = settle(readings.time_s, np.where(reduced.used, reduced.corrected_mgal, nan))
        used = settling.used | (reduced.used & self._verdicts(readings, rejected=False))
        return Part(replace(reduced, used=used), settling)
