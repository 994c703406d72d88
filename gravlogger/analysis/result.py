"""What an analysis hands to a command, a screen or a report."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from math import isfinite, nan
from typing import Any, ClassVar

import numpy as np

from gravlogger.survey.advice import Advice
from gravlogger.survey.arrays import texts
from gravlogger.survey.chart import Chart
from gravlogger.survey.table import Table


@dataclass
class Analysis:
    """Where the stations give no answer, the table's values are unknown and a warning says why."""

    table: Table
    warnings: list[Advice] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    """How to read the table, with no cause for alarm."""
    charts: list[Chart] = field(default_factory=list)
    findings: list[tuple[str, float, float, str]] = field(default_factory=list)
    """Further figures: what each is, its value, its standard error and its unit."""
    refusal: str = ""
    """Why there is no answer, if there is none. It is among the warnings too."""
    answer: ClassVar[str]
    """What the analysis is after."""

    def warn(self, kind: str, message: str, station: str = "") -> None:
        self.warnings.append(Advice(kind, message, station))

    def refuse(self, kind: str, reason: str) -> None:
        self.refusal = f"No {self.answer}: {reason}"
        self.warn(kind, self.refusal)

    def add_finding(self, quantity: str, value: float, unit: str = "", sd: float = nan) -> None:
        if isfinite(value):
            self.findings.append((quantity, float(value), sd, unit))

    @property
    def answered(self) -> bool:
        return any(
            each.dtype.kind == "f" and np.isfinite(each).any() for each in self.table.values()
        )

    def findings_lines(self) -> list[str]:
        width = max((len(each[0]) for each in self.findings), default=0)
        lines = []
        for quantity, value, sd, unit in self.findings:
            error = f" ± {sd:.2g}" if isfinite(sd) else ""
            lines.append(f"{quantity:{width}}  {value:.5g}{error} {unit}".rstrip())
        return lines

    def findings_table(self) -> Table:
        blanks = {"quantity": "", "value": nan, "sd": nan, "unit": ""}
        return table_of([dict(zip(blanks, each, strict=True)) for each in self.findings], blanks)


def table_of(rows: Sequence[Mapping[str, Any]], blanks: Mapping[str, Any]) -> Table:
    """``blanks`` names the columns, each with what stands in it where a row has nothing."""
    columns = {}
    for name, blank in blanks.items():
        values = [row.get(name, blank) for row in rows]
        columns[name] = texts(values) if isinstance(blank, str) else np.array(values, dtype=float)
    return Table(columns)
