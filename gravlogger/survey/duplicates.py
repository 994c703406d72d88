"""Readings that came in more than once."""

import numpy as np

from gravlogger.survey.arrays import Integers, changes, codes
from gravlogger.survey.readings import Readings


def originals(readings: Readings) -> Integers:
    """For each reading, the row that stands for it: its own, unless it is a duplicate.

    A duplicate has the same meter, station, time and value as an earlier row. Rows of two named
    runs are no duplicates, and a row that names its run is kept before one that does not.
    """
    runs, run_names = codes(readings.run)
    unnamed = runs == (run_names.index("") if "" in run_names else -1)
    keys = (
        np.round(readings.meter_value, 7),
        np.round(readings.time_s, 3),
        codes(readings.station)[0],
        codes(readings.meter)[0],
    )
    order = np.lexsort((runs, unnamed, *keys))
    kept = changes(*(key[order] for key in keys)) | (changes(runs[order]) & ~unnamed[order])
    found = np.empty(len(readings), dtype=np.int64)
    found[order] = order[kept][np.cumsum(kept) - 1]
    return found
