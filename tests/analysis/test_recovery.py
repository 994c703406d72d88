"""The first seed of ``benchmarks.recovery``: from the meter's bytes to a density and a depth."""

import pytest

from benchmarks.recovery import cavity_trials, hill_trials


@pytest.mark.parametrize(
    ("trials", "widest"), [(hill_trials, 0.02), (cavity_trials, 3.0)], ids=["hill", "cavity"]
)
def test_a_logged_survey_gives_the_truth_within_a_narrow_interval(trials, widest, tmp_path):
    found = dict(trials(0, tmp_path))
    trial = found.get("hill: density --trend") or found["cavity: interpret --body sphere"]
    assert trial.covered
    assert trial.high - trial.low < 2 * widest
