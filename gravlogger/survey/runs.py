"""Sorts occupations into runs, and makes of them what the solvers take."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from gravlogger.survey.arrays import Flags, Floats, Integers, alphabetical_codes, changes
from gravlogger.survey.crews import crew_numbers
from gravlogger.survey.meter_kinds import UNCALIBRATED_SCALE_SD
from gravlogger.survey.occupations import Occupations
from gravlogger.survey.settings import Settings
from gravlogger.survey.settings.meters import MeterSettings
from gravlogger.survey.solution import Meter, Observations, Ties

LONGEST_REST_S = 6 * 3600.0


@dataclass(frozen=True)
class Runs:
    number: Integers
    """The run of each occupation. Runs are numbered in order of their start."""
    names: list[str]


def find_runs(occupations: Occupations) -> Runs:
    """The occupations must be in order of time.

    A run ends after a long rest, or where it is marked. One that a field book names goes on after
    a rest, unless the name was plainly used again: in another file, or after other runs.
    """
    meters, meter_names = alphabetical_codes(occupations.meter)
    given, given_names = alphabetical_codes(occupations.run)
    crews = crew_numbers(occupations)
    order = np.lexsort((given, crews, meters))
    places_in_meter = np.argsort(np.lexsort((crews, meters)))[order]
    rested = np.r_[False, _rests_s(occupations, order) > LONGEST_REST_S][: len(order)]
    unnamed = given[order] == (0 if given_names[:1] == [""] else -1)
    used_again = changes(places_in_meter - np.arange(len(order)), occupations.entry[order])
    starts = changes(meters[order], crews[order], given[order]) | occupations.new_run[order]
    starts |= rested & (unnamed | used_again)

    firsts = order[starts]
    number = np.empty(len(order), dtype=np.int64)
    number[order] = np.argsort(np.argsort(firsts))[np.cumsum(starts) - 1]
    counts: Counter[str] = Counter()
    names = []
    for first in np.sort(firsts).tolist():
        meter = meter_names[meters[first]]
        counts[meter] += 1
        names.append(given_names[given[first]] or f"{meter}-{counts[meter]}")
    return Runs(number, names)


def _rests_s(occupations: Occupations, order: Integers) -> Floats:
    return occupations.start_s[order[1:]] - occupations.end_s[order[:-1]]


def make_ties(
    occupations: Occupations,
    runs: Runs,
    stations: Integers,
    kinds: Mapping[str, str],
    settings: Settings,
) -> tuple[Ties, Integers]:
    """The occupations in use as observations, and the occupation that each observation is."""
    order = np.argsort(runs.number, kind="stable")
    in_use = occupations.count[order] > 0
    rows = order[in_use]
    used_runs, run = np.unique(runs.number[rows], return_inverse=True)
    meter, names = alphabetical_codes(occupations.meter)
    observations = Observations.of(
        len(rows),
        meter=meter[rows],
        run=run,
        station=stations[rows],
        correction_mgal=occupations.total_mgal[rows],
        tare=_carried(occupations.tare[order], in_use) & ~changes(run),
        **{name: getattr(occupations, name)[rows] for name in _COPIED},
    )
    meters = [_meter(name, kinds, settings) for name in names]
    return Ties(observations, meters, [runs.names[each] for each in used_runs.tolist()]), rows


_COPIED = ("time_s", "reading_mgal", "sd_mgal", "count", "tide_sd_mgal", "instrument_height_m")


def _carried(tare: Flags, in_use: Flags) -> Flags:
    """A step before an occupation that is not used lies before the next one that is."""
    return np.diff(np.cumsum(tare)[in_use], prepend=0) > 0


def _meter(name: str, kinds: Mapping[str, str], settings: Settings) -> Meter:
    own = settings.meter(name)
    return Meter(name, own.kind or kinds.get(name, ""), own.scale, scale_sd(own))


def scale_sd(meter: MeterSettings) -> float:
    """As set, or else that of a meter that was never calibrated."""
    return UNCALIBRATED_SCALE_SD if meter.scale_sd is None else meter.scale_sd
