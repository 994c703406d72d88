import numpy as np
import pytest

from tests.analysis.grounds import EAST_TIMOR, NARES_DEEP, noise

X = np.linspace(-500, 600, 45)
CAVITY_MGAL = -0.1213422 / (1 + (X / 120) ** 2) ** 1.5
"""Of a sphere 120 m deep, with a radius of 50 m and a contrast of −0.5 g/cm³."""


@pytest.fixture
def profile(tmp_path):
    def write(distance_m, anomaly_mgal):
        path = tmp_path / "profile.csv"
        rows = np.column_stack([distance_m, anomaly_mgal])
        np.savetxt(path, rows, "%.7f", ",", header="distance_m,anomaly_mgal", comments="")
        return path

    return write


def by_hand(features):
    return [part for name, value in features.items() for part in ("--feature", f"{name}={value}")]


def test_a_profile_file_gives_routes_a_fit_and_a_picture(run, profile, tmp_path):
    path, plot = profile(X, CAVITY_MGAL + 4), tmp_path / "cavity.png"
    rows = run.rows("interpret", path, "--plot", plot)
    assert list(rows[0])[:6] == [
        "body",
        "route",
        "depth_m",
        "depth_sd_m",
        "half_width_m",
        "mass_kg",
    ]
    assert (rows[-1]["body"], rows[-1]["route"]) == ("sphere", "fit")
    assert [float(row["depth_m"]) for row in rows] == pytest.approx([120] * len(rows), rel=0.005)
    assert float(rows[-1]["mass_kg"]) == pytest.approx(-2.618e8, rel=1e-4)
    assert plot.read_bytes().startswith(b"\x89PNG")


def test_the_findings_hold_the_size_the_layer_and_the_geoid(run, profile):
    command = "interpret", profile(X, CAVITY_MGAL), "--body", "sphere", "--contrast", "-500"
    rows = run.rows(*command, "--no-trend", "--show", "findings")
    found = {row["quantity"]: float(row["value"]) for row in rows}
    expected = {
        "sphere: radius": 50,
        "thickness of the equivalent layer": 5.787,
        "geoid above the centre": -0.014843,
        "excess mass (Gauss), if round": -2.618e8,
    }
    assert {name: found[name] for name in expected} == pytest.approx(expected, rel=0.01)


def test_a_station_list_is_projected_and_drawn(run, tmp_path):
    path = tmp_path / "stations.csv"
    rows = [
        f"P{number},0,{x / 111_319.49:.9f},100,{978_000 + anomaly:.5f}"
        for number, (x, anomaly) in enumerate(zip(X, CAVITY_MGAL, strict=True))
    ]
    path.write_text("\n".join(["station,latitude,longitude,height_m,gravity_mgal", *rows]))
    outcome = run.ok(
        "interpret", path, "--body", "sphere", "--exclude", "P0,P1", "--line", "0,0,0,1"
    )
    assert "sphere, at most 120 m deep" in outcome.err
    assert "from P2 to P44" in outcome.err
    assert "greatest possible" in outcome.err


@pytest.mark.parametrize(
    ("features", "depths_km"),
    [(NARES_DEEP, [29.8, 31.9, 24.2, 47.3, 42.7, 35.6]), (EAST_TIMOR, [57.2, 74.6])],
)
def test_jung_s_examples_by_hand(run, features, depths_km):
    rows = run.rows("interpret", *by_hand(features))
    assert [float(row["depth_m"]) / 1000 for row in rows] == pytest.approx(depths_km, abs=0.05)


def test_a_feature_s_error_is_absolute_or_a_percentage(run):
    for error in ("3", "5%"):
        features = by_hand({"half_m": f"60:{error}", "extreme_mgal": "1:0"})
        (row,) = run.rows("interpret", *features, "--body", "cylinder")
        assert float(row["depth_sd_m"]) == pytest.approx(3)


@pytest.mark.parametrize(
    ("words", "distance_m", "anomaly_mgal"),
    [
        ("too few stations", X[18:23:2], CAVITY_MGAL[18:23:2]),
        ("flat", X, 0 * X),
        ("noise", X, noise(5, 45, 0.01)),
        ("stops short", X[:18], CAVITY_MGAL[:18]),
    ],
)
def test_no_answer_is_an_error_with_its_reason(run, profile, words, distance_m, anomaly_mgal):
    line = run.refused("interpret", profile(distance_m, anomaly_mgal), "--format", "csv")
    assert line.startswith("error: no depth: ")
    assert words in line


@pytest.mark.parametrize(
    "arguments",
    [
        [],
        ["--feature", "half_m=wide"],
        ["any.csv", "--line", "1,2,3"],
        ["any.csv", "--line", "1,2,1,2"],
        ["any.csv", "--feature", "half_m=1"],
    ],
)
def test_wrong_usage(run, arguments):
    assert run("interpret", *arguments).status == 2
