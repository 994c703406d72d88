import numpy as np
import pytest
from scipy.signal import lfilter

from gravlogger.survey.settling import mean_errors, settle

SECONDS = np.arange(120.0)


def stream(seed, count=120, correlation=0.0, sd_mgal=0.003):
    shocks = np.random.default_rng(seed).normal(0, sd_mgal, count + 200)
    return 2500 + lfilter([(1 - correlation**2) ** 0.5], [1, -correlation], shocks)[200:]


def test_readings_before_the_beam_came_to_rest_are_left_out():
    result = settle(SECONDS, stream(0) + 0.5 * np.exp(-SECONDS / 5))
    assert not result.used[:20].any()
    assert result.used.sum() > 60
    assert result.settled
    assert result.mean_mgal == pytest.approx(2500, abs=0.001)


@pytest.mark.parametrize("start", [10, 70, 105])
def test_readings_while_the_meter_was_shaken_are_left_out(start):
    values = stream(1)
    values[start : start + 15] += 0.3 * np.sin(np.arange(15)) + 0.1
    result = settle(SECONDS, values)
    assert not result.used[start : start + 15].any()
    assert result.mean_mgal == pytest.approx(2500, abs=0.001)
    assert result.settled == (start < 100)


def test_a_climbing_reading_has_not_settled():
    assert not settle(SECONDS, stream(2) + 0.0005 * SECONDS).settled


def test_a_display_that_flickers_keeps_both_digits():
    values = 2500 + 0.01 * (np.arange(120) % 4 == 0)
    assert settle(SECONDS, values).mean_mgal == pytest.approx(2500.0025, abs=0.0002)


@pytest.mark.parametrize("count", [1, 2, 7, 8, 9, 50])
def test_a_steady_display_gives_its_value_and_never_an_error_of_0(count):
    result = settle(SECONDS[:count], np.full(count, 2500.0))
    assert result.used.all()
    assert result.mean_mgal == 2500
    assert result.sd_mgal > 0 or count == 1


def test_unknown_readings_are_not_used():
    assert settle(SECONDS[:3], np.array([1.0, np.nan, 3.0])).mean_mgal == 2
    assert np.isnan(settle(SECONDS[:0], SECONDS[:0]).mean_mgal)


@pytest.mark.parametrize("correlation", [0.0, 0.5, 0.8])
def test_the_error_of_the_mean_allows_for_autocorrelation(correlation):
    results = [settle(SECONDS, stream(seed, 120, correlation)) for seed in range(300)]
    actual = np.mean([(each.mean_mgal - 2500) ** 2 for each in results]) ** 0.5
    stated = np.mean([each.sd_mgal**2 for each in results]) ** 0.5
    assert stated == pytest.approx(actual, rel=0.2)


@pytest.mark.parametrize("correlation", [0.0, 0.6])
def test_errors_of_many_occupations_allow_for_autocorrelation(correlation):
    values = stream(0, 30_000, correlation, 0.01)
    stated = mean_errors(np.arange(0, 30_000, 30), values, np.full(30_000, np.nan))
    actual = values.reshape(-1, 30).mean(axis=1).std()
    assert np.mean(stated**2) ** 0.5 == pytest.approx(actual, rel=0.15)


def test_stated_errors_hold_until_the_scatter_is_larger():
    values = np.array([1.0, 2.0, 3.0, 3.0, 3.0, 3.0, 4.0, 4.2])
    stated = np.array([np.nan, 0.02, 0.02, 0.02, 0.02, 0.02, 0.001, 0.001])
    errors = mean_errors(np.array([0, 1, 2, 6]), values, stated)
    assert np.isnan(errors[0])
    assert errors[1:3] == pytest.approx([0.02, 0.01])
    assert errors[3] > 0.05
