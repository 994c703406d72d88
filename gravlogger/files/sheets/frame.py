"""The columns of one table, read as text, numbers or flags."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import replace
from math import isnan, nan

import numpy as np

from gravlogger.errors import InputError
from gravlogger.files.sheets import units
from gravlogger.files.sheets.decimal_marks import DecimalMarks
from gravlogger.files.sheets.header import Header
from gravlogger.files.sheets.headings import Heading, mapping, sounds_like
from gravlogger.files.sheets.numbers import (
    MISSING,
    Mark,
    number_and_unit,
    plain_numbers,
)
from gravlogger.files.sheets.sheet import STORED_NUMBER, Sheet
from gravlogger.files.sheets.vocabulary import RANGES, UNITS
from gravlogger.survey.advice import Advice
from gravlogger.survey.arrays import Flags, Floats, Texts, texts
from gravlogger.survey.contents import Contents
from gravlogger.survey.settings import Settings
from gravlogger.text import first_few

DITTO = frozenset(('"', '""', "''", "〃", "”", "„", '-"-', "ditto", "do."))
_PROTECTED = re.compile(r"""'(?='*[-=+@\t\r]|\d+$)|="(.*)"$""")
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\0\x1a"))
_FLAGS = dict.fromkeys(("1", "true", "yes", "y", "t", "x", "ja", "oui", "si", "wahr", "vrai"), 1.0)
_FLAGS |= dict.fromkeys(("0", "false", "no", "n", "f", "nein", "non", "falsch", "faux"), 0.0)
_FLAGS |= {"1.0": 1.0, "0.0": 0.0, "1,0": 1.0, "0,0": 0.0, "✓": 1.0, "*": 1.0}
_STANDS_FOR_NONE = (-999.0, -999.9, -999.25, -999.99, -9999.0, -9999.9, -9999.99, -99999.0)

OnFault = Callable[[str, dict[int, str]], None]
"""Deals with the cells of a column that cannot be read, given with the cause by row."""


class Frame:
    """Every array has a row for each row of the table. ``kept`` tells those not skipped."""

    def __init__(
        self,
        sheet: Sheet,
        header: Header,
        columns: dict[int, str],
        lines: Sequence[int],
        settings: Settings,
        contents: Contents,
    ) -> None:
        self.sheet, self.header, self.settings, self.contents = sheet, header, settings, contents
        self.lines = np.array(lines, dtype=np.int64)
        self.kept = np.ones(len(lines), dtype=bool)
        self._columns = columns
        self._marks = DecimalMarks(header.headings, columns, sheet.separator)
        self._read: set[int] = set()
        self.headings: dict[str, Heading] = {}
        # Of two columns for one thing, an empty one is no rival.
        filled_first = sorted(header.headings, key=lambda h: (not columns[h.index].strip(), h.rank))
        for heading in filled_first:
            self.headings.setdefault(heading.name, heading)

    def __len__(self) -> int:
        return len(self.lines)

    def has(self, *names: str) -> bool:
        return any(name in self.headings for name in names)

    def column(self, name: str) -> str:
        """The cells, one on each line."""
        if (heading := self.headings.get(name)) is None:
            return "\n".join([self.header.stated.get(name, "")] * len(self))
        if heading.index not in self._read:
            self._read.add(heading.index)
            self._check_heading(heading)
        return self._columns[heading.index]

    def peek(self, name: str) -> str:
        """The same, without counting the column as used."""
        return self._columns[self.headings[name].index] if self.has(name) else ""

    def cell(self, name: str, row: int) -> str:
        return self.column(name).split("\n", row + 1)[row].strip()[:60]

    def texts(self, name: str, *, carried_down: bool = False) -> Texts:
        """A ditto mark repeats the cell above, and so does an empty cell if ``carried_down``."""
        if not self.has(name):
            return np.broadcast_to(texts([_clean(self.header.stated.get(name, ""))]), len(self))
        cells = self.column(name).split("\n")
        clean = {cell: _clean(cell) for cell in set(cells)}
        values = texts(map(clean.__getitem__, cells))
        repeating = (DITTO | {""} if carried_down else DITTO) & set(clean.values())
        if repeating and len(clean) > 1:
            own = np.array([value not in repeating for value in values.tolist()])
            values = values[np.maximum.accumulate(np.where(own, np.arange(len(own)), 0))]
        return values

    def flags(self, name: str) -> Floats:
        """1, 0, or NaN for an empty cell."""

        def flag(cell: str) -> float:
            word = cell.strip().casefold()
            if word == name or word in _FLAGS:
                return _FLAGS.get(word, 1.0)
            if not MISSING.fullmatch(word):
                raise ValueError(f"is neither 1 nor 0 (--column {name}=none leaves the column out)")
            return nan

        return self.convert(name, flag, self.refuse) if self.has(name) else self.unknown()

    def numbers(self, name: str, on_fault: OnFault | None = None) -> Floats:
        """In our unit. A cell that cannot be read is left unknown with a warning, by default."""
        if not self.has(name):
            return self.unknown()
        on_fault = on_fault or self.leave_unknown
        heading, column = self.headings[name], self.column(name)
        mark, unclear = self._marks.of(heading, self.settings.decimal_mark)
        if unclear is not None:
            raise self.error(
                unclear,
                f"the {heading.text} '{self.cell(name, unclear)}' could have a mark for decimals "
                "or for thousands: set decimal_mark to point or comma",
            )
        values = plain_numbers(column, mark)
        if values is None:
            values = self.convert(name, lambda cell: _number(cell, mark, heading), on_fault)
        values[np.isin(values, _STANDS_FOR_NONE + (0,) * (name == "pressure_hpa"))] = nan
        return self.in_range(name, values * heading.size, on_fault)

    def errors(self, name: str, of: str, on_fault: OnFault | None = None) -> Floats:
        """Standard errors in mGal. With no unit of their own, they have that of their values."""
        if not self.has(name) or self.headings[name].unit:
            return self.numbers(name, on_fault)
        if self.has(of) and self.headings[of].unit in units.GRAVITY:
            self.headings[name] = replace(self.headings[name], unit=self.headings[of].unit)
        sd_mgal = self.numbers(name, on_fault)
        if (sd_mgal >= 1).any() and not (sd_mgal < 1).any():
            message = f"'{self.called(name)}' is taken to be in mGal, but looks like µGal"
            self.warn("unit", None, f"{message}: name its unit in the heading")
        return sd_mgal

    def in_range(self, name: str, values: Floats, on_fault: OnFault) -> Floats:
        low, high, unit = RANGES.get(name, (-1e12, 1e12, ""))
        outside = (values < low) | (values > high)
        if outside.any():
            cause = f"lies outside {low:g} to {high:g} {unit}".strip()
            if unit and 2 * outside.sum() > np.isfinite(values).sum():
                cause += " (if it is in another unit, name that in the heading)"
                on_fault = self.refuse
            on_fault(name, dict.fromkeys(np.flatnonzero(outside).tolist(), cause))
        return np.where(outside, nan, values)

    def convert(self, name: str, read: Callable[[str], float], on_fault: OnFault) -> Floats:
        values: list[float] = []
        faults = {}
        known: dict[str, float] = {}
        for row, cell in enumerate(self.column(name).split("\n")):
            if (value := known.get(cell)) is None:
                try:
                    value = read(cell)
                    if len(known) < 100_000:
                        known[cell] = value
                except ValueError as error:
                    value, faults[row] = nan, str(error)
                    if cell.strip() in DITTO and row:
                        value = values[-1]
                        del faults[row]
            values.append(value)
        if faults:
            on_fault(name, faults)
        return np.array(values, dtype=float)

    def unknown(self) -> Floats:
        return np.broadcast_to(nan, len(self))

    def skip(self, rows: Flags, reason: str) -> None:
        about = self.sheet.about(reason)
        self.contents.skipped += [(line, about) for line in self.lines[rows & self.kept].tolist()]
        self.kept &= ~rows

    def skip_rows(self, name: str, faults: dict[int, str]) -> None:
        cells = self.column(name).split("\n")
        for row, cause in faults.items():
            if self.kept[row]:
                self.kept[row] = False
                reason = f"the {self.called(name)} '{cells[row].strip()[:60]}' {cause}"
                self.contents.skipped.append((int(self.lines[row]), self.sheet.about(reason)))

    def leave_unknown(self, name: str, faults: dict[int, str]) -> None:
        if rows := [row for row in faults if self.kept[row]]:
            more = f", as in {len(rows) - 1:,} more of its rows" if len(rows) > 1 else ""
            fault = self._fault(name, rows[0], faults)
            self.warn("bad_cell", rows[0], f"{fault} and is left unknown{more}: correct the cell")

    def refuse(self, name: str, faults: dict[int, str]) -> None:
        for row in faults:
            if self.kept[row]:
                raise self.error(row, f"{self._fault(name, row, faults)}: correct it")

    def warn(self, kind: str, row: int | None, message: str, station: str = "") -> None:
        self.contents.advice.append(Advice(kind, f"{self._where(row)}: {message}", station))

    def remark(self, message: str) -> None:
        self.contents.remarks.append(self.sheet.about(message))

    def error(self, row: int | None, message: str) -> InputError:
        """``row`` is None for the header."""
        return InputError(f"{self._where(row)}: {message}")

    def called(self, name: str) -> str:
        return self.headings[name].text if self.has(name) else name

    def tell_unused_columns(self, needed: Sequence[str]) -> None:
        """One that sounds like a ``needed`` column, which the table lacks, gets a warning."""
        cells = enumerate(map(str.strip, self.header.cells))
        if not (unused := [cell for index, cell in cells if cell and index not in self._read]):
            return
        self.remark(f"columns not used: {first_few(unused, 12)}")
        for name in needed:
            alike = [cell for cell in unused if sounds_like(cell, name)]
            if alike and not self.has(name) and name not in self.settings.columns:
                message = f"the column '{alike[0]}' is not used: if it is the {name}, give"
                self.warn("column", None, f"{message} {mapping(name, alike[0])}")

    def check_last_row(self, length: int, usual_length: int) -> None:
        """A file that stops with no line end may have been cut, in the middle of a number."""
        last = len(self) - 1
        if length < usual_length and length <= max(self._columns):
            self.warn("cut_row", last, "the file ends in a row that is cut short: copy it again")
            self.skip(np.arange(len(self)) == last, "the row is cut short")
        elif length - 1 in self._columns and last >= 3:
            *above, own = (
                len(re.sub(r"^.*?(?:[.,]|$)", "", cell.strip(), count=1))
                for cell in self._columns[length - 1].rsplit("\n", 20)[1:]
            )
            if own < min(above) == max(above):
                self.warn("cut_row", last, "the file's last number may be cut short: check it")

    def _where(self, row: int | None) -> str:
        line = self.header.line if row is None else int(self.lines[row])
        return self.sheet.at(line) if line else self.sheet.place

    def _fault(self, name: str, row: int, faults: dict[int, str]) -> str:
        return f"the {self.called(name)} '{self.cell(name, row)}' {faults[row]}"

    def _check_heading(self, heading: Heading) -> None:
        for other in self.header.headings:
            rivals = (other.name, other.rank) == (heading.name, heading.rank) and other != heading
            own, others = self._columns[heading.index], self._columns[other.index]
            if rivals and others.strip() and others != own:
                theirs = other.text if other.text != heading.text else str(other.index + 1)
                self.warn(
                    "column",
                    None,
                    f"'{heading.text}' is used as the {heading.name}, not '{other.text}': "
                    f"for that one, give {mapping(heading.name, theirs)}",
                )
        if heading.has_strange_unit:
            message = f"the heading '{heading.text}' names no unit that suits a {heading.name}"
            if heading.unit in units.ANY:
                raise self.error(None, f"{message}: correct it, or --column {heading.name}=none")
            self.warn("unit", None, f"{message}, so the usual one is assumed: check it")


def _clean(cell: str) -> str:
    if cell.isascii() and cell[:1].isalnum() and cell[-1:].isalnum():
        return cell
    text = unicodedata.normalize("NFC", cell.translate(_INVISIBLE).replace("\xa0", " ")).strip()
    if found := _PROTECTED.match(text):
        return text[1:] if found[1] is None else found[1]
    return text


def _number(cell: str, mark: Mark, heading: Heading) -> float:
    """In the heading's unit. A cell may bring a unit of its own."""
    cell = cell if cell.startswith(STORED_NUMBER) else cell.translate(_INVISIBLE).strip()
    if MISSING.fullmatch(cell):
        return nan
    value, unit = number_and_unit(cell, mark)
    if unit and not isnan(value):
        known = units.DIAL if heading.name == "reading" else UNITS.get(heading.name, {})
        if (size := known.get(units.unit_key(unit))) is None:
            raise ValueError("is not a number")
        return value * size / heading.size
    return value
