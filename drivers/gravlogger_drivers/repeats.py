"""How a dump's rows repeat within an occupation, so that they can be read in bulk."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

NUMBER = r"-?\d{1,9}+\.\d{1,15}+"
TIME = r"(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d"
SAME = r"([!-9;-~]++)"
"""Any word, repeated in each row. It holds no colon, since colons separate columns."""
LATITUDE = r"(?!-?0\.0++\s)(-?[1-8]?\d\.\d++)"
LONGITUDE = r"(-?[12]?\d?\d\.\d++)"
"""A typed position that is used, so that the receiver's is not."""
NEARBY = r"(-?\d++\.\d{3}|--)\d*+"
"""A receiver's latitude or longitude, the same to about 100 m."""

_GROUP = re.compile(r"\((?!\?)[^()]*\)")


def measured(
    clock: Sequence[Any], gravity: Any, tide: Any, tilt_x: Any, tilt_y: Any, **more: Any
) -> dict[str, Any]:
    """The fields that change in a Scintrex row whose gravity holds its tide."""
    hour, minute, second = clock
    return {
        "time_s": hour * 3600 + minute * 60 + second,
        "meter_value": gravity,
        "value_mgal": gravity - tide,
        "tide_mgal": tide,
        "cross_level_arcsec": tilt_x,
        "long_level_arcsec": tilt_y,
        **more,
    }


@dataclass(frozen=True)
class Repeats:
    """Rows that differ from the first of their series only in what was measured."""

    fields: Sequence[str]
    """A pattern for each field. What stands in a group is the same in the whole series."""
    separator: str | None
    """None for blanks."""
    columns: Sequence[int]
    """The numbers that `measure` takes. A time with colons counts as three columns."""
    measure: Callable[..., dict[str, Any]]
    """From an array for each column to the fields of the readings that change. `time_s` may be
    off by a constant, and `misfit_mgal`, if given, is by how much a row fails to add up."""

    @cached_property
    def series(self) -> re.Pattern[bytes]:
        """Matches three or more rows, each with its line feed."""
        first = (self.separator or " ++").join(self.fields)
        if self.separator is None:
            first = " *+" + first
        numbers = iter(range(1, len(first)))
        later = _GROUP.sub(lambda _: rf"(?:\{next(numbers)})", first)
        return re.compile(rf"^(?![/#]){first}\n(?:{later}\n){{2,}}+".encode(), re.M)
