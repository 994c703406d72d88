"""Arguments and options that several commands share."""

import math
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer


class Format(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"


def _parse_speed(text: str | float) -> float:
    try:
        speed = math.inf if text == "max" else float(text)
    except ValueError:
        speed = math.nan
    if not speed > 0:
        raise typer.BadParameter(f"'{text}' is neither a number above 0 nor 'max'")
    return speed


SurveyArgument = Annotated[Path, typer.Argument(metavar="SURVEY", help="The survey's file.")]
FilesArgument = Annotated[
    list[Path],
    typer.Argument(
        metavar="FILE...",
        help="Dumps, field books, station lists, tables, settings or surveys, in any order.",
    ),
]
FormatOption = Annotated[Format, typer.Option("--format", help="How to print the table.")]
SetOption = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="A setting for this call alone. Repeatable."),
]
ColumnOption = Annotated[
    list[str] | None,
    typer.Option("--column", metavar="OURS=THEIRS", help="Name a column that is not recognised."),
]
MeterOption = Annotated[
    str | None, typer.Option("--meter", metavar="NAME", help="Only this meter.")
]
HeadlessOption = Annotated[bool, typer.Option("--headless", help="Run without the dashboard.")]
SeedOption = Annotated[int, typer.Option("--seed", min=0, help="The same seed gives the same day.")]
SpeedOption = Annotated[
    float | None,
    typer.Option("--speed", parser=_parse_speed, metavar="N|max", help="Times real time."),
]


def parse_pairs(pairs: list[str] | None, prefix: str = "") -> dict[str, str]:
    """``KEY=VALUE`` texts by key, with ``prefix`` before each key."""
    values = {}
    for pair in pairs or []:
        key, equals, value = pair.partition("=")
        if not (key.strip() and equals):
            raise typer.BadParameter(f"'{pair}' is not of the form KEY=VALUE")
        values[prefix + key.strip()] = value.strip()
    return values


def overrides(settings: list[str] | None, columns: list[str] | None = None) -> dict[str, str]:
    """What ``--set`` and ``--column`` ask for, by dotted key."""
    return parse_pairs(settings) | parse_pairs(columns, "columns.")
