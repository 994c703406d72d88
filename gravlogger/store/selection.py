"""Finds the journal entries behind a reading, an occupation, a run or a file.

An edit points at entries, because the rows of the results come and go.
"""

from collections import defaultdict
from typing import Any

import numpy as np
from sqlalchemy import column

from gravlogger.errors import InputError
from gravlogger.store.reader import Reader
from gravlogger.survey.table import Table, as_seconds, format_time

Selection = dict[str, Any]
"""The ``targets`` and ``about`` of an ``amend`` action."""
_SAME_TIME_S = 1.0


def occupation(survey: Reader, number: int, *, for_dial: bool = False) -> Selection:
    """A negative number counts from the last."""
    everything = _table(survey, "occupations")
    count = everything.row_count
    if not 1 <= abs(number) <= count:
        raise InputError(f"there is no occupation {number}: the occupations table has {count}")
    found = everything.take([number - 1 if number > 0 else number])
    if for_dial and not found["journal_entry"][0] and np.isnan(found["dial_cu"][0]):
        raise InputError(f"occupation {number} has no dial value to correct: its rows are in mGal")
    when = format_time(as_seconds(found["time_utc"])[0])
    return _occupations(survey, found, f"the occupation of {found['station'][0]} at {when}")


def run(survey: Reader, name: str, meter: str | None) -> Selection:
    found = _table(survey, "occupations", column("run") == name, *_of_meter(meter))
    if not found.row_count:
        raise InputError(f"there is no run '{name}': see the occupations table")
    if len(meters := sorted(set(found["meter"]))) > 1:
        raise InputError(f"{', '.join(meters)} each have a run '{name}': name the meter")
    return _occupations(survey, found, f"run {name} of {meters[0]}")


def file(survey: Reader, name: str, meter: str | None) -> Selection:
    found = _table(survey, "files", column("file") == name, column("readings") > 0).rows()
    if not found:
        raise InputError(f"no imported file '{name}' has readings: see the files table")
    targets = [
        {"origin": row["journal_origin"], "entry": row["journal_entry"], "meter": meter}
        for row in found
    ]
    return {"targets": targets, "about": f"the readings in {name}"}


def reading(survey: Reader, time_s: float, meter: str | None) -> Selection:
    near = column("time_utc").between(_second(time_s - 1), _second(time_s + 2))
    found = _table(survey, "readings", near, *_of_meter(meter))
    apart_s = np.abs(as_seconds(found["time_utc"]) - time_s)
    found = found.take(apart_s == min(apart_s.min(initial=np.inf), _SAME_TIME_S))
    if not found.row_count:
        raise InputError(f"there is no reading at {format_time(time_s)}: see the readings table")
    if len(meters := sorted(set(found["meter"]))) > 1:
        raise InputError(f"{', '.join(meters)} each have a reading at that time: name the meter")
    return readings(found)


def readings(found: Table) -> Selection:
    """For rows of the readings table."""
    what = "the reading" if found.row_count == 1 else f"{found.row_count} readings"
    when = format_time(as_seconds(found["time_utc"])[0])
    return {"targets": _targets(found), "about": f"{what} of {found['meter'][0]} at {when}"}


def readings_of(survey: Reader, occupations: Table) -> Table:
    """The readings of some rows of the occupations table, which are all one meter's."""
    first_s, last_s = (as_seconds(occupations[name]) for name in ("start_utc", "end_utc"))
    during = column("time_utc").between(_second(first_s.min()), _second(last_s.max() + 1))
    found = _table(survey, "readings", during, *_of_meter(occupations["meter"][0]))
    time_s, wanted = as_seconds(found["time_utc"]), np.zeros(found.row_count, dtype=bool)
    for station, start_s, end_s in zip(occupations["station"], first_s, last_s, strict=True):
        wanted |= (found["station"] == station) & (time_s >= start_s) & (time_s <= end_s)
    return found.take(wanted)


def _occupations(survey: Reader, found: Table, about: str) -> Selection:
    opened = found["journal_entry"] > 0
    targets = [
        {"origin": row["journal_origin"], "entry": row["journal_entry"], "meter": row["meter"]}
        for row in found.take(opened).rows()
    ]
    if not opened.all():
        targets += _targets(readings_of(survey, found.take(~opened)))
    return {"targets": targets, "about": about}


def _targets(found: Table) -> list[dict[str, Any]]:
    indexes = defaultdict(list)
    columns = (found[f"journal_{name}"].tolist() for name in ("origin", "entry", "index"))
    for origin, entry, index in zip(*columns, strict=True):
        indexes[origin, entry].append(index)
    return [
        {"origin": origin, "entry": entry, "indexes": own}
        for (origin, entry), own in indexes.items()
    ]


def _second(time_s: float) -> str:
    """Sorts before every stored time within that second."""
    return str(np.datetime64(int(np.floor(time_s)), "s"))


def _of_meter(meter: str | None) -> list[Any]:
    return [] if meter is None else [column("meter") == meter]


def _table(survey: Reader, name: str, *conditions: Any) -> Table:
    if (found := survey.table(name, *conditions)) is None:
        raise InputError(f"{survey.path} has no {name} yet")
    return found
