"""A real pseudo-terminal, with the test at the instrument's end."""

import os
from contextlib import ExitStack

import pytest


class Cable(ExitStack):
    def __init__(self):
        super().__init__()
        tty = pytest.importorskip("tty", reason="this system has no pseudo-terminals")
        instruments_end, self.loggers_end = os.openpty()
        self.callback(os.close, self.loggers_end)
        tty.setraw(self.loggers_end)
        self.port = os.ttyname(self.loggers_end)
        self._instrument = self.enter_context(os.fdopen(instruments_end, "r+b", buffering=0))

    def send(self, data):
        while data:
            data = data[self._instrument.write(data) :]

    def receive(self):
        return self._instrument.read(4096)

    def unplug(self):
        self._instrument.close()


def read_exactly(link, count):
    data = b""
    while len(data) < count:
        data += link.read()
    return data
