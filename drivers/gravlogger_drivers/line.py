"""Any meter that prints a line for each reading, declared in the settings."""

import re
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from math import fsum, isnan, nan
from typing import Any

from gravlogger_drivers.driver import Driver
from gravlogger_drivers.line_options import COPIED_FIELDS, MGAL_PER_UNIT, LineOptions
from gravlogger_drivers.records import Reading, Record, Skipped
from gravlogger_drivers.sentence import checked_body

_NUMBER = re.compile(r"[-+]?(?:\d{1,20}(?:\.\d*)?|\.\d+)(?:[eE][-+]\d\d?|[eE]0\d)?", re.ASCII)
_LITERAL_START = re.compile(r"\^?(?:[A-Za-z#@<]|\\\$)(?![?*+{])[^|]*")
_SEPARATORS = {"tab": "\t", "\\t": "\t", "blank": None, " ": None}


class Line(Driver):
    kind = "line"
    Options = LineOptions
    options: LineOptions

    def __init__(self, options: Mapping[str, Any]) -> None:
        super().__init__(options)
        declared = self.options
        self._pattern = re.compile(declared.pattern) if declared.pattern else None
        self._names = tuple(self._pattern.groupindex) if self._pattern else declared.fields
        self._separator = _SEPARATORS.get(declared.separator, declared.separator)
        self._factor = declared.mgal_per_unit or MGAL_PER_UNIT[declared.unit]
        self.names_stations = "station" in self._names
        self.uses_operator_dial = declared.operator_dial
        self.silence_s = declared.silence_s

    def proves_start(self, line: bytes) -> bool:
        declared = self.options
        if declared.prefix:
            return declared.prefix.encode() in line
        if declared.checksum == "xor" and line.startswith(b"$"):
            return True
        if declared.pattern:
            return bool(_LITERAL_START.fullmatch(declared.pattern))
        return self._names[:1] == ("skip",)

    def proves_end(self, line: bytes) -> bool:
        if self.options.checksum == "xor":
            return True
        return not self._pattern and self._names[-1:] in (("skip",), ("checksum",))

    def parse(self, line: bytes) -> Sequence[Record]:
        # Settings arrive one at a time, so a declaration that is not complete is no error yet.
        if not self._names:
            return (Skipped("set meters.NAME.fields or meters.NAME.pattern"),)
        prefix = self.options.prefix.encode()
        start = line.find(prefix)
        if start < 0:
            return (Skipped(f"the line does not start with {self.options.prefix}"),)
        try:
            return (self._read(self._fields(line[start:])),)
        except ValueError as error:
            return (Skipped(str(error)),)

    def _fields(self, line: bytes) -> dict[str, str]:
        declared = self.options
        if declared.checksum == "xor":
            checked_body(line)
            line = line.rpartition(b"*")[0]
        text = line.decode(errors="replace")
        if "\ufffd" in text or not text.replace("\t", " ").isprintable():
            raise ValueError("the line holds damaged bytes: check the baud rate")
        if self._pattern:
            match = self._pattern.fullmatch(text) or self._pattern.fullmatch(text.strip())
            if not match:
                raise ValueError("the line does not fit the pattern")
            values = list(match.groupdict("").values())
        else:
            values = text.split(self._separator)
            if len(values) != len(self._names):
                raise ValueError(f"{len(values)} fields, but {len(self._names)} are declared")
            if self._names[0] != "skip":
                values[0] = values[0].removeprefix(declared.prefix)
        values = [value.strip() for value in values]
        if declared.checksum == "sum":
            self._check_sum(values)
        return dict(zip(self._names, values, strict=True))

    def _check_sum(self, values: list[str]) -> None:
        if "checksum" not in self._names:
            raise ValueError("name one of meters.NAME.fields 'checksum'")
        at = self._names.index("checksum")
        first, last = map(int, (self.options.checksum_fields or f"1-{at}").split("-"))
        total = fsum(self._number(value) for value in values[first - 1 : last])
        if not abs(total - self._number(values[at])) < 1e-6:
            raise ValueError("the checksum is wrong")

    def _read(self, row: dict[str, str]) -> Reading:
        declared = self.options
        main = self._number(row["gravity" if "gravity" in row else "dial"])
        value_mgal = declared.sign * self._factor * main if "gravity" in row else 0.0
        reading = Reading(main, value_mgal, station=row.get("station", ""))
        for name in row.keys() & COPIED_FIELDS.keys():
            setattr(reading, COPIED_FIELDS[name], self._number(row[name]))
        if "sd" in row:
            reading.sd_mgal = abs(self._factor * self._number(row["sd"])) or nan
        if "tide" in row:
            reading.tide_mgal = declared.sign * self._factor * self._number(row["tide"])
            if declared.tide_applied:
                reading.value_mgal -= reading.tide_mgal
        if "time" in row:
            reading.time_s = self._time_s(f"{row.get('date', '')} {row['time']}".strip())
        lacks_dial = "dial" in row and isnan(reading.dial_cu)
        if isnan(reading.value_mgal) or lacks_dial or (self.names_stations and not reading.station):
            raise ValueError("a field that the reading needs is empty")
        return reading

    def _number(self, text: str) -> float:
        if not text:
            return nan
        plain = text if self._separator == "," and not self._pattern else text.replace(",", ".")
        if not _NUMBER.fullmatch(plain):
            raise ValueError(f"{text[:20]!r} is not a number")
        return float(plain)

    def _time_s(self, text: str) -> float:
        form = self.options.time_format
        try:
            if form == "posix":
                time = datetime.fromtimestamp(self._number(text), UTC)
            elif form == "iso" and len(text) > len("2000-01-01"):
                time = datetime.fromisoformat(text)
            else:
                time = datetime.strptime(text, form)  # noqa: DTZ007 - the zone is settled below.
            if not 1980 <= time.year < 2200:
                raise ValueError
        except (ValueError, OverflowError, OSError):
            raise ValueError(f"{text[:30]!r} is not a date and time in the format {form}") from None
        if time.tzinfo:
            return time.timestamp()
        return time.replace(tzinfo=UTC).timestamp() + self.options.gmt_diff_h * 3600
