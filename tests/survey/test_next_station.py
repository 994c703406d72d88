import numpy as np
import pytest

from gravlogger.survey.next_station import following, propose_station
from gravlogger.survey.table import Table, as_utc

NORTH_DEG_PER_M = 1 / 111_200


def proposed(read, listed=(), fix_m=None, sd_m=0.01):
    """Listed stations lie 20 m apart, northward. Names that start with B are bases."""

    def places(names):
        north_m = np.array([20.0 * listed.index(n) if n in listed else np.nan for n in names])
        return {
            "station": np.array(names, dtype=object),
            "latitude": 48 + north_m * NORTH_DEG_PER_M,
            "longitude": np.full(len(names), 8.0),
            "base": np.array([name[0] == "B" for name in names], dtype=bool),
        }

    names = list(dict.fromkeys(read))
    last = [max(n for n, each in enumerate(read) if each == name) for name in names]
    counts = np.array([read.count(name) for name in names])
    stations = Table(places(names) | {"occupations": counts, "last_read_utc": as_utc(last)})
    plan = Table(places(listed) | {"read": np.array([n in read for n in listed], dtype=bool)})
    fix = None
    if fix_m is not None:
        latitude = 48 + fix_m * NORTH_DEG_PER_M
        fix = {
            "quality": 4,
            "latitude": latitude,
            "longitude": 8,
            "position_sd_m": sd_m,
            "age_s": 1,
        }
    found = propose_station(stations, plan, Table({"station": np.array(read, dtype=object)}), fix)
    return found and found.station


@pytest.mark.parametrize(
    ("name", "after"), [("9", "10"), ("L2-09", "L2-10"), ("P099a", "P100a"), ("church", "")]
)
def test_the_last_number_of_a_name_counts_up(name, after):
    assert following(name) == after


def test_the_plan_is_followed_from_its_base_and_what_was_skipped_comes_last():
    plan = ["B", "x", "y", "z"]
    assert proposed([], plan) == "B"
    assert proposed(["B", "y"], plan) == "z"
    assert proposed(["B", "y", "z", "B"], plan) == "x"
    assert proposed(["B", "x", "y", "z"], plan) == "B"


def test_a_sequence_goes_on_across_bases_and_repeats():
    assert proposed(["B", "S1", "S2", "B", "S1"]) == "S3"
    assert proposed(["B", "S3", "S2"]) == "S4"
    assert proposed(["B"]) is None


def test_the_receiver_decides_only_where_it_leaves_no_doubt():
    plan = ["B", "x", "y", "z"]
    assert proposed(["B"], plan, fix_m=59) == "z"
    assert proposed(["B"], plan, fix_m=52, sd_m=5) == "x"
    assert proposed(["B"], plan, fix_m=0) == "x"
