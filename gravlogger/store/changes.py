"""How stored results differ from computed ones."""

import logging
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gravlogger.engine.results import Results
from gravlogger.store.reader import Reader
from gravlogger.survey.arrays import Flags, differing
from gravlogger.survey.table import Table, plain_values
from gravlogger.text import counted
from gravlogger.version import VERSION

_SAME = 1e-6
"""In a column's own unit. Arithmetic differs a little between computers."""

log = logging.getLogger(__name__)


def differences(name: str, stored: Table, computed: Table) -> Iterator[str]:
    """A line for each column that differs, with its worst row. Only shared columns count."""
    if stored.row_count != computed.row_count:
        yield f"{name}: {counted(stored.row_count, 'row')} stored, {computed.row_count:,} computed"
        return
    for column in (each for each in computed if each in stored):
        old, new = stored[column], computed[column]
        if len(rows := np.flatnonzero(_unequal(old, new))):
            numeric = old.dtype.kind == new.dtype.kind == "f"
            row = rows[np.argmax(np.abs(old - new)[rows]) if numeric else 0]
            where = computed["station"][row] if "station" in computed else ""
            before, now = (plain_values(values[row : row + 1])[0] for values in (old, new))
            yield (
                f"{name}.{column} differs in {counted(len(rows), 'row')}, as at "
                f"{where or f'row {row + 1}'}: {before} stored, {now} computed"
            )


def version_changes(survey: Reader, results: Results) -> list[str]:
    """What this version makes of the stations that another version stored."""
    if not (version := survey.older_version()) or (stored := survey.table("stations")) is None:
        return []
    lines = list(differences("stations", stored, results.table("stations")))
    verdict = "gives other values" if lines else "gives the same stations"
    return [f"the stored results are from version {version}, and {VERSION} {verdict}", *lines]


def report_new_version(survey: Reader, results: Results) -> None:
    if lines := version_changes(survey, results):
        log.warning("%s", "\n  ".join(lines))


def _unequal(old: NDArray[Any], new: NDArray[Any]) -> Flags:
    if old.dtype.kind == new.dtype.kind == "f":
        # What is not finite is stored as unknown.
        known = np.where(np.isfinite(new), new, np.nan)
        return np.asarray(~np.isclose(old, known, rtol=1e-13, atol=_SAME, equal_nan=True))
    return differing([new], [old])
