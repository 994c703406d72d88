"""Figures and text for the screen. Nothing that passes through here is ever read as markup."""

from math import isfinite

from textual.content import Content

from gravlogger.survey.table import format_time
from gravlogger.text import printable

GOOD, WARNING, BAD = "bold $text-success", "bold $text-warning", "bold $text-error"
KEY, FAINT = "bold $text-accent", "$text-muted"
UNKNOWN = "–"
WIDE_COLUMNS = 120
"""From this width on, the screens have room for longer words."""

Part = str | tuple[str, str] | Content


def line(*parts: Part) -> Content:
    """Each part is text, or text and its style."""
    return Content.assemble(*map(_safe, parts))


def lines(*rows: Part) -> Content:
    return Content("\n").join(map(line, rows))


def keys(*pairs: tuple[str, str]) -> Content:
    """Hints for keys: each with what it does."""
    return Content("  ").join(line((key, KEY), f" {words}") for key, words in pairs)


def figure(value: float | None, form: str = ".3f") -> str:
    """A dash for an unknown value."""
    return format(value, form) if value is not None and isfinite(value) else UNKNOWN


def typed(value: float | None) -> str:
    """As it would be entered in a form."""
    return "" if value is None else f"{value:.12g}"


def clock(time_s: float) -> str:
    return format_time(time_s)[11:19]


def elapsed(seconds: float) -> str:
    minutes, seconds = divmod(max(round(seconds), 0), 60)
    return f"{minutes}:{seconds:02}"


def _safe(part: Part) -> Part:
    if isinstance(part, tuple):
        return printable(part[0]), part[1]
    return printable(part) if isinstance(part, str) else part
