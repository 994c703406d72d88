import numpy as np
import pytest

from gravlogger.survey.fixes import Fixes, average_fixes


def fixes(count=60, **columns):
    usual = {"quality": 4, "latitude": 48.0, "longitude": 8.0, "height_m": 102.0}
    return Fixes.of(count, **({"time_s": np.arange(count)} | usual | columns))


def test_the_antenna_height_comes_off_and_a_short_stay_averages_out_little():
    mean = average_fixes(fixes(height_sd_m=0.02, geoid_height_m=48.0), 2.0)
    assert (mean.height_m, mean.geoid_height_m) == pytest.approx((100, 48))
    assert mean.height_sd_m == pytest.approx(0.02, rel=0.03)


def test_a_stay_of_hours_averages_out_much():
    mean = average_fixes(fixes(600, time_s=np.arange(600) * 60, height_sd_m=3.0))
    assert mean.height_sd_m == pytest.approx(3 * (2 * 59 / 60**2) ** 0.5, rel=0.01)


def test_rtk_fixes_win_over_float_ones_although_their_code_is_lower():
    fixed = np.arange(60) >= 50
    mean = average_fixes(fixes(quality=np.where(fixed, 4, 5), height_m=np.where(fixed, 102, 103)))
    assert (mean.quality, mean.count, mean.height_m) == (4, 10, pytest.approx(102))


def test_fixes_from_the_walk_to_the_station_are_left_out():
    away = np.maximum(10 - np.arange(60), 0)
    mean = average_fixes(fixes(latitude=48 + away * 1e-5, height_m=102 + away * 0.01))
    assert (mean.latitude, mean.height_m) == pytest.approx((48, 102), abs=1e-9)


def test_scatter_overrules_a_flattering_receiver():
    heights = np.random.default_rng(0).normal(102, 0.5, 60)
    assert average_fixes(fixes(height_m=heights, height_sd_m=0.01)).height_sd_m > 0.4


@pytest.mark.parametrize("stated_m", [np.nan, 0.0, 99999.0])
def test_a_missing_or_absurd_error_gives_way_to_that_of_the_quality(stated_m):
    mean = average_fixes(fixes(1, quality=1, height_sd_m=stated_m, hdop=2.0))
    assert mean.height_sd_m == pytest.approx(10)


def test_the_date_line_is_no_obstacle():
    mean = average_fixes(fixes(2, quality=1, longitude=[179.99999, -179.99999]))
    assert abs(mean.longitude) == pytest.approx(180)


def test_a_fix_with_no_altitude_still_gives_a_position():
    mean = average_fixes(fixes(height_m=np.nan))
    assert mean.latitude == pytest.approx(48)
    assert np.isnan(mean.height_m)


@pytest.mark.parametrize("quality", [0, 6, 7, 8])
def test_positions_that_were_not_measured_give_nothing(quality):
    assert average_fixes(fixes(quality=quality)) is None
    assert average_fixes(fixes(0)) is None
