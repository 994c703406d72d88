"""The stations in plan."""

from textual.app import ComposeResult
from textual.containers import Horizontal

from gravlogger.dashboard.screens.stations_page import StationsPage
from gravlogger.dashboard.session import Session, Status
from gravlogger.dashboard.widgets.grid import Column
from gravlogger.dashboard.widgets.label import entitle
from gravlogger.dashboard.widgets.station_map import StationMap

_DELAY_S = 0.08


class MapPage(StationsPage):
    """Each station is a digit, from 1 for the lowest Bouguer anomaly to 9 for the highest. Dots
    are planned stations, @ is the crew, and the selected station is shown in reverse.
    """

    HINTS = (("↑↓", "station"), ("/", "find"), ("e", "edit"))
    COLUMNS = (
        Column("name", "station", widest=12),
        Column("Bouguer", "bouguer_anomaly_mgal", "z.3f"),
        Column("latitude", "latitude", ".6f", rank=1),
        Column("longitude", "longitude", ".6f", rank=1),
        Column("from", "position_source", rank=2),
    )

    def __init__(self, session: Session, name: str) -> None:
        super().__init__(session, name)
        self._map = StationMap(classes="pane")
        self._drawn_for: object = None
        self._waiting = False

    def content(self) -> ComposeResult:
        entitle(self._map, "Bouguer anomaly")
        yield Horizontal(self._map, self.stations, classes="rest")

    def show_selected(self) -> None:
        self.show_live()

    def show_live(self) -> None:
        """Drawing waits until the key has been answered."""
        if not self._waiting:
            self._waiting = True
            self.set_timer(_DELAY_S, self._draw)

    def _draw(self) -> None:
        self._waiting = False
        snapshot, fix = self.session.snapshot, self._fix()
        selected = (self.stations.row or {}).get("station", "")
        place = fix and (round(fix["latitude"], 5), round(fix["longitude"], 5))
        cause = snapshot, selected, place, self._map.size, self.app.theme
        if snapshot and cause != self._drawn_for:
            self._drawn_for = cause
            self._map.draw(snapshot["stations"], snapshot["plan"], selected, fix)

    def _fix(self) -> Status | None:
        fix = self.session.status.get("gnss")
        return fix if fix and fix["quality"] and fix["latitude"] is not None else None
