"""A real daemon process on real pseudo-terminals. Every wait is for an event, with a deadline."""

import os
import subprocess
import threading
import time
from functools import reduce
from operator import xor
from pathlib import Path

from gravlogger.daemon.channel import request
from gravlogger.daemon.client import act
from gravlogger.engine.actions import Link
from gravlogger.engine.journal import BYTES
from gravlogger.store.reader import Reader
from gravlogger_simulator.ports import open_outlet
from tests.running import GRAVLOGGER

DEADLINE_S = 60.0


def wait_for(condition, what="the condition", deadline_s=DEADLINE_S):
    """The first true value that ``condition`` gives."""
    end_s = time.monotonic() + deadline_s
    while not (found := condition()):
        assert time.monotonic() < end_s, f"waited in vain for {what}"
        time.sleep(0.02)
    return found


def aliod_line(value_mgal):
    return f"$G191,{value_mgal:+09.3f},+003.0,-008.0,12.4,51.2\r\n".encode()


def journal(survey):
    """All the entries that are on disk."""
    with Reader(survey) as reader:
        return list(reader.entries(0, reader.end()))


def received(survey, source):
    """All the bytes of one source that are on disk."""
    return b"".join(e.data for e in journal(survey) if (e.kind, e.source) == (BYTES, source))


def wait_on_disk(survey, source, data):
    wait_for(lambda: received(survey, source).endswith(data), "the bytes to be on disk")


def link_entries(survey, source):
    entries = (e for e in journal(survey) if (e.kind, e.source) == (Link.kind, source))
    return [Link.model_validate_json(entry.data) for entry in entries]


def sentence(body):
    return b"$%b*%02X\r\n" % (body, reduce(xor, body))


def cpu_s(process_id):
    fields = Path(f"/proc/{process_id}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def memory_mb(process_id):
    pages = int(Path(f"/proc/{process_id}/statm").read_text().split()[1])
    return pages * os.sysconf("SC_PAGE_SIZE") / 1e6


class Cable:
    """A pseudo-terminal behind a link, so that it comes back under its name, as a device does."""

    def __init__(self, link: Path, *, plugged=True):
        self.port, self._link, self._outlet = str(link), link, None
        if plugged:
            self.plug_in()

    def plug_in(self):
        self._outlet = open_outlet()
        self._link.symlink_to(self._outlet.port)

    def unplug(self):
        if self._outlet:
            self._link.unlink()
            self._outlet.close()
            self._outlet = None

    def send(self, data, *, block=True):
        self._outlet.write(data, block=block)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.unplug()


class DaemonProcess:
    """``gravlogger log SURVEY --headless ARGUMENTS``. Its context ends it if it still runs."""

    def __init__(self, survey: Path, *arguments, command=GRAVLOGGER, env=None, wait=True):
        self.survey = survey
        self.lines = []
        """Of its standard error, so far."""
        self.process = subprocess.Popen(
            [*command, "log", str(survey), "--headless", *map(str, arguments)],
            stderr=subprocess.PIPE,
            encoding="utf-8",
            env=env,
        )
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()
        if wait:
            try:
                self.wait_until(bool, "the daemon to start")
            except BaseException:
                self.kill()
                raise

    def status(self):
        return request(self.survey, {"command": "status"})

    def link(self, source):
        return next(link for link in self.status()["links"] if link["source"] == source)

    def act(self, kind, **fields):
        return act(self.survey, {"kind": kind, **fields})

    def wait_until(self, condition, what="the status to change"):
        """The first status for which ``condition`` holds."""

        def found():
            assert self.process.poll() is None, f"the daemon ended: {self.lines}"
            status = self.status()
            return status if status and condition(status) else None

        return wait_for(found, what)

    def wait_for_link(self, source, state="connected"):
        wait_for(lambda: self.link(source)["state"] == state, f"{source} to be {state}")

    def advice(self, kind):
        return " ".join(item["message"] for item in self.status()["advice"] if item["kind"] == kind)

    def fill_disk(self):
        """From now on the system refuses its writes, as it does on a full disk."""
        self._limit_files(1)

    def free_disk(self):
        self._limit_files(-1)

    def _limit_files(self, size_bytes):
        import resource

        resource.prlimit(self.process.pid, resource.RLIMIT_FSIZE, (size_bytes, -1))

    def wait_for_line(self, text):
        return wait_for(lambda: next((line for line in self.lines if text in line), None), text)

    def feed(self, source, cable, data):
        """Send bytes, and wait until the daemon has numbered them: an action comes after them."""
        wanted = self.link(source)["received_bytes"] + len(data)
        cable.send(data)
        wait_for(lambda: self.link(source)["received_bytes"] >= wanted, "the bytes to arrive")

    def stop(self):
        """By SIGTERM. Gives the exit status."""
        self.process.terminate()
        return self.wait()

    def kill(self):
        self.process.kill()
        self.wait()

    def wait(self):
        status = self.process.wait(DEADLINE_S)
        self._listener.join(DEADLINE_S)
        return status

    def __enter__(self):
        return self

    def __exit__(self, *_):
        try:
            self.stop()
        finally:
            self.kill()

    def _listen(self):
        with self.process.stderr as lines:
            for line in lines:
                self.lines.append(line.rstrip("\n"))
