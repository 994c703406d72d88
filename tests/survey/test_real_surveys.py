"""The loop method, the reductions and the error bars on public surveys."""

import csv

import numpy as np
import pytest

ALMATY = "data/cg6/almaty_2025_0527.dat", "cases/almaty/stations.csv"


def published(path):
    with path.open(encoding="utf-8") as file:
        return {row["station"]: row for row in csv.DictReader(file)}


def numbers(rows, column, stations):
    return np.array([float(rows[station][column]) for station in stations])


def as_options(settings):
    return [word for setting in settings.split() for word in ("--set", setting)]


@pytest.mark.parametrize(
    ("case", "files", "loops"),
    [("almaty", ALMATY, 1), ("benin", ["data/cg5/benin_2013_line_station.txt"], 16)],
)
def test_loops_agree_with_a_separate_computation(run, shared, case, files, loops):
    paths = [shared / file for file in files]
    ours, expected = (
        run.by_station("reduce", *paths),
        published(shared / f"cases/{case}/expected.csv"),
    )
    assert set(ours) == set(expected)
    for column in list(next(iter(expected.values())))[1:]:
        assert numbers(ours, column, ours) == pytest.approx(
            numbers(expected, column, ours), abs=0.003
        )
    assert len(run.rows("reduce", *paths, "--show", "loops")) == loops


@pytest.mark.parametrize(
    ("settings", "columns"),
    [
        ("", {"bouguer_anomaly_mgal": "bouguer_anomaly_mgal"}),
        ("atmosphere=false", {"free_air_anomaly_mgal": "free_air_anomaly_no_atmosphere_mgal"}),
        (
            "atmosphere=false free_air=closed_form bouguer=slab",
            {
                "free_air_anomaly_mgal": "disturbance_mgal",
                "bouguer_anomaly_mgal": "bouguer_disturbance_mgal",
            },
        ),
    ],
)
def test_anomalies_agree_with_gsolve_boule_and_harmonica(run, shared, settings, columns):
    case = shared / "cases/okataina"
    ours = run.by_station("reduce", case / "stations.csv", *as_options(settings))
    expected = published(case / "expected.csv")
    for column, theirs in columns.items():
        wanted = numbers(expected, theirs, expected)
        assert numbers(ours, column, expected) == pytest.approx(wanted, abs=0.0001)


@pytest.mark.parametrize("method", ["loop", "network"])
def test_an_uncalibrated_meters_errors_cover_the_absolute_values(run, shared, method):
    ours = run.by_station(
        "reduce", *(shared / file for file in ALMATY), "--set", f"method={method}"
    )
    absolute = published(shared / "cases/almaty/absolute.csv")
    off = numbers(ours, "gravity_mgal", absolute) - numbers(absolute, "gravity_mgal", absolute)
    sd_mgal = numbers(ours, "gravity_sd_mgal", absolute)
    assert np.abs(off / sd_mgal).max() < 2.5
    assert sd_mgal.max() < 0.25


def meters_apart(run, case, folder, stations, method):
    """The two meters' differences in their combined errors, at the stations that both read."""
    header, *lines = (case / "observations.csv").read_text().splitlines()
    apart = []
    for meter in sorted({line.split(",")[0] for line in lines}):
        book = folder / f"{meter}.csv"
        book.write_text("\n".join([header, *(line for line in lines if line.startswith(meter))]))
        rows = run.by_station("reduce", book, stations, *as_options(f"tide=file method={method}"))
        apart.append({name: row for name, row in rows.items() if row["state"] != "base"})
    one, other = apart
    both = sorted(set(one) & set(other))
    off = numbers(one, "gravity_mgal", both) - numbers(other, "gravity_mgal", both)
    return off / np.hypot(*(numbers(each, "gravity_sd_mgal", both) for each in apart))


def test_two_meters_adjusted_apart_differ_by_about_their_errors(run, shared, tmp_path):
    case = shared / "cases/burris"
    ratios = meters_apart(run, case, tmp_path, case / "stations.csv", "network")
    assert 0.5 < np.sqrt(np.mean(ratios**2)) < 2


@pytest.mark.parametrize("method", ["loop", "network"])
def test_two_meters_on_one_exact_base_differ_by_about_their_errors(run, shared, tmp_path, method):
    """A base's error cancels in the difference. Few stations are shared, so each serves once."""
    case, stations, ratios = shared / "cases/burris", tmp_path / "base.csv", []
    for base in published(case / "stations.csv"):
        stations.write_text(f"station,gravity_mgal,gravity_sd_mgal\n{base},979198,0\n")
        ratios += meters_apart(run, case, tmp_path, stations, method).tolist()
    assert len(ratios) == 24
    assert 0.5 < np.sqrt(np.mean(np.square(ratios))) < 2
