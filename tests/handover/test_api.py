import re
import shutil
import subprocess
import sys
from datetime import datetime
from inspect import getdoc

import numpy as np
import pandas as pd
import pytest

import gravlogger
from tests.handover.conftest import EXAMPLES

pytestmark = pytest.mark.filterwarnings("ignore::gravlogger.SurveyWarning")
DOCS = EXAMPLES.parent / "docs"


def test_importing_the_package_loads_no_library():
    code = "import sys, gravlogger; assert not {'numpy', 'pydantic'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_every_public_name_is_documented_and_no_other_is_offered():
    manual = (DOCS / "python.md").read_text("utf-8")
    for name in gravlogger.__all__:
        assert getdoc(getattr(gravlogger, name))
        assert f"`{name}" in manual
    assert not hasattr(gravlogger, "delivery_of")


def test_every_table_is_a_data_frame_with_the_commands_values(run, awkward):
    with pytest.warns(gravlogger.SurveyWarning, match="advice"):
        survey = gravlogger.open_survey(awkward, settings={"density": np.float64(2.0)})
    with survey:
        frame = pd.DataFrame(survey.table())
        shown = run.rows("show", awkward, "--set", "density=2")
        assert list(frame) == list(shown[0])
        assert frame.bouguer_anomaly_mgal[1] == pytest.approx(
            float(shown[1]["bouguer_anomaly_mgal"])
        )
        assert pd.DataFrame(survey.table("readings")).time_utc.dt.year[0] == 2025
        survey.table()["gravity_mgal"][:] = 0
        assert survey.table()["gravity_mgal"][0] == 978_500
        assert (survey.settings["density"], survey.relative_to) == (2.0, None)
    with pytest.raises(gravlogger.InputError, match="closed"):
        survey.table("raw")


def test_the_tide_is_the_reference_for_every_kind_of_time(shared):
    points = pd.read_csv(shared / "cases/tides/reference.csv", comment="#").head(20)
    place = points.latitude, points.longitude, points.height_m
    zoned = pd.to_datetime(points.time_utc, utc=True)
    for times in (points.time_utc, zoned.dt.tz_convert("Asia/Tokyo"), zoned.dt.tz_localize(None)):
        assert gravlogger.tide_mgal(times, *place) == pytest.approx(
            points.elastic_ugal / 1000, abs=3e-5
        )


def test_the_tide_broadcasts_and_refuses_what_it_cannot_know():
    noon = datetime.fromisoformat("2025-06-01T12:00")
    found = gravlogger.tide_mgal([[noon], [None]], [0, 45, np.nan], 13)
    assert np.isfinite(found).tolist() == [[True, True, False], [False] * 3]
    for wrong in ((1.7e9, 47, 13), (noon, 174, -41), (noon, [1, 2], [1, 2, 3])):
        with pytest.raises(gravlogger.InputError):
            gravlogger.tide_mgal(*wrong)


def test_anomalies_follow_the_textbook():
    plain = {"free_air": "linear", "bouguer": "slab", "atmosphere": False, "density": 2000}
    table = gravlogger.anomalies(0, [0, 100], 978_032.67715, terrain_mgal=[0, 1], settings=plain)
    assert table["free_air_anomaly_mgal"] == pytest.approx([0, 30.86], abs=1e-6)
    assert table["bouguer_anomaly_mgal"] == pytest.approx([0, 30.86 - 8.38717 + 1], abs=1e-4)


def test_terrain_is_the_reference(shared):
    case = pd.read_csv(shared / "cases/jacksboro/stations.csv").head(3)
    expected = pd.read_csv(shared / "cases/jacksboro/expected.csv").spherical_mgal.head(3)
    model, settings = shared / "data/dem/jacksboro.tif", {"terrain_radius_m": 10_000}
    place = case.latitude, case.longitude, case.height_m
    found = gravlogger.terrain_mgal(*place, model, settings=settings)
    assert found == pytest.approx(expected, abs=0.003)
    with pytest.warns(gravlogger.SurveyWarning):
        assert np.isnan(gravlogger.terrain_mgal(0, 0, 0, model))


def test_data_frames_are_adjusted_as_the_reference_program_does(shared):
    book, known, expected = (
        pd.read_csv(shared / f"cases/burris/{name}.csv")
        for name in ("observations", "stations", "expected")
    )
    settings = {"observations": "readings", "tide": "file", "error_model": "formal"}
    found = pd.DataFrame(gravlogger.adjust(book, known, settings=settings).table())
    found = found.set_index("station").loc[expected.station]
    for column in ("gravity_mgal", "gravity_sd_mgal"):
        np.testing.assert_allclose(found[column], expected[column], rtol=0, atol=1e-4)


def test_numbered_stations_are_the_same_whatever_their_type():
    book = {"station": [1.0, 2.5, 1.0], "reading_mgal": [10, 11, 10]}
    book["time_utc"] = pd.date_range("2025-06-01", periods=3, freq="h")
    known = {"station": [1], "gravity_mgal": [980_000]}
    stations = gravlogger.adjust(book, known, settings={"tide": "none"}).table()
    assert list(stations["station"]) == ["1", "2.5"]
    assert stations["gravity_mgal"] - 980_000 == pytest.approx([0, 1], abs=1e-6)


def test_density_and_depth_come_back_from_closed_forms():
    noise_mgal = np.random.default_rng(0).normal(0, 0.001, 41)
    x_m = np.linspace(-200, 200, 41)
    height_m = 60 * np.exp(-((x_m / 80) ** 2))
    table = gravlogger.estimate_density(height_m, 0.0419359 * 2.3 * height_m + noise_mgal)
    assert table["density"] == pytest.approx([2.3] * 3, abs=0.002)
    with pytest.raises(gravlogger.InputError, match="flat"):
        gravlogger.estimate_density(0 * height_m, noise_mgal)

    sphere_mgal = 6.6743e-6 * 1e8 * 30 / (x_m**2 + 30**2) ** 1.5
    assert gravlogger.body_anomaly_mgal("sphere", x_m, depth_m=30, mass=1e8) == pytest.approx(
        sphere_mgal
    )
    fit = gravlogger.interpret(x_m, sphere_mgal + noise_mgal, body="sphere").rows()[-1]
    assert (fit["depth_m"], fit["mass_kg"]) == pytest.approx((30, 1e8), rel=0.01)


def test_the_manuals_python_runs(tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    names = {}
    for block in re.findall(r"```python\n(.*?)```", (DOCS / "python.md").read_text("utf-8"), re.S):
        exec(block, names)
    assert names["changes"]["change_mgal"][1] == pytest.approx(0.042, abs=1e-6)
