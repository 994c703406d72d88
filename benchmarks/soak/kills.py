"""SIGKILL at random moments, and a trace of the system calls behind a commit."""

import os
import random
import re
import shutil
import sqlite3
import threading
import time
from collections import Counter
from contextlib import closing, suppress
from itertools import count

from benchmarks.measuring import GRAVLOGGER
from benchmarks.soak.forking import Forker
from benchmarks.soak.meters import count_lines, numbered_line
from gravlogger.daemon.channel import request
from gravlogger.daemon.client import act
from gravlogger.daemon.importing import import_files
from gravlogger.errors import InputError
from gravlogger.store.checking import check
from gravlogger.store.reader import Reader
from tests.daemon.harness import Cable, DaemonProcess, journal, received, wait_for
from tests.store.next_format import with_next_format

FAULTS = ("lost", "doubled", "actions_lost", "part_imports", "half_migrated", "failed_checks")
_BOOK_ROWS = 3000
_KINDS = ("streaming", "closing", "import", "migration")
_KILLS_TO_A_SURVEY = 15


def study(folder, kills=200, seed=0, promise_s=0.25):
    """With no ``promise_s``, a line is promised if a later one is on disk."""
    # The numbers run on from survey to survey, as the cable may still hold the last one's lines.
    chance, tally, lines = random.Random(seed), Counter(), count()
    with (
        Cable(folder / "tty") as cable,
        Forker() as this,
        Forker(with_next_format(folder)) as later,
    ):
        for number in range(kills):
            kind = _KINDS[number % len(_KINDS)]
            if number % _KILLS_TO_A_SURVEY == 0:
                crew = _Crew(folder / f"kills-{number}.grav", cable, lines, promise_s)
            if kind == "migration" and crew.survey.exists():
                # The span adapts, so that the kills fall around the commit on any computer.
                early = tally["left_at_format_1"] - 2 * tally["left_at_format_2"]
                after_s = chance.uniform(0, 0.5 * 1.2**early)
                tally += _kill_migration(later, crew.survey, folder, after_s)
            else:
                tally += crew.work_until_killed(this, kind, chance)
            tally["kills"] += 1
    return tally


class _Crew:
    """One survey, logged on after each kill."""

    def __init__(self, survey, cable, lines, promise_s):
        self.survey, self._cable, self._promise_s = survey, cable, promise_s
        self._killed = threading.Event()
        self._lines, self._books = lines, 0
        self._promised, self._acknowledged = set(), set()

    def work_until_killed(self, forker, kind, chance):
        self._killed.clear()
        sent_s = {}
        work = {"closing": self._close_stations, "import": self._import}.get(kind, lambda: None)
        meter = f"--meter=G191=aliod:{self._cable.port}"
        with forker.killed_afterwards("log", self.survey, "--headless", meter):
            wait_for(lambda: request(self.survey, {"command": "ping"}) is not None, "the daemon")
            threads = [
                threading.Thread(target=self._stream, args=(sent_s,)),
                threading.Thread(target=_until_refused, args=(work,)),
            ]
            for thread in threads:
                thread.start()
            time.sleep(chance.uniform(0.3, 1.2))
            killed_s = time.monotonic()
            self._killed.set()
        for thread in threads:
            thread.join()
        counts = count_lines(received(self.survey, "G191"))
        if self._promise_s:
            return self._account(
                counts, {n for n in sent_s if sent_s[n] < killed_s - self._promise_s}
            )
        return self._account(counts, {n for n in sent_s if n <= max(counts, default=-1)})

    def _stream(self, sent_s):
        while not self._killed.wait(0.01):
            number = next(self._lines)
            self._cable.send(numbered_line(number), block=False)
            sent_s[number] = time.monotonic()

    def _close_stations(self):
        while not self._killed.wait(0.05):
            status = request(self.survey, {"command": "status"}) or {"station": ""}
            action = {"kind": "open", "station": f"S{len(self._acknowledged) % 7}"}
            action = {"kind": "close"} if status["station"] else action
            if reply := request(self.survey, {"command": "act", "action": action}):
                self._acknowledged.add((reply["entry"], action["kind"]))

    def _import(self):
        self._books += 1
        book = self.survey.with_name(f"book{self._books}.csv")
        book.write_text(field_book(f"M{self._books}", _BOOK_ROWS))
        import_files(self.survey, [book], {})

    def _account(self, counts, promised):
        self._promised |= promised
        lost = self._promised - counts.keys()
        self._promised = set(counts)  # What was once on disk must stay.
        stored = {(entry.number, entry.kind) for entry in journal(self.survey)}
        with Reader(self.survey) as reader:
            files = reader.table("files")
        return Counter(
            promised=len(promised),
            lost=len(lost),
            doubled=sum(times > 1 for times in counts.values()),
            actions_lost=len(self._acknowledged - stored),
            part_imports=int((files["readings"] != _BOOK_ROWS).sum()) if files else 0,
            failed_checks=_fails_check(self.survey),
        )


def field_book(meter, rows):
    lines = (
        f"P{row // 30 % 9},2026-05-04T{row // 3600 % 24:02}:{row // 60 % 60:02}:{row % 60:02}Z,"
        f"{row // 30 % 9 + row % 7 / 1000},{meter}-{row // 86_400}\n"
        for row in range(rows)
    )
    return "station,time_utc,reading_mgal,meter\n" + "".join(lines)


def _until_refused(work):
    with suppress(InputError):
        work()


def _fails_check(survey):
    try:
        problems = check(survey, lambda *_: None).wrong_results
    except InputError as error:
        problems = [error]
    for problem in problems:
        print(f"{survey.name}: {problem}")
    return bool(problems)


def _kill_migration(later, survey, folder, after_s):
    """The kill comes some time after the backup has begun."""
    place = folder / "migration"
    shutil.rmtree(place, ignore_errors=True)
    place.mkdir()
    for file in folder.glob(f"{survey.name}*"):
        shutil.copy(file, place)
    copy, before = place / survey.name, journal(survey)
    with later.killed_afterwards("log", copy, "--headless"):
        wait_for(lambda: any(place.glob("*-format-1*")), "the backup")
        time.sleep(after_s)
    with closing(sqlite3.connect(copy)) as file:
        (found,) = file.execute("PRAGMA user_version").fetchone()
        (tables,) = file.execute(
            "SELECT count(*) FROM sqlite_master WHERE name LIKE 'next_%'"
        ).fetchone()
        (entries,) = file.execute("SELECT count(*) FROM journal").fetchone()
    failed = _fails_check(copy) if found == 1 else later.run("check", copy)
    return Counter(
        {f"left_at_format_{found}": 1},
        half_migrated=tables != (0 if found == 1 else 2),
        lost=max(len(before) - entries, 0),
        failed_checks=failed,
    )


def traced_commits(folder, actions=20):
    """The commit frames in the write-ahead log, and how many were synced before the next."""
    trace, survey = folder / "trace.txt", folder / "traced.grav"
    calls = "trace=pwrite64,fsync,fdatasync"
    tracer = ["strace", "-f", "-y", "-xx", "-s", "24", "-e", calls, "-o", str(trace), *GRAVLOGGER]
    with (
        Cable(folder / "traced") as cable,
        DaemonProcess(survey, "--meter", f"G191=aliod:{cable.port}", command=tracer) as daemon,
    ):
        for number in range(actions):
            daemon.feed("G191", cable, numbered_line(number))
            act(survey, {"kind": "note", "text": "traced"})
        request(survey, {"command": "stop"})
        daemon.wait()
    tally, unsynced = Counter(), False
    log = "".join(f"\\x{byte:02x}" for byte in os.fsencode(f"{survey.name}-wal"))
    for line in trace.read_text().splitlines():
        frame = re.search(r'pwrite64\(.*>, "((?:\\x..){24})", 24,', line)
        if log in line and frame and int(frame[1][16:32].replace("\\x", ""), 16):
            tally["commits"] += 1
            unsynced = True
        elif log in line and "sync(" in line:
            tally["synced"] += unsynced
            unsynced = False
    return tally
