"""The ``.dat`` and ``.drift`` files of a Scintrex CG-6.

A row is stamped at its end, in UTC. CorrGrav = RawGrav + the corrections whose flags are set,
which also checks the row. Only the tide is taken out again.
"""

import re
from math import isnan, nan
from operator import itemgetter
from typing import Any

from gravlogger_drivers.dump import DumpDriver, LineDumpOptions
from gravlogger_drivers.records import Reading
from gravlogger_drivers.repeats import (
    LATITUDE,
    LONGITUDE,
    NEARBY,
    NUMBER,
    SAME,
    TIME,
    Repeats,
    measured,
)
from gravlogger_drivers.text import (
    DATE,
    clock_s,
    date_s,
    header_entry,
    numbers,
    serial_name,
    split_row,
    steady_numbers,
)

_COLUMNS = re.split(
    " ",
    "station date time corrgrav line stddev stderr rawgrav x y sensortemp tidecorr tiltcorr "
    "tempcorr driftcorr measurdur instrheight latuser lonuser elevuser latgps longps elevgps "
    "corrections",
)
_CHANGING = itemgetter(3, 6, 7, 8, 9, 11, 12, 13, 14)
_NEEDED = {"station", "date", "time", "corrgrav", "tidecorr"}
_ALL_ON = "11011"
_FLAGS = re.compile("[01]{1,5}")
_TITLE = re.compile(r"^\W*CG-6\W+(Survey|Calibration)|^\W*Station\W+Date\W+Time\W+CorrGrav", re.M)
_ROW = re.compile(
    r"\d-\d\d-\d\d\W+\d\d:\d\d:\d\d(?:[ \t;]+[-\d.,*]+){17,20}[ \t;]+[01]{5}\W*$", re.M
)


def _measure(*columns: Any) -> dict[str, Any]:
    *clock, gravity, error, raw, tilt_x, tilt_y, tide, tilt, temperature, drift = columns
    misfit = gravity - raw - drift - temperature - tide - tilt
    return measured(clock, gravity, tide, tilt_x, tilt_y, sd_mgal=error, misfit_mgal=misfit)


_REPEATS = Repeats(
    [
        *(r"([ -9;-~]++)", SAME, TIME, NUMBER, SAME, *[NUMBER] * 10, SAME, SAME),
        *(LATITUDE, LONGITUDE, SAME, NEARBY, NEARBY, r"(?:-?\d++\.\d++|--)?", _ALL_ON),
    ],
    "\t",
    (2, 3, 4, 5, 8, 9, 10, 11, 13, 14, 15, 16),
    _measure,
)


class Cg6(DumpDriver):
    kind = "cg6"
    repeats = _REPEATS
    Options = LineDumpOptions

    @classmethod
    def recognises(cls, text_head: str) -> bool:
        return bool(_TITLE.search(text_head) or _ROW.search(text_head))

    def proves_start(self, line: bytes) -> bool:
        return super().proves_start(line) or b"CorrGrav" in line

    def _read_header(self, text: str) -> bool:
        if "CorrGrav" in text:
            names = [name.lower().partition("[")[0] for name in split_row(text.lstrip("/"), 5)]
            if {*names} >= _NEEDED:
                self.memory["columns"] = None if names == _COLUMNS else names
            return True
        if text[0] != "/":
            return False
        key, value = header_entry(text)
        if key == "instrument serial number":
            self.memory["meter"] = serial_name(value)
        return True

    def _read_row(self, text: str) -> Reading:
        fields = text.split("\t")
        edited = " " in text or "," in text or '"' in text or self.memory.get("columns")
        if edited or len(fields) != 24:
            fields = self._split_edited(text)
        station, flags = fields[0], fields[23]
        gravity, error, raw, tilt_x, tilt_y, tide, tilt, temperature, drift = numbers(
            _CHANGING(fields)
        )
        duration_s, instrument_height_m, latitude, longitude, height_m = steady_numbers(
            *fields[15:20]
        )
        gps_latitude, gps_longitude, gps_height_m = steady_numbers(*fields[20:23])
        if not station or duration_s < 0:
            raise ValueError("the row has no station, or a negative duration")
        if flags == _ALL_ON:
            misfit = gravity - raw - drift - temperature - tide - tilt
        else:
            flags, misfit = _settle_flags(flags, gravity - raw, (drift, temperature, 0, tide, tilt))
        end_s = date_s(fields[1], self.options.date_order) + clock_s(fields[2])
        reading = Reading(
            gravity,
            gravity - tide if flags[3] == "1" else gravity,
            time_s=end_s - (duration_s / 2 if duration_s > 0 else 0),
            station=station,
            meter=self.memory.get("meter", ""),
            tide_mgal=tide if tide or flags[3] == "1" else nan,
            sd_mgal=error if error > 0 else nan,
            duration_s=duration_s,
            instrument_height_m=instrument_height_m,
            long_level_arcsec=tilt_y,
            cross_level_arcsec=tilt_x,
        )
        self._move_to_utc(reading)
        self._name_on_line(reading, fields[4])
        self._place(
            reading, (latitude, longitude, height_m), (gps_latitude, gps_longitude, gps_height_m)
        )
        self._check_sum(reading, misfit)
        self._check_duration(reading)
        return reading

    def _split_edited(self, text: str) -> list[str]:
        """The 24 fields of a row whose separators or columns are not the meter's own."""
        names = self.memory.get("columns") or _COLUMNS
        fields = split_row(text, len(names) - 2)
        if "\t" not in text and ";" not in text and names[:2] == _COLUMNS[:2]:
            # Blanks split a name that has blanks, and hide an empty ElevGPS.
            at = next((i for i, field in enumerate(fields) if i and DATE.fullmatch(field)), 1)
            fields[:at] = [" ".join(fields[:at])]
            if names == _COLUMNS and len(fields) == 23 and _lacks_only_gps_height(fields):
                fields.insert(22, "")
        if len(fields) != len(names):
            raise ValueError(f"{len(fields)} fields, but a CG-6 row has {len(names)}")
        row = {"corrections": _ALL_ON, **dict(zip(names, fields, strict=True))}
        return [row.get(name, "") for name in _COLUMNS]


def _lacks_only_gps_height(fields: list[str]) -> bool:
    typed_latitude, typed_longitude, _, latitude, longitude = numbers(fields[17:22])
    apart = abs(latitude - typed_latitude) + abs(longitude - typed_longitude)
    no_fix = isnan(latitude) and isnan(longitude)
    return bool(re.fullmatch("[01]{5}", fields[22])) and (apart < 5 or no_fix)


def _settle_flags(flags: str, applied_mgal: float, terms: tuple[float, ...]) -> tuple[str, float]:
    """Short flags lost their zeros to a spreadsheet, or their end to a cut. The sum tells which."""
    if not _FLAGS.fullmatch(flags):
        raise ValueError(f"{flags[:20]!r} is not a set of correction flags")
    for full in (flags.zfill(5), flags + _ALL_ON[len(flags) :]):
        added = (term for term, flag in zip(terms, full, strict=True) if flag == "1")
        misfit = applied_mgal - sum(added)
        if len(flags) == 5 or abs(misfit) < 0.0005:
            return full, misfit
    raise ValueError("the row is cut short in its correction flags")
