"""Runs gravlogger commands in forks of one process, so that each need not load the libraries."""

import importlib
import json
import os
import signal
import subprocess
import sys
from contextlib import contextmanager

_LOADED = (
    "alembic.command",
    "boule",
    "erfa",
    "gravlogger.daemon.daemon",
    "gravlogger.daemon.launching",
    "gravlogger.store.checking",
    "scipy.sparse.linalg",
    "scipy.special",
)


class Forker:
    def __init__(self, env=None):
        command = [sys.executable, "-m", __name__]
        pipe = subprocess.PIPE
        self._parent = subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True, env=env)

    def run(self, *arguments):
        """Gives the exit status."""
        self._start(arguments)
        return self._wait()

    @contextmanager
    def killed_afterwards(self, *arguments):
        process_id = self._start(arguments)
        try:
            yield
        finally:
            os.kill(process_id, signal.SIGKILL)
            status = self._wait()
        assert status == -signal.SIGKILL, f"it had ended by itself, with {status}"

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._parent.communicate()

    def _start(self, arguments):
        print(json.dumps([str(each) for each in arguments]), file=self._parent.stdin, flush=True)
        return int(self._parent.stdout.readline())

    def _wait(self):
        print(file=self._parent.stdin, flush=True)
        return int(self._parent.stdout.readline())


def _serve():
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    from gravlogger.cli.main import load_commands, main

    load_commands()
    for name in _LOADED:
        importlib.import_module(name)
    while line := sys.stdin.readline():
        if not (child := os.fork()):
            for descriptor in (0, 1, 2):
                os.dup2(os.open(os.devnull, os.O_RDWR), descriptor)
            main(json.loads(line))
            return
        print(child, flush=True)
        # Until it is waited for, its id cannot become another process's.
        if not sys.stdin.readline():
            os.kill(child, signal.SIGKILL)
        print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)


if __name__ == "__main__":
    _serve()
