"""The stations in plan."""

from textual.app import ComposeResult
from textual.containers import Horizontal

from gravlogger.dashboard.screens.stations_page import StationsPage
from gravlogger.dashboard.session import Session
from gravlogger.dashboard.widgets.grid import Column
from gravlogger.dashboard.widgets.label import entitle
from gravlogger.dashboard.widgets.station_map import StationMap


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
        self._map = StationMap(classes="pane deferred")

    def content(self) -> ComposeResult:
        entitle(self._map, "Bouguer anomaly")
        yield Horizontal(self._map, self.stations, classes="rest")

    def show_selected(self) -> None:
        self.show_live()

    def show_live(self) -> None:
        selected = (self.stations.row or {}).get("station", "")
        self._map.follow(self.session.snapshot, selected, self.session.status.get("gnss"))
