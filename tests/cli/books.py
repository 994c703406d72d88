"""Small files whose answers can be worked out by hand."""

LOOP = """\
meter,station,time_utc,reading_mgal
M,BASE,2025-06-01T08:00:00Z,100.000
M,007,2025-06-01T08:20:00Z,101.260
M,7,2025-06-01T08:40:00Z,99.520
M,BASE,2025-06-01T09:00:00Z,100.030
"""
"""The meter drifts by 0.03 mGal/h, so 007 lies 1.25 above the base and 7 lies 0.5 below."""
STATIONS = """\
station,latitude,longitude,height_m,gravity_mgal
BASE,47,13,500,980654.3217
007,47.001,13,495,
7,47.002,13,503,
"""
GRAVITY = {"BASE": 980654.3217, "007": 980655.5717, "7": 980653.8217}


def write(folder, **files):
    for name, text in files.items():
        (folder / f"{name}.csv").write_text(text, encoding="utf-8")
    return [folder / f"{name}.csv" for name in files]


def gravity(run, *arguments):
    rows = run.rows(*arguments)
    return {row["station"]: float(row["gravity_mgal"]) for row in rows if row["gravity_mgal"]}
