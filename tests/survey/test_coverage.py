"""A small version of the coverage study in benchmarks/coverage.py."""

import numpy as np

from benchmarks.coverage import KINDS, STATES, study


def test_errors_of_simulated_surveys_are_about_as_large_as_stated():
    samples = list(study(range(2 * len(KINDS))))
    for state in STATES:
        ratios = np.array([sample.ratios for sample in samples if sample.state == state])
        assert len(ratios) == 128
        # A survey's stations share its base and density, so there are only 16 independent draws.
        # The root mean square of so many lies between these bounds 999 times in 1000.
        root_mean_squares = np.sqrt(np.mean(ratios**2, axis=0))
        assert ((root_mean_squares > 0.47) & (root_mean_squares < 1.61)).all(), root_mean_squares
