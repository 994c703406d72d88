import numpy as np
import pytest

from gravlogger.analysis.density.estimate import estimate_density
from gravlogger.analysis.density.regression import jung, jung_error, nettleton_correlation, parasnis
from gravlogger.analysis.density.slope import embacher, shape_factor, slope_density
from gravlogger.errors import InputError
from gravlogger.survey.settings import Settings
from gravlogger.survey.table import as_utc
from tests.analysis.grounds import JUNG_1953, findings, kinds, noise, stations_at

SETTINGS = Settings(bouguer="slab")
EAST_M = np.linspace(0, 1000, 20)
HILL_M = 100 * np.sin(np.pi * EAST_M / 1000) ** 2


def estimate(*, east_m=EAST_M, height_m=HILL_M, trend=False, **ground):
    stations = stations_at(east_m, height_m=height_m, **{"density": 2.3} | ground)
    return estimate_density(stations, SETTINGS, trend=trend)


def row(result, method):
    return next(each for each in result.table.rows() if each["method"] == method)


def test_jung_s_example_of_1953():
    gravity, normal, height, terrain = np.array(list(JUNG_1953.values())).T
    arrays = gravity - normal + 0.3085 * height, 0.04193 * height - terrain / 2
    fit = parasnis(*arrays)
    assert (fit.density, fit.density_sd) == pytest.approx((2.2940, 0.1169), abs=5e-5)
    assert fit.margin95 == pytest.approx(0.28602, abs=1e-5)
    assert jung(*arrays, height).density == pytest.approx(2.2927, abs=5e-5)
    assert jung_error(*arrays, height) == pytest.approx(0.1064, abs=5e-5)
    correlations = [nettleton_correlation(*arrays, height, each) for each in (2.0, 2.3, 2.67)]
    assert correlations == pytest.approx([0.713, -0.026, -0.798], abs=5e-4)


def test_the_katschberg_pair():
    published = embacher(-0.93, 4.79, 9.97, 0.221)
    assert published.density == pytest.approx(2.8492, abs=1e-4)
    assert list(vars(published).values())[1:] == pytest.approx(
        [0.0448, 0.0129, -0.0804, 0.0268], abs=5e-5
    )
    errors = {"difference_sd_mgal": 0.014, "rise_sd_m": 0.01, "gradient_sd_mgal_per_m": 0}
    assert slope_density(-0.93, 4.79, **errors) == pytest.approx((2.7291, 0.0704), abs=1e-4)


def test_embacher_s_forward_tests(examples):
    rows = examples.rows("embacher_forward_tests")
    assert len(rows) == 288
    for each in rows:
        dg, h, s, dt = (float(each[k]) for k in ("dg_mGal", "h_m", "s_m", "dt_mGal_per_density"))
        terrain_mgal = 0.04193586 * h - dt
        found = {
            "embacher_density": embacher(dg, h, s).density,
            "slab_only_density": slope_density(dg, h)[0],
            "true_density": slope_density(dg, h, terrain_mgal)[0],
            "q": shape_factor(h, terrain_mgal),
        }
        assert found == pytest.approx({name: float(each[name]) for name in found}, abs=0.002), each


def test_embacher_s_value_falls_as_the_rock_gets_denser_and_is_never_adopted():
    values = []
    for density in (2.0, 2.3, 2.67, 3.0):
        pair = {"east_m": [0, 5 / np.tan(np.radians(25))], "height_m": [100, 105]}
        result = estimate(**pair, density=density)
        values.append(row(result, "embacher")["density"])
        assert "embacher" in kinds(result)
        assert result.settings_to_adopt()["density"] == pytest.approx(density, abs=1e-3)
        with pytest.raises(InputError, match="never adopted"):
            result.settings_to_adopt("embacher")
    assert values == pytest.approx([3.26, 3.08, 2.85, 2.65], abs=0.006)


def test_a_pair_on_a_crest_gets_no_corrected_density():
    result = estimate(east_m=[0, 10], height_m=[0, 5], terrain_mgal=np.array([0, 0.55]))
    assert row(result, "slope")["density"] is None
    assert "shape" in kinds(result)


def test_a_good_hill_gives_its_density_with_no_warning():
    result = estimate(geology_mgal=noise(0, 20, 0.02))
    assert list(result.table["method"]) == ["nettleton", "jung", "parasnis"]
    assert result.table["density"] == pytest.approx(2.3, abs=0.01)
    assert not result.warnings
    assert [len(chart.series) for chart in result.charts] == [7, 2, 2]


def test_the_terrain_correction_counts_at_each_station_s_own_density():
    per_density, own = 0.3 * (HILL_M / 100) ** 2, np.resize([2.0, 3.0], 20)
    stations = stations_at(
        EAST_M, 0, HILL_M, -2.3 * per_density, 2.3, terrain_mgal=own * per_density
    )
    stations["density"] = own
    assert estimate_density(stations, SETTINGS).table["density"] == pytest.approx(2.3, abs=1e-4)


@pytest.mark.parametrize(
    ("count", "smoothness", "least"), [(6, 0, 0.92), (20, 0, 0.92), (40, 0.8, 0.85)]
)
def test_the_interval_covers_the_truth(count, smoothness, least):
    east_m, covered = np.linspace(0, 1000, count), []
    height_m = 100 * np.sin(np.pi * east_m / 1000) ** 2
    correlation = smoothness ** np.abs(np.subtract.outer(range(count), range(count)))
    for seed in range(150):
        geology_mgal = np.linalg.cholesky(correlation) @ noise(seed, count, 0.05)
        found = row(
            estimate(east_m=east_m, height_m=height_m, geology_mgal=geology_mgal), "parasnis"
        )
        covered.append(found["low95"] < 2.3 < found["high95"])
    assert least <= np.mean(covered) < 0.995


def test_a_trend_is_noticed_and_can_be_fitted():
    ground = {
        "height_m": HILL_M + 0.02 * EAST_M,
        "geology_mgal": 0.001 * EAST_M + noise(1, 20, 0.01),
    }
    assert "trend" in kinds(estimate(**ground))
    fitted = estimate(**ground, trend=True)
    assert row(fitted, "parasnis")["density"] == pytest.approx(2.3, abs=0.005)
    assert findings(fitted)["regional gradient"] == pytest.approx(1, abs=0.03)


def test_a_density_that_geology_outweighs_cannot_be_adopted():
    result = estimate(geology_mgal=1.5 * np.sin(EAST_M / 90))
    assert row(result, "parasnis")["high95"] - row(result, "parasnis")["low95"] > 1.2
    assert not result.remarks
    with pytest.raises(InputError, match="geology outweighs"):
        result.settings_to_adopt()


def test_errors_that_a_loop_shares_enter_the_interval():
    stations = stations_at(EAST_M, 0, HILL_M, setup_sd_mgal=0.03, drift_sd_mgal=0.04)
    time_s = 300.0 * np.arange(20)[::-1]
    stations["last_read_utc"] = as_utc(time_s)
    x = 0.0419359 * (HILL_M - HILL_M.mean())
    between = np.exp(-np.abs(np.subtract.outer(time_s, time_s)) / 1800) - np.eye(20)
    adopted = estimate_density(stations, SETTINGS).settings_to_adopt()
    assert adopted["density_sd"] == pytest.approx(
        0.05 * np.sqrt(x @ between @ x) / (x @ x), abs=1e-4
    )


def test_the_meter_s_scale_error_enters_the_interval():
    # Gravity falls by 0.3086 − 2.3k for each metre, of which a scale error takes its share.
    result = estimate(scale_sd_mgal=1e-3 * (0.3086 - 2.3 * 0.0419359) * HILL_M)
    expected = 1e-3 * (0.3086 / 0.0419359 - 2.3)
    assert row(result, "parasnis")["high95"] == pytest.approx(2.3 + 1.96 * expected, abs=1e-4)
    assert result.settings_to_adopt()["density_sd"] == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize(
    ("kind", "ground"),
    [
        ("relief", {"height_m": HILL_M / 10}),
        ("heights", {"station_height_sd_m": 3.0}),
        ("correlated", {"geology_mgal": 0.2 * np.sin(EAST_M / 90)}),
        ("trend_follows_height", {"height_m": EAST_M / 10}),
        ("decisive_station", {"height_m": 60.0 * (EAST_M == 0) + HILL_M / 50}),
        ("decisive_station", {"geology_mgal": 2.0 * (EAST_M[10] == EAST_M)}),
        ("no_terrain", {"terrain_mgal": np.nan}),
    ],
)
def test_what_spoils_a_density_is_warned_of(kind, ground):
    result = estimate(**{"geology_mgal": noise(0, 20, 0.01)} | ground)
    assert kind in kinds(result)
    assert result.answered


@pytest.mark.parametrize(
    ("words", "ground"),
    [
        ("too few stations", {"east_m": EAST_M[:0], "height_m": 0}),
        ("too few stations", {"east_m": [0, 100, 200], "height_m": [0, 50, 10]}),
        ("ground is flat", {"height_m": 100}),
        ("differ by 0.00 m", {"east_m": [0, 100], "height_m": 100}),
        ("every common rock", {"height_m": HILL_M / 30, "geology_mgal": noise(0, 20, 0.5)}),
        ("no rock has", {"density": 0, "geology_mgal": noise(0, 20, 0.05)}),
        ("even slope", {"height_m": EAST_M / 10, "trend": True}),
    ],
)
def test_stations_that_say_nothing_get_a_reason_and_no_number(words, ground):
    result = estimate(**ground)
    assert words in result.refusal
    assert not result.answered
    with pytest.raises(InputError, match="nothing was adopted"):
        result.settings_to_adopt()
