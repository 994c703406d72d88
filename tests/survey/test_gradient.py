import numpy as np
import pytest

from benchmarks.networks import make_network
from gravlogger.survey.gradient import vertical_gradients
from gravlogger.survey.settings.adjustment import AdjustmentSettings


def gradients(route, height_m, gradient=0.25, change=0.0, seed=0, **given):
    network, height_m = (
        make_network([route], np.random.default_rng(seed), **given),
        np.array(height_m),
    )
    network = network.plus(-gradient * height_m - change * height_m**2 / 2)
    network = network.with_rows(correction_mgal=0.3086 * height_m, instrument_height_m=height_m)
    return vertical_gradients(network.ties, network.places, AdjustmentSettings())


@pytest.mark.parametrize("bases", [{0: 0.0}, {}], ids=["at a base", "with no base"])
def test_two_heights_give_the_gradient_free_of_drift(bases):
    (found,) = gradients([0] * 5, [0.2, 1.2, 0.2, 1.2, 0.2], noise_mgal=0, bases=bases)
    assert found.gradient_mgal_per_m == pytest.approx(0.25)
    assert (found.station, found.levels) == ("S0", 2)
    assert np.isnan(found.change_mgal_per_m2)


def test_three_heights_give_the_change_of_the_gradient_too():
    (found,) = gradients([0, 1, 1, 1] * 3, [0.2, 0.2, 0.7, 1.2] * 3, change=0.04, noise_mgal=0)
    assert found.gradient_mgal_per_m == pytest.approx(0.25 + 0.04 * 0.7)
    assert found.change_mgal_per_m2 == pytest.approx(0.04)


def test_the_error_matches_the_scatter_of_repeated_measurements():
    found = [
        gradients([0] * 12, [0.2, 1.4] * 6, seed=seed, noise_mgal=0.01, step_h=0.1)[0]
        for seed in range(60)
    ]
    scaled = [(each.gradient_mgal_per_m - 0.25) / each.gradient_sd_mgal_per_m for each in found]
    assert np.sqrt(np.mean(np.square(scaled))) == pytest.approx(1, abs=0.25)


def test_the_small_differences_between_set_ups_give_no_gradient():
    assert gradients([0, 1, 0, 1], [0.2, 0.21, 0.26, 0.19]) == []
