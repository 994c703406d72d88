"""The text dump of a Scintrex CG-5.

A row is stamped at its start, on the meter's clock, and UTC = clock + GMT DIFF. GRAV. holds the
TIDE column unless the options say ``Tide Correction: NO``.
"""

import re
from math import isnan, nan, sqrt
from time import gmtime
from typing import Any

from gravlogger_drivers.dump import DumpDriver, LineDumpOptions, distance_m, is_position
from gravlogger_drivers.records import Reading
from gravlogger_drivers.repeats import NUMBER, SAME, TIME, Repeats, measured
from gravlogger_drivers.text import (
    DAY_S,
    clock_s,
    date_s,
    header_entry,
    number,
    numbers,
    plain_name,
    serial_name,
    split_row,
    steady_numbers,
)

_TITLE = re.compile(r"^\W*CG-5\W+(SURVEY|SETUP|OPTIONS|SOFTWARE)|^\W*/-+\w.*-GRAV\.-+SD\.", re.M)
_ROW = re.compile(
    r"^[ \t]*(?:[-\d.,]+[ \t;]+){11}\d\d?:\d\d:\d\d[ \t;]+\d{4,5}[.,]\d+[ \t;]+-?\d", re.M
)
_ANGLE = re.compile(r"([-+]?[\d.,]*\d)[\s;,\"]*([NSEW]?)")
_NAMING_NOTE = re.compile(r"(\S+)((?:\s+-?\d+(?:[.,]\d*)?)*)")
_PADDING = re.compile(r'[\s;,"]')
_DATE_PADDING = re.compile(r"(?<=\d)/ (?=\d)")
_RUN_TOGETHER = re.compile(r"(?<=\.\d)-(?=\d+\.)")
"""A tilt or temperature that fills its column leaves no blank after the tilt before it."""
_SENSOR_BELOW_TOP_M = 0.211
_SAME_STATION_M = 50


class Cg5Options(LineDumpOptions):
    tide_applied: bool | None = None
    """Whether GRAV. holds the meter's tide, for a dump that has no OPTIONS block."""
    note_heights: bool | None = None
    """Whether the last number of a note such as `P7 46.5 46.2` is the height in cm of the
    meter's top plate above the mark."""


def _measure(*columns: Any) -> dict[str, Any]:
    gravity, scatter, tilt_x, tilt_y, tide, duration_s, *clock = columns
    return measured(clock, gravity, tide, tilt_x, tilt_y, sd_mgal=scatter / duration_s**0.5)


# ALT. wanders beside a line and a station, where it is no height.
_PLACE = rf"(?:(\d++\.0++ ++[1-9]\d*+\.0++) ++{NUMBER}|([-.\d]++ ++[-.\d]++ ++[-.\d]++))"
_REPEATS = Repeats(
    [_PLACE, *[NUMBER] * 6, r"([1-9]\d{0,5}+)", r"\d{1,6}+", TIME, NUMBER, SAME, SAME],
    None,
    (3, 4, 5, 6, 8, 9, 11, 12, 13),
    _measure,
)


class Cg5(DumpDriver):
    kind = "cg5"
    repeats = _REPEATS
    Options = Cg5Options
    options: Cg5Options

    @classmethod
    def recognises(cls, text_head: str) -> bool:
        return bool(_TITLE.search(text_head) or _ROW.search(text_head))

    def _read_header(self, text: str) -> bool:
        if text[0] != "/":
            return text.startswith("Line")
        memory = self.memory
        key, value = header_entry(text)
        if "grav." in key:
            memory["by_position"] = "lat" in key
            memory["no_line_column"] = "station" in key and "line" not in key
        elif key == "instrument s/n":
            memory["meter"] = serial_name(value)
        elif key == "date":
            memory.update(date=_PADDING.sub("", value), first_day=None, has_dates=False)
        elif key == "time":
            memory["time"] = value
        elif key in ("lat", "long"):
            memory.pop(key, None)
            memory[key] = _angle(value)
        elif key == "gmt diff.":
            memory.pop("gmt_diff_h", None)
            memory["gmt_diff_h"] = number(value.replace(",", "."))
        elif key == "tide correction":
            memory["tide_applied"] = {"YES": True, "NO": False}.get(value.upper())
        elif key == "note":
            self._read_note(value)
        memory["header_checked"] = False
        return True

    def _read_note(self, text: str) -> None:
        """Crews that log by position name the station in a note: its name, then any heights."""
        match = _NAMING_NOTE.fullmatch(text.replace(";", " "))
        if not match:
            return
        name, heights = match[1], match[2].replace(",", ".").split()
        last = self.memory.get("note")
        # Those who note heights before a set-up note the air pressure after it.
        if last and last["top_cm"] is not None and re.fullmatch(r"\d{3,4}([.,]\d*)?", text):
            return
        top_cm = float(heights[-1]) if heights else None
        self.memory["note"] = {"name": name, "top_cm": top_cm, "at": None}

    def _read_row(self, text: str) -> Reading:
        memory = self.memory
        fields = split_row(text, 13)
        if len(fields) != 15 or "" in fields or len(fields[14]) < len("2000/1/1"):
            text = _DATE_PADDING.sub("/", _RUN_TOGETHER.sub(" -", text))
            fields = [field for field in split_row(text, 13) if field]
        if memory.get("no_line_column"):
            fields.insert(0, "0")
        if len(fields) not in (14, 15):
            raise ValueError(f"{len(fields)} fields, but a CG-5 row has 14 or 15")
        first, second = fields[0].rstrip("NSEW"), fields[1].rstrip("NSEW")
        x, y, duration_s, _, terrain = steady_numbers(
            first, second, fields[9], fields[10], fields[13]
        )
        altitude, gravity, scatter, tilt_x, tilt_y, _, tide, days = numbers(
            [*fields[2:9], fields[12]]
        )
        if isnan(x + y) or duration_s < 0:
            raise ValueError("the row has no station, or a negative duration")
        start_s = clock_s(fields[11])
        start_s += self._midnight_s(fields, days, start_s)
        if not memory.get("header_checked"):
            self._check_header()
        applied = self.options.tide_applied
        if applied is None:
            applied = memory.get("tide_applied") is not False
        reading = Reading(
            gravity,
            gravity - tide if applied else gravity,
            time_s=start_s + (duration_s / 2 if duration_s > 0 else 0),
            meter=memory.get("meter", ""),
            tide_mgal=tide,
            sd_mgal=scatter / sqrt(duration_s) if scatter > 0 and duration_s > 0 else nan,
            duration_s=duration_s,
            long_level_arcsec=tilt_y,
            cross_level_arcsec=tilt_x,
        )
        self._move_to_utc(reading, memory.get("gmt_diff_h", 0.0))
        if self._is_by_position(x, y):
            latitude = self._signed(x, fields[0], "lat")
            self._place(reading, (latitude, self._signed(y, fields[1], "long"), altitude))
            self._name_by_note(reading)
        else:
            reading.station = plain_name(second) + fields[1][len(second) :]
            self._name_on_line(reading, plain_name(first) + fields[0][len(first) :])
        if isnan(reading.latitude):
            latitude, longitude = memory.get("lat", nan), memory.get("long", nan)
            if is_position(latitude, longitude):
                reading.latitude, reading.longitude = latitude, longitude
                reading.position_from_header = True
        self._check_duration(reading)
        if abs(terrain) > 0:
            self._doubt(
                "terrain", "the meter's terrain correction is in use, and stays in its readings"
            )
        return reading

    def _check_header(self) -> None:
        memory = self.memory
        memory["header_checked"] = True
        if memory.get("tide_applied") is None and self.options.tide_applied is None:
            self._doubt(
                "tide_option",
                "no OPTIONS block says whether GRAV. holds the meter's tide, so it is assumed to. "
                f"If the tide correction was off, set {self._setting('tide_applied')}=false",
            )
        if "gmt_diff_h" in memory:
            if is_position(memory.get("lat", nan), memory.get("long", nan)):
                self._check_gmt_difference(memory["gmt_diff_h"], memory["long"])
        elif self.options.gmt_diff_h is None:
            self._doubt(
                "gmt_diff",
                "no GMT DIFF precedes the rows, so the meter's clock is taken as UTC. If it was "
                f"not, set {self._setting('gmt_diff_h')}",
            )

    def _midnight_s(self, fields: list[str], days: float, time_of_day_s: float) -> float:
        """Old dumps have no DATE. Their day count has no known origin, and jumps each month."""
        memory, order = self.memory, self.options.date_order
        if len(fields) == 15:
            midnight_s = date_s(fields[14], order)
            memory["has_dates"] = True
            return midnight_s
        if memory.get("has_dates") or isnan(days):
            raise ValueError("the row is cut short: it has no date")
        if "date" not in memory:
            raise ValueError("the row has no date, and no header before it gives one")
        header_s = date_s(memory["date"], order)
        if memory["first_day"] is None:
            memory["first_day"] = int(days)
            if time_of_day_s < clock_s(memory.get("time", "0:00:00")):
                self._doubt_date("the first row is earlier in the day than the header")
        midnight_s = header_s + (int(days) - int(memory["first_day"])) * DAY_S
        if gmtime(midnight_s)[:2] != gmtime(header_s)[:2]:
            self._doubt_date("the rows run into another month, where the meter's day count jumps")
        return midnight_s

    def _doubt_date(self, evidence: str) -> None:
        self._doubt(
            "date",
            f"the rows have no date and are dated from the header's {self.memory['date']}, but "
            f"{evidence}. Check the dates, and shift the meter's clock if they are wrong",
        )

    def _is_by_position(self, x: float, y: float) -> bool:
        """Without a column header, a line and station are round and a position is not."""
        memory = self.memory
        if "by_position" in memory:
            return bool(memory["by_position"])
        if not is_position(x, y) or x.is_integer() or y.is_integer():
            return False
        near = abs(abs(x) - abs(memory.get("lat", nan))) + abs(
            abs(y) - abs(memory.get("long", nan))
        )
        return near < 2 or (round(x, 3) != x and round(y, 3) != y)

    def _signed(self, degrees: float, field: str, key: str) -> float:
        """A row that mirrors a southern or western header has left out its sign."""
        header = self.memory.get(key, 0.0)
        mirrored = header < -1 and abs(degrees + header) < 1
        return -abs(degrees) if mirrored or field[-1] in "SW" else degrees

    def _name_by_note(self, reading: Reading) -> None:
        here = [reading.latitude, reading.longitude]
        note = self.memory.get("note")
        if note and not isnan(reading.latitude):
            note["at"] = note["at"] or here
            if distance_m(note["at"], here) > _SAME_STATION_M:
                note = self.memory["note"] = None
        if not note:
            reading.station = "unnamed" if isnan(here[0]) else f"{here[0]:.5f}_{here[1]:.5f}"
            return
        reading.station = note["name"]
        if note["top_cm"] is None:
            return
        if self.options.note_heights:
            reading.instrument_height_m = note["top_cm"] / 100 - _SENSOR_BELOW_TOP_M
        elif self.options.note_heights is None:
            self._doubt(
                "note_heights",
                "numbers follow the station names in the notes, and are not used. If the last is "
                f"the top plate's height in cm, set {self._setting('note_heights')}=true",
            )


def _angle(text: str) -> float:
    match = _ANGLE.fullmatch(text)
    if not match:
        raise ValueError(f"{text[:20]!r} is not a latitude or longitude")
    degrees = number(match[1].replace(",", "."))
    return -abs(degrees) if match[2] in ("S", "W") else degrees
