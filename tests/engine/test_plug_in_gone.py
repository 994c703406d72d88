import pytest

from gravlogger.engine import stream
from gravlogger.engine.engine import Engine
from gravlogger.engine.journal import BYTES
from gravlogger.engine.results import Results
from gravlogger_drivers import Driver, Reading
from tests.engine.crew import Crew


class Bench(Driver):
    kind = "bench"

    def parse(self, line):
        return [Reading(float(line), float(line))]


def test_readings_outlive_their_plug_in(monkeypatch):
    with monkeypatch.context() as installed:
        installed.setattr(stream, "driver_class", lambda _: Bench)
        crew = Crew("B1", "worden")
        crew.connect("B1", "bench")
        for station, line in [("A", b"1.5\n"), ("B", b"4.0\n")]:
            crew.time_s += 600
            crew.do("open", station=station)
            crew.add(BYTES, "B1", line)
            crew.do("close")
            crew.trial.engine.reception.save()
            for unrecorded in crew.trial.engine.take_unrecorded():
                crew.add(*unrecorded)

    engine = Engine(crew.trial.draft)
    engine.catch_up()
    results = Results(engine)
    assert results.table("stations")["gravity_mgal"] == pytest.approx([0, 2.5])
    assert "driver" in results.table("advice")["kind"]
