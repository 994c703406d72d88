"""The person at each kind of meter, who levels, nulls, reads, and tells the logger."""

from abc import ABC, abstractmethod
from statistics import fmean
from typing import Any, ClassVar, Generic, TypeVar

from gravlogger_simulator.chance import random_stream
from gravlogger_simulator.events import Command, Event
from gravlogger_simulator.meters.askania import SCALE_DIVISIONS, Askania
from gravlogger_simulator.meters.gravimeter import Gravimeter
from gravlogger_simulator.meters.lacoste import FeedbackLacoste, Lacoste
from gravlogger_simulator.occupations import Occupation
from gravlogger_simulator.scenario.work import (
    CrewPlan,
    DialTurn,
    MisLevelling,
    MisreadDial,
    RangeReset,
    Tare,
    WrongName,
)

_Meter = TypeVar("_Meter", bound=Gravimeter)
_Mishap = TypeVar("_Mishap", DialTurn, MisLevelling, MisreadDial, RangeReset, Tare, WrongName)

_LEVELLING_S = 10
_OVERSHOOT_CU = 0.5
_SWING_S, _WATCH_S = 18, 7
_NULLING_S = _SWING_S + _WATCH_S


class Operator(ABC, Generic[_Meter]):
    nulling_s: ClassVar[float] = 0
    """The time from unclamping to the last touch of the dial."""

    def __init__(self, meter: _Meter, plan: CrewPlan, seed: int) -> None:
        self.meter = meter
        self._plan = plan
        self._random = random_stream(seed, meter.name, "operator")
        self._now_s = meter.time_s
        self._events: list[Event] = []
        self._occupation: Occupation | None = None

    @classmethod
    def lead_s(cls, plan: CrewPlan) -> float:
        """The time from arriving to opening a station."""
        return _LEVELLING_S + cls.nulling_s + plan.settling_s

    def occupy(self, occupation: Occupation) -> list[Event]:
        """All that happens from the close of the last station to the close of this one."""
        self._occupation, self._events = occupation, []
        arrive_s = occupation.open_s - self.lead_s(self._plan)
        if occupation.new_run:
            self.meter.rest(arrive_s)
            self._now_s = arrive_s
            self._tell("run")
        self._wait_until(arrive_s)
        self._set_up(occupation)
        self._null()
        self._wait_until(occupation.open_s)
        names = [mishap.name for mishap in self._mishaps(WrongName)]
        self._tell(
            "open",
            station=names[-1] if names else occupation.station,
            instrument_height_m=occupation.instrument_height_m,
            **self._opening_words(),
        )
        self._read(occupation)
        self._wait_until(occupation.close_s)
        self._tell("close")
        self.meter.clamp()
        self.meter.pick_up()
        return self._events

    @abstractmethod
    def _null(self) -> None: ...

    def _opening_words(self) -> dict[str, float]:
        return {}

    def _read(self, occupation: Occupation) -> None:
        """Whatever the operator does while the station is open."""

    def _set_up(self, occupation: Occupation) -> None:
        meter, gauss, sd_arcsec = self.meter, self._random.gauss, self._plan.levelling_sd_arcsec
        meter.knock(sum(tare.size_mgal for tare in self._mishaps(Tare)))
        meter.set_down(occupation.site, occupation.instrument_height_m)
        self._wait(_LEVELLING_S)
        long_arcsec, cross_arcsec = meter.levels_arcsec()
        meter.tilt(gauss(-long_arcsec, sd_arcsec), gauss(-cross_arcsec, sd_arcsec))
        for mishap in self._mishaps(MisLevelling):
            meter.tilt(mishap.long_arcsec, mishap.cross_arcsec)
        meter.unclamp()

    def _mishaps(self, kind: type[_Mishap]) -> list[_Mishap]:
        mishaps = self._occupation.mishaps if self._occupation else ()
        return [m for m in mishaps if isinstance(m, kind) and m.meter in (None, self.meter.name)]

    def _dial_as_read(self) -> float:
        return round(self.meter.dial + sum(m.error_cu for m in self._mishaps(MisreadDial)), 3)

    def _turn_from_below(self, dial_cu: float) -> None:
        """The last turn always goes upward, which takes up the backlash."""
        self.meter.turn_dial(dial_cu - _OVERSHOOT_CU - self.meter.dial)
        self.meter.turn_dial(_OVERSHOOT_CU)

    def _wait(self, seconds: float) -> None:
        self._wait_until(self._now_s + seconds)

    def _wait_until(self, time_s: float) -> None:
        self._now_s = max(time_s, self._now_s)
        self._events += self.meter.advance(self._now_s)

    def _tell(self, kind: str, **words: Any) -> None:
        self._events.append(Command(self._now_s, {"kind": kind, **words, "meter": self.meter.name}))


class FeedbackOperator(Operator[FeedbackLacoste]):
    """Leaves the dial alone until the feedback nears the end of its range."""

    def _null(self) -> None:
        null_cu = self.meter.null_dial()
        if abs(null_cu - self.meter.dial) > 0.6 * self.meter.plan.feedback_range_mgal:
            self._turn_from_below(round(null_cu))

    def _opening_words(self) -> dict[str, float]:
        return {"dial_cu": self._dial_as_read()}

    def _read(self, occupation: Occupation) -> None:
        for turn in self._mishaps(DialTurn):
            self._wait_until((occupation.open_s + occupation.close_s) / 2)
            self._turn_from_below(self.meter.dial + turn.turn_cu)
            self._tell("dial", dial_cu=self._dial_as_read())


class EyeOperator(Operator[Lacoste]):
    """Watches the beam in the eyepiece, and turns the dial by what it is off the line."""

    nulling_s = 2 * _NULLING_S

    def _null(self) -> None:
        self._turn_from_below(round(self.meter.null_dial(), 1))
        for _ in range(2):
            self._improve_null()

    def _read(self, occupation: Occupation) -> None:
        """The first reading is ready as the station opens, and more follow while there is time."""
        self._tell("read", value=self._dial_as_read())
        while self._now_s + _NULLING_S <= occupation.close_s:
            self._improve_null()
            self._tell("read", value=self._dial_as_read())

    def _improve_null(self) -> None:
        self._wait(_SWING_S)
        seen = []
        for _ in range(_WATCH_S):
            self._wait(1)
            seen.append(self.meter.deflection_divisions)
        turn_cu = self._random.gauss(
            fmean(seen) * self.meter.cu_per_division(), self.meter.plan.operator_sd_mgal
        )
        self._turn_from_below(self.meter.dial + turn_cu)


class AskaniaOperator(Operator[Askania]):
    """Brings the galvanometer near zero. A station beyond the scale forces a range reset."""

    def _null(self) -> None:
        meter = self.meter
        planned = (
            self._occupation and self._occupation.after_range_reset and self._mishaps(RangeReset)
        )
        if planned or not 0 < meter.null_dial() < SCALE_DIVISIONS:
            meter.reset_range()
        meter.turn_dial(self._random.gauss(meter.null_dial() - meter.dial, 0.01))


OPERATORS: dict[str, type[Operator[Any]]] = {
    "aliod": FeedbackOperator,
    "lacoste": EyeOperator,
    "askania": AskaniaOperator,
}
