"""A GNSS receiver that sends NMEA 0183: GGA for the fix, GST for its errors, RMC and ZDA for time.

Each GGA gives one fix. Its GST may come before or after it, so a fix waits for the next sentence
of its epoch only while the receiver has been seen to send GST afterwards.
"""

import re
from collections.abc import Sequence
from math import nan

from gravlogger_drivers.driver import Driver
from gravlogger_drivers.records import Fix, ReceiverTime, Record, Skipped
from gravlogger_drivers.sentence import checked_body
from gravlogger_drivers.text import DAY_S, midnight_s

GPS_ERA_S = 1024 * 7 * DAY_S
"""The GPS week number has ten bits, so an old receiver's date falls back by this much."""

_TIME = rb"((?:[01]\d|2[0-3])[0-5]\d(?:[0-5]\d|60)(?:\.\d*)?)"
_NUMBER = rb"([-+]?\d{1,9}(?:\.\d*)?|\.\d+)?"
_POSITION = rb"(?:(\d{1,2})([0-5]\d\.\d+),([NS]),(\d{1,3})([0-5]\d\.\d+),([EW])|[0.]*,N?,[0.]*,E?)"
_GGA = re.compile(
    rb"..GGA,%b?,%b,(\d?),%b,%b,%b,M?,%b,M?,[\d.]*,?\w*" % (_TIME, _POSITION, *(_NUMBER,) * 4)
)
_GST = re.compile(rb"..GST,%b?,(?:[^,]*,){4}%b,[^,]*,%b" % (_TIME, _NUMBER, _NUMBER))
_RMC = re.compile(rb"..RMC,%b,A,(?:[^,]*,){6}(\d\d)(\d\d)(\d\d),([ -~]*)" % _TIME)
_ZDA = re.compile(rb"..ZDA,%b,(\d\d?),(\d\d?),(\d{4}),([-+\d,]*)" % _TIME)
_ANY_SENTENCE = re.compile(rb"\$[A-Z][A-Z0-9]{2,9}[,*]")
_FIRST_WAIT_EPOCHS = 2
_WAIT_EPOCHS = 30
_STALE_S = 120
_ABSURD_SD_M = 10_000


class Nmea(Driver):
    kind = "nmea"
    baud = 4800
    silence_s = 15.0

    @classmethod
    def recognises(cls, text_head: str) -> bool:
        return bool(re.search(r"\$[A-Z]{2}(GGA|RMC|GSV|GSA|ZDA|GST),", text_head))

    def proves_start(self, line: bytes) -> bool:
        return b"$" in line

    def proves_end(self, line: bytes) -> bool:
        return b"*" in line

    def parse(self, line: bytes) -> Sequence[Record]:
        start = line.rfind(b"$")  # A logger may have put its own time in front.
        if start < 0:
            if line.startswith((b"#", b"!")):
                return ()
            return (Skipped("not an NMEA sentence: damaged, or the wrong baud rate"),)
        sentence_type = line[start + 3 : start + 7]
        try:
            if sentence_type == b"GGA,":
                return self._read_gga(self._body(line[start:]))
            if sentence_type == b"GST,":
                return self._read_gst(self._body(line[start:]))
            if sentence_type in (b"RMC,", b"ZDA,"):
                return self._read_time(self._body(line[start:]))
        except ValueError as error:
            return (Skipped(str(error)),)
        return () if _ANY_SENTENCE.match(line, start) else (Skipped("not an NMEA sentence"),)

    def flush(self) -> Sequence[Record]:
        held = self.memory.pop("held", None)
        return () if held is None else (_fix(held),)

    def _body(self, sentence: bytes) -> bytes:
        if b"*" in sentence:
            body = checked_body(sentence)
            self.memory["sends_checksums"] = True
            return body
        # The other sentences end in fields that we do not use, which show that they are whole.
        if sentence[3:6] == b"GST" and self.memory.get("sends_checksums"):
            raise ValueError("the checksum is missing or cut short")
        return sentence[1:].rstrip(b" ")

    def _read_gga(self, body: bytes) -> list[Record]:
        match = _GGA.fullmatch(body)
        if not match:
            raise ValueError("a GGA sentence is cut short or holds a bad field")
        memory = self.memory
        epoch, values = float(match[1] or -1), _fix_values(match)
        memory["has_fix"] = values[0] in (1, 2, 3, 4, 5, 9)
        records = list(self.flush())
        if records and (_seconds(epoch) - _seconds(memory["epoch"])) % DAY_S > _STALE_S:
            # A fix is timed by its arrival, and the receiver may have moved since.
            records = [Skipped("a fix was still waiting for its GST when the receiver fell silent")]
        memory["epoch"] = epoch
        errors = memory.pop("errors", None)
        wait_epochs = memory.get("wait_epochs", _FIRST_WAIT_EPOCHS)
        memory["wait_epochs"] = max(wait_epochs - 1, 0)
        if errors and errors[0] == epoch:
            records.append(_fix(values, errors))
        elif wait_epochs and values[0]:
            memory["held"] = values
        else:
            records.append(_fix(values))
        return records

    def _read_gst(self, body: bytes) -> Sequence[Record]:
        match = _GST.fullmatch(body)
        if not match:
            raise ValueError("a GST sentence is cut short or holds a bad field")
        memory = self.memory
        errors = [float(match[1] or -1), float(match[2] or 0), float(match[3] or 0)]
        if errors[0] != memory.get("epoch"):
            memory["errors"] = errors
            return ()
        memory["wait_epochs"] = _WAIT_EPOCHS
        held = memory.pop("held", None)
        return () if held is None else (_fix(held, errors),)

    def _read_time(self, body: bytes) -> Sequence[Record]:
        if body[2:5] == b"RMC":
            match = _RMC.fullmatch(body)
            mode = match[5].split(b",")[2:3] if match else []
            # Not valid, estimated, manual and simulated, in that order.
            self.memory["has_fix"] = bool(match) and mode not in ([b"N"], [b"E"], [b"M"], [b"S"])
        else:
            match = _ZDA.fullmatch(body)
        if not match or not self.memory.get("has_fix"):
            return ()
        day_s = midnight_s(int(match[4]), int(match[3]), int(match[2]))
        return (ReceiverTime(day_s + _seconds(float(match[1]))),)


def without_week_rollover(receiver_time_s: float, not_before_s: float) -> float:
    """Move a receiver's time on by as many eras of 1024 weeks as it has fallen back.

    `not_before_s` is a time that has surely passed, or nearly: the system's time, or a later one
    known otherwise. The result is the candidate nearest to it, and never earlier than reported.
    """
    eras = round((not_before_s - receiver_time_s) / GPS_ERA_S)
    return receiver_time_s + max(eras, 0) * GPS_ERA_S


def _seconds(hhmmss: float) -> float:
    return hhmmss // 10_000 * 3600 + hhmmss // 100 % 100 * 60 + round(hhmmss % 100, 4)


def _fix_values(gga: re.Match[bytes]) -> list[float | None]:
    """Quality, latitude, longitude, height, geoid height, satellites, HDOP."""
    _, degrees, minutes, north, east_degrees, east_minutes, east, quality, *rest = gga.groups()
    satellites, hdop, height_m, geoid_m = (None if text is None else float(text) for text in rest)
    if degrees is not None and quality not in (b"", b"0"):
        latitude = int(degrees) + float(minutes) / 60
        longitude = int(east_degrees) + float(east_minutes) / 60
        if latitude > 90 or longitude > 180:
            raise ValueError("a GGA sentence holds an impossible position")
        if latitude or longitude:
            latitude *= 1 if north == b"N" else -1
            longitude *= 1 if east == b"E" else -1
            return [int(quality), latitude, longitude, height_m, geoid_m, satellites, hdop or None]
    return [0, None, None, None, None, satellites, None]


def _fix(values: list[float | None], errors: Sequence[float] = (0, 0, 0)) -> Fix:
    quality, latitude, longitude, height_m, geoid_m, satellites, hdop = (
        nan if value is None else value for value in values
    )
    _, north_sd_m, height_sd_m = errors
    return Fix(
        int(quality),
        latitude,
        longitude,
        height_m,
        geoid_m,
        north_sd_m if quality and 0 < north_sd_m < _ABSURD_SD_M else nan,
        height_sd_m if values[3] is not None and 0 < height_sd_m < _ABSURD_SD_M else nan,
        satellites,
        hdop,
    )
