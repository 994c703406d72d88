import numpy as np
import pytest

import gravlogger
from tests.handover.conftest import write_csv

pytestmark = pytest.mark.filterwarnings("ignore::gravlogger.SurveyWarning")
TRUTH = {"B": 0.0, "C": 5.0, "D": 300.0}
WATER_MGAL_PER_M = 0.04193586


def epoch(month, route="BCDCB", meter="G1", change=0.0, base=None, noise=0.0, **settings):
    values = np.array([1000 + TRUTH[name] + change * (name == "D") for name in route]) + noise
    times = np.datetime64(f"2025-{month:02}-01T08:00") + np.arange(len(route)) * 10
    book = {"meter": meter, "station": list(route), "time_utc": times, "reading_mgal": values}
    known = base and {"station": ["B"], "gravity_mgal": [base], "gravity_sd_mgal": [0.5]}
    return gravlogger.adjust(book, known, settings={"tide": "none", **settings})


def at(table, station):
    return next(row for row in table.rows() if row["station"] == station)


@pytest.mark.parametrize("method", ["loop", "network"])
def test_a_shared_base_and_scale_drop_out_and_others_do_not(method):
    def change_at_d(**differences):
        after = epoch(9, **{"change": 0.1, "base": 980_000, "method": method} | differences)
        return at(gravlogger.compare(epoch(3, base=980_000, method=method), after), "D")

    same = change_at_d()
    assert same["change_mgal"] == pytest.approx(0.1, abs=1e-6)
    assert same["water_m"] == pytest.approx(0.1 / WATER_MGAL_PER_M, rel=1e-5)
    assert 0.005 < same["change_sd_mgal"] < 0.03
    assert same["significant"]

    def added_sd_mgal(row):
        return (row["change_sd_mgal"] ** 2 - same["change_sd_mgal"] ** 2) ** 0.5

    assert added_sd_mgal(change_at_d(meter="G2")) == pytest.approx(2**0.5 * 300 * 3e-4, rel=0.01)
    remeasured = change_at_d(base=980_000.02)
    assert remeasured["change_mgal"] == pytest.approx(0.12, abs=1e-6)
    assert added_sd_mgal(remeasured) == pytest.approx(2**0.5 * 0.5, rel=0.01)


@pytest.mark.parametrize("method", ["loop", "network"])
@pytest.mark.parametrize("base", [None, 980_000])
def test_surveys_with_different_zeros_are_brought_to_one(method, base):
    before, after = (
        epoch(3, method=method),
        epoch(9, "CBDBCB", change=0.1, base=base, method=method),
    )
    table = gravlogger.compare(before, after)
    assert table["change_mgal"] == pytest.approx([0, 0, 0.1], abs=1e-6)
    assert table["change_sd_mgal"][0] == pytest.approx(0, abs=1e-6)
    assert (table["change_sd_mgal"] < 0.05).all()
    from_d = gravlogger.compare(before, after, reference="D")
    assert from_d["change_mgal"] == pytest.approx([-0.1, -0.1, 0], abs=1e-6)


def test_the_error_of_a_change_is_that_of_the_scatter():
    random, route = np.random.default_rng(1), "BCDBDCBCDB"
    scores = []
    for _ in range(40):
        before, after = (
            epoch(month, route, noise=random.normal(0, 0.0106, len(route))) for month in (3, 9)
        )
        row = at(gravlogger.compare(before, after, reference="C"), "D")
        scores.append(row["change_mgal"] / row["change_sd_mgal"])
    # Three standard errors of the root mean square of 40.
    assert np.sqrt(np.mean(np.square(scores))) == pytest.approx(1, abs=0.34)


def test_station_lists_are_compared_with_both_their_errors(run, tmp_path):
    heading = "station gravity_mgal gravity_sd_mgal"
    before = write_csv(tmp_path / "a.csv", heading, [("A", 980_000, 0.003), ("B", 980_001, 0.01)])
    after = write_csv(tmp_path / "b.csv", heading, [("A", 980_000.02, 0.004)])
    (row,) = run.rows("compare", before, after)
    assert (row["change_mgal"], row["change_sd_mgal"]) == ("0.020000", "0.005000")
    assert "only before: 1 station (B)" in run.ok("compare", before, after).err
    assert "choose from A" in run.refused("compare", before, after, "--reference", "B")
    other = write_csv(tmp_path / "c.csv", heading, [("C", 980_000, 0.01)])
    assert "no station has a value in both" in run.refused("compare", before, other)


def test_two_burris_meters_show_no_change_on_one_day_and_little_in_three_months(run, shared):
    december = shared / "data/burris/B44_2017-12-05.txt"
    same_days = shared / "cases/burris/original/B108_2017-12-05.txt"
    options = "--set", "timezone=UTC", "--set", "method=network", "--set", "tares=apply"
    for other in (same_days, shared / "data/burris/B108_2018-02-27.txt"):
        rows = run.rows("compare", december, other, "--reference", "rg26", *options)
        changes = np.array([float(row["change_mgal"]) for row in rows])
        assert len(changes) >= 7
        assert np.sqrt(np.mean(changes**2)) < 0.02
