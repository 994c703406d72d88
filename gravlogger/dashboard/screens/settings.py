"""Every setting, beside the profile that it changes."""

from typing import ClassVar

import numpy as np
from textual.app import ComposeResult
from textual.binding import BindingType
from textual.containers import Horizontal

from gravlogger.daemon.importing import import_files
from gravlogger.daemon.watching import Snapshot
from gravlogger.dashboard import charts
from gravlogger.dashboard.dialogs.form import Field, Form, Values
from gravlogger.dashboard.screens.page import Page, key
from gravlogger.dashboard.session import Session
from gravlogger.dashboard.widgets.grid import Column, Grid
from gravlogger.dashboard.widgets.label import Label, entitle
from gravlogger.dashboard.widgets.plot import Plot
from gravlogger.survey.settings import Settings
from gravlogger.survey.settings.meters import MeterSettings
from gravlogger.survey.table import Table

_COLUMNS = (Column("setting", "key", widest=30), Column("value", "value", widest=40))
_FIRST = ("density", "density_sd", "method", "loop_limit_h", "target_sd_mgal", "position")
_DENSITY_STEP = 0.05


class SettingsPage(Page):
    """The survey's settings: the usual ones first, then those that were given, then the rest. A
    change is recorded like any edit, and all results follow at once. An empty value restores the
    default.

    Step the density until the profile no longer mirrors the hills.
    """

    HINTS = (("Enter", "change"), ("←→", "density"), ("n", "by name"), ("u", "undo"))
    BINDINGS: ClassVar[list[BindingType]] = [
        key("enter", "change", "Change the setting", "Enter"),
        key("n", "by_name", "Change a setting by its name"),
        key("left", "density(-1)", "Lower the density", "←"),
        key("right", "density(1)", "Raise the density", "→"),
    ]

    def __init__(self, session: Session, name: str) -> None:
        super().__init__(session, name)
        self._settings, self._about = Grid(_COLUMNS, id="settings"), Label(id="about")
        self._profile = Plot()

    def content(self) -> ComposeResult:
        entitle(self._settings, "Settings")
        yield Horizontal(self._settings, self._profile, classes="rest")
        yield self._about

    def show(self, snapshot: Snapshot) -> None:
        table, before = snapshot["settings"], self._settings.row
        ranks = [
            _FIRST.index(name) if name in _FIRST else len(_FIRST) + (not given)
            for name, given in zip(table["key"], table["given"], strict=True)
        ]
        self._settings.show(table.take(np.argsort(ranks, kind="stable")))
        if before:
            self._settings.find("key", before["key"])
        stations: Table = snapshot["stations"]
        selected = np.flatnonzero(stations["station"] == self.session.station)
        self._profile.show(charts.profile(stations, int(selected[0]) if len(selected) else 0)[0])
        self.on_grid_moved()

    def on_grid_moved(self) -> None:
        if row := self._settings.row:
            self._about.show(f"{row['key']}: {_meaning(row['key'])}")

    async def action_change(self) -> None:
        if row := self._settings.row:
            field = Field("value", "Value", row["value"] or "", hint="the default")
            await self._ask(row["key"], [field], _meaning(row["key"]))

    async def action_by_name(self) -> None:
        name = Field("key", "Setting", required=True, hint="meters.G191.scale")
        await self._ask("", [name, Field("value", "Value", hint="the default")], "")

    def action_density(self, steps: int) -> None:
        session = self.session

        def step() -> str:
            density = session.watcher.caught_up()[1].settings.density + steps * _DENSITY_STEP
            return session.act("set", values={"density": round(density, 4)})

        session.do(step)

    async def _ask(self, name: str, fields: list[Field], intro: str) -> None:
        def submit(values: Values) -> str:
            chosen, value = name or values["key"], values["value"] or ""
            import_files(self.session.survey, [], {chosen: value})
            return f"set {chosen}={value}"

        await self.app.push_screen(Form(self.session, name or "Setting", fields, submit, intro))


def _meaning(name: str) -> str:
    if name.startswith("meters."):
        field = MeterSettings.model_fields.get(name.rpartition(".")[2])
    else:
        field = Settings.model_fields.get(name.partition(".")[0])
    words = field.description if field else "An option of the meter's driver."
    return " ".join((words or "").replace("`", "").split())
