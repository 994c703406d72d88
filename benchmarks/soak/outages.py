"""A cable that is pulled again and again, and a small disk that really fills."""

import json
import random
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from benchmarks.measuring import run_process
from benchmarks.soak.meters import Sender, count_lines, numbered_line
from gravlogger.store.checking import check
from gravlogger.store.reader import Reader
from tests.daemon.harness import Cable, DaemonProcess, journal, link_entries, received

_JOINED, _CUT_OFF = 900_000, 800_000
_IN_A_NAMESPACE = ("unshare", "--map-root-user", "--mount")


def disconnections(folder, count=200, seed=0):
    """Each time the cable is pulled within a line, and comes back within another."""
    chance, survey, sent = random.Random(seed), folder / "cable.grav", b""
    with (
        Cable(folder / "pulled") as cable,
        DaemonProcess(survey, "--meter", f"G191=aliod:{cable.port}") as daemon,
    ):
        for number in range(count):
            cut = chance.randrange(1, 35)
            whole = b"".join(numbered_line(3 * number + each) for each in range(3))
            data = numbered_line(_JOINED)[cut:] + whole + numbered_line(_CUT_OFF)[:cut]
            daemon.feed("G191", cable, data)
            sent += data
            cable.unplug()
            daemon.wait_for_link("G191", "lost")
            cable.plug_in()
            daemon.wait_for_link("G191")
    with Reader(survey) as reader:
        numbers = [round(1000 * value) for value in reader.table("readings")["meter_value"]]
    return {
        "disconnections": count,
        "gaps": [link.state for link in link_entries(survey, "G191")][:-1].count("lost"),
        "bytes_differ": received(survey, "G191") != sent,
        "readings_differ": numbers != list(range(3 * count)),
        "log_lines": len(daemon.lines),
    }


def can_mount():
    with suppress(OSError):
        return not subprocess.run([*_IN_A_NAMESPACE, "true"], capture_output=True).returncode
    return False


def full_disk(folder):
    """The disk is a file system of 4 MB in memory, which only the study's own process sees."""
    return run_process(*_IN_A_NAMESPACE, sys.executable, "-m", __spec__.name, folder).json()


def _mount(*arguments):
    subprocess.run(["mount", *map(str, arguments)], check=True)


def _fill(ballast):
    with suppress(OSError), ballast.open("wb", 0) as file:
        while file.write(bytes(4096)):
            pass


def _full_disk(folder):
    (disk := folder / "disk").mkdir()
    _mount("-t", "tmpfs", "-o", "size=4m", "tmpfs", disk)
    survey, ballast = disk / "full.grav", disk / "ballast"
    with Cable(folder / "steady") as cable:
        with DaemonProcess(survey, "--meter", f"G191=aliod:{cable.port}") as daemon:
            warned = "MB free" in daemon.advice("disk")
            daemon.act("set", values={"buffer_mb": 0.05})
            with Sender([cable], 100) as sender:
                _fill(ballast)
                fault = daemon.wait_until(lambda s: s["recording_fault"])["recording_fault"]
                daemon.wait_for_link("G191", "lost")
                ballast.unlink()
                daemon.wait_for_link("G191")
            daemon.feed("G191", cable, numbered_line(len(sender.sent_s)))
        _fill(ballast)
        with DaemonProcess(survey) as daemon:  # It starts and stops with no room at all.
            daemon.feed("G191", cable, numbered_line(len(sender.sent_s) + 1))
    ballast.unlink()
    with DaemonProcess(survey):
        pass
    missing = set(range(len(sender.sent_s) + 2)) - count_lines(received(survey, "G191")).keys()
    found = {
        "warned": warned,
        "said_full": "full" in fault,
        "lines": len(sender.sent_s) + 2,
        "in_recorded_gaps": len(missing & _within_gaps(survey)),
        "lost_otherwise": len(missing - _within_gaps(survey)),
    }
    _mount("-o", "remount,ro", disk)
    with DaemonProcess(survey, wait=False) as daemon:
        found["read_only_refused"] = daemon.wait() == 1 and "Read-only" in daemon.lines[-1]
    print(json.dumps(found | {"failed_checks": len(check(survey, lambda *_: None).wrong_results)}))


def _within_gaps(survey):
    """The numbers between the lines on either side of each entry that says the buffer was full."""
    numbers, last, in_gap = set(), -1, False
    for entry in journal(survey):
        in_gap |= entry.kind == "link" and b"buffer is full" in entry.data
        if entry.kind == "bytes" and (lines := count_lines(entry.data)):
            numbers |= set(range(last + 1, min(lines))) if in_gap else set()
            last, in_gap = max(lines), False
    return numbers


if __name__ == "__main__":
    _full_disk(Path(sys.argv[1]))
