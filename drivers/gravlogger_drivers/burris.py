"""The single-mode exports of a ZLS Burris, from the Palm and the Android program.

Gravity = table(dial) + feedback + tide + level + temperature. The Android export may leave
table(dial) out, which the sum shows: such a row hands its dial on, for the meter's table.
"""

import re
from functools import lru_cache
from math import isnan

from gravlogger_drivers.dump import DumpDriver
from gravlogger_drivers.records import Reading
from gravlogger_drivers.text import CLOCK, DATE, clock_s, date_s, numbers, split_row

_NUMBERS = 11
_ANDROID_EXTRAS = 3
_METER = re.compile(r"(?:ZLS|Burris)?[-_ ]?B?[-_ ]?\d{1,4}", re.I)


class Burris(DumpDriver):
    kind = "burris"

    @classmethod
    def recognises(cls, text_head: str) -> bool:
        if re.search(r"ObsG\W+Dial\W+Feedback", text_head):
            return True
        for text in text_head.splitlines()[:20]:
            try:
                _, meter, _, _, values = _split(text)
            except ValueError:
                continue
            if _METER.fullmatch(meter) and abs(values[3]) < 0.4 and values[1] >= 0:
                return True
        return False

    def proves_start(self, line: bytes) -> bool:
        return line.startswith(b"Station ID")

    def _read_header(self, text: str) -> bool:
        if text[:7].lower() != "station" or CLOCK.search(text):
            return False
        self.memory["android"] = "obsg" in text.lower()
        return True

    def _read_row(self, text: str) -> Reading:
        station, meter, day, clock, values = _split(text, self.memory.get("android", False))
        gravity, dial, feedback, tide, level, temperature, _, height_m = values[:8]
        elevation_m, latitude, longitude = values[8:]
        self.memory["meter"] = meter
        reading = Reading(
            gravity,
            gravity - tide,
            time_s=date_s(day, self.options.date_order) + clock_s(clock),
            station=station,
            meter=meter,
            tide_mgal=tide,
            instrument_height_m=height_m,
        )
        self._move_to_utc(reading)
        dial_mgal = gravity - feedback - tide - level - temperature
        if dial > 1 and abs(dial_mgal) < 0.5:
            reading.dial_cu = dial
        if not isnan(dial_mgal + dial):
            dials = self.memory.setdefault("dials", {})
            misfit = dial_mgal - dials.setdefault(_dial_key(meter, dial), dial_mgal)
            if abs(misfit) > 0.005:  # Five terms of three decimals, in each of two rows.
                self._check_sum(reading, misfit)
        if not self._longitude_is_cut(station, longitude):
            self._place(reading, (latitude, longitude, elevation_m))
        return reading

    def _longitude_is_cut(self, station: str, longitude: float) -> bool:
        """The longitude ends a row, so a row that was cut there still has every field."""
        if isnan(longitude):
            return False
        last_station, last = self.memory.get("longitude", (station, longitude))
        if (
            last != longitude
            and str(last).startswith(str(longitude).removesuffix(".0"))
            and (station == last_station or abs(last - longitude) > 1)
        ):
            return True
        self.memory["longitude"] = [station, longitude]
        return False


@lru_cache(maxsize=64)
def _dial_key(meter: str, dial_cu: float) -> str:
    return f"{meter} {dial_cu}"


def _split(text: str, android: bool = False) -> tuple[str, str, str, str, list[float]]:
    """The station, meter, date, time and numbers of a row. The operator may be left out."""
    fields = split_row(text, 15)
    for at in range(2, len(fields) - 1):
        if DATE.fullmatch(fields[at]) and ":" in fields[at + 1]:
            break
    else:
        raise ValueError("not a Burris row: no station, meter, date and time")
    meter, rest = fields[at - 1], fields[at + 2 :]
    # Without its header, only a full set of extra fields tells an Android row from a damaged one.
    if at == 3 and len(rest) >= _NUMBERS + (0 if android else _ANDROID_EXTRAS):
        numbers(rest[_NUMBERS + 1 : _NUMBERS + _ANDROID_EXTRAS])  # Two rows run together fail here.
    elif len(rest) != _NUMBERS:
        raise ValueError(f"{len(rest)} fields after the time, but a Burris row has {_NUMBERS}")
    words = fields[: max(1, at - 2)]
    if not words[0] or (at > 3 and any(word == meter or ":" in word for word in words[1:])):
        raise ValueError("the row has no station, or starts with a piece of another row")
    return " ".join(words), meter, fields[at], fields[at + 1], numbers(rest[:_NUMBERS])
