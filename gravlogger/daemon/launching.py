"""Runs the daemon in the foreground, starts it in the background, and stops it."""

import gc
import logging
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

from gravlogger.daemon.channel import is_running, request
from gravlogger.daemon.logs import background_log, bounded_logging
from gravlogger.errors import InputError
from gravlogger.store.lock import lock_survey
from gravlogger.store.recognising import require_survey

_POLL_S = 0.05
_SWITCH_S = 0.001
_STOP_WAIT_S = 120.0

log = logging.getLogger(__name__)


def serve(survey: Path, meters: Sequence[str], gnss_port: str | None) -> None:
    """Log until a signal or ``stop`` says otherwise. A lost terminal does not."""
    signalled: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM):
        # A handler may take no lock, as it can interrupt the thread that holds it.
        signal.signal(number, lambda received, _: signalled.append(received))
    if sys.platform != "win32":
        signal.signal(signal.SIGHUP, signal.SIG_IGN)
    from gravlogger.daemon.daemon import Daemon
    from gravlogger.daemon.sources import Sources
    from gravlogger.daemon.wiring import wirings

    daemon = Daemon(survey, Sources.parse(meters, gnss_port))
    new = not survey.exists()
    _favour_recording()
    with bounded_logging():
        with daemon:
            log.info("%s %s", "created and logging to" if new else "logging to", survey)
            if not wirings(daemon.ledger.settings):
                log.warning("warning: this survey has no port to read: give one with --meter")
            while not (signalled or daemon.stop_requested.wait(0.25)):
                pass
        log.info("stopped")


def _favour_recording() -> None:
    """A commit takes the interpreter's lock a dozen times, each time from a computation."""
    sys.setswitchinterval(_SWITCH_S)
    gc.freeze()  # A collection holds that lock too, and need not go through our libraries.


def ensure_running(survey: Path, meters: Sequence[str] = (), gnss_port: str | None = None) -> None:
    """Start a daemon that outlives this process, or give the instruments to the one that runs."""
    if not is_running(survey):
        receiver = [f"--gnss={gnss_port}"] if gnss_port else []
        log_file = [f"--log-file={path}"] if (path := background_log(survey)) else []
        _start(survey, [*(f"--meter={meter}" for meter in meters), *receiver, *log_file])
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
        while not is_running(survey):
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
    if (reply := request(survey, {"command": "stop"})) is None:
        raise InputError(f"{survey} is not being logged, so there is nothing to stop")
    lock_survey(survey, "a command", wait_s=_STOP_WAIT_S).release()
    if fault := reply["recording_fault"]:
        raise InputError(
            f"stopped while NOT RECORDING: {fault}. What it held is put aside, if any disk has "
            "room, and taken in at the next start"
        )
