"""Rows of text cells, from a text file or from a sheet of a workbook."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

Row = tuple[int, list[str]]
"""The line number, from 1, and the cells."""

STORED_NUMBER = "\f"
"""Precedes a number that a workbook stored as one, whose point is therefore a decimal point.

It counts as white space, so whatever strips or converts a cell drops it.
"""


@dataclass(frozen=True)
class Sheet:
    file: str
    title: str
    """Empty for a text file."""
    head: list[Row]
    rows: Callable[[], Iterator[Row]]
    """All of them, from the first."""
    separator: str = ""
    """Empty for a workbook, and one blank for columns that are set apart by blanks."""
    unended_line: int = 0
    """The number of a text file's last line, if it has no line end."""

    @property
    def place(self) -> str:
        return f"{self.file}, sheet '{self.title}'" if self.title else self.file

    def at(self, line: int) -> str:
        return f"{self.place}, {'row' if self.title else 'line'} {line}"

    def about(self, remark: str) -> str:
        """For the summary, which names the file itself."""
        return f"sheet '{self.title}': {remark}" if self.title else remark
