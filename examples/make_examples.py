"""Makes the example files from scenario.toml: ``python examples/make_examples.py [FOLDER]``."""

import sys
from datetime import UTC, datetime
from pathlib import Path
from random import Random

from gravlogger_simulator import Day, load_scenario
from gravlogger_simulator.events import Command
from gravlogger_simulator.papers import SETTINGS, csv_bytes

_HERE = Path(__file__).parent
_PROFILE_SD_MGAL = 0.01


def field_book(day: Day) -> bytes:
    """What the operator would have written down."""
    rows, opened = [], {}
    for event in day.events():
        if not isinstance(event, Command):
            continue
        if event.action["kind"] == "open":
            opened = event.action
        elif event.action["kind"] == "read":
            rows.append(
                {
                    "meter": opened["meter"],
                    "station": opened["station"],
                    "time_utc": f"{datetime.fromtimestamp(event.time_s, UTC):%Y-%m-%dT%H:%M:%SZ}",
                    "dial": f"{event.action['value']:.3f}",
                    "instrument_height_m": opened["instrument_height_m"],
                }
            )
    return csv_bytes(rows)


def profile(day: Day, distances_m: list[float]) -> bytes:
    """The true Bouguer anomaly, with noise."""
    gauss = Random(0).gauss
    anomalies_mgal = [gauss(row["bouguer_anomaly_mgal"], _PROFILE_SD_MGAL) for row in day.truth]
    return csv_bytes(
        [
            {"distance_m": f"{distance_m:.0f}", "anomaly_mgal": f"{anomaly_mgal:.3f}"}
            for distance_m, anomaly_mgal in zip(distances_m, anomalies_mgal, strict=True)
        ]
    )


def main(folder: Path) -> None:
    scenario = load_scenario(_HERE / "scenario.toml")
    day = Day(scenario)
    files = {name: data for name, data in day.files.items() if name != SETTINGS}
    files["field_book.csv"] = field_book(day)
    files["profile.csv"] = profile(day, [station.east_m for station in scenario.all_stations()])
    for name, data in files.items():
        (folder / name).write_bytes(data)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else _HERE)
