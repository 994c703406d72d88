"""The main screen."""

from collections.abc import Sequence
from typing import ClassVar

import numpy as np
from textual.app import ComposeResult
from textual.binding import BindingType
from textual.containers import Horizontal

from gravlogger.dashboard import charts, commentary
from gravlogger.dashboard.dialogs import editing, morning, station_work
from gravlogger.dashboard.screens.page import Hint, key
from gravlogger.dashboard.screens.stations_page import StationsPage
from gravlogger.dashboard.session import Session
from gravlogger.dashboard.widgets.budget_bars import BudgetBars
from gravlogger.dashboard.widgets.grid import Column
from gravlogger.dashboard.widgets.label import Label
from gravlogger.dashboard.widgets.live_panel import LivePanel
from gravlogger.dashboard.widgets.plot import Plot
from gravlogger.survey.next_station import Proposal
from gravlogger.survey.table import Table

_STATION_WORK = ("next", "base", "close", "ask", "morning")
_FORMS = {
    "open": station_work.open_form,
    "dial": station_work.dial_form,
    "reading": station_work.reading_form,
    "height": station_work.height_form,
}
_ABOUT_A_STATION = {
    "place": editing.place_form,
    "hammer": editing.hammer_form,
    "note": editing.note_form,
}


class FieldPage(StationsPage):
    """Set the meter on a station, open it, wait until the reading has settled, and close it. Its
    gravity and anomalies then appear in the table, with the profile beside it.

    A station is provisional until its loop ends at a base, which shows how far the meter has
    drifted. The ± is the relative error, which counts between stations. The whole error adds what
    they all share, such as an assumed density.
    """

    COLUMNS = (
        Column("name", "station", widest=12),
        Column("height m", "height_m", ".2f", rank=2),
        Column("gravity", "gravity_mgal", "z.3f"),
        Column("±", "gravity_sd_mgal", ".3f", rank=3),
        Column("free air", "free_air_anomaly_mgal", "z.3f"),
        Column("terrain", "terrain_mgal", ".3f", rank=3),
        Column("Bouguer", "bouguer_anomaly_mgal", "z.3f"),
        Column("±", "shown_sd_mgal", ".3f"),
        Column("state", "state"),
        Column("read", "last_read_utc", "clock", rank=4),
    )
    BINDINGS: ClassVar[list[BindingType]] = [
        key("n", "next", "Open the proposed station"),
        key("b", "base", "Open the base"),
        key("o", "ask('open')", "Open a station by name"),
        key("enter", "close(False)", "Close the station", "Enter"),
        key("equals_sign", "close(True)", "Close it, confirming that the dial is unchanged", "="),
        key("d", "ask('dial')", "Enter the dial"),
        key("r", "ask('reading')", "Enter a reading by eye"),
        key("h", "ask('height')", "Enter the instrument height"),
        key("p", "describe('place')", "Enter the station's position and height"),
        key("z", "describe('hammer')", "Enter Hammer zones"),
        key("w", "describe('note')", "Write a note"),
        key("m", "morning", "Morning routine: operator, checks, new run, tare"),
        key("tab", "other_meter", "Turn to the next meter", "Tab"),
    ]

    def __init__(self, session: Session, name: str) -> None:
        super().__init__(session, name)
        self._live, self._budget = LivePanel(classes="pane"), BudgetBars(classes="pane")
        self._loop, self._advice = Label(id="loop"), Label(id="advice")
        self.guide = Label(id="guide")
        self._profile = Plot("The profile grows here.", id="profile")
        self._proposal: Proposal | None = None
        self._proposed_for: object = None

    def content(self) -> ComposeResult:
        yield Horizontal(self._live, self._budget, id="now")
        yield from (self._loop, self._advice)
        yield Horizontal(self.stations, self._profile, classes="rest")
        yield self.guide

    def listed(self, stations: Table) -> Table:
        sds_mgal = (stations[f"{of}_relative_sd_mgal"] for of in ("gravity", "bouguer"))
        lacks_anomaly = np.isnan(stations["bouguer_anomaly_mgal"])
        return Table(stations | {"shown_sd_mgal": np.where(lacks_anomaly, *sds_mgal)})

    def show_selected(self) -> None:
        self._budget.show_station(self.stations.row)
        self._profile.show(*charts.profile(self.stations.table, self.stations.cursor))

    def show_live(self) -> None:
        session = self.session
        self._live.follow(session, self._propose())
        self._loop.show(commentary.loop(session))
        self._advice.show(commentary.advice(session))
        self.guide.display = bool(session.playback)
        self.show_guide()

    def show_guide(self) -> None:
        if self.session.playback:
            self.guide.show(commentary.story(self.session))

    def hints(self) -> Sequence[Hint]:
        session, meter = self.session, self.session.meter
        browsing = [("↑↓", "station"), ("1-0", "screens"), ("e", "edit")]
        if session.only_watching:
            pause = "play" if session.playback["state"] == "paused" else "pause"
            return [("Space", pause), (".", "step"), ("+-", "speed"), *browsing]
        if session.playback and not session.trainer:
            return [*browsing, ("u", "undo"), ("a", "advice")]
        if not session.logging or not meter:
            return [("c", "start logging"), ("i", "import"), *browsing, ("u", "undo")]
        always = [("u", "undo"), ("e", "edit")]
        if not meter["station"]:
            opening = [("n", "next"), ("b", "base"), ("o", "other")]
            return [*opening, *always, ("m", "morning"), ("a", "advice"), ("i", "import")]
        entering = [("r", "reading")]
        if meter.get("uses_operator_dial"):
            carried = meter["dial_cu"] is not None and not meter["dial_entered"]
            entering = [("=", "same dial")] * carried + [("d", "dial")]
        more = [("w", "note"), ("p", "position"), ("z", "Hammer"), ("e", "edit")]
        return [("Enter", "close"), *entering, ("h", "height"), ("u", "undo"), *more]

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action in _STATION_WORK:
            return bool(self.session.trainer or not self.session.playback)
        if action == "other_meter":
            return len(self.session.meters) > 1
        return super().check_action(action, parameters)

    def action_next(self) -> None:
        if self._can_work():
            station_work.open_next(self.session)

    def action_base(self) -> None:
        if self._can_work():
            station_work.open_base(self.session)

    def action_close(self, same_dial: bool) -> None:
        if self._can_work():
            station_work.close(self.session, same_dial=same_dial)

    async def action_ask(self, form: str) -> None:
        if self._can_work():
            await self.app.push_screen(_FORMS[form](self.session))

    async def action_describe(self, form: str) -> None:
        """The open station, or else the selected one."""
        station = self.session.status.get("station") or (self.stations.row or {}).get("station", "")
        if station or form == "note":
            await self.app.push_screen(_ABOUT_A_STATION[form](self.session, station))
        else:
            self.session.refuse("there is no station yet: open one first")

    async def action_morning(self) -> None:
        await self.app.push_screen(morning.morning_menu(self.session))

    def action_other_meter(self) -> None:
        self.session.meter_number += 1
        self.follow()

    def _can_work(self) -> bool:
        if not self.session.logging:
            self.session.refuse("the survey is not being logged: c starts logging")
        return self.session.logging

    def _propose(self) -> Proposal | None:
        """Searched anew only once the results change, or the receiver has moved a metre or so."""
        status, snapshot = self.session.status, self.session.snapshot
        if status.get("station") or not snapshot:
            return None
        fix = status.get("gnss") or {}
        cause = snapshot, [round(fix.get(name) or 0, 5) for name in ("latitude", "longitude")]
        if cause != self._proposed_for:
            self._proposed_for, self._proposal = cause, station_work.proposal(snapshot, status)
        return self._proposal
