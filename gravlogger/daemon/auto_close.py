"""Closes a station for the operator once it is good enough, if the setting auto_close asks."""

from collections.abc import Callable
from contextlib import AbstractContextManager, suppress

import numpy as np

from gravlogger.engine import actions
from gravlogger.engine.ledger import Ledger
from gravlogger.engine.live_advice import station_advice
from gravlogger.engine.open_stations import OpenStation, open_stations
from gravlogger.engine.results import Results
from gravlogger.errors import InputError
from gravlogger.survey.meter_kinds import meter_kind

_HARMLESS = ("battery", "clock", "link")
"""Advice that staying at the station would not mend."""


class AutoClose:
    """An observer of the worker. ``acting`` is the lock that guards the daemon's ledger."""

    def __init__(
        self,
        perform: Callable[[actions.Action], object],
        ledger: Ledger,
        acting: AbstractContextManager[object],
    ) -> None:
        self.count = 0
        """Of the stations closed so far. The dashboard rings when it grows."""
        self._perform, self._ledger, self._acting = perform, ledger, acting
        self._closed: set[int] = set()
        """The entries that opened them. One whose close is undone is left to the operator."""

    def __call__(self, results: Results) -> None:
        if not results.settings.auto_close:
            return
        opened = open_stations(results, self._ledger.origin)
        spans = [each.span for each in opened.values()]
        if not spans or any(span.first in self._closed for span in spans):
            return
        # The bell tells the crew to move on, so it waits for every meter.
        if not all(_is_done(results, each) for each in opened.values()):
            return
        if any(item.kind not in _HARMLESS for item in station_advice(results, opened)):
            return
        # A close is refused while the dial is unconfirmed, and tried again later.
        with self._acting, suppress(InputError):
            if self._ledger.spans.open(self._ledger.origin) == spans:
                self._perform(actions.Close())
                self._closed.update(span.first for span in spans)
                self.count += 1


def _is_done(results: Results, station: OpenStation) -> bool:
    settings, settling = results.settings, station.part.settling
    if not (settling and settling.settled):
        return False
    kind = meter_kind(results.measured.kinds.get(station.span.meter, ""))
    lasted_s = np.ptp(station.part.reduced.readings.time_s[settling.used])
    return bool(
        settling.sd_mgal <= (settings.target_sd_mgal or kind.target_sd_mgal)
        and lasted_s >= settings.auto_close_after_s
    )
