"""The example plug-in is built and installed without a network, and then found."""

import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from gravlogger.survey.settings.meters import MeterSettings, check_kind
from gravlogger_drivers import driver_kinds, make_driver
from tests.drivers.streams import decode

ROOT = Path(__file__).resolve().parents[2]
EXAMPLE = ROOT / "examples/driver_plugin"


def test_the_example_is_a_driver_once_it_is_installed(tmp_path, monkeypatch):
    with pytest.raises(ValueError, match="no kind of meter"):
        check_kind("bench")
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=EXAMPLE, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")  # All that installing a pure wheel does.
    monkeypatch.syspath_prepend(tmp_path / "site")

    assert "bench" in driver_kinds()
    reading, skipped = decode("bench", "G=-001500 B=12.4;\r\nG=-0015\r\n", mgal_per_count="0.002")
    assert (reading.value_mgal, reading.battery_v) == (-3, 12.4)
    assert "bench meter" in skipped.reason
    with pytest.raises(ValueError, match="did you mean 'mgal_per_count'"):
        MeterSettings(kind="bench", mgal_per_cont=1)


@pytest.mark.parametrize(
    ("target", "cause"), [("no_such_module:Meter", "cannot be loaded"), ("json:loads", "is not a")]
)
def test_a_broken_plug_in_is_named_and_harms_no_other_driver(tmp_path, monkeypatch, target, cause):
    (info := tmp_path / "broken-1.dist-info").mkdir()
    (info / "METADATA").write_text("Name: broken\nVersion: 1\n")
    (info / "entry_points.txt").write_text(
        f"[gravlogger.drivers]\nbroken={target}\naliod={target}\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(ValueError, match=f"'broken' {cause}"):
        make_driver("broken")
    assert make_driver("aliod").kind == "aliod"


def test_the_manual_shows_the_example_as_it_is():
    manual = (ROOT / "docs/drivers.md").read_text(encoding="utf-8")
    for name in "bench_meter.py", "pyproject.toml":
        assert (EXAMPLE / name).read_text(encoding="utf-8") in manual
