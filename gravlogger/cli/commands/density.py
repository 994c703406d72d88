"""``gravlogger density``"""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gravlogger.cli.analysis import (
    ExcludeOption,
    Part,
    PartOption,
    PlotOption,
    StationsOption,
    chosen_stations,
    parse_numbers,
    present,
)
from gravlogger.cli.app import Panel, app
from gravlogger.cli.options import (
    ColumnOption,
    FilesArgument,
    Format,
    FormatOption,
    SetOption,
    overrides,
)
from gravlogger.cli.output import tell
from gravlogger.errors import InputError

if TYPE_CHECKING:
    from gravlogger.analysis.density.result import DensityAnalysis


@app.command(
    rich_help_panel=Panel.ANALYSIS,
    epilog="Example: gravlogger density hill.grav --stations 'H*' --trend --adopt",
)
def density(
    files: FilesArgument,
    only: StationsOption = None,
    exclude: ExcludeOption = None,
    trend: Annotated[bool, typer.Option("--trend", help="Fit a regional trend too.")] = False,
    trials: Annotated[
        str | None,
        typer.Option("--trials", metavar="D,D,...", help="The densities of Nettleton's profiles."),
    ] = None,
    distance_m: Annotated[
        float | None,
        typer.Option("--distance", metavar="M", min=0.01, help="A pair's horizontal distance."),
    ] = None,
    adopt: Annotated[
        bool, typer.Option("--adopt", help="Make the estimate and its error the survey's density.")
    ] = False,
    method: Annotated[
        str | None,
        typer.Option("--method", metavar="METHOD", help="Adopt this, not parasnis or slope."),
    ] = None,
    plot: PlotOption = None,
    part: PartOption = Part.ESTIMATES,
    settings: SetOption = None,
    columns: ColumnOption = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Estimate the rock's density from stations over a hill or a valley, or from a pair."""
    from gravlogger.analysis.density.estimate import TRIAL_DENSITIES, estimate_density
    from gravlogger.cli.results import reduced
    from gravlogger.survey.settings.section import density_in_g_per_cm3

    if method and not adopt:
        raise typer.BadParameter("it chooses what --adopt adopts", param_hint="--method")
    densities = parse_numbers(trials, "--trials") if trials else TRIAL_DENSITIES
    survey = _only_survey(files) if adopt else None
    with reduced(files, overrides(settings, columns)) as results:
        result = estimate_density(
            chosen_stations(results, only, exclude),
            results.settings,
            trend=trend,
            trial_densities=[density_in_g_per_cm3(each) for each in densities],
            distance_m=distance_m,
        )
    if survey:
        _adopt(survey, result, method)
    present(result, part, form, plot)


def _only_survey(files: list[Path]) -> Path:
    from gravlogger.store.recognising import is_survey

    surveys = [path for path in files if is_survey(path)]
    if len(surveys) != 1:
        raise InputError(
            "--adopt needs one survey to keep the density in: "
            "make one with 'gravlogger import SURVEY FILE...'"
        )
    return surveys[0]


def _adopt(survey: Path, result: DensityAnalysis, method: str | None) -> None:
    from gravlogger.daemon.client import act

    values = result.settings_to_adopt(method)
    act(survey, {"kind": "set", "values": values})
    tell(f"{survey}: the density is now {values['density']} ± {values['density_sd']} g/cm³")
