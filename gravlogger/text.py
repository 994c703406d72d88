"""Words for messages and charts. Text from users and instruments stays text on a terminal."""

import re
from collections.abc import Iterable
from itertools import islice

# Control characters, and the marks that reorder or break a line.
_UNSAFE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    """Spell out whatever a terminal would obey instead of showing."""
    return _UNSAFE.sub(lambda found: ascii(found[0])[1:-1], text)


def counted(count: int, thing: str) -> str:
    """``1 station``, ``1,200 stations``."""
    return f"{count:,} {thing}{'' if count == 1 else 's'}"


def one_line(text: str) -> str:
    """With a blank for each control character, so that a chart's label keeps its width."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def first_few(names: Iterable[str], most: int = 5) -> str:
    """With commas between them, and an ellipsis for any that are left out."""
    first = list(islice(names, most + 1))
    return ", ".join(first[:most]) + (", …" if len(first) > most else "")
