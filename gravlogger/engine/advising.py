"""Gathers the advice of every step between the journal and the anomalies."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from gravlogger.engine.clock_advice import clock_advice
from gravlogger.engine.reviewing import review_of
from gravlogger.engine.terrain import UNREADABLE_MODEL
from gravlogger.survey import station_doubts
from gravlogger.survey.advice import Advice
from gravlogger.survey.calibrating import missing_table
from gravlogger.survey.corrections import UNCORRECTED_SD_MGAL
from gravlogger.survey.table import format_time
from gravlogger.text import counted, first_few

if TYPE_CHECKING:
    from gravlogger.engine.results import Results

_FEWEST_SKIPPED = 10
_SKIPPED_SHARE = 0.01
_OFF_SCALE_IN_TRANSIT = ("askania",)
"""Their drivers skip sound lines between stations."""


def gather_problems(results: Results) -> list[Advice]:
    engine, occupations = results.engine, results.measured.occupations
    problems = [*engine.ledger.damaged, *engine.ledger.setting_problems, *results.measured.problems]
    problems += [
        Advice("file", source.problem) for source in engine.library.sources if source.problem
    ]
    files = {(s.imported.entry.origin, s.entry): f"{s.name}: " for s in engine.library.sources}
    seen = set()
    for row in np.flatnonzero(occupations.problem != ""):
        if (message := occupations.problem[row]) not in seen:
            seen.add(message)
            file = files.get((occupations.origin[row], occupations.entry[row]), "")
            time_s = float(occupations.time_s[row])
            kind = "table" if message == missing_table(occupations.meter[row]) else "dial"
            problems.append(Advice(kind, file + message, occupations.station[row], time_s))
    _, about_terrain = results.terrain
    return problems + [item for item in about_terrain if item.kind == UNREADABLE_MODEL]


def gather_advice(results: Results) -> list[Advice]:
    engine, places = results.engine, results.places
    advice = [
        *results.problems,
        *(item for source in engine.library.sources for item in source.contents.advice),
        *_from_streams(results),
        *results.measured.listing.advice,
        *station_doubts.far_stations(places),
        *station_doubts.copied_heights(places),
        *station_doubts.similar_names(results.measured.places.station.tolist()),
        *station_doubts.missing_positions(places),
        *_about_occupations(results),
        *_about_meters(results),
        *_about_ties(results),
        *_rival_readings(results),
        *clock_advice(engine.ledger),
        *review_of(results).advice,
        *results.terrain[1],
    ]
    return list({(item.kind, item.message): item for item in advice}.values())


def _from_streams(results: Results) -> Iterator[Advice]:
    for stream in results.engine.reception.meter_streams():
        state = stream.state
        yield from (Advice(**doubt) for doubt in state.doubts)
        if state.fault:
            kept = f"{counted(state.count, 'reading')} that it decoded earlier are used"
            yield Advice("driver", f"meter {stream.source}: {state.fault}; {kept}")
        elif state.skipped >= max(_FEWEST_SKIPPED, _SKIPPED_SHARE * state.count) and not (
            state.count and state.driver in _OFF_SCALE_IN_TRANSIT
        ):
            yield Advice(
                "link",
                f"{counted(state.skipped, 'line')} from meter {stream.source} could not be "
                f"read, against {state.count:,} that could. The last: {state.skip_reason}. "
                "Check the cable and the baud rate; the raw table has every line",
            )


def _about_occupations(results: Results) -> Iterator[Advice]:
    measured = results.measured
    occupations = measured.occupations
    lacking = (occupations.tide_sd_mgal > UNCORRECTED_SD_MGAL / 2) & (occupations.count > 0)
    if lacking.any():
        remedy = (
            "the file has none: leave the setting tide at its default"
            if measured.settings.tide == "file"
            else "no position is known: give a station list, or set position=LAT,LON"
        )
        message = (
            f"no tide is taken out of {counted(int(lacking.sum()), 'occupation')}, which leaves "
            f"up to 0.2 mGal in each, because {remedy}"
        )
        yield Advice("tide", message)
    by_eye = {(s.origin, s.first, s.meter): s for s in results.engine.ledger.spans.all if s.values}
    for row in np.flatnonzero(occupations.left_out > 0) if by_eye else ():
        span = by_eye.get((occupations.origin[row], occupations.entry[row], occupations.meter[row]))
        if span and occupations.count[row] and occupations.left_out[row] > len(span.values):
            message = (
                f"station {span.station} has a reading by eye, so what meter {span.meter} sent "
                f"there is not used: if that was not meant, undo entry {span.values[0][0]}"
            )
            yield Advice("by_eye", message, span.station, float(occupations.time_s[row]))
    empty = (occupations.count == 0) & ~occupations.rejected & (occupations.problem == "")
    for row in np.flatnonzero(empty):
        station, meter = occupations.station[row], occupations.meter[row]
        message = (
            f"station {station} was closed with no usable reading of meter {meter}: check the "
            "link and the raw lines, and occupy it again"
        )
        yield Advice("link", message, station, float(occupations.time_s[row]))


def _rival_readings(results: Results) -> Iterator[Advice]:
    """A file that was corrected and imported again brings a second version of a reading."""
    readings = results.measured.pool.readings
    at_once = np.flatnonzero((np.diff(readings.time_s) == 0) & (np.diff(readings.entry) != 0))
    one, other = readings.take(at_once), readings.take(at_once + 1)
    differ = (one.meter_value != other.meter_value) | (one.station != other.station)
    rivals = np.flatnonzero(differ & (one.meter == other.meter) & ~(one.rejected | other.rejected))
    if len(rivals):
        row = rivals[0]
        versions = (f"{each.meter_value[row]:.10g} at {each.station[row]}" for each in (one, other))
        yield Advice(
            "duplicate",
            f"{counted(len(rivals), 'reading')} of meter {one.meter[row]} came in two versions, "
            f"such as {' and '.join(versions)} for {format_time(one.time_s[row])}, and both are "
            "used: if a file was corrected, undo its earlier import (see the files table)",
            one.station[row],
            float(one.time_s[row]),
        )


def _about_ties(results: Results) -> Iterator[Advice]:
    places = results.places
    read = np.bincount(results.problem.ties.observations.station, minlength=len(places)) > 0
    untied = places.station[read & (results.solution.stations.state == "untied")].tolist()
    if untied and results.settings.method == "loop":  # The network names its own.
        yield Advice(
            "untied",
            f"no loop leads from a base to {counted(len(untied), 'station')}, so there is no value "
            f"for {first_few(untied)}. Read one of them in a run with a tied station, or give "
            "its gravity",
            untied[0],
        )
    if untied and (unread := places.station[places.base & ~read].tolist()):
        message = f"no reading is at the base {first_few(unread)}: check how its name is spelled"
        yield Advice("untied", message, unread[0])


def _about_meters(results: Results) -> Iterator[Advice]:
    measured = results.measured
    read = [meter.name for meter in results.problem.ties.meters]
    for name, own in measured.settings.meters.items():
        if read and name not in read and not (own.port or own.kind):
            message = f"the settings of meter {name} apply to no reading: the meters are "
            yield Advice("settings", message + ", ".join(read))
    by_eye = {span.meter for span in results.engine.ledger.spans.all if span.values}
    for meter in sorted(by_eye):
        known = (
            measured.method.calibrator.reads_a_dial(meter)
            or measured.settings.meter(meter).scale != 1
        )
        if not known and measured.settings.reading_unit != "mgal":
            yield Advice(
                "dial",
                f"the readings of meter {meter} are taken as mGal, because it has no table: import "
                f"its table, set meters.{meter}.dial_factor_mgal, or set reading_unit=mgal",
            )
