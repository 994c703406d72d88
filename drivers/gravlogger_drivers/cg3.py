"""The text dump of a Scintrex CG-3 or CG-3M, in cycling or field mode.

A row is stamped at its start and has no date. Rows are grouped by station, so time may run
backwards within one day. The header's longitude is positive to the west.
"""

import re
from math import nan, sqrt

from gravlogger_drivers.dump import DumpDriver, LineDumpOptions, is_position
from gravlogger_drivers.records import Reading
from gravlogger_drivers.text import (
    DAY_S,
    clock_s,
    midnight_s,
    number,
    numbers,
    plain_name,
    serial_name,
    split_row,
)

_VALUE = r"[\s;,\"]*([-+]?\d+(?:[.,]\d+)?)\.?[\s;,\"]*"
_ENTRIES = {
    "meter": re.compile(rf"Ser\W*No\.?:{_VALUE}"),
    "line": re.compile(rf"^Line:{_VALUE}([NSEW]\b)?"),
    "latitude": re.compile(rf"Deg\.\s*Lat\w*\.?:{_VALUE}"),
    "west": re.compile(rf"Deg\.\s*Long\w*\.?:{_VALUE}"),
    "gmt_diff_h": re.compile(rf"GMT\W+Diff\w*\.?:{_VALUE}"),
}
_SURVEY_DATE = re.compile(r"Date:\W*(\d{2,4})/ ?(\d\d?)/ ?(\d\d?)\b")
_HEADER = re.compile(r"-{5}|SCINTREX|Station|[A-Z][A-Za-z0-9.;,\t ]+:")


class Cg3(DumpDriver):
    kind = "cg3"
    Options = LineDumpOptions

    @classmethod
    def recognises(cls, text_head: str) -> bool:
        return bool(re.search(r"SCINTREX.*AUTOGRAV|Station\W+Grav\.\W.*E\.T\.C\.", text_head))

    def proves_start(self, line: bytes) -> bool:
        """A row is padded with blanks in front, so one that still has them has its station."""
        return line.startswith((b" ", b"-----", b"SCINTREX"))

    def _read_header(self, text: str) -> bool:
        if not _HEADER.match(text):
            return False
        memory = self.memory
        if "SCINTREX" in text:
            memory.pop("midnight_s", None)
        for key, pattern in _ENTRIES.items():
            if match := pattern.search(text):
                value = match[1].replace(",", ".")
                if key == "meter":
                    memory[key] = serial_name(value)
                elif key == "line":
                    memory[key] = plain_name(value) + (match[2] or "")
                else:
                    memory[key] = number(value)
        # The other date in the header is the start of the drift correction.
        if text.startswith("Line:") and (match := _SURVEY_DATE.search(text)):
            memory["midnight_s"] = midnight_s(*map(int, match.groups()))
            memory["last_row"] = None
        return True

    def _read_row(self, text: str) -> Reading:
        memory = self.memory
        fields = [field for field in split_row(text.replace("*", " ", 1), 10) if field]
        if len(fields) != 10:
            raise ValueError(f"{len(fields)} fields, but a CG-3 row has 10")
        if "midnight_s" not in memory:
            raise ValueError("the row has no date, and no header before it gives one")
        station = fields[0].rstrip("NSEW")
        number(station)
        gravity, scatter, tilt_x, tilt_y, _, tide, accepted, rejected = numbers(fields[1:9])
        duration_s = accepted + rejected
        if not duration_s >= 0:
            raise ValueError("the row has no duration")
        start_s = clock_s(fields[9])
        reading = Reading(
            gravity,
            gravity - tide,
            time_s=memory["midnight_s"] + start_s + duration_s / 2,
            station=plain_name(station) + fields[0][len(station) :],
            meter=memory.get("meter", ""),
            tide_mgal=tide,
            sd_mgal=scatter / sqrt(accepted) if scatter > 0 and accepted > 0 else nan,
            duration_s=duration_s,
            long_level_arcsec=tilt_y,
            cross_level_arcsec=tilt_x,
        )
        latitude, longitude = memory.get("latitude", nan), -memory.get("west", nan)
        if is_position(latitude, longitude):
            reading.latitude, reading.longitude = latitude, longitude
            reading.position_from_header = True
        self._check_clock(reading, start_s)
        self._move_to_utc(reading, memory.get("gmt_diff_h", 0.0))
        self._name_on_line(reading, memory.get("line", "0"))
        self._check_duration(reading)
        return reading

    def _check_clock(self, reading: Reading, start_s: float) -> None:
        memory = self.memory
        stated_h = memory.get("gmt_diff_h")
        if stated_h and self.options.gmt_diff_h is None:
            self._doubt(
                "gmt_diff",
                f"the GMT Difference of {stated_h:g} h is added to the clock to get UTC, as on a "
                f"CG-5. Its sign on a CG-3 is unconfirmed: set {self._setting('gmt_diff_h')}",
            )
        last = memory["last_row"]
        memory["last_row"] = [reading.station, start_s]
        if last and last[0] == reading.station and last[1] - start_s > DAY_S - 3600:
            self._doubt(
                "date",
                f"the rows at {reading.station} seem to cross midnight, but all take the header's "
                "date: put a copy of the header with the new date before the later rows",
                reading,
            )
