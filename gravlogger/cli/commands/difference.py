"""``gravlogger difference``"""

from difflib import get_close_matches
from typing import Annotated

import typer

from gravlogger.cli.app import Panel, app
from gravlogger.cli.options import (
    ColumnOption,
    FilesArgument,
    Format,
    FormatOption,
    SetOption,
    overrides,
)
from gravlogger.cli.output import print_table, tell, warn
from gravlogger.errors import InputError


@app.command(
    rich_help_panel=Panel.ANALYSIS,
    epilog="Example: gravlogger difference line.gravlog --from P05 --to P08",
)
def difference(
    files: FilesArgument,
    start: Annotated[
        str, typer.Option("--from", metavar="STATION", help="The station to subtract.")
    ],
    ends: Annotated[
        list[str] | None,
        typer.Option("--to", metavar="STATION", help="Repeatable. All others if not given."),
    ] = None,
    settings: SetOption = None,
    columns: ColumnOption = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Give gravity differences between stations, with errors from the network's covariance."""
    import numpy as np

    from gravlogger.cli.results import reduced
    from gravlogger.survey.network import differences
    from gravlogger.survey.table import Table

    with reduced(files, overrides(settings, columns) | {"method": "network"}) as results:
        if not len(results.ties.observations):
            raise InputError(
                "there are no readings to adjust: give a survey, a dump or a field book"
            )
        places = results.places
        rows = {name: row for row, name in enumerate(places.station)}
        ends = ends or [name for name in rows if name != start]
        first = np.full(len(ends), _row_of(start, rows))
        second = np.array([_row_of(name, rows) for name in ends], dtype=np.int64)
        difference_mgal, sd_mgal = differences(
            results.ties, places, results.settings, first, second
        )
        warn(results.advice)
    if np.isnan(difference_mgal).any():
        tell(f"warning: a station that no ties join to {start} has no difference")
    table = {
        "from_station": places.station[first],
        "to_station": places.station[second],
        "difference_mgal": difference_mgal,
        "difference_sd_mgal": sd_mgal,
    }
    print_table(Table(table), form)


def _row_of(name: str, rows: dict[str, int]) -> int:
    if name not in rows:
        nearest = get_close_matches(name, rows, n=1, cutoff=0)[0]
        raise InputError(f"there is no station '{name}': the nearest name is '{nearest}'")
    return rows[name]
