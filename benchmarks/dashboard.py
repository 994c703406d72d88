"""The real dashboard in a pseudo-terminal, on a survey of 10,000 stations that is being logged.

A time runs from writing a key to reading the text that answers it. The verdict goes by wall
time, so it needs a quiet machine. The daemon's CPU time takes in what it does after the answer is
stored, on another core. It runs on Linux.
"""

import fcntl
import os
import pty
import re
import select
import struct
import subprocess
import sys
import termios
import time
from contextlib import ExitStack, closing
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.measuring import GRAVLOGGER, machine, print_table, verdict
from gravlogger.daemon import launching
from gravlogger.daemon.channel import request
from gravlogger.daemon.client import act, sync
from gravlogger.daemon.importing import import_files

_ESCAPES = re.compile(rb"\x1b\[[0-9;?<>=$ ]*[a-zA-Z]")
_STATIONS_A_LOOP = 10
_IDLE_S = 20.0
_UP = "\x1b[A"


def write_field_book(path: Path, count: int) -> None:
    """Loops of ten stations on a square grid, which end shortly before now."""
    chance, side = np.random.default_rng(0), int(count**0.5) + 1
    occupations: list[int] = []
    for start in range(1, count, _STATIONS_A_LOOP):
        occupations += [0, *range(start, min(start + _STATIONS_A_LOOP, count))]
    start_s = int(time.time()) - 300 * len(occupations) - 86_400
    rows = ["meter,station,time_utc,reading_mgal,tide_mgal,latitude,longitude,height_m"]
    for step, number in enumerate([*occupations, 0]):
        north, east = divmod(number, side)
        reading_mgal = 4000 + np.sin(east / 9) * np.cos(north / 7) + chance.normal(0, 0.005)
        rows.append(
            f"old,{f'P{number}' if number else 'BASE'},{np.datetime64(start_s + 300 * step, 's')}Z,"
            f"{reading_mgal:.4f},0,{48 + north * 5e-4:.5f},{8 + east * 7e-4:.5f},300"
        )
    path.write_text("\n".join(rows))


class Terminal:
    def __init__(self, survey: Path, daemon: int) -> None:
        self._master, slave = pty.openpty()
        fcntl.ioctl(slave, termios.TIOCSWINSZ, struct.pack("HHHH", 24, 80, 0, 0))
        self.process = subprocess.Popen(
            [*GRAVLOGGER, "dashboard", survey],
            stdin=slave,
            stdout=slave,
            stderr=slave,
            env=os.environ | {"TERM": "xterm-256color", "GRAVLOGGER_ASCII": "0"},
        )
        os.close(slave)
        self._processes = self.process.pid, daemon

    def ask(self, keys: str, answer: str) -> np.ndarray:
        """Milliseconds until the answer is drawn: wall, the dashboard's CPU and the daemon's."""
        started_s, seen = self._clocks_s(), b""
        os.write(self._master, keys.encode())
        while answer.encode() not in _ESCAPES.sub(b"", seen):
            if time.perf_counter() > started_s[0] + 120:
                raise TimeoutError(f"no '{answer}' in {_ESCAPES.sub(b'', seen)[-2000:]!r}")
            seen += self._read(1.0)
        return 1e3 * (self._clocks_s() - started_s)

    def rest(self, seconds: float) -> float:
        """The dashboard's share of a core meanwhile, in per cent."""
        until_s, used_s = time.monotonic() + seconds, cpu_s(self.process.pid)
        while (left_s := until_s - time.monotonic()) > 0:
            self._read(left_s)
        return 100 * (cpu_s(self.process.pid) - used_s) / seconds

    def close(self) -> None:
        self.process.kill()
        self.process.wait()
        os.close(self._master)

    def _clocks_s(self) -> np.ndarray:
        return np.array([time.perf_counter(), *map(cpu_s, self._processes)])

    def _read(self, wait_s: float) -> bytes:
        ready = select.select([self._master], [], [], wait_s)[0]
        return os.read(self._master, 65_536) if ready else b""


def cpu_s(process: int) -> float:
    """By the process's CPU clock, whose number Linux derives from the process's own."""
    return time.clock_gettime((~process << 3) | 2)


def measure(survey: Path, terminal: Terminal, count: int) -> list[tuple[str, ...]]:
    def settle() -> None:
        sync(survey)
        terminal.rest(3)

    def row(what: str, times_ms: list[np.ndarray], target_ms: float) -> tuple[str, ...]:
        wall_ms, own_ms, daemon_ms = np.median(times_ms, axis=0)
        figures = f"{wall_ms:.0f} ms wall; CPU {own_ms:.0f} ms, and the daemon's {daemon_ms:.0f} ms"
        return what, figures, f"{target_ms} ms", verdict(wall_ms <= target_ms)

    terminal.ask("", f"{count:,} stations")
    terminal.ask("b", "Station BASE")
    terminal.rest(3)
    terminal.ask("\r", "closed BASE")
    closes, moves, dialogs = [], [], []
    for number in range(count, count + 5):
        settle()
        terminal.ask("n", f"Station P{number}")
        settle()
        closes.append(terminal.ask("\r", f"▸P{number}"))
    settle()
    for step in range(20):
        moves.append(terminal.ask(_UP, f"▸P{count + 3 - step}"))
        terminal.rest(0.3)
    for _ in range(5):
        dialogs.append(terminal.ask("w", "Note at"))
        terminal.ask("\x1b", "stations")
        terminal.rest(0.3)
    terminal.ask("n", "Station P")
    settle()
    idle = terminal.rest(_IDLE_S)
    return [
        row("a key moves the cursor", moves, 50),
        row("a key opens a form", dialogs, 50),
        row("a closed station shows", closes, 200),
        ("idle, with a station open", f"{idle:.1f} % of a core", "5 %", verdict(idle < 5)),
    ]


def main(count: int) -> None:
    with TemporaryDirectory() as folder, ExitStack() as stack:
        survey, book = Path(folder, "large.grav"), Path(folder, "book.csv")
        write_field_book(book, count)
        import_files(survey, [book], {"position": "48,8"})
        act(survey, {"kind": "place", "station": "BASE", "base": True, "gravity_mgal": 980_800})
        simulator = [*GRAVLOGGER, "simulate", "lacoste"]
        meter = stack.enter_context(subprocess.Popen(simulator, stdout=subprocess.PIPE, text=True))
        stack.callback(meter.terminate)
        launching.ensure_running(survey, [f"aliod:{meter.stdout.readline().strip()}"])
        stack.callback(launching.stop, survey)
        daemon = request(survey, {"command": "status"})["process"]
        rows = measure(survey, stack.enter_context(closing(Terminal(survey, daemon))), count)
    print(machine())
    print_table((f"{count:,} stations, medians", "measured", "target", ""), rows)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 10_000)
