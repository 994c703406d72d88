"""A meter's table from counter units to mGal, and which table belongs to which meter."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from math import inf, isnan, nan
from pathlib import PureWindowsPath

import numpy as np
from numpy.typing import ArrayLike

from gravlogger.errors import InputError
from gravlogger.survey.arrays import Floats
from gravlogger.text import first_few

_SERIAL = re.compile(r"(?<![a-z])([gd])[\s_.#-]{0,3}0*(\d{1,4})(?!\d)", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class CalibrationTable:
    meter: str
    """Empty where the table does not say whose it is."""
    source: str
    """The file that it came from."""
    counter_cu: Floats
    """Increasing. The table ends at the last of them."""
    value_mgal: Floats
    factor: Floats
    """mGal per counter unit, from each row up to the next."""
    valid_from_s: float = -inf
    valid_until_s: float = inf

    @property
    def name(self) -> str:
        return f"{self.meter} in {self.source}" if self.meter else self.source

    def to_mgal(self, dial_cu: ArrayLike) -> Floats:
        """value + (dial − counter) × factor, from the last row whose counter is not above the dial.

        This is the maker's own rule (LaCoste & Romberg, Model G and D instruction manual).
        """
        dial = np.asarray(dial_cu, dtype=float)
        first, last = self.counter_cu[[0, -1]]
        if (outside := (dial < first) | (dial > last)).any():
            raise InputError(
                f"the dial value {dial[outside].flat[0]:.10g} lies outside the calibration table "
                f"{self.name}, which runs from {first:g} to {last:g}: "
                "correct the value, or give the meter's full table"
            )
        row = np.searchsorted(self.counter_cu, dial, side="right") - 1
        return np.asarray(self.value_mgal[row] + (dial - self.counter_cu[row]) * self.factor[row])

    def is_valid_at(self, time_s: float) -> bool:
        return isnan(time_s) or self.valid_from_s <= time_s < self.valid_until_s

    def has_rows_of(self, other: "CalibrationTable") -> bool:
        return (
            np.array_equal(self.counter_cu, other.counter_cu)
            and np.array_equal(self.value_mgal, other.value_mgal)
            and np.array_equal(self.factor, other.factor)
        )


def serial_number(text: str) -> str:
    """The LaCoste-Romberg serial number in a text (``G106`` in ``LCR g-106.csv``), or nothing."""
    found = _SERIAL.search(text)
    return found[1].upper() + found[2] if found else ""


def find_table(
    tables: Sequence[CalibrationTable],
    meter_name: str,
    wanted_name: str | None,
    dial_meters: Collection[str],
    time_s: float = nan,
) -> CalibrationTable | None:
    """The table that the settings want, the one named for the meter, or the only candidate.

    A table is the only candidate if it and this meter alone, of the ``dial_meters`` that need a
    table, are left over once the names are matched, and their serial numbers do not differ.
    ``time_s`` chooses between tables of one meter that are valid at different times.
    """
    if wanted_name:
        found = [table for table in tables if _is_called(table, wanted_name)]
        if tables and not found:
            raise InputError(
                f"meters.{meter_name}.table asks for the calibration table '{wanted_name}', but "
                f"there is only {_listed(tables)}: import its file, or name one of these"
            )
    else:
        found = _named_for(tables, meter_name) or _only_candidate(tables, meter_name, dial_meters)
    found = _distinct([table for table in found if table.is_valid_at(time_s)] or found)
    if len(found) > 1:
        raise InputError(
            f"meter {meter_name} has {len(found)} different calibration tables "
            f"({_listed(found)}): keep one, or name its file with meters.{meter_name}.table"
        )
    return found[0] if found else None


def _only_candidate(
    tables: Sequence[CalibrationTable], meter_name: str, dial_meters: Collection[str]
) -> list[CalibrationTable]:
    if {name for name in dial_meters if not _named_for(tables, name)} != {meter_name}:
        return []
    taken = [table for name in dial_meters for table in _named_for(tables, name)]
    free = _distinct(
        [
            table
            for table in tables
            if table not in taken and not (serial_number(table.meter) and serial_number(meter_name))
        ]
    )
    return free if len({_key(table.meter) for table in free}) == 1 else []


def _named_for(tables: Sequence[CalibrationTable], meter_name: str) -> list[CalibrationTable]:
    key = _key(meter_name)
    return [
        table
        for table in tables
        if key and key in (_key(table.meter), serial_number(table.meter)[1:])
    ]


def _is_called(table: CalibrationTable, name: str) -> bool:
    source = PureWindowsPath(table.source)  # It splits at either kind of slash.
    return PureWindowsPath(name).name in (source.name, source.stem) or bool(
        _named_for([table], name) and not PureWindowsPath(name).suffix
    )


def _key(name: str) -> str:
    return serial_number(name) or re.sub(r"[\W_]", "", name).casefold()


def _distinct(tables: Sequence[CalibrationTable]) -> list[CalibrationTable]:
    kept: list[CalibrationTable] = []
    for table in tables:
        if not any(table.has_rows_of(other) for other in kept):
            kept.append(table)
    return kept


def _listed(tables: Sequence[CalibrationTable]) -> str:
    return first_few((table.name for table in tables), 4)
