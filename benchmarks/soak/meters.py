"""Meters whose lines are numbered, so that each can be accounted for."""

import re
import threading
import time
from collections import Counter

from tests.daemon.harness import aliod_line

_NUMBERED = re.compile(rb"\$G191,\+(\d{4})\.(\d{3}),\+003\.0,-008\.0,12\.4,51\.2\r\n")


def numbered_line(number):
    return aliod_line(number / 1000)


def count_lines(data):
    """How often each whole line is there, by its number."""
    return Counter(int(whole + part) for whole, part in _NUMBERED.findall(data))


class Sender:
    """Sends a line to every cable at a steady rate, and notes when."""

    def __init__(self, cables, rate_hz):
        self.sent_s = []
        self._cables, self._rate_hz = cables, rate_hz
        self._done = threading.Event()
        self._thread = threading.Thread(target=self._run)

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._done.set()
        self._thread.join()

    def _run(self):
        due_s = time.monotonic()
        while not self._done.wait(due_s - time.monotonic()):
            for cable in self._cables:
                # As on a real cable, what the reader does not take in time is lost.
                cable.send(numbered_line(len(self.sent_s)), block=False)
            self.sent_s.append(time.monotonic())
            due_s += 1 / self._rate_hz
