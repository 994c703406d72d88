import sys
from contextlib import ExitStack

import pytest

from tests.daemon.harness import Cable, DaemonProcess


@pytest.fixture(autouse=True)
def state_folder(tmp_path_factory, monkeypatch):
    folder = tmp_path_factory.mktemp("state")
    monkeypatch.setenv("XDG_STATE_HOME", str(folder))
    return folder / "gravlogger"


@pytest.fixture
def survey(tmp_path):
    return tmp_path / "hill.grav"


@pytest.fixture
def cleanup():
    if sys.platform != "linux":
        pytest.skip("the daemon's tests use Linux's terminals and limits")
    with ExitStack() as stack:
        yield stack


@pytest.fixture
def cable(tmp_path, cleanup):
    return cleanup.enter_context(Cable(tmp_path / "ttyUSB0"))


@pytest.fixture
def start(survey, cleanup):
    """Starts the real daemon on ``survey``."""
    return lambda *arguments, **how: cleanup.enter_context(DaemonProcess(survey, *arguments, **how))


@pytest.fixture
def meter(cable):
    """The arguments for an Aliod called G191 on ``cable``."""
    return "--meter", f"G191=aliod:{cable.port}"
