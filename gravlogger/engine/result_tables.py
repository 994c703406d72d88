"""The solution as the tables that users see."""

from collections.abc import Sequence

import numpy as np

from gravlogger.engine.solving import Problem
from gravlogger.survey.advice import Advice
from gravlogger.survey.arrays import Floats, Texts, changes, texts
from gravlogger.survey.runs import scale_sd
from gravlogger.survey.solution import ObservationValues, Solution
from gravlogger.survey.table import Table, as_utc

_OCCUPATION_COLUMNS = (
    *("scatter_mgal", "loading_mgal", "pressure_mgal", "pole_mgal", "instrument_height_mgal"),
    *("instrument_height_m", "dial_cu", "long_level_arcsec", "cross_level_arcsec", "operator"),
)


def station_extras(problem: Problem, solution: Solution) -> Table:
    places, observations = problem.places, problem.ties.observations
    last_s = np.full(len(places), np.nan)
    np.fmax.at(last_s, observations.station, observations.time_s)
    known_mgal = problem.measured.places.gravity_mgal[problem.place_rows]
    return Table(
        {
            "base": places.base,
            "known_gravity_mgal": known_mgal,
            "measured_less_known_mgal": solution.stations.gravity_mgal - known_mgal,
            "occupations": np.bincount(observations.station, minlength=len(places)),
            "last_read_utc": as_utc(last_s),
        }
    )


def occupations(problem: Problem, solution: Solution) -> Table:
    found = problem.measured.occupations
    values = occupation_values(problem, solution)
    marks = {
        "rejected": found.rejected,
        "empty": (found.count == 0) & ~found.rejected,
        "unsettled": ~found.settled & (found.count > 0),
        "tare": found.tare,
    }
    flags = np.array(values.flags)
    for word, marked in marks.items():
        flags[marked] = [_together([each, word]) for each in flags[marked]]
    return Table(
        {
            "meter": found.meter,
            "station": found.station,
            "run": texts(problem.runs.names)[problem.runs.number],
            "time_utc": as_utc(found.time_s),
            "reading_mgal": found.reading_mgal,
            "tide_mgal": found.tide_mgal,
            "drift_mgal": values.drift_mgal,
            "gravity_mgal": values.gravity_mgal,
            "residual_mgal": values.residual_mgal,
            "flags": flags,
            "occupation": np.arange(1, len(found) + 1),
            "start_utc": as_utc(found.start_s),
            "end_utc": as_utc(found.end_s),
            "readings": found.count,
            "left_out": found.left_out,
            "sd_mgal": found.sd_mgal,
            "residual_sd_mgal": values.residual_sd_mgal,
            "redundancy": values.redundancy,
            **{name: getattr(found, name) for name in _OCCUPATION_COLUMNS},
            "journal_origin": found.origin,
            "journal_entry": np.where(found.opened, found.entry, 0),
        }
    )


def occupation_values(problem: Problem, solution: Solution) -> ObservationValues:
    """A row for each occupation, used or not."""
    values = solution.observations
    if problem.adjusts_readings and len(values):
        starts = np.flatnonzero(changes(problem.by_reading[1]))
        counts = np.diff(np.r_[starts, len(values)])

        def mean(each: Floats) -> Floats:
            return np.asarray(np.add.reduceat(each, starts) / counts)

        def words(flags: Texts) -> Texts:
            joined = np.add.reduceat(flags + " ", starts)
            return texts(_together(text.split()) for text in joined)

        columns = values.as_dict().items()
        values = ObservationValues.of(
            len(starts), **{name: words(v) if name == "flags" else mean(v) for name, v in columns}
        )
    rows = np.full(len(problem.measured.occupations), len(values))
    rows[problem.tie_rows] = np.arange(len(values))
    return ObservationValues.join([values, ObservationValues.of(1)]).take(rows)


def _together(words: Sequence[str]) -> str:
    return " ".join(dict.fromkeys(" ".join(words).split()))


def loops(problem: Problem) -> Table:
    found, ties = problem.loops, problem.ties
    found = found.take(np.argsort(problem.tie_rows[found.first], kind="stable"))
    first, last = (ties.observations.take(rows) for rows in (found.first, found.last))
    return Table(
        {
            "meter": texts(meter.name for meter in ties.meters)[first.meter],
            "run": texts(ties.runs)[first.run],
            "from_station": problem.places.station[first.station],
            "to_station": problem.places.station[last.station],
            "start_utc": as_utc(first.time_s),
            "end_utc": as_utc(last.time_s),
            "misclosure_mgal": found.misclosure_mgal,
            "drift_mgal_per_h": found.drift_mgal_per_h,
            "misclosure_sd_mgal": found.misclosure_sd_mgal,
            "occupations": found.last - found.first - 1,
        }
    )


def meters(problem: Problem, solution: Solution) -> Table:
    read, settings = problem.ties.meters, problem.measured.settings
    names = [meter.name for meter in read]
    waiting = {
        name: own
        for name, own in sorted(settings.meters.items())
        if name not in names
        and (own.port or own.kind)
        and own.kind not in problem.measured.pool.kinds.values()
    }
    unread = solution.meters.of(
        len(waiting),
        scale=[own.scale for own in waiting.values()],
        scale_sd=[scale_sd(own) for own in waiting.values()],
    )
    return Table(
        {
            "meter": texts([*names, *waiting]),
            "kind": texts(
                [*(meter.kind for meter in read), *(own.kind for own in waiting.values())]
            ),
            **solution.meters.join([solution.meters, unread]).as_dict(),
        }
    )


def advice(items: Sequence[Advice]) -> Table:
    return Table(
        {
            "time_utc": as_utc([item.time_s for item in items]),
            "station": texts(item.station for item in items),
            "kind": texts(item.kind for item in items),
            "message": texts(item.message for item in items),
        }
    )


def statistics(problem: Problem, solution: Solution) -> Table:
    relative_to = problem.relative_to
    figures = {
        "method": problem.measured.settings.method,
        "relative_to": "" if relative_to is None else problem.places.station[relative_to],
        "height_kind": problem.measured.settings.height_kind,
        "runs": len(problem.ties.runs),
        **solution.statistics,
    }
    values = (f"{each:.6g}" if isinstance(each, float) else str(each) for each in figures.values())
    return Table({"name": texts(figures), "value": texts(values)})


def plan(problem: Problem) -> Table:
    """The listed stations, in the order of their lists."""
    measured = problem.measured
    rows = np.array([measured.rows[name] for name in measured.listing.stations], dtype=np.int64)
    places = measured.places.take(rows)
    done = np.zeros(len(measured.places), dtype=bool)
    done[problem.place_rows[problem.ties.observations.station]] = True
    columns = ("station", "latitude", "longitude", "height_m", "base", "planned")
    return Table({**{name: getattr(places, name) for name in columns}, "read": done[rows]})
