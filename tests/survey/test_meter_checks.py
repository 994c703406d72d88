import numpy as np
import pytest

from gravlogger.errors import InputError
from gravlogger.survey.meter_checks import check_cross_level, check_drift, check_reading_line

LOSS_MGAL_PER_ARCSEC2 = 0.0115e-3


@pytest.mark.parametrize(("true_arcsec", "passed"), [(0, True), (25, False), (-40, False)])
def test_the_cross_level_is_found_where_the_reading_peaks(true_arcsec, passed):
    readings = [4500 - LOSS_MGAL_PER_ARCSEC2 * (tilt - true_arcsec) ** 2 for tilt in (0, -30, 30)]
    verdict = check_cross_level(*readings, 30)
    assert (verdict.passed, verdict.value) == (passed, pytest.approx(true_arcsec, abs=0.2))


def test_a_beam_nulled_one_division_too_low_is_told_so():
    # One division is 0.21 mrad, and tilts of −30″ and +30″ then give +19.6 and −40.3 µGal.
    verdict = check_reading_line(4500, 4500.0196, 4499.9597, 30)
    assert verdict.value == pytest.approx(np.degrees(0.21e-3) * 3600, abs=0.2)
    assert not verdict.passed
    assert "43″ too low" in verdict.message
    assert check_reading_line(4500, 4499.9896, 4499.9896, 30).passed


def test_readings_that_no_tilt_can_explain_do_not_pass_for_being_equal():
    assert "repeat" in check_cross_level(4500, 4500.2, 4500.2, 30).message


@pytest.mark.parametrize(("rate", "passed"), [(0.02, True), (-0.3, False)])
def test_the_drift_is_found_despite_creep_and_a_knock(rate, passed):
    time_s = np.arange(1800.0)
    values = rate * time_s / 3600 + 0.02 * np.exp(-time_s / 180)
    values += np.random.default_rng(0).normal(0, 0.004, len(time_s))
    values[1200:1210] += 2
    verdict = check_drift(time_s, values, 0.1)
    assert (verdict.passed, verdict.value) == (passed, pytest.approx(rate, abs=0.005))


def test_a_short_drift_test_is_refused():
    with pytest.raises(InputError, match="at least 10 minutes"):
        check_drift(np.arange(120.0), np.zeros(120), 0.1)
