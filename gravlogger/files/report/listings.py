"""The report's tables, as text."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gravlogger.files.exports.delivery import Delivery, units_of
from gravlogger.files.text_tables import decimals_for
from gravlogger.survey.settings.logging import LoggingSettings
from gravlogger.survey.table import Table, plain_values

_MOST_LOOPS = 200
_MOST_RESIDUALS = 10

_STATIONS = {
    "station": "Station",
    "latitude": "Latitude",
    "longitude": "Longitude",
    "height_m": "Height",
    "gravity_mgal": "Gravity",
    "gravity_sd_mgal": "±",
    "free_air_anomaly_mgal": "Free air",
    "terrain_mgal": "Terrain",
    "bouguer_anomaly_mgal": "Bouguer",
    "bouguer_sd_mgal": "± whole",
    "bouguer_relative_sd_mgal": "± rel.",
    "occupations": "Occupations",
    "state": "State",
}
_LOOPS = {
    "loop": "Loop",
    "meter": "Meter",
    "run": "Run",
    "from_station": "From",
    "to_station": "To",
    "start_utc": "Start",
    "hours": "Hours",
    "occupations": "Stations",
    "misclosure_mgal": "Misclosure",
    "misclosure_sd_mgal": "±",
    "drift_mgal_per_h": "Drift",
}
_RESIDUALS = {
    "occupation": "Occupation",
    "station": "Station",
    "meter": "Meter",
    "time_utc": "Time",
    "residual_mgal": "Residual",
    "residual_sd_mgal": "±",
    "flags": "Flags",
}
_METERS = {
    "meter": "Meter",
    "kind": "Kind",
    "scale": "Scale",
    "scale_sd": "±",
    "occupation_sd_mgal": "One occupation",
}
_EDITS = {"entry": "Entry", "time_utc": "Time", "operator": "Operator", "text": "Edit"}
_FILES = {
    "file": "File",
    "taken_for": "Taken for",
    "readings": "Readings",
    "stations": "Stations",
    "skipped_lines": "Lines skipped",
}
DENSITY = {
    "method": "Method",
    "density": "Density",
    "density_sd": "±",
    "low95": "95 % from",
    "high95": "to",
}
_DECIMALS = {"hours": 2} | dict.fromkeys(list(DENSITY)[1:], 3)


@dataclass(frozen=True)
class Listing:
    headings: list[tuple[str, str]]
    """Each with its unit."""
    classes: list[str]
    rows: list[tuple[str, ...]]
    left_out: int


def listings(delivery: Delivery) -> dict[str, Any]:
    loops, occupations, edits = map(delivery.table, ("loops", "occupations", "edits"))
    hours = (loops["end_utc"] - loops["start_utc"]) / np.timedelta64(1, "h")
    loops = Table({**loops, "loop": np.arange(1, loops.row_count + 1), "hours": hours})
    worst = np.argsort(-np.abs(loops["misclosure_mgal"]), kind="stable")[:_MOST_LOOPS]
    sizes_mgal = np.nan_to_num(np.abs(occupations["residual_mgal"]))
    largest = np.argsort(-sizes_mgal)[: min(_MOST_RESIDUALS, (sizes_mgal > 1e-7).sum())]
    text = np.where(edits["undone"], edits["text"] + " (undone)", edits["text"])
    return {
        "station_rows": listing(delivery.table("stations"), _STATIONS),
        "loop_rows": listing(loops, _LOOPS, np.sort(worst)),
        "residual_rows": listing(occupations, _RESIDUALS, largest),
        "meter_rows": listing(delivery.table("meters"), _METERS),
        "edit_rows": listing(Table({**edits, "text": text}), _EDITS),
        "file_rows": listing(delivery.table("files"), _FILES),
        "setting_rows": list(filter(_matters, delivery.table("settings").rows())),
    }


def _matters(setting: dict[str, Any]) -> bool:
    """A client has no use for the defaults of ports and backups."""
    key = setting["key"]
    technical = key.startswith("meters.") or key in LoggingSettings.model_fields
    return bool(setting["value"] != "" and (setting["given"] or not technical))


def listing(table: Table, headings: dict[str, str], rows: Any = slice(None)) -> Listing:
    """Without the columns that are empty throughout."""
    part, units = table.take(rows), units_of(headings)
    cells = {name: _cells(name, part[name]) for name in headings}
    names = [name for name in headings if any(cells[name])]
    return Listing(
        [(headings[name], units.get(name, "").replace("degrees", "°")) for name in names],
        [{"O": "text", "M": "time"}.get(part[name].dtype.kind, "") for name in names],
        list(zip(*(cells[name] for name in names), strict=True)),
        table.row_count - part.row_count,
    )


def _cells(name: str, values: NDArray[Any]) -> list[str]:
    plain = plain_values(values)
    if values.dtype.kind == "f":
        form = f"z.{_DECIMALS.get(name) or decimals_for(name, values)}f"
        return ["" if each is None else format(each, form).replace("-", "−") for each in plain]
    if values.dtype.kind == "M":
        return [(each or "")[:16].replace("T", " ") for each in plain]
    return list(map(str, plain))
