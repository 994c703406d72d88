"""Runs the daemon in the foreground, starts it in the background, and stops it."""

import logging
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

from gravlogger.daemon.channel import request
from gravlogger.errors import InputError
from gravlogger.store.lock import HeldError, lock_survey
from gravlogger.store.recognising import require_survey

_POLL_S = 0.05

log = logging.getLogger(__name__)


def serve(survey: Path, meters: Sequence[str], gnss_port: str | None) -> None:
    """Log until a signal or ``stop`` says otherwise."""
    from gravlogger.daemon.daemon import Daemon
    from gravlogger.daemon.sources import Sources

    daemon = Daemon(survey, Sources.parse(meters, gnss_port))
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: daemon.stop_requested.set())
    new = not survey.exists()
    with daemon:
        log.info("%s %s", "created and logging to" if new else "logging to", survey)
        while not daemon.stop_requested.wait(1.0):
            pass
    log.info("stopped")


def ensure_running(survey: Path, meters: Sequence[str] = (), gnss_port: str | None = None) -> None:
    """Start a daemon that outlives this process, or give the instruments to the one that runs."""
    if request(survey, {"command": "ping"}) is None:
        receiver = [f"--gnss={gnss_port}"] if gnss_port else []
        _start(survey, [*(f"--meter={meter}" for meter in meters), *receiver])
    elif meters or gnss_port:
        from gravlogger.daemon.sources import Sources

        sources = Sources.parse(meters, gnss_port)
        request(survey, {"command": "connect", "meters": sources.meters, "gnss": sources.gnss_port})


def _start(survey: Path, arguments: Sequence[str]) -> None:
    command = [
        sys.executable,
        "-m",
        "gravlogger",
        "log",
        "--headless",
        *arguments,
        "--",
        str(survey),
    ]
    with tempfile.TemporaryFile() as messages:
        process = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=messages,
            start_new_session=True,
            creationflags=getattr(subprocess, "DETACHED_PROCESS", 0),
        )
        while request(survey, {"command": "ping"}) is None:
            if process.poll() is not None:
                messages.seek(0)
                lines = messages.read().decode(errors="replace").splitlines() or [
                    "it ended at once"
                ]
                raise InputError(lines[-1].removeprefix("error: "))
            time.sleep(_POLL_S)


def stop(survey: Path) -> None:
    """Returns once the daemon has let go of the survey."""
    require_survey(survey)
    if request(survey, {"command": "stop"}) is None:
        raise InputError(f"{survey} is not being logged, so there is nothing to stop")
    while True:
        try:
            lock_survey(survey, "a command").release()
            return
        except HeldError:
            time.sleep(_POLL_S)
