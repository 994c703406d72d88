"""Days are checked as the logger would: by their bytes, their commands and the crew's files."""

import csv
import io
import math
import tomllib
from collections import defaultdict

import numpy as np
import pytest

from gravlogger.errors import InputError
from gravlogger_drivers import Decoder, Fix, Reading, Skipped, make_driver
from gravlogger_simulator import Day, Occupation, load_scenario, shipped_scenarios, simulate_through
from gravlogger_simulator.events import Command, Disconnection, Reconnection, Transmission
from tests.simulator.bench import ASKANIA_CONSTANTS, PERFECT_LACOSTE

LINE = {"prefix": "S", "count": 3, "start_m": [50, 0], "end_m": [150, 0]}


def small_day(seed=0, **changes):
    small = {
        "lines": [LINE],
        "ground": {"tide": False, "microseism_mgal": 0},
        "meters": [PERFECT_LACOSTE | {"kind": "aliod"}],
        "crew": {"reading_s": 30, "packing_s": 5, "settling_s": 60, "levelling_sd_arcsec": 0},
        "gnss": {"quality": "none"},
    }
    return Day(load_scenario(**small | changes), seed)


def actions(day, kind):
    commands = (event for event in day.events() if isinstance(event, Command))
    return [command.action for command in commands if command.action["kind"] == kind]


def records_by_occupation(day, source):
    kind = day.links[source]
    decoder = Decoder(make_driver(kind, ASKANIA_CONSTANTS if kind == "askania" else {}))
    records = defaultdict(list)
    for event in day.events():
        if isinstance(event, Transmission) and event.source == source:
            during = [
                n for n, v in enumerate(day.occupations) if v.open_s < event.time_s <= v.close_s
            ]
            records[during[0] if during else None] += decoder.feed(event.data)
    return [records[number] for number in range(len(day.occupations))]


def errors_mgal(day, source="G191"):
    """Of each occupation, from the first, for a meter whose dial is not turned."""
    means = [np.mean([r.value_mgal for r in each]) for each in records_by_occupation(day, source)]
    errors = np.subtract(means, [occupation.gravity_mgal for occupation in day.occupations])
    return errors - errors[0]


def test_a_seed_gives_the_same_bytes_each_time_and_another_seed_others():
    changes = {"meters": [{"kind": "aliod"}], "gnss": {}, "faults": [{"kind": "noise"}]}
    day, same, other = (small_day(seed, **changes) for seed in (1, 1, 2))
    assert list(day.events()) == list(day.events()) == list(same.events()) != list(other.events())
    assert day.files == same.files != other.files


@pytest.mark.parametrize("name", shipped_scenarios())
def test_a_shipped_scenario_runs_in_time_order_from_start_to_end(name):
    day = Day(load_scenario(name))
    events = list(day.events())
    times_s = [event.time_s for event in events]
    assert times_s == sorted(times_s)
    assert day.start_s <= times_s[0] < times_s[-1] == day.start_s + day.duration_s
    kinds = [event.action["kind"] for event in events if isinstance(event, Command)]
    assert kinds == ["open", "close"] * len(day.occupations)


def test_a_perfect_meter_reads_the_true_differences():
    assert errors_mgal(small_day()) == pytest.approx(0, abs=0.001)


def test_the_operator_turns_the_dial_before_the_feedback_runs_out():
    far = [LINE | {"end_m": [450, 0]}]
    day = small_day(lines=far, meters=[{"kind": "aliod", "feedback_range_mgal": 3}])
    assert len({action["dial_cu"] for action in actions(day, "open")}) >= 3
    assert max(abs(r.value_mgal) for each in records_by_occupation(day, "G191") for r in each) < 2


@pytest.mark.parametrize("offset_arcsec", [70, 400])
def test_nulling_by_eye_finds_the_differences_at_any_sensitivity(offset_arcsec):
    meter = {"kind": "lacoste", "backlash_cu": 0.1, "anchor_offset_arcsec": offset_arcsec}
    day = small_day(meters=[PERFECT_LACOSTE | meter])
    dials_cu = np.reshape([action["value"] for action in actions(day, "read")], (5, -1)).mean(1)
    rows = np.loadtxt(day.files["G191-table.csv"].decode().splitlines()[2:], delimiter=",")
    errors = np.interp(dials_cu, *rows.T[:2]) - [
        occupation.gravity_mgal for occupation in day.occupations
    ]
    assert day.links == {}
    assert np.ptp(errors) < 0.003


def test_two_meters_work_side_by_side():
    day = small_day(meters=[{"kind": "aliod"}, {"kind": "askania"}])
    assert [action["meter"] for action in actions(day, "open")] == ["G191", "GS11"] * 5
    assert errors_mgal(day, "GS11") == pytest.approx(errors_mgal(day), abs=0.05)


@pytest.mark.parametrize(
    ("route", "stations"),
    [
        ({"stations_per_loop": 2}, "BASE S1 S2 BASE S3 BASE"),
        ({"closed": False}, "BASE S1 S2 S3"),
        ({"pattern": "chain", "stations": ["S1", "S2", "S3"]}, "S1 S2 S1 S2 S3 S2 S3"),
        ({"order": ["S2", "S1", "S2"], "repeats": 2}, "S2 S1 S2 S1 S2"),
    ],
)
def test_the_crew_follows_the_route(route, stations):
    assert [
        occupation.station for occupation in small_day(route=route).occupations
    ] == stations.split()


def test_a_second_day_is_a_new_run_after_a_silent_night():
    day = small_day(route={"days": 2}, gnss={})
    assert day.occupations[5].open_s - day.occupations[0].open_s == 86_400
    assert len(actions(day, "run")) == 1
    assert np.diff([event.time_s for event in day.events()]).max() > 80_000


@pytest.mark.parametrize(
    ("mishap", "expected_mgal"),
    [
        ({"kind": "tare", "size_mgal": 0.3}, [0, 0, 0.3, 0.3, 0.3]),
        ({"kind": "mis_levelling", "cross_arcsec": 60}, [0, 0, -0.0415, 0, 0]),
    ],
)
def test_a_mishap_shows_in_the_readings_where_it_is_planted(mishap, expected_mgal):
    day = small_day(events=[mishap | {"station": "S2"}])
    assert errors_mgal(day) == pytest.approx(expected_mgal, abs=0.001)
    assert [occupation.station for occupation in day.occupations if occupation.mishaps] == ["S2"]


def test_the_operators_slips_show_in_the_commands_alone():
    slips = [
        {"kind": "wrong_name", "station": "S1", "name": "S7"},
        {"kind": "misread_dial", "station": "BASE", "occupation": 2, "error_cu": 100},
    ]
    day = small_day(events=slips)
    opened = actions(day, "open")
    assert [action["station"] for action in opened] == ["BASE", "S7", "S2", "S3", "BASE"]
    assert opened[4]["dial_cu"] - opened[0]["dial_cu"] == 100
    assert errors_mgal(day) == pytest.approx(0, abs=0.001)


def test_a_turn_of_the_dial_is_told_and_the_feedback_gives_way():
    turn = {"kind": "dial_turn", "station": "S1", "turn_cu": 2}
    day = small_day(events=[turn], crew={"reading_s": 120})
    readings = records_by_occupation(day, "G191")[1]
    assert actions(day, "dial")[0]["dial_cu"] - actions(day, "open")[1]["dial_cu"] == 2
    assert readings[-1].value_mgal - readings[50].value_mgal == pytest.approx(-2.05, abs=0.005)


def test_an_earthquake_shakes_its_station():
    day = small_day(events=[{"kind": "earthquake", "station": "S2", "duration_s": 100}])
    scatters = [np.std([r.value_mgal for r in each]) for each in records_by_occupation(day, "G191")]
    assert scatters[2] > 0.2
    assert max(scatters[:2] + scatters[3:]) < 0.001


def test_after_a_range_reset_the_station_is_read_again():
    day = small_day(meters=[{"kind": "askania"}], events=[{"kind": "range_reset", "station": "S1"}])
    errors = errors_mgal(day, "GS11")
    assert [occupation.station for occupation in day.occupations][1:3] == ["S1", "S1"]
    assert abs(errors[1]) < 0.05 < abs(errors[2])
    assert np.ptp(errors[2:]) < 0.06


def test_the_receiver_errs_by_what_it_states():
    day = small_day(gnss={"quality": "float", "correlation_s": 0.1}, crew={"reading_s": 100})
    heights, norths = [], []
    for occupation, records in zip(
        day.occupations, records_by_occupation(day, "gnss"), strict=True
    ):
        for fix in (record for record in records[2:] if isinstance(record, Fix)):
            heights.append((fix.height_m - 2 - occupation.height_m) / fix.height_sd_m)
            norths.append((fix.latitude - occupation.latitude) * 111_190 / fix.position_sd_m)
    assert len(heights) > 450
    assert np.sqrt(np.mean(np.square([heights, norths]), 1)) == pytest.approx(1, abs=0.1)


def test_a_poor_fix_lasts_for_its_occupation():
    day = small_day(gnss={}, events=[{"kind": "poor_fix", "station": "S2"}])
    fixes = [[r for r in each if isinstance(r, Fix)] for each in records_by_occupation(day, "gnss")]
    assert [each[-1].quality for each in fixes] == [4, 4, 1, 4, 4]


@pytest.mark.parametrize("kind", ["noise", "cut", "nul"])
def test_a_bad_cable_damages_its_share_of_one_source(kind):
    fault = {"kind": kind, "probability": 0.2, "source": "G191"}
    clean, damaged = (list(small_day(gnss={}, faults=f).events()) for f in ([], [fault]))
    changed = [before for before, after in zip(clean, damaged, strict=True) if before != after]
    lines = sum(getattr(event, "source", "") == "G191" for event in clean)
    assert {event.source for event in changed} == {"G191"}
    assert len(changed) / lines == pytest.approx(0.2, abs=0.05)


def test_a_checksum_lets_no_damaged_line_through():
    faults = [{"kind": kind, "probability": 0.1} for kind in ("noise", "cut", "nul")]
    day = small_day(meters=[{"kind": "askania", "interval_s": 1}], faults=faults)
    records = records_by_occupation(day, "GS11")[1]
    assert any(isinstance(record, Skipped) for record in records)
    assert np.ptp([r.value_mgal for r in records if isinstance(r, Reading)]) < 0.1


def test_outages_lose_their_lines_and_overlapping_ones_pull_the_plug_once():
    faults = [
        {"kind": "silence", "after_s": 10, "duration_s": 20},
        {"kind": "disconnection", "after_s": 100, "duration_s": 30},
        {"kind": "disconnection", "after_s": 120, "duration_s": 30},
    ]
    day = small_day(faults=faults)
    times_s = defaultdict(list)
    for event in day.events():
        times_s[type(event)].append(event.time_s - day.start_s)
    assert (times_s[Disconnection], times_s[Reconnection]) == ([100], [150])
    assert {*range(1, 200)} - {*times_s[Transmission]} == {*range(10, 31), *range(100, 151)}


def test_the_station_list_errs_by_what_it_states_and_gives_gravity_of_bases_alone():
    day = small_day(lines=[LINE | {"count": 300}], papers={"terrain": "none"})
    rows = list(csv.DictReader(io.StringIO(day.files["stations.csv"].decode())))
    misses = [
        (float(row["height_m"]) - site.height_m) / float(row["height_sd_m"])
        for row, site in zip(rows, day.sites.values(), strict=True)
    ]
    assert np.std(misses) == pytest.approx(1, abs=0.1)
    assert [row["station"] for row in rows if row["gravity_mgal"]] == ["BASE"]


def test_the_scenarios_own_settings_win():
    day = small_day(settings={"density": 2.2, "meters.G191.scale_sd": 0.5, "timezone": 'a"b'})
    settings = tomllib.loads(day.files["settings.toml"].decode())
    assert (settings["density"], settings["timezone"]) == (2.2, 'a"b')
    assert settings["meters"]["G191"]["scale_sd"] == 0.5


@pytest.mark.parametrize(("kind", "source"), [("lacoste", "G191"), ("askania", "GS11")])
def test_a_logged_day_is_read_again_even_if_relative_and_hurried(kind, source):
    occupations = [
        Occupation(name, 1.7e9 + 9 * n, 1.7e9 + 9 * n, 3.0 * n) for n, name in enumerate("ABC")
    ]
    replay = simulate_through([*occupations, Occupation("untied", 1.8e9, 1.8e9, math.nan)], kind)
    assert [action["station"] for action in actions(replay, "open")] == ["A", "B", "C"]
    assert np.diff([occupation.gravity_mgal for occupation in replay.occupations]) == pytest.approx(
        3
    )
    assert errors_mgal(replay, source) == pytest.approx(0, abs=0.04)


def test_a_day_without_gravity_cannot_be_read_again():
    with pytest.raises(InputError, match="no occupation has a gravity value"):
        simulate_through([Occupation("A", 0, 0, math.nan)], "lacoste")
