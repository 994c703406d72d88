"""Settings for the reduction to anomalies."""

from contextlib import suppress
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from gravlogger.physics.constants import POTSDAM_EXCESS_MGAL
from gravlogger.survey.settings.section import Density, Section


def _level(given: Any) -> Any:
    with suppress(TypeError, ValueError):
        if given in (None, "lowest") or abs(float(given)) <= 12_000:
            return given
    raise ValueError("give a height in metres, or 'lowest'")


class ReductionSettings(Section):
    """Anomalies"""

    density: Density = 2.67
    """Reduction density in g/cm³. 2670 is understood as kg/m³."""
    density_sd: Density = 0.1
    """Its standard error."""
    normal_gravity: Literal["grs80", "wgs84", "grs67", "international1930", "helmert1901"] = "grs80"
    """The formula for normal gravity."""
    gravity_datum: Literal["igsn71", "potsdam"] | None = None
    """The system of the known gravity values; absolute ones count as `igsn71`. Anomalies are
    shifted if the formula belongs to the other system. By default the two are taken to match."""
    potsdam_shift_mgal: float = Field(default=POTSDAM_EXCESS_MGAL, ge=10, le=20)
    """How much higher Potsdam values are in this country."""
    free_air: Literal["second_order", "linear", "closed_form"] = "second_order"
    """Hinze's form, 0.3086 mGal/m, or normal gravity at the station's height."""
    atmosphere: bool = True
    """Add the atmospheric correction. The formulas of 1901 and 1930 never take it."""
    bouguer: Literal["cap", "slab"] = "cap"
    """The terrain correction is spherical with the cap and flat with the slab."""
    height_kind: Literal["orthometric", "ellipsoidal"] = "orthometric"
    """Orthometric heights give the anomaly, and ellipsoidal ones the disturbance."""
    local_level_m: Annotated[float | Literal["lowest"] | None, BeforeValidator(_level)] = None
    """Switches on the two-level reduction: a horizontal level's height, or `lowest` for one
    through the lowest station. A station list's `local_level_m` takes precedence."""
    lower_density: Density | None = None
    """The density between the local level and the sea. The default is `density`."""
    lower_density_sd: Density = 0.0
    """Its standard error. With 0 the anomaly's error is that relative to the local level."""
    height_sd_m: float | None = Field(default=None, ge=0)
    """The error of heights that state none. The default depends on their source."""
    position_sd_m: float | None = Field(default=None, ge=0)
    """The same for positions, north to south."""
