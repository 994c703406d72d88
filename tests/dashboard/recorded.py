"""One moment of the demo, kept in a file, so that snapshots change with the dashboard alone.

``python -m tests.dashboard.recorded`` records it anew.
"""

import json
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.driving import stepped
from gravlogger.daemon.tables import current_tables
from gravlogger.daemon.watching import TABLES
from gravlogger.playback.simulated import simulated
from gravlogger.store.latest import latest_lines
from gravlogger.store.reader import Reader
from gravlogger.store.selection import readings_of
from gravlogger.survey.table import Table
from gravlogger_simulator import Day, load_scenario

FILE = Path(__file__).with_name("snapshots") / "moment.json"


def load():
    """The daemon's status, and the tables."""
    kept = json.loads(FILE.read_text(encoding="utf-8"))
    status = kept.pop("status")
    return status, {
        name: Table({column: np.array(values, dtype) for column, (dtype, values) in each.items()})
        for name, each in kept.items()
    }


def _plain(values):
    if values.dtype.kind == "M":
        return values.astype(str).tolist()
    if values.dtype.kind == "f":
        return [None if np.isnan(each) else round(each, 6) for each in values.tolist()]
    return values.tolist()


def record():
    day = Day(load_scenario(events=[{"kind": "mis_levelling", "station": "S20"}]), 0)
    with TemporaryDirectory() as folder:
        survey = Path(folder, "demo.grav")
        with (
            stepped(simulated(day, survey, Path(folder)), survey) as clock,
            Reader(survey) as reader,
        ):
            clock.run_to(day.occupations[-2].close_s - 5)
            clock.daemon.status()
            clock.daemon.sync()
            status = clock.daemon.status() | {"playback": None}
            tables = dict(zip(TABLES, current_tables(survey, TABLES), strict=True))
            tables["raw"] = latest_lines(reader, 12)
            tables["readings"] = readings_of(reader, tables["occupations"].take([-1])).take(
                slice(20)
            )
    kept = {
        name: {column: (each.dtype.str, _plain(each)) for column, each in table.public().items()}
        for name, table in tables.items()
    }
    FILE.write_text(json.dumps({"status": status, **kept}, separators=(",", ":")) + "\n")


if __name__ == "__main__":
    record()
