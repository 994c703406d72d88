import threading

from gravlogger.daemon.auto_close import AutoClose
from tests.engine.crew import TABLE, Crew
from tests.survey.checks.test_logged import arrive, stay


class Watched(Crew):
    def __init__(self, **settings):
        super().__init__(**settings)
        ledger = self.trial.engine.ledger
        self.closer = AutoClose(lambda action: self.do(action.kind), ledger, threading.RLock())

    def closes(self):
        before = self.closer.count
        self.closer(self.trial.results())
        assert bool(self.trial.engine.ledger.spans.open(self.trial.draft.origin)) == (
            self.closer.count == before
        )
        return self.closer.count > before


def test_it_is_off_by_default():
    crew = Watched()
    arrive(crew, "B", 1.0, seconds=60)
    assert not crew.closes()


def test_it_waits_for_the_shortest_stay_and_the_target():
    crew = Watched(auto_close=True, target_sd_mgal=0.0001)
    arrive(crew, "B", 1.0, seconds=60)
    assert not crew.closes()
    crew.do("set", values={"target_sd_mgal": 0.005, "auto_close_after_s": 80})
    assert not crew.closes()
    stay(crew, 1.0, seconds=30)
    assert crew.closes()


def test_it_never_closes_on_the_last_stations_dial():
    crew = Watched(auto_close=True)
    crew.take(**{"G1.csv": TABLE})
    arrive(crew, "B", 1.0, fields={"dial_cu": 1050}, seconds=40)
    assert crew.closes()
    arrive(crew, "A", 2.0, seconds=40)
    assert not crew.closes()
    crew.do("dial", dial_cu=1050)
    stay(crew, 2.0, seconds=40)
    assert crew.closes()


def test_it_leaves_a_station_with_advice_to_the_operator():
    crew = Watched(auto_close=True)
    arrive(crew, "B", 1.0, seconds=40, cross=90)
    assert not crew.closes()


def test_a_close_that_is_undone_is_not_made_again():
    crew = Watched(auto_close=True)
    arrive(crew, "B", 1.0, seconds=40)
    assert crew.closes()
    crew.do("undo")
    assert not crew.closes()
