"""Settings for the loop method and the network."""

from typing import Annotated, Literal

from pydantic import Field

from gravlogger.survey.settings.section import Section

Degree = Annotated[int, Field(ge=0, le=3)]


class AdjustmentSettings(Section):
    """Drift and adjustment"""

    method: Literal["loop", "network"] = "loop"
    """Linear drift between bases, or least squares over all occupations."""
    observations: Literal["occupations", "readings"] = "occupations"
    """What the network adjusts."""
    drift_degree: Degree = 1
    """Degree of each run's drift polynomial in the network."""
    drift_degree_by_run: dict[str, Degree] = Field(default_factory=dict)
    """`drift_degree_by_run.RUN` sets the degree of one run."""
    estimate_scale: bool = False
    """Let the network estimate each meter's scale factor."""
    outliers: Literal["flag", "downweight"] = "flag"
    """What the network does with observations that fail the tau test."""
    tares: Literal["suggest", "apply"] = "suggest"
    """What happens to tares that the network finds."""
    error_model: Literal["full", "formal"] = "full"
    """`formal` is plain least squares with the given weights, scaled by the unit error."""
