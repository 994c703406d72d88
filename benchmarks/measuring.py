"""Timing, peak memory, and calls of the peers' interpreter, for all benchmarks.

Times are CPU times, which other work on the machine disturbs least. A peer's script may import
this module too, as it needs only the standard library. It runs on Linux and macOS.
"""

import json
import os
import platform
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

GRAVLOGGER = (sys.executable, "-m", "gravlogger")

_ROOT = Path(__file__).resolve().parents[1]
_ONE_THREAD = {f"{name}_NUM_THREADS": "1" for name in ("OPENBLAS", "OMP", "MKL", "NUMBA")}
_MAXRSS_PER_MIB = 2**20 if sys.platform == "darwin" else 2**10
# A child's peak memory starts at its parent's, so a small process in between does the measuring.
_LAUNCHER = """
import json, resource, subprocess, sys
status = subprocess.call(sys.argv[2:])
used = resource.getrusage(resource.RUSAGE_CHILDREN)
with open(sys.argv[1], "w") as file:
    json.dump([used.ru_utime + used.ru_stime, used.ru_maxrss], file)
sys.exit(status)
"""


@dataclass(frozen=True)
class Finished:
    cpu_s: float
    wall_s: float
    peak_mib: float
    output: str

    def json(self) -> Any:
        """The last line of the output."""
        return json.loads(self.output.splitlines()[-1])


def cpu_seconds(work: Callable[[], object], repeats: int = 5, *, warm_up: bool = True) -> float:
    """The median time that ``work`` takes in this process."""
    if warm_up:
        work()
    times_s = []
    for _ in range(repeats):
        started_s = time.process_time()
        work()
        times_s.append(time.process_time() - started_s)
    return statistics.median(times_s)


def run_process(*command: object) -> Finished:
    """Run a command in the project's folder, with one thread for its arithmetic."""
    with tempfile.TemporaryDirectory() as folder:
        usage = Path(folder, "usage.json")
        started_s = time.perf_counter()
        ended = subprocess.run(
            [sys.executable, "-S", "-c", _LAUNCHER, str(usage), *map(str, command)],
            capture_output=True,
            encoding="utf-8",
            cwd=_ROOT,
            env=os.environ | _ONE_THREAD,
        )
        wall_s = time.perf_counter() - started_s
        if ended.returncode:
            raise RuntimeError(f"{' '.join(map(str, command))} failed:\n{ended.stderr[-2000:]}")
        cpu_s, maxrss = json.loads(usage.read_text())
    return Finished(cpu_s, wall_s, maxrss / _MAXRSS_PER_MIB, ended.stdout)


def run_peer(module: str, *arguments: object) -> Finished | None:
    """Run ``python -m module`` with the interpreter in PEER_PYTHON, or say that there is none."""
    if not (python := os.environ.get("PEER_PYTHON")):
        print(f"{module} is skipped: set PEER_PYTHON to a Python with the peers", file=sys.stderr)
        return None
    return run_process(python, "-m", module, *arguments)


def machine() -> str:
    return (
        f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, "
        f"Python {platform.python_version()}"
    )


def print_table(heading: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a Markdown table."""
    for row in (heading, ["---"] * len(heading), *rows):
        print("|", " | ".join(map(str, row)), "|")
    print(flush=True)


def verdict(met: bool) -> str:
    return "met" if met else "MISSED"
