"""What the daemon costs at rest, what it keeps up with, and how soon a line is on disk."""

import sqlite3
import subprocess
import time
from contextlib import ExitStack, closing

import numpy as np

from benchmarks.measuring import GRAVLOGGER
from benchmarks.soak.kills import field_book
from benchmarks.soak.meters import Sender, count_lines, numbered_line
from gravlogger.daemon.client import sync
from tests.daemon.harness import Cable, DaemonProcess, cpu_s, received


def share_of_a_core(folder, seconds=60):
    """With a station open, and a line every half second."""
    with (
        Cable(folder / "slow") as cable,
        DaemonProcess(folder / "slow.grav", "--meter", f"aliod:{cable.port}") as daemon,
        Sender([cable], 2),
    ):
        daemon.act("set", values={"position": "48,11"})
        daemon.act("open", station="B")
        time.sleep(1)
        sync(daemon.survey)
        before_s = cpu_s(daemon.process.pid)
        time.sleep(seconds)
        return (cpu_s(daemon.process.pid) - before_s) / seconds


def eight_ports(folder, seconds=60):
    survey = folder / "eight.grav"
    with ExitStack() as stack:
        cables = {f"M{n}": stack.enter_context(Cable(folder / f"port{n}")) for n in range(8)}
        meters = [f"--meter={name}=aliod:{cable.port}" for name, cable in cables.items()]
        daemon = stack.enter_context(DaemonProcess(survey, *meters))
        before_s = cpu_s(daemon.process.pid)
        with Sender(list(cables.values()), 100) as sender:
            time.sleep(seconds)
        share = (cpu_s(daemon.process.pid) - before_s) / seconds
    sent = b"".join(map(numbered_line, range(len(sender.sent_s))))
    return {
        "lines": 8 * len(sender.sent_s),
        "ports_that_differ": sum(received(survey, name) != sent for name in cables),
        "share_of_a_core": share,
    }


def delays(folder, rows=200_000):
    """From a line's sending until another process sees it committed, during a large import."""
    survey, book = folder / "busy.grav", folder / "large.csv"
    book.write_text(field_book("M", rows))
    seen_s, position = {}, 0
    with (
        Cable(folder / "busy") as cable,
        DaemonProcess(survey, "--meter", f"G191=aliod:{cable.port}") as daemon,
        closing(sqlite3.connect(survey, isolation_level=None)) as file,
        Sender([cable], 50) as sender,
    ):
        daemon.act("set", values={"position": "48,11"})
        importing = subprocess.Popen(
            [*GRAVLOGGER, "import", survey, book], stderr=subprocess.DEVNULL
        )
        query = "SELECT position, data FROM journal WHERE position > ? AND kind = 'bytes'"
        while importing.poll() is None:
            for row in file.execute(query, [position]).fetchall():
                position, data = row
                seen_s |= dict.fromkeys(count_lines(data), time.monotonic())
            time.sleep(0.005)
    assert importing.returncode == 0
    delays_ms = [1000 * (at_s - sender.sent_s[number]) for number, at_s in seen_s.items()]
    return {
        "lines": len(delays_ms),
        "median_ms": float(np.median(delays_ms)),
        "worst_ms": max(delays_ms),
        "late": sum(delay > 250 for delay in delays_ms),
    }
