"""A table as CSV, with a settings file beside it that says what made it."""

import json
import re
from collections.abc import Iterator
from pathlib import Path

from gravlogger.files.exports.delivery import Delivery, units_of
from gravlogger.files.text_tables import as_csv
from gravlogger.survey.arrays import texts
from gravlogger.survey.table import Table
from gravlogger.text import printable

_FORMULA = re.compile(r"'*[-=+@\t\r]")
_NUMBER = re.compile(r"-\d+(\.\d+)?")


def settings_path(path: Path) -> Path:
    return path.with_name(f"{path.name}.toml")


def write_csv(delivery: Delivery, name: str, path: Path, beside: Path) -> None:
    table = delivery.table(name)
    with path.open("w", encoding="utf-8", errors="backslashreplace", newline="") as file:
        file.writelines(guarded_csv(table))
    lines = _settings_lines(delivery, name, table)
    beside.write_text("".join(f"{printable(line)}\n" for line in lines), encoding="utf-8")


def guarded_csv(table: Table) -> Iterator[str]:
    guarded = {
        column: texts(map(_as_text, values)) if values.dtype == object else values
        for column, values in table.items()
    }
    return as_csv(Table(guarded))


def _as_text(cell: str) -> str:
    """An apostrophe keeps a spreadsheet from taking the cell for a formula. We read it back."""
    return f"'{cell}" if _FORMULA.match(cell) and not _NUMBER.fullmatch(cell) else cell


def _settings_lines(delivery: Delivery, name: str, table: Table) -> Iterator[str]:
    yield "# The settings with which this survey's field book and station list read back."
    for key, value in delivery.book_settings.items():
        yield f"{_toml_key(key)} = {_toml_value(value)}"
    notes = {
        "About": {"table": name} | delivery.about(),
        "Units": units_of(table),
        "All settings that made the table": delivery.setting_values,
    }
    for heading, pairs in notes.items():
        yield from ("", f"# {heading}")
        yield from (f"#   {key}: {value}" for key, value in pairs.items())


def _toml_key(key: str) -> str:
    return key if re.fullmatch(r"[\w-]+(\.[\w-]+)*", key, re.ASCII) else _quoted(key)


def _toml_value(value: str) -> str:
    return value if re.fullmatch(r"true|false|-?(0|[1-9]\d*)(\.\d+)?", value) else _quoted(value)


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)
