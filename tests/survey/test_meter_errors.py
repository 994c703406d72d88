import numpy as np
import pytest

from gravlogger.survey.meter_errors import Evidence, learn_errors


def test_with_no_evidence_the_starting_values_hold():
    errors = learn_errors(Evidence.of(0))
    assert (errors.setup_factor, errors.wander_factor) == pytest.approx((1, 1), abs=0.01)
    assert errors.setup_assumed


@pytest.mark.parametrize("factor", [0.05, 1, 400])
def test_much_evidence_leaves_nothing_of_the_starting_value(factor):
    errors = learn_errors(Evidence.of(1, squares=500 * factor, freedom=500.0, setup=500.0))
    assert errors.setup_factor == pytest.approx(factor, rel=0.05)
    assert (errors.setup_assumed, errors.wander_assumed) == (False, True)


@pytest.mark.parametrize("checks", [1, 3, 10])
def test_intervals_hold_for_meters_that_differ_from_their_kind(checks):
    random = np.random.default_rng(0)
    variances = np.exp(2 * random.normal(-0.16, 0.4, 150))
    learnt = [
        learn_errors(Evidence.of(1, squares=each, freedom=float(checks), setup=float(checks)))
        for each in variances * random.chisquare(checks, 150)
    ]
    stated = np.sqrt([each.setup_factor for each in learnt])
    errors = random.normal(0, np.sqrt(variances), (200, 150))
    assert 0.93 < np.mean(np.abs(errors) < 1.96 * stated) < 0.97
