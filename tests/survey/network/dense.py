"""The network written out as full matrices, straight from its definition."""

from types import SimpleNamespace

import numpy as np


def dense_solution(network, degree, estimate_scale=False, variance=None):
    rows, places = network.rows, network.places
    fixed = places.base & (places.gravity_sd_mgal == 0)
    weighted, free = np.flatnonzero(places.base & ~fixed), np.flatnonzero(~fixed)
    columns = [rows.station == station for station in free]
    for run in np.unique(rows.run):
        inside = rows.run == run
        hours = (rows.time_s - rows.time_s[inside].min()) / 3600
        columns += [inside * hours**power for power in range(degree + 1)]
        for row in np.flatnonzero(rows.tare & inside):
            columns.append(inside & (np.arange(len(rows)) >= row))
    meters = len(network.ties.meters) * estimate_scale
    reading_mgal = rows.reading_mgal - rows.reading_mgal.mean()
    columns += [-reading_mgal * (rows.meter == meter) for meter in range(meters)]

    level_mgal = np.nanmean(places.gravity_mgal)
    known_mgal = places.gravity_mgal - level_mgal
    held_mgal = np.where(fixed, known_mgal, 0)
    design = np.vstack(
        [np.array(columns, dtype=float).T, np.eye(len(columns))[np.searchsorted(free, weighted)]]
    )
    values = np.r_[
        reading_mgal + rows.correction_mgal - held_mgal[rows.station], known_mgal[weighted]
    ]
    variance = rows.sd_mgal**2 if variance is None else variance
    root = 1 / np.sqrt(np.r_[variance, places.gravity_sd_mgal[weighted] ** 2])
    influence = np.linalg.pinv(design * root[:, None]) * root
    unknowns = influence @ values
    residuals = values - design @ unknowns
    freedom = len(values) - len(unknowns)
    unit_error = np.sqrt(np.sum((residuals * root) ** 2) / freedom)

    on_stations = np.zeros((len(places), len(values)))
    on_stations[free] = influence[: len(free)]
    errors = on_stations / root * unit_error
    return SimpleNamespace(
        gravity_mgal=level_mgal + held_mgal + on_stations @ values,
        influence=on_stations,
        covariance=errors @ errors.T,
        residuals=residuals[: len(rows)],
        redundancy=1 - np.diag(design @ influence)[: len(rows)],
        unit_error=unit_error,
        freedom=freedom,
        scale=1 + unknowns[len(unknowns) - meters :],
        scale_sd=unit_error * np.linalg.norm(influence[len(unknowns) - meters :] / root, axis=1),
    )
