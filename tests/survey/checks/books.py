"""Field books with a known truth, and the advice that they get."""

from types import MappingProxyType

import numpy as np

from gravlogger.engine.importing import File
from gravlogger.store.trial import Trial
from gravlogger.survey.table import as_utc

LOOPS = "B S1 S2 S3 S4 S5 B S6 S7 S8 S9 S10 B S11 S12 S13 S14 S15 B"
BASE_MGAL = 980_000.0
MGAL_PER_UNIT = 1.05
NONE = MappingProxyType({})


def number(station):
    return 0 if station == "B" else int(station[1:])


def gravity_mgal(station):
    """Stations lie 100 m apart on a line to the east, on flat ground, in a gently curved field."""
    return 0.37 * number(station) - 0.002 * number(station) ** 2


def station_list(names, heights_m):
    rows = [
        f"{name},45,{10 + number(name) * 100 / 78_847:.7f},{heights_m.get(name, 200)},"
        + (f"{BASE_MGAL}" if name == "B" else "")
        for name in dict.fromkeys(names)
    ]
    return "\n".join(["station,latitude,longitude,height_m,gravity_mgal", *rows])


def reduced(
    route=LOOPS, *, errors=NONE, names=NONE, tare=(0, 0), minutes=6, drift=0.01, heights_m=NONE,
    listed=True, dial=True, settings=NONE,
):  # fmt: skip
    """``errors`` (in mGal) and ``names`` go by an occupation's number, which counts from 1."""
    stations, draw, rows = route.split(), np.random.default_rng(0), []
    for count, station in enumerate(stations, 1):
        value_mgal = 3000 + gravity_mgal(station) + drift * count * minutes / 60
        value_mgal += draw.normal(0, 0.005) + errors.get(count, 0) + tare[1] * (count >= tare[0])
        value = value_mgal / MGAL_PER_UNIT if dial else value_mgal
        time = as_utc(1.7e9 + 60 * minutes * count)
        rows.append(f"{names.get(count, station)},{time}Z,{value:.3f}")
    heading = f"station,time_utc,{'dial' if dial else 'reading_mgal'}"
    files = [File("book.csv", "\n".join([heading, *rows]).encode())]
    if listed:
        files.append(File("stations.csv", station_list(stations, heights_m).encode()))
    factor = {"meters.meter.dial_factor_mgal": MGAL_PER_UNIT} if dial else {}
    trial = Trial()
    trial.import_files(files, {"tide": "none", **factor, **settings})
    return trial.results()


def advice(*route, **mistakes):
    """Without the word that a book with no station list has no positions."""
    return [item for item in reduced(*route, **mistakes).advice if item.kind != "position"]


def brief(items):
    return [(item.kind, item.station) for item in items]
