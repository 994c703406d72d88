"""The two exports of Lynx LG, the tablet program of the Scintrex CG-6.

One has a row a second and names the station in the header. The other has a row for each reading.
In both, corrected gravity holds the body tide and the ocean load, and both are taken out.
"""

import re
from math import nan
from typing import Any

from gravlogger_drivers.dump import DumpDriver, LineDumpOptions
from gravlogger_drivers.records import Reading
from gravlogger_drivers.repeats import LATITUDE, LONGITUDE, NEARBY, NUMBER, SAME, Repeats, measured
from gravlogger_drivers.text import (
    header_entry,
    midnight_s,
    numbers,
    serial_name,
    split_row,
)

# The columns after the seven of the time. Those that are not used are "_".
_EACH_SECOND = re.split(
    " ",
    "latitude longitude elevation raw gravity x y _ _ _ _ tilt tide load temperature drift "
    "gps_latitude gps_longitude fix _ _ gps_height height _ _",
)
_EACH_READING = re.split(
    " ",
    "latitude longitude elevation gravity error _ x y _ tilt tide load temperature drift "
    "gps_latitude gps_longitude fix _ _ gps_height duration _ height _",
)
_SWITCHES = {
    "level correction": "tilt",
    "tidal correction": "tide",
    "ocean load correction": "load",
    "temperature correction": "temperature",
    "drift correction": "drift",
}
_HEIGHT_COLUMN = re.compile(r"inst\w* ?h\w*t ?\((c?m)\w*\)")


def _measure(*columns: Any) -> dict[str, Any]:
    *clock, raw, gravity, tilt_x, tilt_y, tilt, tide, load, temperature, drift = columns
    misfit = gravity - raw - tilt - tide - load - temperature - drift
    return measured(clock, gravity, tide + load, tilt_x, tilt_y, misfit_mgal=misfit)


_COUNT, _SIXTY = r"\d{1,9}+", r"[0-5]?\d"
_REPEATS = Repeats(
    [
        *(SAME, SAME, SAME, r"(?:[01]?\d|2[0-3])", _SIXTY, _SIXTY, SAME),
        *(LATITUDE, LONGITUDE, SAME, *[NUMBER] * 5, _COUNT, _COUNT, SAME, *[NUMBER] * 5),
        *(NEARBY, NEARBY, SAME, _COUNT, NUMBER, NUMBER, SAME, SAME, _COUNT),
    ],
    None,
    (3, 4, 5, 10, 11, 12, 13, 18, 19, 20, 21, 22),
    _measure,
)


class Cg6Lynx(DumpDriver):
    kind = "cg6_lynx"
    repeats = _REPEATS
    Options = LineDumpOptions

    @classmethod
    def recognises(cls, text_head: str) -> bool:
        return bool(re.search(r"^\W*(CG-6\W+Gravity\W+Survey|Column\W+Headers:)", text_head, re.M))

    def _read_header(self, text: str) -> bool:
        if text[0] != "/":
            return False
        key, value = header_entry(text)
        if key == "meter":
            self.memory[key] = serial_name(value)
        elif key in ("station", "line"):
            self.memory[key] = value
        elif key in _SWITCHES:
            self.memory.setdefault("off", {})[_SWITCHES[key]] = value.lower() == "disabled"
        elif unit := _HEIGHT_COLUMN.match(key):
            self.memory["height_unit"] = unit[1]
        return True

    def _read_row(self, text: str) -> Reading:
        memory = self.memory
        fields = split_row(text, 32)
        if len(fields) > 35 and " ".join(fields[8:-26]) == memory.get("station"):
            fields[8:-26] = [memory["station"]]  # A name with blanks.
        if len(fields) == 32:
            station, line = memory.get("station", ""), memory.get("line", "")
            row = dict(zip(_EACH_SECOND, numbers(fields[7:]), strict=True))
        elif len(fields) == 35:
            station, line = fields[8], fields[10]
            row = dict(zip(_EACH_READING, numbers(fields[11:]), strict=True))
        else:
            raise ValueError(f"{len(fields)} fields, but a Lynx row has 32 or 35")
        if not station:
            raise ValueError("no '/ Station' line comes before the row")
        off = memory.get("off", {})
        added = {term: 0.0 if off.get(term) else row[term] for term in _SWITCHES.values()}
        tide = added["tide"] + added["load"]
        reading = Reading(
            row["gravity"],
            row["gravity"] - tide,
            time_s=_stamp_s(fields[:7]),
            station=station,
            meter=memory.get("meter", ""),
            tide_mgal=nan if off.get("tide") else tide,
            sd_mgal=row.get("error") or nan,
            duration_s=row.get("duration", nan),
            instrument_height_m=self._height_m(row["height"], unit_known="raw" in row),
            long_level_arcsec=row["y"],
            cross_level_arcsec=row["x"],
        )
        self._move_to_utc(reading)
        self._name_on_line(reading, line)
        gnss = (row["gps_latitude"], row["gps_longitude"], row["gps_height"])
        typed = (row["latitude"], row["longitude"], row["elevation"])
        self._place(reading, typed, gnss if row["fix"] else (nan, nan, nan))
        self._check_sum(reading, row["gravity"] - row.get("raw", nan) - sum(added.values()))
        self._check_duration(reading)
        return reading

    def _height_m(self, height: float, unit_known: bool) -> float:
        unit = self.memory.get("height_unit")
        if height and unit is None and not unit_known:
            self._doubt(
                "instrument_height",
                "the column headers give no unit for the instrument height, so it is taken as cm",
            )
        return height if unit == "m" else height / 100


def _stamp_s(fields: list[str]) -> float:
    if not all(field.isascii() and field.isdigit() for field in fields) or len(fields[0]) != 4:
        raise ValueError("the row does not start with a date and a time")
    year, month, day, hour, minute, second, millisecond = map(int, fields)
    if hour > 23 or minute > 59 or second > 60 or millisecond > 999:
        raise ValueError("the row's time is not a possible one")
    return midnight_s(year, month, day) + hour * 3600 + minute * 60 + second + millisecond / 1000
