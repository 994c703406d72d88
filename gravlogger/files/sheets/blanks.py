"""Columns that are set apart by blanks, where a blank may also stand inside a cell."""

import re
from collections.abc import Callable, Sequence
from itertools import pairwise, takewhile

from gravlogger.files import limits
from gravlogger.files.sheets.headings import Heading, read_heading
from gravlogger.files.sheets.numbers import MISSING
from gravlogger.files.sheets.vocabulary import NUMBER_COLUMNS

Word = tuple[str, int, int]
"""The text, its start and its end."""

_WORD = re.compile(r'"([^"]*)"(?!\S)|(\S+)')
_CELL = re.compile(r'("[^"]*"|[^ ]*) ')
_DIGIT = re.compile(r"\d")
_DATE_OR_CLOCK = re.compile(r"\d+[-/.]\w+[-/.]\d|.*\d:\d\d")
_TIME_REST = re.compile(r"\d\d?:\d\d.*|[AaPp][Mm]|Z|UTC|GMT|[-+]\d\d:\d\d")


def _words(line: str) -> list[Word]:
    return [(each[2] or each[1], *each.span()) for each in _WORD.finditer(line.expandtabs())]


def _at_each_blank(line: str) -> list[str]:
    return [cell.strip('"') for cell in _CELL.findall(line + " ")]


def _is_word(text: str) -> bool:
    return len(text) > 1 and text.isalpha() and not MISSING.fullmatch(text)


def split_heading(line: str, below: Sequence[str]) -> list[Word]:
    """``Station ID  Elev (m)`` has two headings. The rows ``below`` show how many are needed."""
    words = [word for word in _words(line) if word[0].strip("#/%!")]
    if len(words) > limits.COLUMNS:
        return words
    words = _joined(words, lambda a, b: b[0] in "([" or a.count("(") > a.count(")"))
    aligned = 2 * sum(b[1] - a[2] > 1 for a, b in pairwise(words)) >= len(words)
    most = max((len(row.split()) for row in below), default=0)
    if aligned or len(words) > most:
        words = _joined(words, lambda a, b: _are_one_heading(a, b, aligned))
    if aligned and len(words) > most:
        words = _joined(words, lambda a, b: not (read_heading(a) or read_heading(b)))
    return words


def _joined(words: list[Word], go_together: Callable[[str, str], bool]) -> list[Word]:
    joined: list[Word] = []
    for text, start, end in words:
        if joined and start - joined[-1][2] == 1 and go_together(joined[-1][0], text):
            last, start, _ = joined.pop()
            text = f"{last} {text}"
        joined.append((text, start, end))
    return joined


def _are_one_heading(first: str, second: str, aligned: bool) -> bool:
    both, left, right = read_heading(f"{first} {second}"), read_heading(first), read_heading(second)
    if not both or both.is_doubtful or (left and left.name == "station" != both.name):
        return False
    return not (left and right) or left.name == right.name or (aligned and "_" not in both.text)


class BlankColumns:
    """Splits the rows below one header."""

    def __init__(
        self, spans: list[tuple[int, int]], headings: Sequence[Heading], sample: list[str]
    ) -> None:
        self._spans, self._width = spans, len(spans)
        self._names = {heading.index: heading.name for heading in headings}
        rows = list(filter(_DIGIT.search, sample)) if spans else []
        padded = any("  " in line.strip().expandtabs() for line in rows)
        spaced = list(map(_at_each_blank, rows))
        has_gaps = any("" in cells for cells in spaced)
        self._one_blank_each = has_gaps and all(len(cells) == self._width for cells in spaced)
        """A program wrote the rows, and two blanks enclose an empty cell."""
        self._aligned = (
            padded and not self._one_blank_each and all(map(self._lies_under_headings, rows))
        )

    def _lies_under_headings(self, line: str) -> bool:
        """Either counting its words gives the same cells, or wide gaps or edges set them apart."""
        placed, counted = self._by_position(line), self._cells(line)
        if placed == counted:
            return True
        numbers = [cell for i, cell in enumerate(counted) if self._names.get(i) in NUMBER_COLUMNS]
        fills = len(line.split()) == len(counted) == self._width
        if not placed or (fills and not any(map(str.isalpha, numbers))):
            return False
        words = _words(line)
        starts, ends = zip(*self._spans, strict=True)
        apart = sum(
            start in starts or end in ends or start - before[2] > 1
            for before, (_, start, end) in pairwise(words)
        )
        return apart >= sum(map(bool, placed)) - 1 > len(words) / 3

    def split(self, line: str) -> list[str]:
        cells = line.split()
        if not self._width or (len(cells) == self._width and self._is_plain(line, cells)):
            return cells
        if self._aligned and (placed := self._by_position(line)):
            return placed
        if self._one_blank_each and len(cells := _at_each_blank(line)) == self._width:
            return cells
        return self._cells(line)

    def _is_plain(self, line: str, cells: list[str]) -> bool:
        """Each word is a cell."""
        return not (self._aligned or '"' in line) and not any(
            _TIME_REST.fullmatch(cells[index + 1]) if name == "time" else _is_word(cells[index + 1])
            for index, name in self._names.items()
            if name in ("time", "station") and index + 1 < len(cells)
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
            elif name == "station" and index + 1 in self._names and _DIGIT.search(line):
                count += self._rest_of_name(words[1:], self._names[index + 1], spare)
            elif index == self._width - 1 and name in (None, "station"):
                count = len(words)
            if words:
                cells.append(" ".join(words[:count]))
            words = words[count:]
        return cells + words

    @staticmethod
    def _rest_of_name(words: list[str], following: str, spare: int) -> int:
        """How many of the words that follow a station's first also belong to its name."""
        if following in ("time", "date"):
            return next((i for i, word in enumerate(words) if _DATE_OR_CLOCK.match(word)), 0)
        if following in ("meter", "run", "state"):
            return 0
        if spare > 0:
            return len(list(takewhile(lambda word: word[:1].isalpha(), words[:spare])))
        return len(list(takewhile(_is_word, words))) if following in NUMBER_COLUMNS else 0

    def _by_position(self, line: str) -> list[str]:
        """Each word goes to the heading above it. Nothing, if they do not line up."""
        cells = [""] * self._width
        index, last_end = -1, -2
        for text, start, end in _words(line):
            above = [i for i, (a, b) in enumerate(self._spans) if a < end and start < b]
            if len(above) == 1:
                index = above[0]
            elif not above and start - last_end > 1:
                index = next((i for i, (a, _) in enumerate(self._spans) if a >= end), -1)
            split_cell = index in self._names and start - last_end > 1 and cells[index]
            if len(above) > 1 or index < 0 or split_cell:
                return []
            cells[index], last_end = f"{cells[index]} {text}".strip(), end
        return cells
