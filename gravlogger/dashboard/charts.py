"""The dashboard's charts, made from a survey's tables."""

import numpy as np

from gravlogger.analysis.layout import lay_out
from gravlogger.physics.geodesy import offsets_m
from gravlogger.survey.arrays import Flags, Floats
from gravlogger.survey.chart import Chart, Series
from gravlogger.survey.table import Table, as_seconds

_PROFILE_STATIONS = 80


def profile(stations: Table, selected: int) -> tuple[Chart, Series]:
    """The stations around the selected one, and that one. With no heights, their gravity."""
    start = max(min(selected - _PROFILE_STATIONS // 2, stations.row_count - _PROFILE_STATIONS), 0)
    near = stations.take(slice(start, start + _PROFILE_STATIONS))
    title, y, sd = "Bouguer anomaly", near["bouguer_anomaly_mgal"], near["bouguer_relative_sd_mgal"]
    if not np.isfinite(y).any() and len(known := np.flatnonzero(np.isfinite(near["gravity_mgal"]))):
        title = f"Gravity less {near['station'][known[0]]}"
        y = near["gravity_mgal"] - near["gravity_mgal"][known[0]]
        sd = near["gravity_relative_sd_mgal"]
    x = np.full(near.row_count, np.nan)
    x[np.isfinite(y)], x_label = _abscissa(near.take(np.isfinite(y)))

    def series(label: str, rows: Flags) -> Series:
        return Series(label, x[rows], y[rows], "points", sd[rows])

    provisional = near["state"] == "provisional"
    both = [series("", ~provisional), series("provisional", provisional)]
    chosen = series("", np.arange(near.row_count) == selected - start)
    return Chart(title, x_label, "mGal", both), chosen


def _abscissa(stations: Table) -> tuple[Floats, str]:
    """Unknown for a station far off the line, such as a distant base."""
    if not (layout := lay_out(stations)):
        return np.arange(1.0, stations.row_count + 1), "in order"
    if layout.is_line:
        on_line = np.abs(layout.across_m) <= layout.corridor_m + 1e-6
        return np.where(on_line, layout.along_m, np.nan), "m along"
    latitude, longitude = stations["latitude"], stations["longitude"]
    steps_m = np.hypot(*offsets_m(latitude[1:], longitude[1:], latitude[:-1], longitude[:-1]))
    return np.r_[0, np.cumsum(steps_m)], "m walked"


def drift(run: Table, bases: Flags, name: str) -> Chart:
    """For one run's occupations. A correction is added, so the meter drifts by its negative."""
    time_s, drift_mgal = as_seconds(run["time_utc"]), -run["drift_mgal"]
    series = [
        Series("", time_s, drift_mgal),
        Series("base", time_s[bases], drift_mgal[bases], "points"),
    ]
    return Chart(f"Drift in run {name}", "UTC", "mGal", series, time_axis=True)


def tide(run: Table) -> Chart:
    series = Series("", as_seconds(run["time_utc"]), run["tide_mgal"])
    return Chart("Tide correction", "UTC", "mGal", [series], time_axis=True)


def residuals(occupations: Table, selected: int) -> tuple[Chart, Series]:
    time_s, residual_mgal = as_seconds(occupations["time_utc"]), occupations["residual_mgal"]
    flagged = occupations["flags"] != ""
    series = [
        Series("", time_s[~flagged], residual_mgal[~flagged], "points"),
        Series("flagged", time_s[flagged], residual_mgal[flagged], "points"),
    ]
    one = slice(selected, selected + 1)
    chosen = Series("", time_s[one], residual_mgal[one], "points")
    return Chart("Residuals", "UTC", "mGal", series, time_axis=True), chosen


def readings(found: Table, selected: int) -> tuple[Chart, Series]:
    """An occupation's readings with their tide, about the mean of those in use."""
    time_s, used = as_seconds(found["time_utc"]), found["used"]
    values = found["reading_mgal"] + np.nan_to_num(found["tide_mgal"])
    known = np.isfinite(values)
    values = values - (values[used if used.any() else known].mean() if known.any() else 0)
    if used.any():
        # A wild reading is drawn at the edge, so that the good ones keep their scale.
        edge = max(3 * np.abs(values[used]).max(), 0.02)
        values = np.clip(values, -edge, edge)
    series = [
        Series("used", time_s[used], values[used], "points"),
        Series("left out", time_s[~used], values[~used], "points"),
    ]
    one = slice(selected, selected + 1)
    chosen = Series("", time_s[one], values[one], "points")
    return Chart("About the mean", "UTC", "mGal", series, time_axis=True), chosen
