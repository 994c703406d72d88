"""Lists a survey's periods, and repairs their times at the operator's word."""

from pathlib import Path

import numpy as np

from gravlogger.daemon.client import act
from gravlogger.engine.clock import offset_at_s
from gravlogger.engine.clock_advice import is_plausible
from gravlogger.engine.journal import Stamp
from gravlogger.engine.ledger import Ledger
from gravlogger.engine.periods import BY_HAND, Period, Stretch, periods, repairs, zero_s
from gravlogger.errors import InputError
from gravlogger.store.reader import Reader
from gravlogger.survey.table import Table, as_utc


class Retiming:
    def __init__(self, survey: Path) -> None:
        self._survey = survey
        with Reader(survey) as reader, reader.snapshot():
            self._ledger = Ledger(reader.origin)
            self._ledger.add(reader.entries(0, reader.end(), actions_only=True))
            self._periods = periods(reader, self._ledger)
        self.settings = self._ledger.settings
        self._offsets = self._ledger.offsets.get(self._ledger.origin, [])

    def table(self) -> Table:
        found, time_s = self._periods, self._ledger.time_s
        return Table(
            {
                "period": np.arange(len(found)) + 1,
                "start_utc": as_utc([time_s(period.first) for period in found]),
                "end_utc": as_utc([time_s(period.last) for period in found]),
                "first_entry": np.array([period.first.number for period in found], int),
                "last_entry": np.array([period.last.number for period in found], int),
                "steps": np.array([len(period.stretches) - 1 for period in found], int),
                "offset_s": [offset_at_s(self._offsets, period.last.number) for period in found],
            }
        )

    def set_now(self, time_s: float, now: Stamp) -> list[str]:
        """Repair all that was and will be recorded since the computer started."""
        latest = self._periods[-1] if self._periods else None
        stretches = list(latest.stretches) if latest and latest.last.boot == now.boot else []
        if not stretches or not stretches[-1].holds(now):
            stretches.append(Stretch(latest.last.number + 1 if latest else 1, zero_s(now)))
        return self._repair(stretches, time_s, time_s - now.monotonic_s, None)

    def set_start(self, number: int, time_s: float, now: Stamp) -> list[str]:
        period = self._period(number)
        goes_on = period is self._periods[-1] and period.last.boot == now.boot
        true_zero_s = time_s - period.first.monotonic_s
        return self._repair(
            period.stretches, time_s, true_zero_s, None if goes_on else period.last.number
        )

    def shift(self, number: int, shift_s: float, now: Stamp) -> list[str]:
        return self.set_start(
            number, self._ledger.time_s(self._period(number).first) + shift_s, now
        )

    def _period(self, number: int) -> Period:
        if not 1 <= abs(number) <= len(self._periods):
            raise InputError(f"there is no period {number}: 'gravlogger clock' lists them")
        return self._periods[number - 1 if number > 0 else number]

    def _repair(
        self, stretches: list[Stretch], time_s: float, true_zero_s: float, last: int | None
    ) -> list[str]:
        if not is_plausible(time_s):
            raise InputError("that cannot be the time: check its year")
        clocks = repairs(stretches, true_zero_s, self._offsets, BY_HAND, last=last)
        return [act(self._survey, clock.as_request()) for clock in clocks]
