"""Runs commands through the real entry point."""

import csv
import io
import sys
from dataclasses import dataclass

from gravlogger.cli.main import main

GRAVLOGGER = [sys.executable, "-m", "gravlogger"]


@dataclass
class Outcome:
    status: int
    out: str
    err: str


class Runner:
    def __init__(self, capsys):
        self._capsys = capsys

    def __call__(self, *arguments):
        self._capsys.readouterr()
        status = 0
        try:
            main([str(argument) for argument in arguments])
        except SystemExit as ended:
            status = ended.code or 0
        return Outcome(status, *self._capsys.readouterr())

    def ok(self, *arguments):
        outcome = self(*arguments)
        assert outcome.status == 0, outcome.err
        return outcome

    def rows(self, *arguments):
        """The table that the command prints, as a dictionary of text for each row."""
        return list(csv.DictReader(io.StringIO(self.ok(*arguments, "--format", "csv").out)))

    def by_station(self, *arguments):
        return {row["station"]: row for row in self.rows(*arguments)}

    def refused(self, *arguments):
        """The one line of a command that must fail on its input."""
        outcome = self(*arguments)
        assert outcome.status == 1, outcome
        assert outcome.out == ""
        (line,) = outcome.err.splitlines()
        return line
