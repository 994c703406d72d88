import numpy as np
import pytest

import gravlogger
from benchmarks.feeding import fed
from gravlogger.engine.handover import delivery_of
from gravlogger.files.exports.export import export
from gravlogger.store.sources import reduce_sources
from gravlogger_simulator import Day, load_scenario
from tests.engine.crew import TABLE, Crew
from tests.files.samples import BLQ
from tests.handover.conftest import EXAMPLES

pytestmark = pytest.mark.filterwarnings("ignore::gravlogger.SurveyWarning")
_SAME = {
    "stations": "station state latitude height_m gravity_mgal gravity_sd_mgal terrain_mgal "
    "free_air_anomaly_mgal bouguer_anomaly_mgal bouguer_sd_mgal bouguer_relative_sd_mgal",
    "loops": "meter from_station to_station misclosure_mgal misclosure_sd_mgal",
}


def assert_reads_back(results, folder, same=_SAME, within=1e-6):
    delivery = delivery_of(results, "survey")
    book, beside = export(delivery, folder / "book.csv", "field_book", False)
    stations, _ = export(delivery, folder / "list.csv", "station_list", False)
    for files in ([book, stations, beside], export(delivery, folder / "all.xlsx", None, False)):
        again = gravlogger.reduce(*files)
        for name, columns in same.items():
            ours, theirs = results.table(name), again.table(name)
            assert ours.row_count or name == "loops"
            for column in columns.split():
                if ours[column].dtype == object:
                    assert list(theirs[column]) == list(ours[column]), column
                else:
                    np.testing.assert_allclose(
                        theirs[column], ours[column], 0, within, True, column
                    )
    return delivery


def test_awkward_names_read_back(awkward, tmp_path):
    with reduce_sources([awkward], {}) as results:
        stations = assert_reads_back(results, tmp_path).table("station_list")
    assert stations["base"].tolist() == [True] + [False] * 9
    assert np.isfinite(stations["gravity_mgal"]).all()


@pytest.mark.parametrize("method", ["loop", "network"])
def test_a_dial_and_a_scale_factor_are_not_applied_twice(tmp_path, method):
    files = [EXAMPLES / name for name in ("field_book.csv", "stations.csv", "G191-table.csv")]
    meter = {"scale": 1.002, "scale_sd": 1e-5, "sensor_offset_m": 0.1, "screw": "1,0.02,30"}
    values = {f"meters.G191.{key}": value for key, value in meter.items()}
    values |= {"method": method, "observations": "readings", "density": 2.2, "tide": "longman"}
    with reduce_sources(files, values) as results:
        assert_reads_back(results, tmp_path)


@pytest.mark.parametrize("method", ["loop", "network"])
def test_a_relative_logged_survey_with_every_kind_of_edit_reads_back(tmp_path, method):
    crew = Crew(tide="ephemeris", method=method)
    crew.take(table=TABLE, list=b"station,latitude,longitude,height_m,planned\nP,47,13.2,9,1")
    crew.do("place", station="B", latitude=47, longitude=13, height_m=500)
    crew.do("place", station="T", latitude=47.01, longitude=13, height_m=520, density=2.1)
    crew.do("hammer", station="T", zones="B=1,0,-0.5,2 C=3")

    def visit(station, value, **fields):
        return crew.visit(station, value, value + 0.004, value - 0.002, dial_cu=1050, **fields)

    visit("B", 1.0)
    crew.amend(visit("misnamed", 2.0, instrument_height_m=0.3), station="S")
    visit("S", 2.1)
    crew.amend(visit("T", 9.0), rejected=True)
    visit("T", 3.0)
    visit("B", 1.02)
    crew.do("tare")
    crew.visit("B", dial_cu=1050)
    visit("B", 1.5)
    crew.do("open", station="U", dial_cu=1120)
    spike, *_ = crew.send(7.0, 4.0)
    crew.time_s += 7200
    crew.send(4.01)
    crew.do("close")
    crew.amend(spike, rejected=True)
    visit("B", 1.53)
    crew.do("run")
    for station, value in (("B", 5.0), ("P", 5.2), ("T", 7.01), ("B", 5.01), ("V", 6.0)):
        visit(station, value)
    assert_reads_back(crew.trial.results(), tmp_path)


def test_ocean_loading_reads_back_without_its_coefficients(tmp_path):
    crew = Crew(tide="ephemeris", position="-39.5,-4.5")
    crew.take(loading=BLQ.encode())
    for station in "BSB":
        crew.time_s += 7000
        crew.visit(station, 1.0, 1.002)
    assert np.ptp(crew.column("occupations", "loading_mgal")) > 1e-4
    assert_reads_back(crew.trial.results(), tmp_path, {"stations": "station gravity_mgal"})


def test_a_simulated_day_with_gnss_reads_back(tmp_path):
    # The tide is computed at a GNSS position rounded to 100 m, and at a listed one exactly.
    assert_reads_back(fed(Day(load_scenario("cavity"), 1)), tmp_path, within=1e-5)


@pytest.mark.parametrize(
    ("patterns", "values"),
    [
        (["data/cg6/almaty_2025_0527.dat", "cases/almaty/stations.csv"], {}),
        (["data/cg5/benin_2013_line_station.txt"], {}),
        (["cases/burris/[os]*.*"], {}),
        (
            ["cases/rongotai/original/*"],
            {"timezone": "UTC", "method": "network", "meters.G106.scale": 1.0019},
        ),
    ],
    ids=["almaty", "benin", "burris", "rongotai"],
)
def test_real_surveys_read_back(shared, tmp_path, patterns, values):
    with reduce_sources([f for each in patterns for f in shared.glob(each)], values) as results:
        assert_reads_back(results, tmp_path)


def test_terrain_from_a_model_reads_back_without_the_model(shared, tmp_path):
    values = {"dem": str(shared / "data/dem/jacksboro.tif"), "terrain_radius_m": 1000, "density": 2}
    with reduce_sources([shared / "cases/jacksboro/stations.csv"], values) as results:
        assert np.isfinite(results.table("stations")["terrain_mgal"]).all()
        assert_reads_back(results, tmp_path, {"stations": "station terrain_mgal"})
