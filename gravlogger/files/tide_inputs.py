"""The files of a tide prediction, told apart by their content."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from gravlogger.errors import InputError
from gravlogger.files.blq import is_blq, read_blq
from gravlogger.files.decoding import decode
from gravlogger.files.limits import check_file_size
from gravlogger.files.read import read_points, read_settings
from gravlogger.files.sheets.workbooks import is_workbook
from gravlogger.physics.loading import LoadingSite
from gravlogger.survey.advice import Advice
from gravlogger.survey.settings import Settings
from gravlogger.survey.table import Table


class TideInputs(NamedTuple):
    points: Table | None
    loading: list[LoadingSite]
    settings: Settings
    advice: list[Advice]


def read_tide_inputs(paths: Sequence[Path], overrides: Mapping[str, Any]) -> TideInputs:
    values: dict[str, Any] = {}
    loading, advice, tables = [], [], {}
    for path in paths:
        check_file_size(name := str(path), path.stat().st_size)
        data = path.read_bytes()
        if (found := read_settings(name, data)) is not None:
            values |= found
        elif not is_workbook(data) and is_blq(text := decode(name, data, None)):
            contents = read_blq(text)
            loading += contents.loading
            advice += contents.advice
        else:
            tables[name] = data
    settings = Settings.from_keys(values | dict(overrides))
    points = [read_points(name, data, settings) for name, data in tables.items()]
    if len(points) > 1:
        raise InputError(f"{' and '.join(tables)} each hold points: give one table at a time")
    return TideInputs(points[0] if points else None, loading, settings, advice)
