"""A real survey's gravity, measured again with a simulated meter."""

from collections.abc import Iterator
from contextlib import contextmanager
from math import nan
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Literal, cast

from gravlogger.daemon.importing import import_files
from gravlogger.engine.results import Results
from gravlogger.playback.programme import Programme
from gravlogger.playback.simulated import simulated
from gravlogger.store.sources import reduce_sources
from gravlogger.survey.settings.reduction import ReductionSettings
from gravlogger.survey.table import as_seconds
from gravlogger_simulator import Occupation, simulate_through
from gravlogger_simulator.papers import csv_bytes


@contextmanager
def remeasured(source: Path, survey: Path, kind: str, seed: int) -> Iterator[Programme]:
    """The source's occupations, with its terrain corrections and its settings for anomalies."""
    with reduce_sources([source], {}) as results:
        meter = cast(Literal["lacoste", "askania"], kind)
        work = simulate_through(list(_occupations(results)), meter, seed)
        reduction, terrain = _reduction(results), _terrain_list(results)
    with TemporaryDirectory() as folder:
        programme = simulated(work, survey, Path(folder))
        (listed := Path(folder, "terrain.csv")).write_bytes(terrain)
        if terrain or reduction:
            import_files(survey, [listed] if terrain else [], reduction)
        yield programme


def _reduction(results: Results) -> dict[str, Any]:
    """The source's settings for anomalies, so that only the meter differs."""
    return results.settings.model_dump(
        mode="json", include=set(ReductionSettings.model_fields), exclude_defaults=True
    )


def _terrain_list(results: Results) -> bytes:
    """The terrain corrections, at the survey's density as a station list gives them."""
    rows = [
        {
            "station": row["station"],
            "terrain_mgal": row["terrain_mgal"] * results.settings.density / row["density"],
        }
        for row in results.table("stations").rows()
        if row["terrain_mgal"] is not None and row["density"]
    ]
    return csv_bytes(rows) if rows else b""


def _occupations(results: Results) -> Iterator[Occupation]:
    """Those of the meter that did most of the work."""
    stations = {row["station"]: row for row in results.table("stations").rows()}
    occupations = results.table("occupations")
    meters = occupations["meter"].tolist()
    occupations = occupations.take(
        occupations["meter"] == max(meters, key=meters.count, default="")
    )
    starts_s, ends_s = (as_seconds(occupations[name]) for name in ("start_utc", "end_utc"))
    run = None
    for row, start_s, end_s in zip(occupations.rows(), starts_s, ends_s, strict=True):
        station = stations[row["station"]]
        figures: dict[str, Any] = {
            name: nan if station[name] is None else station[name]
            for name in ("gravity_mgal", "latitude", "longitude", "height_m")
        }
        yield Occupation(
            row["station"],
            float(start_s),
            float(end_s),
            **figures,
            instrument_height_m=row["instrument_height_m"],
            base=station["base"] and station["known_gravity_mgal"] is not None,
            new_run=run not in (None, row["run"]),
        )
        run = row["run"]
