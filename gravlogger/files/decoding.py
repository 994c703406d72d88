"""Bytes to lines of text, whatever the encoding and the line ends."""

import codecs
import io
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

from gravlogger.errors import InputError
from gravlogger.files import limits
from gravlogger.files.code_pages import guess_code_page

Progress = Callable[[int, int], None]
"""Is told the work done and the whole work, in any one unit."""

_BLOCK = 1 << 18
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_MULTIBYTE_CHARACTER = re.compile("[^\x00-\x7f\udc80-\udcff]")


@dataclass(frozen=True)
class Text:
    """A text file. It is decoded piece by piece, so that a large one is never held twice."""

    name: str
    data: bytes
    encoding: str
    guessed: bool
    """Neither the file nor the settings state the encoding."""
    progress: Progress | None = None

    @cached_property
    def head(self) -> list[str]:
        """The lines from which a format is recognised."""
        return next(self._blocks(None), [])[: limits.HEADER_SEARCH_ROWS]

    @cached_property
    def unended_line(self) -> int:
        """The number of the last line if it has no line end, and 0 otherwise."""
        if self.data.rstrip(b"\0\x1a").endswith((b"\n", b"\r")):
            return 0
        return sum(map(len, self._blocks(None)))

    def lines(self) -> Iterator[str]:
        """Every line, without its end."""
        return chain.from_iterable(self._blocks(self.progress))

    def as_utf8(self) -> bytes:
        if self.encoding == "utf-8" and self.data.isascii():
            return self.data
        return b"".join("\n".join([*lines, ""]).encode() for lines in self._blocks(None))

    def _blocks(self, progress: Progress | None) -> Iterator[list[str]]:
        source = io.BytesIO(self.data)
        errors = "surrogateescape" if self.encoding == "utf-8" else "replace"
        stream = io.TextIOWrapper(source, self.encoding, errors)
        unfinished, count = "", 0
        while block := self._read(stream):
            if not block.isascii():
                # Files that were joined end to end have byte-order marks in the middle.
                block = _STRAY_BYTE.sub(_as_western, block).replace("\ufeff", "")
            lines = (unfinished + block).split("\n")
            if len(longest := max(lines, key=len)) > limits.LINE_CHARACTERS:
                raise InputError(
                    f"{self.name}, line {count + lines.index(longest) + 1}: the line is longer "
                    f"than the limit of {limits.LINE_CHARACTERS:,} characters: "
                    "check that this is the right file"
                )
            if progress:
                progress(source.tell(), len(self.data))
            unfinished = lines.pop()
            if source.tell() == len(self.data) <= _BLOCK and unfinished:
                lines.append(unfinished)
                unfinished = ""
            count += len(lines)
            yield lines
        if unfinished:
            yield [unfinished]

    def _read(self, stream: io.TextIOWrapper) -> str:
        try:
            return stream.read(_BLOCK)
        except UnicodeError:
            raise InputError(
                f"{self.name}: it is not text in {self.encoding}: check the encoding setting"
            ) from None


def _as_western(stray: re.Match[str]) -> str:
    return bytes([ord(stray[0]) - 0xDC00]).decode("cp1252", "replace")


def decode(name: str, data: bytes, code_page: str | None, progress: Progress | None = None) -> Text:
    """Unicode shows itself. Anything else is in ``code_page``, or in the likeliest one."""
    encoding = _unicode_encoding(data) or code_page
    return Text(name, data, encoding or guess_code_page(data), encoding is None, progress)


def _unicode_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:2000]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 50:
        return "utf-16-be" if even > odd else "utf-16-le"
    if data.isascii():
        return "utf-8"
    # A UTF-8 file may hold a few bytes from an older editor. A code page hardly ever
    # forms valid UTF-8 sequences by chance.
    decoder = codecs.getincrementaldecoder("utf-8")("surrogateescape")
    stray = valid = 0
    for offset in range(0, len(data), _BLOCK):
        block = decoder.decode(data[offset : offset + _BLOCK], offset + _BLOCK >= len(data))
        if block.isascii():
            continue
        stray += len(_STRAY_BYTE.findall(block))
        valid += len(_MULTIBYTE_CHARACTER.findall(block))
        if stray + valid > 10_000:
            break
    return "utf-8" if valid >= 3 * stray else None
