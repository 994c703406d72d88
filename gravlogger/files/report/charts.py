"""The report's charts."""

from typing import NamedTuple

import numpy as np

from gravlogger.analysis.layout import lay_out
from gravlogger.physics.geodesy import distance_m, wrap_longitude
from gravlogger.survey.arrays import Flags, Floats, codes
from gravlogger.survey.chart import Chart, Series
from gravlogger.survey.table import Table, as_seconds

_MOST_IN_A_LEGEND = 10
_MOST_ERROR_BARS = 400
_NEAR_M = 100.0
_FAR_SPREADS = 3.0
_MOST_OUT_OF_VIEW = 0.2


class Quantity(NamedTuple):
    label: str
    column: str
    error: str


def quantity_of(stations: Table) -> Quantity:
    """The anomaly, or gravity where no station has one."""
    if np.isfinite(stations["bouguer_anomaly_mgal"]).any():
        return Quantity("Bouguer anomaly", "bouguer_anomaly_mgal", "bouguer_relative_sd_mgal")
    return Quantity("Gravity", "gravity_mgal", "gravity_relative_sd_mgal")


def within_view(stations: Table) -> Flags:
    """A distant base, or a position with a wrong sign, would shrink all the others to a dot."""
    placed = np.isfinite(stations["latitude"] + stations["longitude"])
    if not placed.any():
        return np.asarray(placed)
    position = stations["latitude"], wrap_longitude(stations["longitude"])
    middle = (np.quantile(each[placed], 0.5, method="lower") for each in position)
    away_m = distance_m(*position, *middle)
    most_m = np.quantile(away_m[placed], 1 - _MOST_OUT_OF_VIEW, method="higher")
    return np.asarray(away_m <= max(_FAR_SPREADS * most_m, _NEAR_M))


def profiles(stations: Table, shown: Quantity) -> list[Chart]:
    """Along the stations' own line, or along the long axis of their area."""
    stations = stations.take(np.isfinite(stations[shown.column]))
    placed = stations.take(within_view(stations))
    if layout := lay_out(placed):
        stations, along_m = placed, layout.along_m - layout.along_m.min()
        x, unit = (along_m / 1000, "km") if along_m.max() > 5000 else (along_m, "m")
        x_label = f"distance toward {layout.azimuth_deg:.0f}° ({unit})"
        title = "along the line" if layout.is_line else "of all stations, seen across the long axis"
    else:
        x, x_label = np.arange(1.0, stations.row_count + 1), "station, in the table's order"
        title = "by station"
    order = np.argsort(x)

    def chart(name: str, y_label: str, y: Floats, sd: Floats | None) -> Chart:
        line = [Series("", x[order], y[order])] if layout and layout.is_line else []
        return Chart(name, x_label, y_label, [*line, _points("", x, y, sd)])

    return _drawn(
        chart(f"{shown.label} {title}", "mGal", stations[shown.column], stations[shown.error]),
        chart("Height", "m", stations["height_m"], None),
    )


def drift(occupations: Table, loops: Table) -> list[Chart]:
    used = occupations.take(np.isfinite(occupations["drift_mgal"]))
    run, names = codes(used["meter"] + "\n" + used["run"])
    used, run = used.take(np.argsort(run, kind="stable")), np.sort(run)
    starts = np.searchsorted(run, np.arange(len(names)))
    time_s = as_seconds(used["time_utc"])
    hours, drifted_mgal = (time_s - time_s[starts][run]) / 3600, -used["drift_mgal"]
    if len(names) <= _MOST_IN_A_LEGEND:
        runs = [
            Series(_run_label(name), hours[run == number], drifted_mgal[run == number])
            for number, name in enumerate(names)
        ]
    else:
        x, y = (np.insert(each, starts, np.nan) for each in (hours, drifted_mgal))
        runs = [Series("", x, y)]
    ends_s = as_seconds(loops["end_utc"])
    closures = _by_meter(loops, ends_s, loops["misclosure_mgal"], loops["misclosure_sd_mgal"])
    if loops.row_count < 2:
        closures = []  # The table says it all.
    return _drawn(
        Chart("Drift of the meter in each run", "hours since the run began", "mGal", runs),
        Chart("Misclosure of each loop", "end of the loop (UTC)", "mGal", closures, True),
    )


def residuals(occupations: Table) -> list[Chart]:
    """Of the occupations that something checks. Any other's is 0 by construction."""
    checked = occupations.take(np.abs(occupations["residual_mgal"]) > 1e-7)
    numbers = checked["occupation"].astype(float)
    series = _by_meter(checked, numbers, checked["residual_mgal"], checked["residual_sd_mgal"])
    flagged = np.array(["outlier" in flags for flags in checked["flags"]], dtype=bool)
    if flagged.any():
        series.append(_points("outlier", numbers[flagged], checked["residual_mgal"][flagged], None))
    return _drawn(Chart("Each occupation less its station's value", "occupation", "mGal", series))


def _run_label(key: str) -> str:
    meter, _, run = key.partition("\n")
    return run if run.startswith(meter) else f"{meter}, run {run}"


def _by_meter(table: Table, x: Floats, y: Floats, sd: Floats) -> list[Series]:
    meter, names = codes(table["meter"])
    if len(names) > _MOST_IN_A_LEGEND:
        return [_points("", x, y, sd)]
    return [
        _points(name, x[meter == number], y[meter == number], sd[meter == number])
        for number, name in enumerate(names)
    ]


def _points(label: str, x: Floats, y: Floats, sd: Floats | None) -> Series:
    return Series(label, x, y, "points", sd if len(x) <= _MOST_ERROR_BARS else None)


def _drawn(*charts: Chart) -> list[Chart]:
    return [chart for chart in charts if chart.limits()]
