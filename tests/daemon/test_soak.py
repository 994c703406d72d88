"""The soak, in short."""

import shutil

import pytest

from benchmarks.soak import kills, load, month, outages

pytestmark = pytest.mark.usefixtures("cleanup")


def test_kills_lose_and_double_nothing_and_the_check_passes(tmp_path):
    # A busy test machine cannot keep the promise of 250 ms, which the full soak holds it to.
    found = kills.study(tmp_path, kills=4, promise_s=None)
    assert found["promised"] > 0
    assert not found.keys() & set(kills.FAULTS)


@pytest.mark.skipif(not shutil.which("strace"), reason="strace is not installed")
def test_each_commit_is_synced(tmp_path):
    found = kills.traced_commits(tmp_path, actions=3)
    assert found["synced"] == found["commits"] > 3


def test_each_disconnection_is_a_gap_and_all_else_is_there(tmp_path):
    found = outages.disconnections(tmp_path, count=3)
    assert (found["gaps"], found["bytes_differ"], found["readings_differ"]) == (3, False, False)


def test_eight_fast_ports_lose_nothing(tmp_path):
    found = load.eight_ports(tmp_path, seconds=1)
    assert found["lines"] > 0
    assert found["ports_that_differ"] == 0


def test_days_of_logging_keep_memory_and_the_log_bounded(tmp_path):
    found = month.study(tmp_path, days=2, seconds_a_day=1300)
    assert found["stations"] == 3
    assert found["peak_mb"] < 200
    assert max(day["wal_mb"] for day in found["days"]) < 20
