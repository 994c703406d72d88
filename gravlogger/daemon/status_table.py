"""The daemon's status as a table, with a row for each instrument."""

from typing import Any

import numpy as np

from gravlogger.daemon.control import Message
from gravlogger.survey.table import Table, as_utc

_TEXTS = (
    "source",
    "kind",
    "port",
    "state",
    "cause",
    "station",
    "recording_fault",
    "results_fault",
    "clock_source",
    "advice",
)
_FLAGS = ("running", "recording", "settled")
_COUNTS = ("process", "received_bytes", "received", "skipped", "readings", "buffered_bytes")
_NUMBERS = ("silent_s", "mean_mgal", "sd_mgal", "battery_v", "disk_free_mb", "clock_offset_s")


def status_table(status: Message) -> Table:
    status = status and status | _conditions(status)
    rows: dict[str, dict[str, Any]] = {link["source"]: link for link in status.get("links", [])}
    for meter in status.get("meters", []):
        rows[meter["name"]] = {"source": meter["name"], **meter, **rows.get(meter["name"], {})}
    whole = [{**status, "station": "", **row} for row in rows.values()] or [status]

    def column(name: str, blank: object, kind: type) -> Any:
        return np.array([blank if row.get(name) is None else row[name] for row in whole], kind)

    return Table(
        {
            **{name: column(name, "", object) for name in _TEXTS},
            **{name: column(name, False, bool) for name in _FLAGS},
            **{name: column(name, 0, int) for name in _COUNTS},
            **{name: column(name, np.nan, float) for name in _NUMBERS},
            "time_utc": as_utc(column("time_s", np.nan, float)),
        }
    )


def _conditions(status: Message) -> Message:
    free_bytes = status["disk"]["free_bytes"]
    return {
        "disk_free_mb": None if free_bytes is None else free_bytes / 1e6,
        "clock_source": status["clock"]["source"],
        "clock_offset_s": status["clock"]["offset_s"],
        "advice": " | ".join(item["message"] for item in status["advice"]),
    }
