import numpy as np
import pytest

from tests.analysis.grounds import JUNG_1953, noise


@pytest.fixture
def station_list(tmp_path):
    def write(heading, rows):
        path = tmp_path / "stations.csv"
        path.write_text("\n".join([heading, *(",".join(map(str, row)) for row in rows)]) + "\n")
        return path

    return write


@pytest.fixture
def midlands(station_list):
    rows = [(name, 981_000 + g - normal, h, t) for name, (g, normal, h, t) in JUNG_1953.items()]
    return station_list("station,gravity_mgal,height_m,terrain_mgal", rows)


@pytest.fixture
def katschberg(station_list):
    rows = [("lower", 1087.13, 980462.02, 0.221), ("upper", 1091.92, 980461.09, "")]
    return station_list("station,height_m,gravity_mgal,gradient_mgal_per_m", rows)


def numbers(rows, key, column):
    return {row[key]: float(row[column] or "nan") for row in rows}


def test_jung_s_example_from_a_station_list(run, midlands):
    rows = run.rows("density", midlands, "--set", "density=2.0", "--set", "atmosphere=false")
    assert list(rows[0]) == ["method", "density", "density_sd", "low95", "high95"]
    expected = {"nettleton": 2.293, "jung": 2.293, "parasnis": 2.294}
    assert numbers(rows, "method", "density") == pytest.approx(expected, abs=0.002)
    expected = {"nettleton": 0.117, "jung": 0.106, "parasnis": 0.117}
    assert numbers(rows, "method", "density_sd") == pytest.approx(expected, abs=0.0005)
    assert float(rows[2]["high95"]) - float(rows[2]["low95"]) == pytest.approx(0.572, abs=0.001)


def test_the_katschberg_pair_from_a_station_list(run, katschberg):
    command = "density", katschberg, "--distance", 9.97
    densities = numbers(run.rows(*command), "method", "density")
    assert densities == pytest.approx({"embacher": 2.85, "slope": 2.73}, abs=0.002)
    assert "does not measure density" in run.ok(*command).err
    found = numbers(run.rows(*command, "--show", "findings"), "quantity", "value")
    assert found["Embacher's inner horizontal gradient"] == pytest.approx(-0.0804, abs=5e-5)


def test_charts_go_to_the_terminal_and_to_a_file(run, midlands, tmp_path):
    plot = tmp_path / "density.svg"
    outcome = run.ok(
        "density", midlands, "--set", "density=2", "--trials", "2000,2.67", "--plot", plot
    )
    assert len(outcome.out.splitlines()) == 4
    for words in ("Topography", "2 (r +0.71)", "2.67 (r -0.80)"):
        assert words in outcome.err
        assert words in plot.read_text("utf-8")


def test_an_adopted_density_reaches_the_budget(run, station_list, tmp_path):
    east = np.linspace(0, 0.01, 15)
    height_m = 100 + 80 * np.sin(np.pi * east / 0.01) ** 2
    gravity_mgal = 978_000 + (0.0419359 * 2.3 - 0.30867) * height_m + noise(0, 15, 0.05)
    rows = zip(range(15), 0 * east, 30 + east, height_m, gravity_mgal, strict=True)
    stations = station_list("station,latitude,longitude,height_m,gravity_mgal", rows)
    survey = tmp_path / "hill.grav"
    run.ok("import", survey, stations)
    run.ok("set", survey, "bouguer=slab")
    assert "needs one survey" in run.refused("density", stations, "--adopt")

    adopted = run.rows("density", survey, "--adopt")[2]
    assert float(adopted["density"]) == pytest.approx(2.3, abs=0.03)
    first = run.by_station("show", survey)["0"]
    assert float(first["density"]) == pytest.approx(float(adopted["density"]), abs=1e-4)
    terms = [row for row in run.rows("show", survey, "budget") if row["station"] == "0"]
    expected_mgal = 4.19359 * float(adopted["density_sd"])
    assert numbers(terms, "term", "sd_mgal")["density"] == pytest.approx(expected_mgal, abs=5e-4)

    for refused in (["--stations", "0,5", "--method", "embacher"], ["--stations", "0,3,7"]):
        assert run("density", survey, "--adopt", *refused).status == 1
    assert run.by_station("show", survey)["0"] == first


@pytest.mark.parametrize(
    ("words", "height_m", "gravity_mgal"),
    [
        ("too few stations", [0, 50, 20], [0, -10, -4]),
        ("ground is flat", np.full(12, 100), noise(0, 12, 0.02)),
        ("no rock has", np.linspace(0, 50, 12), noise(0, 12, 0.02)),
    ],
)
def test_no_answer_is_an_error_with_its_reason(run, station_list, words, height_m, gravity_mgal):
    rows = zip(range(12), height_m, 980_000 + np.array(gravity_mgal), strict=False)
    outcome = run("density", station_list("station,height_m,gravity_mgal", rows))
    assert (outcome.status, outcome.out) == (1, "")
    assert outcome.err.splitlines()[-1].startswith("error: no density: ")
    assert outcome.err.count(words) == 1
