"""From what a meter gave to mGal: table, screw and scale factor."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from math import nan

import numpy as np

from gravlogger.errors import InputError
from gravlogger.survey.arrays import Floats, Texts, codes
from gravlogger.survey.calibration import CalibrationTable, find_table
from gravlogger.survey.columns import Columns, column
from gravlogger.survey.readings import Readings
from gravlogger.survey.settings import Settings
from gravlogger.survey.table import format_time


@dataclass(frozen=True, eq=False)
class Calibrated(Columns):
    reading_mgal: Floats = column()
    screw_mgal: Floats = column(0.0)
    """Part of ``reading_mgal``."""
    dial_cu: Floats = column()
    problem: Texts = column("")
    """Why a reading has no value, and what to do."""


@dataclass(frozen=True)
class Calibrator:
    settings: Settings
    tables: Sequence[CalibrationTable]
    dial_meters: Collection[str]
    """Those with dial values, or with values that may be."""

    def table(self, meter: str, time_s: float = nan) -> CalibrationTable | None:
        wanted = self.settings.meter(meter).table
        return find_table(self.tables, meter, wanted, {*self.dial_meters, meter}, time_s)

    def reads_a_dial(self, meter: str) -> bool:
        """Whether there is a table or a factor for this meter's dial."""
        try:
            return bool(self._dial_factor_mgal(meter) or self.table(meter))
        except InputError:
            return True

    def check_dial(self, meter: str, dial_cu: float) -> None:
        """Refuse a value outside the meter's table. Any other fault can be mended afterwards."""
        try:
            table = None if self._dial_factor_mgal(meter) else self.table(meter)
        except InputError:
            return
        if table:
            table.to_mgal(dial_cu)

    def calibrate(self, readings: Readings) -> Calibrated:
        """reading = scale × (table(dial) + screw(dial) + the part that is in mGal already)."""
        numbers, meters = codes(readings.meter)
        if len(meters) == 1:
            return self._calibrate_meter(meters[0], readings)
        rows = np.argsort(numbers, kind="stable")
        groups = np.split(rows, np.cumsum(np.bincount(numbers))[:-1])
        parts = [
            self._calibrate_meter(meter, readings.take(group))
            for meter, group in zip(meters, groups, strict=False)
        ]
        return Calibrated.join(parts).take(np.argsort(rows))

    def _dial_factor_mgal(self, meter: str) -> float | None:
        own = self.settings.meter(meter)
        constant = own.driver_options.get("scale_constant_mgal")
        return own.dial_factor_mgal or (float(constant) if constant else None)

    def _calibrate_meter(self, meter: str, readings: Readings) -> Calibrated:
        own = self.settings.meter(meter)
        dial_cu, value_mgal = readings.dial_cu, readings.value_mgal
        if (unknown := readings.unit_unknown).any():
            unit = self.settings.reading_unit or ("dial" if self.reads_a_dial(meter) else None)
            if unit == "dial":
                dial_cu = np.where(unknown, readings.meter_value, dial_cu)
            else:
                value_mgal = value_mgal + np.where(
                    unknown, readings.meter_value if unit else nan, 0
                )
        problem = np.where(np.isnan(value_mgal) & unknown, _unit_problem(meter), _NO_PROBLEM)
        if np.isnan(dial_cu).all():
            return Calibrated.of(
                len(readings), reading_mgal=own.scale * value_mgal, problem=problem
            )
        screw_mgal = np.zeros(len(readings))
        for period_cu, amplitude_mgal, phase_deg in own.screw:
            angle = 2 * np.pi * dial_cu / period_cu + np.radians(phase_deg)
            screw_mgal += own.scale * np.nan_to_num(amplitude_mgal * np.sin(angle))
        dial_mgal = self._dial_mgal(meter, dial_cu, readings, problem)
        return Calibrated.of(
            len(readings),
            reading_mgal=own.scale * (dial_mgal + value_mgal) + screw_mgal,
            screw_mgal=screw_mgal,
            dial_cu=dial_cu,
            problem=problem,
        )

    def _dial_mgal(self, meter: str, dial_cu: Floats, readings: Readings, problem: Texts) -> Floats:
        """Writes into ``problem`` where there is no answer."""
        left = np.isfinite(dial_cu)
        if factor_mgal := self._dial_factor_mgal(meter):
            return np.where(left, factor_mgal * dial_cu, 0.0)
        dial_mgal = np.where(left, nan, 0.0)
        # A meter's table can change on a date, so each period has its own.
        dates_s = sorted({s for t in self.tables for s in (t.valid_from_s, t.valid_until_s)})
        periods = np.searchsorted(dates_s, readings.time_s, side="right")
        for period in set(periods[left].tolist()):
            rows = np.flatnonzero(left & (periods == period))
            try:
                table = self.table(meter, float(readings.time_s[rows[0]]))
            except InputError as error:
                problem[rows] = str(error)
                continue
            if table is None:
                problem[rows] = missing_table(meter)
                continue
            inside = (dial_cu[rows] >= table.counter_cu[0]) & (
                dial_cu[rows] <= table.counter_cu[-1]
            )
            dial_mgal[rows[inside]] = table.to_mgal(dial_cu[rows[inside]])
            if len(outside := rows[~inside]):
                problem[outside] = _range_problem(table, dial_cu, readings, outside[0])
        return dial_mgal


_NO_PROBLEM = np.array("", dtype=object)


def _unit_problem(meter: str) -> Texts:
    return np.array(
        f"the readings of meter {meter} could be dial or mGal: give its calibration table, or "
        "set reading_unit=mgal",
        dtype=object,
    )


def missing_table(meter: str) -> str:
    """What to tell the user about a dial that has no table."""
    return (
        f"meter {meter} has dial values and no calibration table: give its table's file, or set "
        f"meters.{meter}.table or meters.{meter}.dial_factor_mgal"
    )


def _range_problem(table: CalibrationTable, dial_cu: Floats, readings: Readings, row: int) -> str:
    line = f"line {readings.line[row]}, " if readings.line[row] else ""
    where = f"{line}station {readings.station[row]} at {format_time(readings.time_s[row])}"
    try:
        table.to_mgal(dial_cu[row])
    except InputError as error:
        return f"{where}: {error}"
    return where
