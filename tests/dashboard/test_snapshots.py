"""Each screen as text. After a wanted change, run with UPDATE_SNAPSHOTS=1 and read the diff."""

import os

import pytest

from benchmarks.driving import opened
from gravlogger.daemon.watching import Snapshot, Watcher, settings_of
from gravlogger.dashboard.screens import raw
from gravlogger.store import selection
from tests.dashboard import recorded

SCREENS = {
    "field": ["1"],
    "occupations": ["2"],
    "readings": ["enter"],
    "loops": ["3"],
    "map": ["4"],
    "budget": ["5"],
    "network": ["6"],
    "density": ["7"],
    "depth": ["8"],
    "raw": ["9"],
    "settings": ["0"],
    "advice": ["a"],
    "edits": ["l"],
    "help": ["1", "?"],
}


@pytest.fixture
def moment(run, tmp_path, monkeypatch):
    """An empty survey, of which the dashboard is told what was recorded."""
    status, tables = recorded.load()

    def tell(watcher):
        watcher._on_snapshot(Snapshot(tables, settings_of(tables["settings"])))
        watcher._on_status(status)

    monkeypatch.setattr(Watcher, "start", tell)
    monkeypatch.setattr(raw, "latest_lines", lambda *_: tables["raw"])
    monkeypatch.setattr(selection, "readings_of", lambda *_: tables["readings"])
    run.ok("set", survey := tmp_path / "hill.grav", "density=2.67")
    return survey


async def picture(user, *keys):
    await user.press(*keys)
    await user.answered(drawn=True)
    await user.pilot.pause(0.01)
    await user.answered(drawn=True)
    return user.screen


@pytest.mark.parametrize("size", [(80, 24), (160, 48)], ids=str)
async def test_every_screen_looks_as_it_did(moment, size):
    async with opened(moment, size) as user:
        seen = [f"=== {name}\n{await picture(user, *keys)}\n" for name, keys in SCREENS.items()]
    file = recorded.FILE.with_name("{}x{}.txt".format(*size))
    if os.environ.get("UPDATE_SNAPSHOTS"):
        file.write_text("".join(seen), encoding="utf-8")
    assert "".join(seen) == file.read_text(encoding="utf-8")


async def test_plain_ascii_leaves_no_other_character_and_keeps_the_figures(moment):
    async with opened(moment) as user:
        rich = user.screen
        plain = await picture(user, "A")
        assert not rich.isascii()
        assert plain.isascii()
        assert "?" not in plain.replace("? help", "")
        assert [c for c in plain if c.isdigit()] == [c for c in rich if c.isdigit()]
        assert (await picture(user, "4", "e")).isascii()


async def test_the_palette_runs_a_command_by_its_name(moment):
    async with opened(moment) as user:
        await user.press("ctrl+p", *"sunlight")
        await user.sees("Sunlight theme on or off")
        await user.press("enter")
        await user.until(lambda: user.app.theme == "sunlight")
