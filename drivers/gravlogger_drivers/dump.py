"""What the drivers of meters' dumps share: header lines set the scene, and a row is a reading."""

from abc import abstractmethod
from collections.abc import Sequence
from math import cos, hypot, isnan, nan, radians
from typing import Annotated, ClassVar, Literal

from pydantic import Field

from gravlogger_drivers.driver import Driver, DriverOptions
from gravlogger_drivers.records import Doubt, Reading, Record, Skipped
from gravlogger_drivers.repeats import Repeats
from gravlogger_drivers.text import unpadded

Position = tuple[float, float, float]
"""Latitude, longitude and height."""

SUM_TOLERANCE_MGAL = 0.002

_NOT_CONTROL = bytes([9, *range(0x20, 0x7F), *range(0x80, 0x100)])
_FLOW_CONTROL_AND_END = "\x11\x13\x1a\x0c\ufeff\r\n"
_METRES_PER_DEGREE = 111_200
_FAR_M = 500
_FAR_HEIGHT_M = 300


class DumpOptions(DriverOptions):
    gmt_diff_h: Annotated[float, Field(ge=-24, le=24)] | None = None
    """Hours to add to the meter's clock to get UTC, in place of what the dump says. Zones east
    of Greenwich are negative. The meter's own tide is then taken out and not offered."""
    date_order: Literal["dmy", "mdy"] | None = None
    """For a dump whose dates a spreadsheet has rewritten."""


class LineDumpOptions(DumpOptions):
    station_names: Literal["station", "line_station"] = "station"
    """`line_station` names a station `LINE/STATION`, for grids that reuse station numbers."""


class DumpDriver(Driver):
    Options = DumpOptions
    names_stations = True
    repeats: ClassVar[Repeats | None] = None
    """How `bulk` may read the usual rows of this dialect."""

    def parse(self, line: bytes) -> Sequence[Record]:
        text = line.decode(errors="replace").strip(_FLOW_CONTROL_AND_END)
        bare = unpadded(text)
        if not bare:
            return ()
        if bare[0] == "#":
            return (Skipped("disabled with '#'"),)
        self._doubts: list[Record] = []
        try:
            if self._read_header(bare):
                return self._doubts
            if "\ufffd" in text or text.encode().translate(None, _NOT_CONTROL):
                return (Skipped("the row holds damaged bytes"),)
            reading = self._read_row(text)
        except ValueError as error:
            return (Skipped(str(error)), *self._doubts)
        if isnan(reading.value_mgal):
            return (Skipped("the row has no gravity value, or no tide to take out"), *self._doubts)
        return (reading, *self._doubts)

    def proves_start(self, line: bytes) -> bool:
        return line.startswith((b"/", b"\xef\xbb\xbf"))

    def proves_end(self, line: bytes) -> bool:
        """Each dialect's row shows for itself whether it is cut short."""
        return True

    def note_repeat(self, reading: Reading) -> None:
        """Rows that repeat this one were read in bulk."""
        self._check_duration(reading)

    @abstractmethod
    def _read_header(self, text: str) -> bool:
        """Take note of a line that is no row, and say whether it was one."""

    @abstractmethod
    def _read_row(self, text: str) -> Reading:
        """Raise ValueError with the reason if the row cannot be read."""

    def _doubt(
        self, kind: str, message: str, about: Reading | None = None, cause: str = ""
    ) -> None:
        """Raise a doubt once for each cause. The cause is the message unless it is given."""
        raised = self.memory.setdefault("doubts", {})
        key = f"{kind} {cause or message}"
        if key not in raised:
            raised[key] = True
            where = (about.station, about.time_s) if about else ("", nan)
            self._doubts.append(Doubt(kind, message, *where))

    def _setting(self, key: str) -> str:
        return f"meters.{self.memory.get('meter') or 'NAME'}.{key}"

    def _move_to_utc(self, reading: Reading, stated_h: float = 0.0) -> None:
        """UTC = clock + GMT difference. A meter with a wrong difference computed a wrong tide."""
        hours = self.options.gmt_diff_h
        if hours is None:
            hours = stated_h
        elif hours != stated_h:
            reading.tide_mgal = nan
        reading.time_s += hours * 3600

    def _check_gmt_difference(self, stated_h: float, longitude: float) -> None:
        solar_h = -longitude / 15
        apart_h = abs((stated_h - solar_h + 12) % 24 - 12)
        if stated_h and apart_h > 3.25 and self.options.gmt_diff_h is None:
            self._doubt(
                "gmt_diff",
                f"GMT DIFF is {stated_h:g} h, but local time at longitude {longitude:.0f}° needs "
                f"about {solar_h:+.0f} h. Times and tides may be wrong: set "
                f"{self._setting('gmt_diff_h')} to the hours that turn the meter's clock into UTC",
            )

    def _check_duration(self, reading: Reading) -> None:
        """The usual duration is the last that came twice in a row."""
        memory, duration_s = self.memory, reading.duration_s
        if isnan(duration_s):
            return
        if duration_s == memory.get("last_duration_s"):
            memory["usual_duration_s"] = duration_s
            return
        memory["last_duration_s"] = duration_s
        usual_s = memory.get("usual_duration_s", 0)
        if duration_s < max(usual_s / 2, 10):
            others = f", against {usual_s:g} s before" if usual_s > duration_s else ""
            self._doubt(
                "short_reading",
                f"a reading at {reading.station} was cut short: {duration_s:g} s{others}",
                reading,
            )

    def _name_on_line(self, reading: Reading, line: str) -> None:
        """Put the line into the station's name, or see whether it should be there."""
        if self.options.station_names == "line_station":
            reading.station = f"{line}/{reading.station}"
            return
        visits = self.memory.setdefault("visits", {})
        last = visits.get(reading.station)
        if last and last[0] == line:
            return
        visits[reading.station] = [line, reading.value_mgal, reading.time_s]
        if last:
            apart_mgal = abs(reading.value_mgal - last[1])
            drift_mgal = 0.05 * abs(reading.time_s - last[2]) / 3600
            if apart_mgal > 0.15 + drift_mgal:
                self._doubt(
                    "line_station",
                    f"station {reading.station} reads {apart_mgal:.2f} mGal apart on lines "
                    f"{last[0]} and {line}. If each line numbers its own stations, set "
                    f"{self._setting('station_names')}=line_station",
                    reading,
                    cause="lines",
                )

    def _check_sum(self, reading: Reading, misfit_mgal: float) -> None:
        if abs(misfit_mgal) > SUM_TOLERANCE_MGAL:
            self._doubt(
                "corrections",
                f"the corrections of a row at {reading.station} do not add up to its gravity, by "
                f"{misfit_mgal:.4f} mGal: the row may have been edited or damaged",
                reading,
                cause=reading.station,
            )

    def _place(self, reading: Reading, typed: Position, gnss: Position = (nan, nan, nan)) -> None:
        """Use the typed position, else the receiver's. A meter writes 0 where none was typed."""
        reading.height_m = typed[2] or nan
        has_gnss = is_position(gnss[0], gnss[1])
        if not is_position(typed[0], typed[1]):
            if has_gnss:
                reading.latitude, reading.longitude = gnss[:2]
            return
        reading.latitude, reading.longitude = typed[:2]
        if not has_gnss:
            return
        apart_m, above_m = distance_m(typed, gnss), abs(reading.height_m - gnss[2])
        if apart_m > _FAR_M or above_m > _FAR_HEIGHT_M:
            what = (
                f"position of {reading.station} is {apart_m / 1000:.1f} km"
                if apart_m > _FAR_M
                else f"height of {reading.station} is {above_m:.0f} m"
            )
            self._doubt(
                "position",
                f"the typed {what} from that of the meter's GPS receiver, and is used as typed: "
                "give the right one in a station list",
                reading,
                cause=reading.station,
            )


def is_position(latitude: float, longitude: float) -> bool:
    """Within range, and not the 0, 0 that a meter writes for none."""
    return abs(latitude) <= 90 and abs(longitude) <= 360 and bool(latitude or longitude)


def distance_m(one: Sequence[float], other: Sequence[float]) -> float:
    """Between two nearby latitudes and longitudes, on a flat Earth."""
    east = ((one[1] - other[1] + 180) % 360 - 180) * cos(radians(one[0]))
    return hypot(one[0] - other[0], east) * _METRES_PER_DEGREE
