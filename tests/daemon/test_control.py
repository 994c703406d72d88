import json
import logging
import os
import pickle
import socket
import stat
import threading
from contextlib import suppress
from pathlib import Path

import pytest

from gravlogger.daemon import launching
from gravlogger.daemon.channel import request
from gravlogger.daemon.logs import bounded_logging, log_to_file
from gravlogger.errors import InputError
from gravlogger.store.lock import beside
from tests.daemon.harness import journal


def answer(port, data):
    with socket.create_connection(("127.0.0.1", port), 60) as client, suppress(ConnectionError):
        client.sendall(data)
        return client.recv(1000)
    return b""


def listening_addresses(process_id):
    sockets = set()
    for link in Path(f"/proc/{process_id}/fd").iterdir():
        with suppress(OSError):
            sockets.add(str(link.readlink()))
    tables = (Path("/proc/net", name) for name in ("tcp", "tcp6"))
    rows = [line.split() for t in tables if t.exists() for line in t.read_text().splitlines()[1:]]
    return [r[1].partition(":")[0] for r in rows if r[3] == "0A" and f"socket:[{r[9]}]" in sockets]


def test_the_channel_obeys_only_the_token_and_outlasts_garbage_and_stalled_clients(
    start, survey, cleanup
):
    daemon = start()
    file = beside(survey, "control")
    assert stat.S_IMODE(file.stat().st_mode) == 0o600
    assert listening_addresses(daemon.process.pid) == ["0100007F"]
    address, before = json.loads(file.read_text()), journal(survey)
    stop = {"command": "stop"}
    for garbage in (
        *(json.dumps(stop | {"token": token}).encode() for token in ("", "é", "\ud800", 1, None)),
        pickle.dumps(stop | {"token": address["token"]}),
        json.dumps(stop | {"token": address["token"], "filler": "x" * 2**21}).encode(),
        b"[" * 100_000,
        b"\xff\xfe\0",
        b"null",
    ):
        assert answer(address["port"], garbage + b"\n") == b""

    for _ in range(100):
        stalled = cleanup.enter_context(socket.create_connection(("127.0.0.1", address["port"])))
        stalled.sendall(b'{"token": ')
    assert daemon.status()["recording"]
    assert len(list(Path(f"/proc/{daemon.process.pid}/task").iterdir())) < 20
    for nonsense in ({"command": []}, {"command": "act", "action": {"kind": "open"}}):
        with pytest.raises(InputError):
            request(survey, nonsense)
    assert journal(survey) == before
    assert daemon.process.poll() is None


def test_stale_files_block_no_start_and_lead_to_no_other_listener(start, survey, run):
    run.ok("set", survey, "density=2.4")
    with socket.create_server(("127.0.0.1", 0)) as other:
        stale = {"port": other.getsockname()[1], "token": "old", "process": os.getpid()}
        beside(survey, "control").write_text(json.dumps(stale))
        beside(survey, "lock").write_text(f"the daemon (process {os.getpid()})")
        assert "not being logged" in run.refused("status", survey)
        run.ok("station", "open", survey, "B")
        assert start().status()["station"] == "B"
        other.setblocking(False)
        with pytest.raises(BlockingIOError):
            other.accept()


def test_a_daemon_in_the_background_logs_to_a_file_elsewhere(survey, meter, state_folder):
    launching.ensure_running(survey, meter[1:])
    try:
        assert request(survey, {"command": "status"})["links"][0]["state"] == "connected"
    finally:
        launching.stop(survey)
    (log,) = state_folder.glob("*.log")
    assert "G191: connected" in log.read_text()
    assert [path.name for path in survey.parent.glob("hill*")] == ["hill.grav"]


@pytest.fixture
def logger(monkeypatch):
    found = logging.getLogger("gravlogger")
    monkeypatch.setattr(found, "handlers", [])
    monkeypatch.setattr(found, "propagate", False)
    return found


def test_the_log_is_bounded_in_rate_and_size(logger, tmp_path):
    log_to_file(tmp_path / "log")
    with bounded_logging():
        for number in range(1000):
            logger.warning("lost %d", number)
    assert len((tmp_path / "log").read_text().splitlines()) == 20
    for _ in range(500):
        logger.warning("x" * 10_000)
    logger.handlers[0].close()
    assert sum(path.stat().st_size for path in tmp_path.iterdir()) <= 2 * 10**6


def test_a_log_that_nobody_reads_holds_up_nobody(logger):
    freed, written = threading.Event(), []

    class Blocked(logging.Handler):
        def emit(self, record):
            written.append(freed.wait(60))

    logger.handlers = [Blocked()]
    with bounded_logging():
        logger.warning("first")
        logger.warning("second")
        freed.set()
    assert written == [True, True]
