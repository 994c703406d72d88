"""Writes a journal by hand, on a clock that the test moves."""

from datetime import UTC, datetime

from gravlogger.engine import actions
from gravlogger.engine.gate import admit
from gravlogger.engine.importing import File
from gravlogger.engine.journal import BYTES, GNSS, Stamp
from gravlogger.store.trial import Trial
from gravlogger_simulator.sentences import sentence

START_S = datetime(2025, 6, 1, 8, tzinfo=UTC).timestamp()
TABLE = b"counter,mGal,factor\n1000,1050.0,1.05\n1100,1155.0,1.06\n1200,1261.0,1.07\n"


class Crew:
    def __init__(self, meter="G1", kind="aliod", **settings):
        self.trial, self.meter, self.time_s = Trial(), meter, START_S
        self.do("set", values={"tide": "none", f"meters.{meter}.kind": kind, **settings})
        if kind not in ("lacoste", "worden"):
            self.connect(meter, kind)

    def add(self, kind, source, data):
        entry = self.trial.draft.add(Stamp("boot", self.time_s, self.time_s), kind, source, data)
        self.trial.engine.catch_up()
        return entry

    def connect(self, source, kind):
        link = actions.Link(source=source, state="connected", driver=kind)
        self.add(link.kind, source, link.encode())

    def do(self, kind, **fields):
        engine = self.trial.engine
        action = actions.parse_action({"kind": kind, **fields})
        return self.add(kind, "", admit(action, engine.ledger, engine.calibrator()).encode())

    def take(self, **files):
        self.trial.import_files([File(name, data) for name, data in files.items()], {})

    def send(self, *values_mgal):
        entries = []
        for value in values_mgal:
            self.time_s += 1
            line = f"$G1,{value:+09.3f},+003.0,-008.0,12.4,51.2\r\n".encode()
            entries.append(self.add(BYTES, self.meter, line))
        return entries

    def fix(self, minutes_north, height_m):
        body = (
            f"GPGGA,080000,47{minutes_north:09.6f},N,01300.000000,E,4,12,0.8,{height_m},M,45.0,M,,"
        )
        self.add(BYTES, GNSS, sentence(body))

    def visit(self, station, *values_mgal, **fields):
        self.time_s += 600
        opened = self.do("open", station=station, **fields)
        self.send(*values_mgal)
        self.do("close")
        return opened

    def amend(self, entry, **changes):
        return self.do(
            "amend", targets=[{"origin": entry.origin, "entry": entry.number}], **changes
        )

    def column(self, table, name):
        return [row[name] for row in self.trial.results().table(table).rows()]

    def gravity(self):
        columns = (self.column("stations", name) for name in ("station", "gravity_mgal"))
        return dict(zip(*columns, strict=True))
