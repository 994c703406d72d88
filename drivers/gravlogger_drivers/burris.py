"""The single-mode exports of a ZLS Burris, from the Palm and the Android program.

Gravity = table(dial) + feedback + tide + level + temperature. The Android export may leave
table(dial) out, which the sum shows: such a row hands its dial on, for the meter's table.
"""

import re
from math import isnan

from gravlogger_drivers.dump import DumpDriver
from gravlogger_drivers.records import Reading
from gravlogger_drivers.text import CLOCK, DATE, clock_s, date_s, numbers, split_row

_NUMBERS = 11
_ANDROID_EXTRAS = 3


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
            if re.fullmatch(r"B-?\d+|\d{1,3}", meter) and abs(values[3]) < 0.4 and values[1] >= 0:
                return True
        return False

    def proves_start(self, line: bytes) -> bool:
        return line.startswith(b"Station ID")

    def _read_header(self, text: str) -> bool:
        return text[:7].lower() == "station" and not CLOCK.search(text)

    def _read_row(self, text: str) -> Reading:
        station, meter, day, clock, values = _split(text)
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
            misfit = dial_mgal - dials.setdefault(f"{meter} {dial}", dial_mgal)
            if abs(misfit) > 0.005:  # Five terms of three decimals, in each of two rows.
                self._check_sum(reading, misfit)
        if not self._longitude_is_cut(latitude, longitude):
            self._place(reading, (latitude, longitude, elevation_m))
        return reading

    def _longitude_is_cut(self, latitude: float, longitude: float) -> bool:
        """The longitude ends a row, so a file that was cut there still has every field."""
        if isnan(latitude + longitude):
            return False
        last = self.memory.get("position")
        if last and last[1] != longitude:
            if last[0] == latitude and str(last[1]).startswith(str(longitude).removesuffix(".0")):
                return True
            if longitude.is_integer() and not latitude.is_integer():
                return bool(abs(last[1] - longitude) > 0.1)
        self.memory["position"] = [latitude, longitude]
        return False


def _split(text: str) -> tuple[str, str, str, str, list[float]]:
    """The station, meter, date, time and numbers of a row. The operator may be left out."""
    fields = split_row(text, 15)
    at = next((i for i in range(2, len(fields) - 1) if DATE.fullmatch(fields[i])), None)
    if at is None:
        raise ValueError("not a Burris row: no station, meter and date")
    rest = fields[at + 2 :]
    is_android = len(rest) >= _NUMBERS + _ANDROID_EXTRAS and at == 3
    if len(rest) != _NUMBERS and not is_android:
        raise ValueError(f"{len(rest)} fields after the time, but a Burris row has {_NUMBERS}")
    if is_android:
        numbers(rest[_NUMBERS + 1 : _NUMBERS + _ANDROID_EXTRAS])  # Two rows run together fail here.
    station = " ".join(fields[: max(1, at - 2)])
    if not station or CLOCK.search(station):
        raise ValueError("the row has no station, or starts with a piece of another row")
    return station, fields[at - 1], fields[at], fields[at + 1], numbers(rest[:_NUMBERS])
