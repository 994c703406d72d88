"""A GNSS receiver whose errors wander slowly, and are just as large as its GST sentences say."""

import math
import time
from typing import NamedTuple

from gravlogger_simulator.chance import CorrelatedNoise, random_stream
from gravlogger_simulator.earth import Site
from gravlogger_simulator.events import GNSS_SOURCE, Transmission
from gravlogger_simulator.ground import moved
from gravlogger_simulator.scenario.instruments import FixQuality, ReceiverPlan
from gravlogger_simulator.sentences import sentence

_LATENCY_S = 0.05
_EPOCHS_PER_DATE = 10


class _Fix(NamedTuple):
    code: int
    mode: str
    satellites: int
    horizontal_sd_m: float
    vertical_sd_m: float


_FIXES = {
    "rtk": _Fix(4, "R", 18, 0.008, 0.015),
    "float": _Fix(5, "F", 12, 0.2, 0.35),
    "differential": _Fix(2, "D", 10, 0.5, 1.0),
    "autonomous": _Fix(1, "A", 8, 1.5, 3.0),
}


class Receiver:
    """Sends GGA and GST at each epoch, and RMC, for the date, at every tenth."""

    def __init__(self, plan: ReceiverPlan, seed: int, start_s: float, site: Site) -> None:
        self.quality: FixQuality = plan.quality
        self._plan, self._start_s = plan, start_s
        random = random_stream(seed, GNSS_SOURCE)
        self._errors = [CorrelatedNoise(random, plan.correlation_s) for _ in range(3)]
        self._epochs = 0
        self._sent = 0
        self._last_sent_s = start_s
        self._from = self._to = site
        self._leave_s = self._arrive_s = start_s

    def walk(self, site: Site, leave_s: float, arrive_s: float) -> None:
        """Go straight to a station."""
        self._from, self._to, self._leave_s, self._arrive_s = self._to, site, leave_s, arrive_s

    def rest(self, to_time_s: float) -> None:
        """Stay switched off until then."""
        self._epochs = math.ceil((to_time_s - self._start_s) / self._plan.interval_s)
        self._sent = 0

    def advance(self, to_time_s: float) -> list[Transmission]:
        sent: list[Transmission] = []
        while True:
            epoch_s = self._start_s + self._epochs * self._plan.interval_s
            if epoch_s + _LATENCY_S > to_time_s:
                return sent
            self._epochs += 1
            if self._plan.sends_in_transit or epoch_s >= self._arrive_s:
                sent.append(Transmission(epoch_s + _LATENCY_S, GNSS_SOURCE, self._burst(epoch_s)))

    def _position(self, time_s: float) -> tuple[float, float, float]:
        start, end = self._from, self._to
        if time_s >= self._arrive_s:
            return end.latitude, end.longitude, end.height_m
        left = min((self._arrive_s - time_s) / max(self._arrive_s - self._leave_s, 1e-9), 1)
        return (
            end.latitude + left * (start.latitude - end.latitude),
            end.longitude + left * math.remainder(start.longitude - end.longitude, 360),
            end.height_m + left * (start.height_m - end.height_m),
        )

    def _burst(self, epoch_s: float) -> bytes:
        seconds, hundredths = divmod(round(epoch_s * 100), 100)
        utc = time.gmtime(seconds)
        clock = f"{utc.tm_hour:02}{utc.tm_min:02}{utc.tm_sec:02}.{hundredths:02}"
        fix = _FIXES.get(self.quality)
        if fix is None:
            return sentence(f"GNGGA,{clock},,,,,0,00,99.9,,,,,,")

        elapsed_s, self._last_sent_s = epoch_s - self._last_sent_s, epoch_s
        east, north, up = (error.after(elapsed_s) for error in self._errors)
        latitude, longitude, height_m = self._position(epoch_s)
        sd_m = fix.horizontal_sd_m
        latitude, longitude = moved(latitude, longitude, east * sd_m, north * sd_m)
        altitude_m = height_m + self._plan.antenna_height_m + up * fix.vertical_sd_m
        place = f"{_angle(latitude, 2, 'NS')},{_angle(longitude, 3, 'EW')}"
        corrections = "," if fix.code == 1 else "1.0,0001"
        sd = f"{sd_m:.3f}"
        burst = sentence(
            f"GNGGA,{clock},{place},{fix.code},{fix.satellites:02},0.8,{altitude_m:.3f},M,"
            f"{self._plan.geoid_height_m:.1f},M,{corrections}"
        ) + sentence(f"GNGST,{clock},{sd},{sd},{sd},0.0,{sd},{sd},{fix.vertical_sd_m:.3f}")
        if self._sent % _EPOCHS_PER_DATE == 0:
            date = time.strftime("%d%m%y", utc)
            burst = sentence(f"GNRMC,{clock},A,{place},,,{date},,,{fix.mode}") + burst
        self._sent += 1
        return burst


def _angle(degrees: float, width: int, hemispheres: str) -> str:
    # Rounding comes first, so that the minutes never print as 60.
    whole, micro_minutes = divmod(round(abs(degrees) * 60e6), 60_000_000)
    return f"{whole:0{width}}{micro_minutes / 1e6:09.6f},{hemispheres[degrees < 0]}"
