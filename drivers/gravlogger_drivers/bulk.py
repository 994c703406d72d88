"""Read a whole dump into columns, with the same result as line by line, but faster.

The driver reads the first row of each series of repeats, and every line that is at all unusual.
The rest of a series is read by numpy, if that gives just what the driver made of the first row.
"""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from io import StringIO
from math import isnan
from operator import attrgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gravlogger_drivers.decoder import Decoder
from gravlogger_drivers.driver import Driver
from gravlogger_drivers.dump import SUM_TOLERANCE_MGAL, DumpDriver
from gravlogger_drivers.records import Doubt, Reading, Record, Skipped
from gravlogger_drivers.repeats import Repeats

Columns = dict[str, NDArray[Any]]

_BLOCK_BYTES = 1 << 20
_ROW_TYPE = np.dtype([(f.name, object if f.type is str else f.type) for f in fields(Reading)])
_as_row = attrgetter(*(field.name for field in fields(Reading)))


@dataclass(frozen=True)
class Block:
    columns: Columns
    """Each field of `Reading`, and `line`, counted from 1."""
    remarks: list[tuple[int, Skipped | Doubt]]
    """Each with its line."""
    done_bytes: int


def read_dump(driver: Driver, data: bytes) -> Iterator[Block]:
    """`data` is the whole file, in UTF-8 and with any line ending."""
    decoder, line, start = Decoder(driver), 1, 0
    while start < len(data):
        end = data.find(b"\n", start + _BLOCK_BYTES) + 1 or len(data)
        reader = _BlockReader(decoder, line)
        reader.read(data[start:end].replace(b"\r\n", b"\n").replace(b"\r", b"\n"))
        if end == len(data):
            reader.take(decoder.finish())
        yield Block(reader.columns(), reader.remarks, end)
        line, start = reader.line, end


class _BlockReader:
    def __init__(self, decoder: Decoder, line: int) -> None:
        self._decoder = decoder
        self.line = line
        self.remarks: list[tuple[int, Skipped | Doubt]] = []
        self._rows: list[tuple[Any, ...]] = []
        self._lines: list[int] = []
        self._measured: Columns = {}
        self._series: list[tuple[int, int, int]] = []
        """Of each series read in bulk: its place in `_rows` and in `_measured`, and its length."""

    def read(self, text: bytes) -> None:
        driver, done = self._decoder.driver, 0
        if isinstance(driver, DumpDriver) and driver.repeats:
            done = self._read_series(driver, driver.repeats, text)
        self._read_lines(text[done:])

    def take(self, records: list[Record]) -> None:
        for record in records:
            if isinstance(record, Reading):
                self._rows.append(_as_row(record))
                self._lines.append(self.line)
            elif isinstance(record, Skipped | Doubt):
                self.remarks.append((self.line, record))

    def columns(self) -> Columns:
        rows = np.array(self._rows, dtype=_ROW_TYPE)
        place, start, length = np.array(self._series, dtype=int).reshape(-1, 3).T
        counts = np.ones(len(rows), dtype=int)
        counts[place] = length
        columns = {name: np.repeat(rows[name], counts) for name in _ROW_TYPE.names or ()}
        columns["line"] = np.repeat(np.array(self._lines, dtype=int), counts)
        within = np.arange(length.sum()) - np.repeat(np.cumsum(length) - length, length)
        target = np.repeat((np.cumsum(counts) - counts)[place], length) + within
        first = np.repeat(start, length)
        columns["line"][target] += within
        for name, values in self._measured.items():
            if name == "time_s":
                columns[name][target] += values[first + within] - values[first]
            else:
                columns[name][target] = values[first + within]
        return columns

    def _read_series(self, driver: DumpDriver, repeats: Repeats, text: bytes) -> int:
        """Read as far as the last series, and say how far that is."""
        found = list(repeats.series.finditer(text))
        if not found:
            return 0
        self._measured = _measure(repeats, b"".join(match[0] for match in found))
        misfit_mgal = self._measured.pop("misfit_mgal", np.zeros_like(self._measured["time_s"]))
        adds_up = (np.abs(misfit_mgal) <= SUM_TOLERANCE_MGAL).tolist()
        done = at = 0
        for match in found:
            self._read_lines(text[done : match.start()])
            count = match[0].count(b"\n")
            done = text.index(b"\n", match.start()) + 1
            records = self._decoder.feed(text[match.start() : done])
            self.take(records)
            self.line += 1
            first = records[0] if records else None
            if (
                isinstance(first, Reading)
                and self._agrees(first, at)
                and all(adds_up[at : at + count])
            ):
                driver.note_repeat(first)
                self._series.append((len(self._rows) - 1, at, count))
                self.line += count - 1
                done = match.end()
            at += count
        return done

    def _read_lines(self, text: bytes) -> None:
        for line in text.splitlines(keepends=True):
            self.take(self._decoder.feed(line))
            self.line += line.endswith(b"\n")

    def _agrees(self, reading: Reading, at: int) -> bool:
        """A tide of 0 would not show whether the driver takes the tide out."""
        for name, values in self._measured.items():
            ours, drivers = values.item(at), getattr(reading, name)
            if ours != drivers and name != "time_s" and not (isnan(ours) and isnan(drivers)):
                return False
        return reading.tide_mgal != 0


def _measure(repeats: Repeats, rows: bytes) -> Columns:
    text = rows.decode().replace(":", repeats.separator or " ")
    table = np.loadtxt(
        StringIO(text), delimiter=repeats.separator, usecols=repeats.columns, comments=None
    )
    measured = repeats.measure(*table.T)
    if "sd_mgal" in measured:
        measured["sd_mgal"] = np.where(measured["sd_mgal"] > 0, measured["sd_mgal"], np.nan)
    return measured
