"""Puts together what the parts of a file hold, in little memory."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gravlogger.survey.contents import Contents
from gravlogger.survey.readings import Readings
from gravlogger.survey.station_list import StationList


def compact_readings(columns: Mapping[str, NDArray[Any]]) -> Readings:
    """A column that is the same throughout takes no memory, and most columns of a file are."""
    count = len(columns["line"])
    return Readings.of(
        count, **{name: each[0] if _is_constant(each) else each for name, each in columns.items()}
    )


def _is_constant(values: NDArray[Any]) -> bool:
    if not len(values):
        return False
    unknown = values.dtype.kind == "f" and np.isnan(values[0])
    return bool((np.isnan(values) if unknown else values == values[0]).all())


def join_contents(parts: Sequence[Contents]) -> Contents:
    return Contents(
        " and ".join(dict.fromkeys(part.taken_for for part in parts if part.taken_for)),
        readings=Readings.join([part.readings for part in parts]),
        meter_kinds={meter: kind for part in parts for meter, kind in part.meter_kinds.items()},
        stations=StationList.join([part.stations for part in parts]),
        tables=[table for part in parts for table in part.tables],
        profile=next((part.profile for part in parts if part.profile), None),
        skipped=[each for part in parts for each in part.skipped],
        remarks=list(dict.fromkeys(each for part in parts for each in part.remarks)),
        advice=[each for part in parts for each in part.advice],
    )
