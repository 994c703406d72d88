"""Calibration tables: rows of counter reading, value in mGal and perhaps the interval's factor.

Such a table often has no header, so it is known by its numbers, which rise at a steady rate. The
same test picks the separator and the decimal mark.
"""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from math import inf, isnan, nan
from pathlib import PureWindowsPath

import numpy as np

from gravlogger.errors import InputError
from gravlogger.files import limits, times
from gravlogger.files.sheets import units
from gravlogger.files.sheets.delimited import BLANKS
from gravlogger.files.sheets.numbers import MISSING, Mark, number_and_unit
from gravlogger.files.sheets.sheet import Row, Sheet
from gravlogger.survey.advice import Advice
from gravlogger.survey.arrays import Floats
from gravlogger.survey.calibration import CalibrationTable, serial_number
from gravlogger.survey.contents import Contents

_GAP_MGAL = 0.02
"""Good tables continue within 0.01 mGal, the last digit of their values."""
_BEND_MGAL = 0.06
"""Without factors, a row is checked against the slope of the interval before."""
_LEAST_STEP_CU = 1e-6
_END_MARKS = ([88888.0], [99999.0])
_MARKS: tuple[Mark, ...] = (".", ",")
_ROLES = {
    "factor": "fa[ck]t|interval|slope|per|/",
    "value": "gal|^val|wert|grav[^m]*$",
    "counter": "count|read|dial|cu|skt|z[aä]hl",
    "meter": "meter|instr|serial",
}
_ENTRY_ROLES = ("counter", "value", "factor")
_NAMING = re.compile(r"\W*(?:(?:gravi)?meter(?:[ _]?(?:id|name))?\s*[:=\t]\s*)([^\t]+)", re.I)
_VALIDITY = re.compile(r"\W*(?:(star|valid.?from)|end|valid.?(?:to|until))\D{0,10}(\d.*)", re.I)

_Entry = tuple[int, float, float, float]
"""Line, counter, value and factor."""


@dataclass
class _Draft:
    meter: str = ""
    valid_from_s: float = -inf
    valid_until_s: float = inf
    mgal_per_unit: float = 1.0
    rows: list[_Entry] = field(default_factory=list)
    beside: list[_Entry] = field(default_factory=list)
    """The maker prints the second half of a table to the right of the first."""
    faults: list[int] = field(default_factory=list)

    def columns(self) -> Floats:
        table = np.array(self.rows + self.beside).reshape(-1, 4)
        falling = len(table) > 1 and (np.diff(table[:, 1]) < 0).all()
        line, counter, value, factor = (table[::-1] if falling else table).T
        if np.isnan(value).all():
            value = np.append(0, np.cumsum(np.diff(counter) * factor[:-1]))[: len(line)]
            value += counter[:1] * factor[:1]
        return np.array([line, counter, value * self.mgal_per_unit, factor * self.mgal_per_unit])


def read_calibration_tables(sheets: Sequence[Sheet]) -> Contents | None:
    """Nothing, if no way of splitting the file shows a table."""
    choices = [(sheet, mark) for sheet in sheets for mark in _MARKS]
    scores = [sum(map(_steady_steps, _drafts(sheet, sheet.head, mark))) for sheet, mark in choices]
    if max(scores) < 2:
        return None
    sheet, mark = choices[scores.index(max(scores))]
    contents = Contents("calibration table")
    for draft in _drafts(sheet, sheet.rows(), mark):
        contents.tables.append(_table(sheet, draft, contents))
    if len(contents.tables) > 1:
        contents.taken_for = f"{len(contents.tables)} calibration tables"
    else:
        (table,) = contents.tables
        named = serial_number(sheet.title) or serial_number(PureWindowsPath(sheet.file).stem)
        contents.tables = [replace(table, meter=table.meter or named)]
    if names := [table.meter for table in contents.tables if table.meter]:
        contents.remarks.append(f"for {', '.join(dict.fromkeys(names))}")
    return contents


def _steady_steps(draft: _Draft) -> int:
    """Counts a step once if the value rises at the usual rate, and again if the factor agrees."""
    _, counter, value, factor = draft.columns()
    rising = (np.diff(counter) > _LEAST_STEP_CU) & (np.diff(value) > 0) & (counter[:-1] >= 0)
    if not rising.any():
        return 0
    slope = np.diff(value)[rising] / np.diff(counter)[rising]
    usual = np.median(slope)
    steady = (np.abs(slope - usual) < 0.05 * usual) & (0.001 < usual < 100)
    agrees = np.abs(factor[:-1][rising] - slope) < 0.01 * slope
    contradicted = np.isfinite(factor[:-1]).any() and not agrees.any()
    if contradicted or 2 * steady.sum() < len(rising) + len(draft.faults):
        return 0
    return int(steady.sum() + agrees.sum())


def _drafts(sheet: Sheet, rows: Iterable[Row], mark: Mark) -> list[_Draft]:
    parser = _Parser(mark)
    for line, cells in rows:
        if sheet.separator == BLANKS:
            cells = cells[0].partition(" #")[0].split()
        parser.take(line, cells)
        if parser.count > limits.CALIBRATION_ROWS:
            raise InputError(
                f"{sheet.at(line)}: a file may hold calibration tables up to a limit of "
                f"{limits.CALIBRATION_ROWS:,} rows: check that this is the right file"
            )
    return parser.drafts


class _Parser:
    """A table starts at another meter's name, or where the counter starts again after text."""

    def __init__(self, mark: Mark) -> None:
        self.drafts: list[_Draft] = []
        self.count = 0
        self._mark = mark
        self._next = _Draft()
        self._after_text = False
        self._roles: dict[str, int] = {}

    def take(self, line: int, cells: list[str]) -> None:
        filled = [cell for cell in cells if not MISSING.fullmatch(cell.strip())]
        numbers = [self._number(cell) for cell in filled]
        if not filled:
            return
        is_comment = filled[0].lstrip().startswith("#")
        if self._roles and not is_comment and np.isfinite(numbers).sum() >= 2:
            self._take_by_role(line, cells)
        elif np.isfinite(numbers[:2]).sum() == 2:
            self._take_by_position(line, filled, numbers)
        elif (
            re.fullmatch(r"[^\W\d]\S*", filled[0].strip()) and np.isfinite(numbers[1:3]).sum() == 2
        ):
            self._next.meter = filled[0].strip()
            self._take_by_position(line, filled[1:], numbers[1:])
        elif self.drafts and numbers not in _END_MARKS and re.match(r"\s*\d[\d.,]*\w*$", filled[0]):
            self.drafts[-1].faults.append(line)
        else:
            self._take_text(cells, [cell.strip() for cell in filled])

    def _number(self, cell: str) -> float:
        with suppress(ValueError):
            value, unit = number_and_unit(cell, self._mark)
            if units.unit_key(unit) in ("", "mgal", "cu") and abs(value) < 1e9:
                return value
        return nan

    def _take_by_role(self, line: int, cells: list[str]) -> None:
        given = {role: cells[at] for role, at in self._roles.items() if at < len(cells)}
        self._next.meter = given.pop("meter", "").strip() or self._next.meter
        counter, value, factor = (self._number(given.get(role, "")) for role in _ENTRY_ROLES)
        lacking = isnan(counter) or (isnan(value) and "value" in self._roles)
        mistyped = isnan(factor) and not MISSING.fullmatch(given.get("factor", "").strip())
        self._add((line, counter, value, factor), lacking or mistyped)

    def _take_by_position(self, line: int, cells: list[str], numbers: list[float]) -> None:
        counter, value, third, *rest = numbers + [nan] * 4
        if len(numbers) == 4 and third > max(counter, 10):
            self._add((line, counter, value, nan)).beside.append((line, third, rest[0], nan))
        elif len(numbers) in (5, 6) and rest[0] > counter and rest[1] > value:
            self._add((line, counter, value, third)).beside.append(
                (line, rest[0], rest[1], rest[2])
            )
        else:
            mistyped = isnan(third) and bool(re.search(r"\d[.,]\w", "".join(cells[2:3])))
            self._add((line, counter, value, third), mistyped)

    def _add(self, entry: _Entry, faulty: bool = False) -> _Draft:
        last = self.drafts[-1] if self.drafts else None
        if (
            last is None
            or self._next.meter not in ("", last.meter)
            or (self._after_text and last.rows and entry[1] <= last.rows[-1][1])
        ):
            self.drafts.append(last := self._next)
        self._next, self._after_text = _Draft(mgal_per_unit=last.mgal_per_unit), False
        self.count += 1
        if faulty:
            last.faults.append(entry[0])
        else:
            last.rows.append(entry)
        return last

    def _take_text(self, cells: list[str], words: list[str]) -> None:
        self._after_text, text = True, "\t".join(words)
        if self._take_header(cells):
            return
        if found := _VALIDITY.match(text):
            day, clock_s, _ = times.split_time(found[2])
            if len(meanings := set(times.date_meanings(day).values())) == 1:
                moment_s = meanings.pop() + float(np.nan_to_num(clock_s))
                setattr(self._next, "valid_from_s" if found[1] else "valid_until_s", moment_s)
        elif serial := serial_number(text.replace("\t", " ")):
            self._next.meter = serial
        elif found := _NAMING.fullmatch(text):
            self._next.meter = found[1]
        elif found := re.fullmatch(r"[#\s]*([^\W\d]+[-_]?\d+\w*)", text):
            self._next.meter = self._next.meter or found[1]

    def _take_header(self, cells: list[str]) -> bool:
        roles = [
            next((role for role, sign in _ROLES.items() if re.search(sign, cell, re.I)), "")
            for cell in cells
        ]
        for cell, role in zip(cells, roles, strict=True):
            if role == "value" and {"ugal", "microgal"} & set(units.words_of(cell)):
                self._next.mgal_per_unit = units.GRAVITY["ugal"]
        named = all(role or not cell.strip() for cell, role in zip(cells, roles, strict=True))
        if (
            named
            and roles.count("counter") == 1
            and 1 <= roles.count("value") + roles.count("factor") <= 2
        ):
            self._roles = {role: roles.index(role) for role in roles if role}
            return True
        return False


def _table(sheet: Sheet, draft: _Draft, contents: Contents) -> CalibrationTable:
    line, counter, value, factor = draft.columns()
    if draft.faults or len(line) < 2:
        raise InputError(
            f"{sheet.at(int([*draft.faults, *line][0]))}: a calibration table needs two rows or "
            "more, each a counter reading, its value in mGal and perhaps a factor: correct the row"
        )
    step = np.diff(counter)
    if not (rising := (step > _LEAST_STEP_CU) & np.isfinite(value[1:])).all():
        raise InputError(
            f"{sheet.at(int(line[1:][~rising][0]))}: the counter reading does not rise, or has no "
            "value: correct it, or put the meter's name above it if a new table starts here"
        )
    slope = np.diff(value) / step
    stated = np.isfinite(factor[:-1])
    gap_mgal = (slope - np.where(stated, factor[:-1], np.append(slope[0], slope[:-1]))) * step
    for row in np.flatnonzero(np.abs(gap_mgal) > np.where(stated, _GAP_MGAL, _BEND_MGAL))[:10]:
        contents.advice.append(
            Advice(
                "calibration_table",
                f"{sheet.at(int(line[row + 1]))}: the row for {counter[row + 1]:g} of the table "
                f"{draft.meter + ' ' if draft.meter else ''}does not continue the one before it, "
                f"by {gap_mgal[row]:+.3f} mGal: check both against the maker's table",
            )
        )
    return CalibrationTable(
        draft.meter,
        sheet.file,
        counter,
        value,
        np.where(np.isfinite(factor), factor, np.append(slope, slope[-1])),
        draft.valid_from_s,
        draft.valid_until_s,
    )
