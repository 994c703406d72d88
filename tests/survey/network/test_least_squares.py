from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from benchmarks.networks import advancing_routes, gravity_sd_mgal, make_network, web_routes
from gravlogger.survey.network import adjust, differences
from gravlogger.survey.settings.adjustment import AdjustmentSettings
from tests.survey.network.dense import dense_solution


def formal(**settings):
    return AdjustmentSettings(error_model="formal", **settings)


def awkward_network(seed):
    """Tares, quadratic drift, two scale factors, unequal weights, fixed and weighted bases."""
    chance = np.random.default_rng(seed)
    routes = [np.r_[chance.permutation(7), chance.integers(0, 9, 9), 7, 8] for _ in range(4)]
    bases = {0: 0.0, 3: chance.choice([0, 0.004]), 5: 0.02}
    network = make_network(routes, chance, bases=bases, meters=2)
    rows = network.rows
    hours = (rows.time_s - rows.time_s[0]) / 3600 % 24
    network = network.plus(chance.normal(0, 0.003, 4)[rows.run] * hours**2)
    marks = np.zeros(len(rows), dtype=bool)
    for row in 18 * chance.choice(4, 2, replace=False) + chance.integers(5, 13, 2):
        network, marks[row] = network.with_step(row, chance.normal(0, 0.3)), True
    correction_mgal = chance.normal(0, 0.1, len(rows))
    return network.with_rows(
        reading_mgal=(network.rows.reading_mgal - correction_mgal)
        / np.r_[1.002, 0.997][rows.meter],
        correction_mgal=correction_mgal,
        sd_mgal=chance.uniform(0.003, 0.01, len(rows)),
        tare=marks,
    )


def assert_equal_to_dense(solution, dense):
    assert_allclose(solution.stations.gravity_mgal, dense.gravity_mgal, rtol=0, atol=1e-7)
    sd_mgal = np.sqrt(dense.covariance.diagonal())
    assert_allclose(gravity_sd_mgal(solution.stations), sd_mgal, rtol=1e-6, atol=1e-12)
    assert_allclose(solution.observations.residual_mgal, dense.residuals, atol=1e-7)
    assert_allclose(solution.observations.redundancy, dense.redundancy, atol=1e-6)
    assert solution.statistics["degrees_of_freedom"] == dense.freedom
    assert solution.statistics["unit_error"] == pytest.approx(dense.unit_error)


@pytest.mark.parametrize("seed", range(20))
def test_values_and_errors_equal_those_of_a_dense_solver(seed):
    network = awkward_network(seed)
    settings = formal(drift_degree=2, estimate_scale=True)
    solution, dense = (
        adjust(network.ties, network.places, settings),
        dense_solution(network, 2, True),
    )
    assert_equal_to_dense(solution, dense)
    assert_allclose(solution.meters.scale, dense.scale, rtol=1e-9)
    assert_allclose(solution.meters.scale_sd, dense.scale_sd, rtol=1e-6)

    first, second = np.triu_indices(9)
    difference_mgal, sd_mgal = differences(network.ties, network.places, settings, first, second)
    covariance = dense.covariance
    variance = covariance[first, first] + covariance[second, second] - 2 * covariance[first, second]
    assert_allclose(
        difference_mgal, dense.gravity_mgal[second] - dense.gravity_mgal[first], atol=1e-7
    )
    assert_allclose(sd_mgal**2, variance, rtol=1e-5, atol=1e-15)


@pytest.mark.parametrize(
    "routes",
    [
        web_routes(300, np.random.default_rng(0)),
        [[run, run + 1, run, run + 1, run + 2] for run in range(110)],
        [[0, run + 1, 0, run + 2, 0] for run in range(100)],
    ],
    ids=["web", "long chain", "one base in every run"],
)
def test_networks_of_several_panels_equal_the_dense_solver(routes):
    network = make_network(routes, np.random.default_rng(1), bases={0: 0.005, 9: 0.01})
    network = network.with_rows(sd_mgal=0.005)
    dense = dense_solution(network, 1)
    assert_equal_to_dense(adjust(network.ties, network.places, formal()), dense)
    _, sd_mgal = differences(network.ties, network.places, formal(), np.r_[0], np.r_[50])
    assert sd_mgal[0] ** 2 == pytest.approx(
        [1, -1] @ dense.covariance[::50, ::50][:2, :2] @ [1, -1]
    )


@pytest.mark.parametrize("error_model", ["full", "formal"])
def test_the_numbering_of_stations_and_runs_changes_nothing(error_model):
    network = awkward_network(0)
    rows, order = network.rows, np.random.default_rng(5).permutation(9)
    turned = rows.with_columns(station=np.argsort(order)[rows.station], run=3 - rows.run)
    turned = turned.take(np.lexsort((turned.time_s, turned.run)))
    settings = AdjustmentSettings(error_model=error_model, drift_degree=2, estimate_scale=True)
    one = adjust(network.ties, network.places, settings).stations.take(order)
    other = adjust(replace(network.ties, observations=turned), network.places.take(order), settings)
    assert_allclose(other.stations.gravity_mgal, one.gravity_mgal, rtol=0, atol=1e-8)
    assert_allclose(gravity_sd_mgal(other.stations), gravity_sd_mgal(one), rtol=1e-6)


@pytest.mark.parametrize("error_model", ["full", "formal"])
def test_the_quick_pass_gives_the_same_digits(error_model):
    chance = np.random.default_rng(0)
    network = make_network(advancing_routes(480, chance), chance).with_step(100, 0.2)
    settings = AdjustmentSettings(error_model=error_model)
    quick, full = (adjust(network.ties, network.places, settings, each) for each in (True, False))
    for name, values in quick.stations.as_dict().items():
        assert_array_equal(values, getattr(full.stations, name))


def test_a_tie_read_twice_has_the_textbook_value_and_drift():
    network = make_network([[0, 1, 0, 1]], np.random.default_rng(0), step_h=1 / 3)
    network = network.with_rows(reading_mgal=[0, 1.26, 0.02, 1.28])
    solution = adjust(network.ties, network.places, AdjustmentSettings())
    assert np.diff(solution.stations.gravity_mgal) == pytest.approx(1.25)
    assert_allclose(solution.observations.drift_mgal, [0, -0.01, -0.02, -0.03], atol=1e-9)
    assert list(solution.stations.state) == ["base", "adjusted"]


@pytest.mark.parametrize("error_model", ["full", "formal"])
def test_cubic_drift_without_noise_is_removed_exactly_and_raises_no_advice(error_model):
    network = make_network([[0, 1, 2, 3] * 4] * 2, np.random.default_rng(0), noise_mgal=0)
    hours = np.tile(np.arange(16) / 2, 2)
    network = network.plus(0.01 * hours**2 - 0.002 * hours**3 * network.rows.run)
    settings = AdjustmentSettings(
        error_model=error_model, drift_degree=2, drift_degree_by_run={"R1": 3}
    )
    solution = adjust(network.ties, network.places, settings)
    assert_allclose(solution.stations.gravity_mgal, network.truth_mgal, rtol=0, atol=1e-8)
    assert solution.advice == []
