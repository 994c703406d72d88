"""What the screens with a table of stations share: one selected station, finding and editing."""

from collections.abc import Sequence
from typing import ClassVar

from textual.binding import BindingType

from gravlogger.daemon.watching import Snapshot
from gravlogger.dashboard.dialogs import editing
from gravlogger.dashboard.dialogs.form import Field, Form, Values
from gravlogger.dashboard.screens.page import Page, key
from gravlogger.dashboard.session import Session
from gravlogger.dashboard.widgets.grid import Column, Grid
from gravlogger.dashboard.widgets.label import entitle
from gravlogger.errors import InputError
from gravlogger.survey.table import Table
from gravlogger.text import counted


class StationsPage(Page):
    COLUMNS: ClassVar[Sequence[Column]]
    BINDINGS: ClassVar[list[BindingType]] = [
        key("e", "edit", "Edit the selected station, or its last occupation"),
        key("slash", "find", "Find a station", "/"),
    ]

    def __init__(self, session: Session, name: str) -> None:
        super().__init__(session, name)
        self.stations = Grid(self.COLUMNS, "Each station appears here as it closes.", id="stations")

    def listed(self, stations: Table) -> Table:
        return stations

    def show_selected(self) -> None:
        raise NotImplementedError

    def show(self, snapshot: Snapshot) -> None:
        table, figures = self.listed(snapshot["stations"]), snapshot["statistics"]
        base = "".join(figures["value"][figures["name"] == "relative_to"])
        relative = f" relative to {base}" if base else ""
        entitle(self.stations, f"{counted(table.row_count, 'station')}, mGal{relative}")
        self.stations.show(table, table["state"] == "provisional")
        self.stations.find("station", self.session.station)
        self.show_selected()

    def on_grid_moved(self) -> None:
        if row := self.stations.row:
            self.session.station = row["station"]
        self.show_selected()

    async def action_edit(self) -> None:
        if row := self.stations.row:
            await self.app.push_screen(editing.station_menu(self.session, row["station"]))

    async def action_find(self) -> None:
        names = self.stations.table.get("station", ())

        def find(values: Values) -> str:
            wanted = values["name"]
            alike = [name for name in names if wanted.casefold() in name.casefold()]
            if not alike:
                raise InputError(f"no station's name holds '{wanted}'")
            self.session.station = wanted if wanted in alike else min(alike, key=len)
            return ""

        await self.app.push_screen(
            Form(self.session, "Find", [Field("name", "Station", required=True)], find)
        )
