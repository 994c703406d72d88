"""Runs the soak's studies, or those that are named. It needs Linux, and takes half an hour."""

import os
import shutil
import sys
import tempfile
from pathlib import Path

from benchmarks.measuring import machine, print_table, verdict
from benchmarks.soak import kills, load, month, outages

_MEMORY_MB = 200


def _kills(folder):
    found = kills.study(folder)
    figures = dict.fromkeys(kills.FAULTS, 0) | found
    yield "kills", figures, not any(found[fault] for fault in kills.FAULTS)


def _trace(folder):
    if shutil.which("strace"):
        found = kills.traced_commits(folder)
        yield "commits synced", found, found["commits"] == found["synced"] > 0
    else:
        yield "commits synced", {"skipped": "strace is not installed"}, False


def _outages(folder):
    found = outages.disconnections(folder)
    whole = not (found["bytes_differ"] or found["readings_differ"])
    yield "disconnections", found, whole and found["gaps"] == found["disconnections"]
    if outages.can_mount():
        found = outages.full_disk(folder)
        said = found["warned"] and found["said_full"] and found["read_only_refused"]
        yield "full disk", found, said and not (found["lost_otherwise"] or found["failed_checks"])
    else:
        yield "full disk", {"skipped": "user namespaces are not allowed"}, False


def _month(folder):
    found = month.study(folder)
    days = found.pop("days")
    first, last = days[0], days[-1]
    memory = {"day_1_mb": first["memory_mb"], "day_30_mb": last["memory_mb"]}
    yield "30 days: memory", memory | {"peak_mb": found["peak_mb"]}, found["peak_mb"] < _MEMORY_MB
    wal_mb = max(day["wal_mb"] for day in days)
    yield "30 days: log", {"largest_mb": wal_mb, "survey_mb": found["file_mb"]}, wal_mb < 20
    closing = {"day_1_ms": first["close_ms"], "day_30_ms": last["close_ms"]}
    as_fast = last["close_ms"] < 1.25 * first["close_ms"]
    yield "30 days: closing", closing | {"stations": found["stations"]}, as_fast
    opening = {key: found[key] for key in ("show_cpu_s", "start_cpu_s")}
    yield "30 days: opening", opening, max(opening.values()) < 2


def _load(folder):
    share = load.share_of_a_core(folder)
    yield "2 Hz", {"percent_of_a_core": 100 * share}, share < 0.02
    found = load.eight_ports(folder)
    yield "eight ports at 100 Hz", found, not found["ports_that_differ"]
    found = load.delays(folder)
    yield "on disk, during an import", found, not found["late"]


STUDIES = {"kills": _kills, "trace": _trace, "outages": _outages, "month": _month, "load": _load}


def _in_words(figures):
    return ", ".join(
        f"{name.replace('_', ' ')} {format(value, '.4g') if isinstance(value, float) else value}"
        for name, value in figures.items()
    )


def main(names):
    if unknown := set(names) - STUDIES.keys():
        sys.exit(f"there is no study {', '.join(unknown)}, only {', '.join(STUDIES)}")
    print(machine(), end="\n\n")
    rows = []
    for name in names or STUDIES:
        with tempfile.TemporaryDirectory() as folder:
            os.environ["XDG_STATE_HOME"] = folder
            for what, figures, met in STUDIES[name](Path(folder)):
                rows.append((what, _in_words(figures), verdict(met)))
                print(*rows[-1], sep=": ", file=sys.stderr)
    print_table(("Study", "Figures", "Target"), rows)
    sys.exit(any(row[2] != verdict(True) for row in rows))


if __name__ == "__main__":
    main(sys.argv[1:])
