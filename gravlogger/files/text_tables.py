"""Tables as CSV, JSON and aligned text, a piece at a time."""

import csv
import io
import json
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gravlogger.survey.table import Table, plain_values
from gravlogger.text import printable

_DECIMALS = 9
_ROWS_AT_ONCE = 20_000


def as_csv(table: Table, *, for_terminal: bool = False) -> Iterator[str]:
    """With ``for_terminal``, control characters in text are spelled out."""

    def cells(values: NDArray[Any]) -> list[Any]:
        if values.dtype.kind == "f":
            return [_at_least_six_decimals(text) for text in _fixed(values, _DECIMALS)]
        return _texts(values) if for_terminal else plain_values(values)

    yield _csv_lines([list(table)])
    for part in _parts(table):
        yield _csv_lines(zip(*map(cells, part.values()), strict=True))


def as_json(table: Table) -> Iterator[str]:
    separator = "\n"
    yield "["
    for part in _parts(table):
        rounded = Table(
            {
                name: values.round(_DECIMALS) + 0.0 if values.dtype.kind == "f" else values
                for name, values in part.items()
            }
        )
        for row in rounded.rows():
            yield separator + json.dumps(row)
            separator = ",\n"
    yield "\n]\n"


def as_aligned(table: Table, names: Sequence[str]) -> Iterator[str]:
    from rich.cells import cell_len

    columns = []
    for name in names:
        values = table[name]
        if values.dtype.kind == "f":
            cells = [name, *_fixed(values, decimals_for(name, values))]
        else:
            cells = [name, *_texts(values)]
        lengths = [cell_len(cell) for cell in cells]
        width = max(lengths)
        blanks = (" " * (width - length) for length in lengths)
        pairs = (
            zip(blanks, cells, strict=True)
            if values.dtype.kind in "fib"
            else zip(cells, blanks, strict=True)
        )
        columns.append(list(map("".join, pairs)))
    for row in zip(*columns, strict=True):
        yield "  ".join(row).rstrip() + "\n"


def decimals_for(name: str, values: NDArray[Any]) -> int:
    """As many decimals as a person needs of this column."""
    if np.abs(values[np.isfinite(values)]).max(initial=0) > 1e8:
        return 0
    if name.endswith(("latitude", "longitude")) or name in ("scale", "scale_sd"):
        return 6
    return 2 if name.endswith(("_m", "_s", "_hpa")) and "_per_" not in name else 4


def _parts(table: Table) -> Iterator[Table]:
    for start in range(0, table.row_count, _ROWS_AT_ONCE):
        yield table.take(slice(start, start + _ROWS_AT_ONCE))


def _fixed(values: NDArray[Any], decimals: int) -> list[str]:
    form = f"z.{decimals}f"
    return ["" if value is None else format(value, form) for value in plain_values(values)]


def _at_least_six_decimals(text: str) -> str:
    spare = _DECIMALS - 6
    return text[:-spare] + text[-spare:].rstrip("0")


def _texts(values: NDArray[Any]) -> list[str]:
    return ["" if value is None else printable(str(value)) for value in plain_values(values)]


def _csv_lines(rows: Any) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()
