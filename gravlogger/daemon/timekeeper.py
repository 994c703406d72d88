"""Keeps the journal's times on UTC, whatever the computer's clock does.

It holds one belief: the UTC at which this boot's monotonic clock stood at zero. A receiver or the
operator can tell it. Failing both, a step of the system's clock is taken for a correction. Each
change of belief is written as clock entries, which can be undone.
"""

import logging
import threading
from collections import deque
from collections.abc import Callable
from typing import Any

from gravlogger.engine import actions
from gravlogger.engine.clock import ENDLESS, offset_at_s
from gravlogger.engine.clock_advice import (
    EARLIEST_S,
    describe_span,
    is_plausible,
    wrong_clocks,
)
from gravlogger.engine.journal import GNSS, Entry, Stamp
from gravlogger.engine.ledger import Ledger
from gravlogger.engine.periods import BY_GNSS, BY_HAND, STEP_S, Period, Stretch, repairs, zero_s
from gravlogger.engine.results import Results
from gravlogger.survey.table import format_time
from gravlogger_drivers.nmea import without_week_rollover

_AGREE_S = 2.0
"""A sentence arrives up to a second after the time that it names."""
_STEADY_S = 3.0
"""A receiver's time counts once it has kept pace for so long: an old recording's does not."""
_JUMP_S = 60.0
"""A receiver that was right, and alone jumps by more, has gone wrong."""
_NEWS_S = 600.0
_YEAR_S = 365.25 * 86_400
_SOURCES = {BY_GNSS: "gnss", BY_HAND: "operator"}

log = logging.getLogger(__name__)


class Timekeeper:
    def __init__(
        self,
        ledger: Ledger,
        record: Callable[[actions.Clock], object],
        acting: threading.RLock,
        period: Period | None = None,
    ) -> None:
        """``acting`` guards the ledger. ``period`` is this boot's, if it has entries already."""
        self._ledger, self._record, self._acting = ledger, record, acting
        self._stretches = list(period.stretches) if period else []
        self._seen: list[Stretch] = self._stretches[-1:]
        self._stamp = Stamp("", 0.0, 0.0)
        self._zero_s, self._told_by = 0.0, ""
        self._confirmed = 0
        """The receiver has borne out the times up to this entry."""
        self._reports: deque[tuple[Entry, float]] = deque(maxlen=100)
        self._receiver_doubt = self._own_doubt = self._news = ""
        self._news_until_s = 0.0

    def notice(self, number: int, stamp: Stamp) -> None:
        """For every entry, under the recorder's lock."""
        self._stamp = stamp
        if not self._seen or not self._seen[-1].holds(stamp):
            self._seen.append(Stretch(number, zero_s(stamp)))

    def start(self, started: Entry) -> None:
        """Carry on from an earlier run in this boot, which may have missed a step."""
        with self._acting:
            stretches = self._stretches or self._seen[:1]
            last_word = max((entry.number for entry, _ in self._clock_entries(True)), default=0)
            known = [stretches[0], *(each for each in stretches[1:] if each.first <= last_word)]
            self._stretches, self._seen = known, [*stretches[len(known) - 1 :], *self._seen[1:]]
            self.recall()
            self.follow_steps()
            self._repair(self._told_by or "as before the daemon started", started.number)

    def recall(self) -> None:
        """Take the belief from the journal, as after the operator has changed it."""
        with self._acting:
            self._zero_s, self._told_by = self._stretches[-1].zero_s, ""
            for _, clock in self._clock_entries(False):
                if clock.last is None and clock.first >= self._stretches[0].first:
                    stretch = [each for each in self._stretches if each.first <= clock.first][-1]
                    told_by = next((by for by in _SOURCES if clock.cause.startswith(by)), "")
                    if told_by or stretch is self._stretches[-1]:
                        self._zero_s, self._told_by = stretch.zero_s + clock.offset_s, told_by
            self._news = ""
            self._look_for_doubt()

    def follow_steps(self) -> None:
        with self._acting:
            while len(self._seen) > 1:
                before, stretch = self._seen.pop(0), self._seen[0]
                self._stretches.append(stretch)
                step_s = stretch.zero_s - before.zero_s
                step = f"stepped {describe_span(step_s)} {'on' if step_s > 0 else 'back'}"
                if not self._told_by and is_plausible(stretch.zero_s + self._stamp.monotonic_s):
                    self._zero_s = stretch.zero_s
                cause = f"the system's clock {step}"
                self._repair(f"{self._told_by}, as {cause}" if self._told_by else cause)
                self._tell(f"{cause}: the times before and after it are put on one scale")

    def observe(self, results: Results) -> None:
        stream = results.engine.reception.streams.get((self._ledger.origin, GNSS))
        if not (stream and stream.receiver_time and results.settings.gnss_time):
            return
        entry, reported_s = stream.receiver_time
        if entry.boot == self._stamp.boot and not (self._reports and self._reports[-1][0] == entry):
            with self._acting:
                self.follow_steps()
                self._weigh(entry, reported_s)

    def status(self) -> dict[str, Any]:
        offsets = self._ledger.offsets.get(self._ledger.origin, [])
        return {
            "source": _SOURCES.get(self._told_by, "system"),
            "offset_s": offset_at_s(offsets, ENDLESS),
            "doubt": self._receiver_doubt or self._own_doubt,
            "news": self._news if self._stamp.monotonic_s < self._news_until_s else "",
        }

    def _weigh(self, entry: Entry, reported_s: float) -> None:
        reports, believed_s = self._reports, self._zero_s + entry.monotonic_s
        time_s = _in_this_era(reported_s, believed_s)
        if reports and abs(time_s - entry.monotonic_s - reports[0][1]) > STEP_S:
            reports.clear()
        reports.append((entry, time_s - entry.monotonic_s))
        if entry.monotonic_s - reports[0][0].monotonic_s < _STEADY_S:
            return
        apart_s = min(abs(time_s - believed_s), abs(time_s - entry.system_s))
        rolled = time_s != reported_s
        if (
            not is_plausible(time_s)
            or (self._confirmed and apart_s > _JUMP_S)
            or (rolled and apart_s > _YEAR_S and is_plausible(believed_s))
        ):
            self._receiver_doubt = (
                f"the receiver's time, {format_time(reported_s)}, is not believed"
            )
            return
        self._receiver_doubt = ""
        true_zero_s = max(zero for _, zero in reports)  # That of the least delayed sentence.
        self._told_by, first_time = BY_GNSS, not self._confirmed
        if abs(true_zero_s - self._zero_s) > _AGREE_S:
            error = describe_span(true_zero_s - self._zero_s)
            system_zero_s = self._stretches[-1].zero_s
            agrees = abs(true_zero_s - system_zero_s) <= _AGREE_S
            self._zero_s = system_zero_s if agrees else true_zero_s
            self._repair(BY_GNSS + (", after its week rollover" if rolled else ""))
            self._tell(f"the time was wrong by {error}: it is now taken from GNSS, and repaired")
        elif first_time and rolled:
            self._tell(
                f"the receiver's date, {format_time(reported_s)}, has suffered a week rollover: "
                "that is allowed for"
            )
        self._confirmed, self._own_doubt = entry.number, ""

    def _repair(self, cause: str, first: int = 0) -> None:
        offsets = list(self._ledger.offsets.get(self._ledger.origin, []))
        first = max(first, self._confirmed + 1)
        for clock in repairs(self._stretches, self._zero_s, offsets, cause, first):
            self._record(clock)
        self._look_for_doubt()

    def _look_for_doubt(self) -> None:
        wrong = wrong_clocks(self._ledger).get(self._stamp.boot)
        doubt = wrong.message if wrong and not self._told_by else ""
        if doubt and not self._own_doubt:
            log.warning("%s", doubt)
        self._own_doubt = doubt

    def _tell(self, news: str) -> None:
        self._news, self._news_until_s = news, self._stamp.monotonic_s + _NEWS_S
        log.warning("%s", news)

    def _clock_entries(self, undone_too: bool) -> list[tuple[Entry, actions.Clock]]:
        ledger = self._ledger
        return [
            (each.entry, each.action)
            for each in ledger.recorded
            if isinstance(each.action, actions.Clock)
            and each.entry.origin == ledger.origin
            and (undone_too or each.name not in ledger.undone)
        ]


def _in_this_era(reported_s: float, believed_s: float) -> float:
    """A computer's clock that is decades ahead must not push a good date on."""
    moved_s = without_week_rollover(reported_s, max(believed_s, EARLIEST_S))
    return (
        reported_s if is_plausible(reported_s) and abs(moved_s - believed_s) > _YEAR_S else moved_s
    )
