import math

import numpy as np
import pytest

from gravlogger_simulator.meters.screw import calibration_table
from tests.simulator.bench import Bench, askania_scatter_mgal

SIX_SOURCES = {
    "micrometer": 0.0113,
    "galvanometer": 0.0113,
    "levels": 0.006,
    "run": 0.006,
    "warm_up": 0.006,
    "battery": 0.006,
}


def table_mgal(dial_cu):
    rows = np.loadtxt(calibration_table("G1").decode().splitlines()[2:], delimiter=",")
    counter_cu, value_mgal, factor = rows[int(dial_cu // 100)]
    return value_mgal + (dial_cu - counter_cu) * factor


def total_mgal(bench):
    return bench.settled_mgal() + table_mgal(bench.meter.dial)


def test_the_feedback_measures_a_change_of_gravity_and_of_instrument_height():
    bench = Bench().set_up()
    first_mgal = bench.settled_mgal()
    assert bench.set_up(12.345).settled_mgal() - first_mgal == pytest.approx(12.345, abs=1e-3)
    assert bench.set_up(0, 1.0).settled_mgal() - first_mgal == pytest.approx(-0.3086, abs=1e-3)


def test_beyond_its_range_the_feedback_sticks_until_the_dial_is_turned():
    bench = Bench().set_up()
    first_mgal = total_mgal(bench)
    assert bench.set_up(730).settled_mgal() == 50
    bench.meter.turn_dial(700)
    assert total_mgal(bench) - first_mgal == pytest.approx(730, abs=0.003)


def test_a_clamped_beam_lies_on_its_stop_and_gives_no_measurement():
    bench = Bench().set_up()
    bench.listen(60)
    bench.meter.clamp()
    assert {reading.value_mgal for reading in bench.listen(30)} == {50}
    assert bench.meter.deflection_divisions == pytest.approx(7)


def test_tilt_shows_on_the_right_level_and_lowers_the_reading():
    bench = Bench().set_up()
    level_mgal = bench.settled_mgal()
    bench.meter.tilt(0, 60)
    last = bench.listen(60)[-1]
    assert (last.long_level_arcsec, last.cross_level_arcsec) == (0, 60)
    assert last.value_mgal - level_mgal == pytest.approx(-0.0415, abs=1e-3)


@pytest.mark.parametrize(("long_arcsec", "change_mgal"), [(-30, 0.0196), (30, -0.0403)])
def test_a_wrong_reading_line_makes_opposite_tilts_unequal(long_arcsec, change_mgal):
    bench = Bench(reading_line_error_divisions=1).set_up()
    level_mgal = bench.settled_mgal()
    bench.meter.tilt(long_arcsec, 0)
    assert bench.settled_mgal() - level_mgal == pytest.approx(change_mgal, abs=1e-3)


def test_backlash_parts_a_null_from_above_from_one_from_below():
    bench = Bench(backlash_cu=0.05).set_up()
    from_below_mgal = bench.settled_mgal()
    bench.meter.turn_dial(2)
    bench.meter.turn_dial(-2)
    assert bench.settled_mgal() - from_below_mgal == pytest.approx(-0.05 * 1.024, abs=1.5e-3)


def test_the_screw_error_has_the_periods_of_the_gearbox():
    bench = Bench(screw_error_mgal=0.02).set_up()
    bench.meter.turn_dial(-45)
    dials_cu, totals_mgal = [], []
    for _ in range(60):
        bench.meter.turn_dial(1.41)
        dials_cu.append(bench.meter.dial)
        totals_mgal.append(bench.settled_mgal(60) + table_mgal(bench.meter.dial))
    phases = math.tau * np.array(dials_cu)[:, None] / [70.94, 35.47, 7.88, 3.94, 1]
    design = np.column_stack([np.ones(60), np.sin(phases), np.cos(phases)])
    fitted = design @ np.linalg.lstsq(design, totals_mgal)[0]
    assert np.std(totals_mgal) > 0.015
    assert np.std(totals_mgal - fitted) < 0.0006


def test_creep_dies_away_after_unclamping():
    bench = Bench(creep_mgal=0.1, creep_time_s=200).set_up()
    first, second, third = (bench.settled_mgal(200) for _ in range(3))
    assert first - second == pytest.approx(0.1 * (math.exp(-1) - math.exp(-2)), abs=0.002)
    assert second - third == pytest.approx(0.1 * (math.exp(-2) - math.exp(-3)), abs=0.002)


def test_the_meter_drifts_at_one_rate_when_carried_and_another_at_rest():
    bench = Bench(drift_mgal_per_h=0.03, rest_drift_mgal_per_h=0.002).set_up()
    first_mgal = bench.settled_mgal()
    bench.meter.clamp()
    bench.meter.pick_up()
    bench.listen(3600)
    carried_mgal = bench.set_up().settled_mgal()
    bench.meter.rest(bench.meter.time_s + 36_000)
    assert carried_mgal - first_mgal == pytest.approx(0.03, abs=1e-3)
    assert bench.settled_mgal() - carried_mgal == pytest.approx(0.02, abs=1e-3)


def test_lifting_the_meter_with_its_beam_free_leaves_a_tare():
    bench = Bench().set_up()
    first_mgal = bench.settled_mgal()
    bench.meter.pick_up()
    assert abs(bench.set_up().settled_mgal() - first_mgal) > 0.02


def test_an_askania_without_errors_reads_the_truth():
    assert askania_scatter_mgal([], days=1) < 0.0005


@pytest.mark.parametrize(("source", "size_mgal"), SIX_SOURCES.items())
def test_each_askania_error_can_be_switched_on_alone(source, size_mgal):
    assert askania_scatter_mgal([source], days=5) == pytest.approx(size_mgal, rel=0.2)


@pytest.mark.parametrize(
    ("sources", "total"), [(["micrometer", "galvanometer"], 0.016), (list(SIX_SOURCES), 0.020)]
)
def test_askania_readings_scatter_by_grobelnys_totals(sources, total):
    assert askania_scatter_mgal(sources, days=20) == pytest.approx(total, abs=0.001)


def test_the_galvanometer_takes_up_what_the_micrometer_leaves():
    bench = Bench("askania", errors=[]).set_up()
    bench.meter.turn_dial(bench.meter.null_dial() - bench.meter.dial)
    nulled_mgal = bench.settled_mgal()
    bench.meter.turn_dial(-0.25)
    assert bench.settled_mgal() == pytest.approx(nulled_mgal, abs=0.001)
    assert bench.meter.deflection_divisions == pytest.approx(0.25 * 8 * 20, abs=0.02)


def test_the_driver_sees_a_range_reset_as_a_new_offset():
    bench = Bench("askania").set_up(250)
    assert not any(reading.tare for reading in bench.listen(30))
    bench.meter.reset_range()
    assert [reading.tare for reading in bench.listen(15)] == [True, False, False]
    assert 35 <= bench.meter.null_dial() <= 45
