import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from tests.running import Runner

settings.register_profile(
    "seeded",
    derandomize=True,
    max_examples=30,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder of public data and reference cases, which lies beside the checkout."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "cases").is_dir():
        if os.environ.get("GRAVLOGGER_REQUIRE_SHARED"):
            pytest.fail(f"the public reference data must be in {folder}")
        pytest.skip("the public reference data (../shared) are not beside this checkout")
    return folder


@pytest.fixture(scope="session", autouse=True)
def _own_state_folder(tmp_path_factory):
    """Keeps the logs of daemons in the background out of the home folder."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_STATE_HOME", str(tmp_path_factory.mktemp("state")))
        yield


@pytest.fixture
def run(capsys):
    """Run a gravlogger command in this process: ``run("reduce", path)``."""
    return Runner(capsys)
