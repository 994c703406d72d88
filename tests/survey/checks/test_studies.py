"""Small versions of the studies in benchmarks/advice.py, and the real surveys."""

import pytest

from benchmarks import advice as study
from gravlogger.store.sources import reduce_sources
from tests.survey.checks.books import brief

CREW = "feedback meter, levelled, no GNSS"


@pytest.mark.parametrize(
    "name", ["tilt of 60″", "dial off by 10", "wrong name", "tare of 0.1 mGal"]
)
def test_a_planted_mistake_raises_its_advice_in_time_and_once(name):
    outcome = study.plant(CREW, study.MISTAKES[name], seed=0)
    assert (outcome.live, outcome.in_time, outcome.items) == (True, True, 1)


def test_a_clean_day_raises_nothing_at_any_time():
    assert study.false_alarms(study.simulated_day(CREW, seed=0)) == set()


def test_a_large_survey_shows_its_two_mistakes_and_no_more():
    found = brief(study.large_survey(1500, spoilt=True).advice)
    assert sorted(found) == [("dial", "P53"), ("tare", "P0")]


@pytest.mark.parametrize("method", ["loop", "network"])
@pytest.mark.parametrize(
    "names",
    [
        ["data/cg5/benin_2013_line_station.txt"],
        ["data/cg6/almaty_2025_0527.dat", "cases/almaty/stations.csv"],
        ["cases/okataina/stations.csv"],
    ],
)
def test_sound_real_surveys_hear_of_no_mistake(shared, names, method):
    with reduce_sources([shared / name for name in names], {"method": method}) as results:
        kinds = [item.kind for item in results.advice]
    assert not {"tare", "wrong_station", "dial", "outlier", "repeat"} & set(kinds)
    assert kinds.count("return_to_base") <= 1
