import random
import shutil
from itertools import permutations

import pytest

from gravlogger.engine.conflicts import merge_conflicts
from gravlogger.engine.journal import Draft
from gravlogger.store.merging import merge
from gravlogger.store.trial import Trial
from tests.daemon.harness import Cable, DaemonProcess
from tests.engine.crew import START_S, Crew


def copy_of(crew, meter=None):
    copy = Crew()
    copy.trial, copy.meter, copy.time_s = Trial(), meter or crew.meter, crew.time_s + 0.5
    draft = copy.trial.draft = Draft(crew.trial.draft.origin)
    for entry in crew.trial.draft.added:
        draft.adopt(entry)
    copy.trial.engine = type(crew.trial.engine)(draft)
    copy.trial.engine.catch_up()
    return copy


def merged(first, *others):
    crew = copy_of(first)
    for other in others:
        merge(crew.trial, {"other": other.trial.draft})
    crew.time_s = 2e9
    return crew


def brings(crew, other):
    return merge(crew.trial, {"other": other.trial.draft})["other"]


def loop(crew, station, value_mgal, drift_mgal=0.0):
    crew.visit("B", 10.0)
    opened = crew.visit(station, value_mgal)
    crew.visit("B", 10.0 + drift_mgal)
    return opened


def conflicts(crew):
    return [item.message for item in merge_conflicts(crew.trial.results())]


def prepared_and_copied():
    office = Crew()
    office.do("place", station="B", base=True, gravity_mgal=980_000)
    office.do("operator", name="Chief")
    return [copy_of(office) for _ in range(3)]


@pytest.mark.parametrize("copied", [True, False])
def test_any_order_gives_the_same_results_and_merging_again_adds_nothing(copied):
    crews = prepared_and_copied() if copied else [Crew(), Crew(), Crew()]
    for number, crew in enumerate(crews):
        crew.time_s += 100 * number
        crew.do("place", station="B", base=True, gravity_mgal=980_000)
        crew.amend(loop(crew, "wrong", 11.0 + number), station=f"S{number}")
        crew.do("undo", entry=crew.amend(loop(crew, f"T{number}", 20.0), rejected=True).number)
        crew.take(list=f"station,height_m\nS{number},{number + 100}\n".encode())
    expected = {"B": 0, "S0": 1, "S1": 2, "S2": 3, "T0": 10, "T1": 10, "T2": 10}
    wholes = [merged(*order) for order in permutations(crews)]
    for whole in wholes:
        assert whole.gravity() == pytest.approx(
            {s: 980_000 + g for s, g in expected.items()}, abs=1e-6, rel=0
        )
        for name in ("stations", "occupations", "readings"):
            ours, theirs = (each.trial.results().table(name) for each in (whole, wholes[0]))
            assert ours.public().rows() == theirs.public().rows()
        assert [brings(whole, other) for other in crews] == [0, 0, 0]
    assert [brings(wholes[0], other) for other in wholes[1:]] == [0] * 5
    assert wholes[0].gravity() == wholes[1].gravity()
    assert len(wholes[0].column("readings", "station")) == 18


def test_edits_made_after_a_merge_travel_back_to_the_copy_that_was_edited():
    north, south, _ = prepared_and_copied()
    loop(north, "N", 11.0)
    south.time_s += 50
    loop(south, "S", 12.0)
    whole = merged(north, south)
    (span,) = (span for span in whole.trial.engine.ledger.spans.all if span.station == "S")
    whole.do("amend", targets=[{"origin": span.origin, "entry": span.first}], station="S1")
    loop(south, "S2", 13.0)

    assert brings(south, whole)
    assert brings(whole, south)
    assert brings(south, whole) == brings(whole, south) == 0
    expected = {"B": 980_000, "N": 980_001, "S1": 980_002, "S2": 980_003}
    assert whole.gravity() == south.gravity() == pytest.approx(expected, abs=1e-6, rel=0)


def test_a_copy_taken_at_an_open_station_loses_neither_its_readings_nor_its_run():
    field = Crew()
    field.do("operator", name="Chief")
    field.visit("B", 10.0)
    field.time_s += 600
    field.do("open", station="S")
    field.send(11.0)
    office = copy_of(field)
    office.do("place", station="B", base=True, gravity_mgal=980_000)
    field.send(11.2)
    field.do("close")
    field.visit("B", 10.0)
    for whole in (merged(field, office), merged(office, field)):
        assert whole.gravity() == pytest.approx({"B": 980_000, "S": 980_001.1}, abs=1e-6, rel=0)
        assert whole.column("stations", "state") == ["base", "closed"]
        assert set(whole.column("occupations", "operator")) == {"Chief"}


def test_a_copy_whose_clock_is_behind_still_overrules_what_was_prepared():
    office = Crew(density=2.0)
    one, other = copy_of(office), copy_of(office)
    one.do("note", text="here")
    other.time_s = 0.0
    other.do("set", values={"density": 2.4})
    for whole in (merged(one, other), merged(other, one)):
        assert whole.trial.results().settings.density == 2.4
        assert conflicts(whole) == []


def test_conflicting_settings_are_reported_until_they_are_set_again():
    north, south = Crew("G1", density=2.4, bouguer="slab"), Crew("G2", density="2400")
    south.time_s += 1
    north.do("set", values={"method": "network"})
    south.do("set", values={"method": "loop"})
    loop(north, "N", 11.0), loop(south, "S", 12.0)
    whole = merged(north, south)
    assert conflicts(whole) == conflicts(merged(south, north))
    bouguer, method = conflicts(whole)
    assert "bouguer: slab was set last and holds for all, in place of cap" in bouguer
    assert "method: loop was set last and holds for all, in place of network" in method
    whole.do("set", values={"method": "loop", "bouguer": "slab"})
    assert conflicts(whole) == []

    late = Crew("G3", method="network", bouguer="slab", density=2.4)
    (method,) = conflicts(merged(whole, late))
    assert "method" in method


def test_conflicting_positions_are_reported_until_the_operator_settles_them():
    north, south = Crew("G1"), Crew("G2")
    north.take(list=b"station,latitude,longitude,height_m\nB,47,13,500\nC,47,13.1,400\n")
    south.take(other=b"station,latitude,longitude,height_m\nC,47,13.1,400.01\n")
    south.do("place", station="B", latitude=47.0003, longitude=13, height_m=500.4)
    whole = merged(north, south)
    position, height = conflicts(whole)
    assert "position of station B" in position
    assert "33.3" in position
    assert "0.400 m" in height
    whole.do("place", station="B", latitude=47, longitude=13, height_m=500)
    assert conflicts(whole) == []


def test_two_crews_that_fix_one_name_at_two_places_are_told():
    crews = Crew("G1"), Crew("G2")
    for minutes, crew in enumerate(crews):
        crew.connect("gnss", "nmea")
        crew.do("open", station="S1")
        for _ in range(4):
            crew.fix(minutes, 500.0)
        crew.send(10.0)
        crew.do("close")
    (message,) = conflicts(merged(*crews))
    assert "position of station S1" in message
    assert "1,85" in message


def test_two_meters_under_one_name_are_reported_but_a_handover_is_not():
    north, south, later = Crew(), Crew(), Crew()
    south.time_s += 300
    later.time_s += 3000
    loop(north, "N", 11.0), loop(south, "S", 12.0), loop(later, "L", 13.0)
    (message,) = conflicts(merged(north, south))
    assert "two crews used a meter called G1" in message
    assert conflicts(merged(north, later)) == []


def book(path, meter, station, value):
    rows = [("B", 8, 100), (station, 9, value), ("B", 10, 100)]
    lines = (f"{meter},{name},2025-06-01T{hour:02}:00Z,{mgal}\n" for name, hour, mgal in rows)
    path.write_text("meter,station,time_utc,reading_mgal\n" + "".join(lines))
    return path


def test_the_commands_lose_nothing_of_a_survey_that_was_copied_to_two_laptops(run, tmp_path):
    north, south = tmp_path / "north.grav", tmp_path / "south.grav"
    run.ok("set", north, "tide=none")
    shutil.copy(north, south)
    run.ok("import", north, book(tmp_path / "n.csv", "G1", "N", 101), "--set", "density=2.2")
    run.ok("import", south, book(tmp_path / "s.csv", "G2", "S", 102), "--set", "density=2.3")
    together = run.ok("reduce", north, south)
    assert "setting density" in together.err

    assert "2.3 was set last" in run.ok("merge", north, south).err
    stations = run.by_station("show", north)
    assert {name: float(row["gravity_mgal"]) for name, row in stations.items()} == {
        "B": 0,
        "N": 1,
        "S": 2,
    }
    assert run.ok("show", north).out == together.out
    assert "0 new entries" in run.ok("merge", north, south).err
    run.ok("merge", south, north)
    assert run.by_station("show", south) == stations
    assert "not a gravlogger survey" in run.refused("merge", north, tmp_path / "n.csv")


def test_a_survey_that_is_being_logged_can_be_merged_from_but_not_into(run, tmp_path):
    logged, other = tmp_path / "logged.grav", tmp_path / "other.grav"
    run.ok("set", other, "density=2.2")
    with (
        Cable(tmp_path / "tty") as cable,
        DaemonProcess(logged, "--meter", f"G1=aliod:{cable.port}") as daemon,
    ):
        daemon.wait_for_link("G1")
        assert "is being logged: stop it first" in run.refused("merge", logged, other)
        assert ", 0 new" not in run.ok("merge", other, logged).err


@pytest.mark.parametrize("seed", range(3))
def test_copies_that_work_and_merge_at_random_end_with_everything_once(seed):
    chance = random.Random(seed)
    crews, expected = prepared_and_copied()[:2], {"B": 980_000}
    for step in range(12):
        crew, other = chance.sample(crews, 2)
        crew.time_s = START_S + 50_000 * (step + 1)
        spans = [span for span in crew.trial.engine.ledger.spans.all if span.station != "B"]
        deed = chance.choice(["work", "work", "merge", "merge", "copy", "edit"])
        if deed == "merge":
            brings(crew, other)
        elif deed == "copy":
            crews.append(copy_of(crew))
        elif deed == "edit" and spans:
            span = chance.choice(spans)
            target = {"origin": span.origin, "entry": span.first}
            crew.do("amend", targets=[target], instrument_height_m=1)
            expected[span.station] = 980_000 + int(span.station) + 0.3086
        else:
            loop(crew, str(step), 10.0 + step)
            expected[str(step)] = 980_000 + step
    wholes = merged(*crews), merged(*reversed(crews))
    assert brings(*wholes) == 0
    for whole in wholes:
        assert whole.gravity() == pytest.approx(expected, abs=1e-6, rel=0)
        assert len(whole.column("readings", "station")) == 3 * (len(expected) - 1)


def test_copies_that_part_at_a_setting_conflict_in_both_directions(run, tmp_path):
    one, other, again = (tmp_path / name for name in ("one", "other", "again"))
    run.ok("set", one, "tide=none")
    shutil.copy(one, other)
    run.ok("set", one, "density=2.2")
    run.ok("set", other, "density=2.4")
    shutil.copy(one, again)
    for into, source in [(one, other), (other, again)]:
        assert "conflict in the setting density" in run.ok("merge", into, source).err
