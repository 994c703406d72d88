"""Columns that are set apart by blanks, where a blank may also stand inside a cell."""

import re
from collections.abc import Sequence
from itertools import pairwise

from gravlogger.files.sheets.headings import Heading, read_heading

Word = tuple[str, int, int]
"""The text, its start and its end."""

_WORD = re.compile(r'"([^"]*)"(?!\S)|(\S+)')
_TIME_REST = re.compile(r"\d\d?:\d\d.*|[AaPp][Mm]|Z|UTC|GMT|[-+]\d\d:\d\d")


def _words(line: str) -> list[Word]:
    return [(each[2] or each[1], *each.span()) for each in _WORD.finditer(line.expandtabs())]


def split_heading(line: str) -> list[Word]:
    """``Station ID  Elev (m)`` has two headings."""
    words = [word for word in _words(line) if word[0].strip("#/%!")]
    wide_gaps = sum(b[1] - a[2] > 1 for a, b in pairwise(words))
    headings: list[Word] = []
    for text, start, end in words:
        if headings and start - headings[-1][2] == 1:
            last = headings[-1][0]
            if (
                text[0] in "(["
                or last.count("(") > last.count(")")
                or _go_together(last, text, aligned=2 * wide_gaps >= len(words))
            ):
                headings[-1] = (f"{last} {text}", headings[-1][1], end)
                continue
        headings.append((text, start, end))
    return headings


def _go_together(first: str, second: str, aligned: bool) -> bool:
    both, left, right = read_heading(f"{first} {second}"), read_heading(first), read_heading(second)
    if both and not both.unit and left and right and right.name in (both.name, "time"):
        return aligned or (right.name == both.name and left.name == both.name)
    if both:
        return not right or ((aligned or "_" not in first + second) and not both.unit and aligned)
    return aligned and not (left and right)


class BlankColumns:
    """Splits the rows below one header."""

    def __init__(self, header_line: str, headings: Sequence[Heading], sample: list[str]) -> None:
        self._spans = [(start, end) for _, start, end in split_heading(header_line)]
        self._width = len(self._spans)
        self._names = {heading.index: heading.name for heading in headings}
        self._aligned = False
        full = [cells for line in sample if len(cells := self._cells(line)) == self._width]
        lines = [line for line in sample if line.strip() and any(map(str.isdigit, line))]
        self._aligned = "  " in "".join(line.strip().expandtabs() for line in lines) and all(
            self._by_position(line) in (full if len(self._cells(line)) == self._width else [])
            or (len(self._cells(line)) != self._width and self._by_position(line))
            for line in lines
        )

    def split(self, line: str) -> list[str]:
        cells = line.split()
        if not self._width or (len(cells) == self._width and self._is_plain(line, cells)):
            return cells
        if self._aligned and (placed := self._by_position(line)):
            return placed
        cells = self._cells(line)
        if len(cells) < self._width and len(spaced := line.split(" ")) == self._width:
            return spaced
        return cells

    def _is_plain(self, line: str, cells: list[str]) -> bool:
        return (
            '"' not in line
            and not self._aligned
            and all(
                not _TIME_REST.fullmatch(cells[index + 1])
                for index, name in self._names.items()
                if name == "time" and index + 1 < len(cells)
            )
        )

    def _cells(self, line: str) -> list[str]:
        """Words that are left over go to the time, to the station's name, or to a last note."""
        words = [text for text, _, _ in _words(line)]
        cells: list[str] = []
        for index in range(self._width):
            count, name = 1, self._names.get(index)
            spare = len(words) - (self._width - index)
            if name == "time" and self._names.get(index + 1) != "time":
                while count < len(words) and _TIME_REST.fullmatch(words[count]):
                    count += 1
            elif name == "station" and index + 1 in self._names:
                count += self._rest_of_name(words[1:], self._names[index + 1], spare)
            elif index == self._width - 1 and name in (None, "station"):
                count = len(words)
            if words:
                cells.append(" ".join(words[:count]))
            words = words[count:]
        return cells + words

    def _rest_of_name(self, words: list[str], following: str, spare: int) -> int:
        if following in ("time", "date"):
            starts = (i for i, word in enumerate(words) if re.match(r"\d+[-/.:]\w+[-/.:]?\d", word))
            return next(starts, 0)
        if following in ("meter", "run", "state"):
            return 0
        return next((i for i, word in enumerate(words[:spare]) if not word[:1].isalpha()), 0) or (
            spare if spare > 0 and all(word[:1].isalpha() for word in words[:spare]) else 0
        )

    def _by_position(self, line: str) -> list[str]:
        """Each word goes to the heading above it. Nothing, if a word lies under two."""
        cells = [""] * self._width
        index, last_end = -1, -2
        for text, start, end in _words(line):
            above = [i for i, (a, b) in enumerate(self._spans) if a < end and start < b]
            if len(above) == 1:
                index = above[0]
            elif not above and start - last_end > 1:
                index = next((i for i, (a, _) in enumerate(self._spans) if a >= end), -1)
            if len(above) > 1 or index < 0:
                return []
            cells[index], last_end = f"{cells[index]} {text}".strip(), end
        return cells
