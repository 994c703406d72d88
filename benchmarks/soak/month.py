"""Days of a meter and a receiver at 1 Hz, sped up, with 25 stations a day.

The daemon runs in a process of its own, on a clock that the study sets. The bytes are handed to
its recorder as a port's thread would, since a port cannot carry their times.
"""

import json
import os
import random
import statistics
import sys
import time
from pathlib import Path

from benchmarks.measuring import GRAVLOGGER, run_process
from gravlogger.daemon.daemon import Daemon
from gravlogger.engine import actions
from gravlogger.engine.journal import BYTES, GNSS, Stamp
from gravlogger.store.lock import beside
from tests.daemon.harness import DaemonProcess, aliod_line, cpu_s, memory_mb, sentence

_START_S = 1_780_000_000.0
_DAY_S = 86_400
_STATIONS = 25
_OCCUPATION_S, _OPEN_S = 900, 300
_BACKLOG_S = 600


class _SetClock:
    origin = ""
    time_s = _START_S

    def stamp(self):
        return Stamp("month", self.time_s - _START_S, self.time_s)


def _epoch(second):
    clock = b"%02d%02d%02d.00" % (second // 3600, second // 60 % 60, second % 60)
    north = 4807.038 + second // _OCCUPATION_S * 0.05
    return sentence(
        b"GNGGA,%b,%.7f,N,01131.0000000,E,4,12,0.8,545.4%02d,M,46.9,M,1.0,0000"
        % (clock, north, second % 17)
    ) + sentence(b"GNGST,%b,0.5,0.012,0.008,10.0,0.011,0.009,0.020" % clock)


def _log_day(daemon, clock, day, seconds, epochs):
    chance, close_ms, wal_mb = random.Random(day), [], 0.0
    for second in range(seconds):
        clock.time_s = _START_S + day * _DAY_S + second
        occupation, within_s = divmod(second, _OCCUPATION_S)
        at_base = occupation % 6 == 0
        if occupation < _STATIONS and within_s == 0:
            daemon.perform(actions.Open(station="B" if at_base else f"S{day}-{occupation}"))
        value_mgal = (0 if at_base else occupation % _STATIONS) + chance.gauss(0, 0.004)
        daemon.recorder.add(BYTES, "G191", aliod_line(value_mgal))
        daemon.recorder.add(BYTES, GNSS, epochs[second])
        if occupation < _STATIONS and within_s == _OPEN_S:
            daemon.sync()
            started_s = time.process_time()
            daemon.perform(actions.Close())
            daemon.sync()
            close_ms.append(1000 * (time.process_time() - started_s))
        if second % _BACKLOG_S == 0:
            daemon.sync()
            wal_mb = max(wal_mb, beside(daemon.path, "wal").stat().st_size / 1e6)
    return {
        "day": day + 1,
        "close_ms": statistics.median(close_ms),
        "memory_mb": memory_mb(os.getpid()),
        "wal_mb": wal_mb,
    }


def _log(survey, days, seconds):
    clock, epochs = _SetClock(), [_epoch(second) for second in range(seconds)]
    with Daemon(survey, playback=clock) as daemon:
        daemon.perform(actions.Set(values={"meters.G191.kind": "aliod"}))
        for source, driver in (("G191", "aliod"), (GNSS, "nmea")):
            daemon.record(actions.Link(source=source, state="connected", driver=driver))
        found = []
        for day in range(days):
            found.append(_log_day(daemon, clock, day, seconds, epochs))
            with survey.with_suffix(".progress").open("a") as progress:
                print(found[-1], file=progress)
    print(json.dumps(found))


def study(folder, days=30, seconds_a_day=_DAY_S):
    survey = folder / "month.grav"
    logged = run_process(sys.executable, "-m", __spec__.name, survey, days, seconds_a_day)
    shown = run_process(*GRAVLOGGER, "show", survey, "--format", "json")
    with DaemonProcess(survey) as daemon:
        daemon.wait_until(lambda status: status["revision"], "the first results")
        start_cpu_s = cpu_s(daemon.process.pid)
    return {
        "days": logged.json(),
        "peak_mb": logged.peak_mib * 2**20 / 1e6,
        "file_mb": survey.stat().st_size / 1e6,
        "stations": len(json.loads(shown.output)),
        "show_cpu_s": shown.cpu_s,
        "start_cpu_s": start_cpu_s,
    }


if __name__ == "__main__":
    _log(Path(sys.argv[1]), *map(int, sys.argv[2:]))
