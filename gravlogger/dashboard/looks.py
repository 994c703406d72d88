"""The two themes, and plain ASCII for terminals that can show no more."""

import os
import sys
import unicodedata
from functools import lru_cache

from rich.cells import cell_len
from rich.segment import Segment
from textual.color import Color
from textual.filter import LineFilter
from textual.theme import Theme

SHADE = Theme(
    name="shade",
    primary="#5fb3f0",
    secondary="#566275",
    accent="#ffc857",
    foreground="#e4e8ee",
    background="#11151c",
    surface="#11151c",
    panel="#232b38",
    success="#63d68a",
    warning="#ffb347",
    error="#ff6b6b",
    variables={
        "text-muted": "#9aa6b8",
        "text-accent": "#ffc857",
        "text-primary": "#7cc4f8",
        "alarm": "#c01818",
        "block-cursor-background": "#2f5b85",
        "block-cursor-foreground": "#ffffff",
    },
)
SUNLIGHT = Theme(
    name="sunlight",
    dark=False,
    primary="#002a8f",
    secondary="#000000",
    accent="#002a8f",
    foreground="#000000",
    background="#ffffff",
    surface="#ffffff",
    panel="#e6e6e6",
    success="#004d12",
    warning="#6b2d00",
    error="#900000",
    variables={
        "text-muted": "#222222",
        "text-accent": "#002a8f",
        "text-primary": "#002a8f",
        "text-success": "#004d12",
        "text-warning": "#6b2d00",
        "text-error": "#900000",
        "alarm": "#900000",
        "block-cursor-background": "#000000",
        "block-cursor-foreground": "#ffffff",
    },
)
_STAND_INS = {
    **dict.fromkeys("─━–−╶╴▔▁", "-"),
    **dict.fromkeys("│┃╷╵▏▎▊", "|"),
    **dict.fromkeys("█▌▄▀▂▃▅▆▇■", "#"),
    **dict(zip("●○◆·×±″°³²≈⏎←→↑↓▸▶…µχσ✓░", '*o@.x~"o32~/<>^v>>.uXsv:', strict=True)),
}


def needs_ascii() -> bool:
    """The Linux console's font has no braille, which the charts are drawn in."""
    if (wanted := os.environ.get("GRAVLOGGER_ASCII")) is not None:
        return wanted not in ("", "0")
    encoding = getattr(sys.__stdout__, "encoding", None) or "utf-8"
    return os.environ.get("TERM") == "linux" or not encoding.lower().startswith("utf")


class AsciiFilter(LineFilter):
    def apply(self, segments: list[Segment], background: Color) -> list[Segment]:
        return [
            each if each.text.isascii() else each._replace(text="".join(map(_plain, each.text)))
            for each in segments
        ]


@lru_cache(maxsize=1024)
def _plain(letter: str) -> str:
    """Takes up as many cells as the letter did."""
    if letter in _STAND_INS:
        return _STAND_INS[letter]
    if "\u2500" <= letter <= "\u257f":
        return "+"
    if "\u2800" <= letter <= "\u28ff":
        return "."
    bare = unicodedata.normalize("NFKD", letter)[0]
    return (bare if bare.isascii() else "?") * cell_len(letter)
