"""Settings for the reduction to anomalies."""

from typing import Literal

from gravlogger.survey.settings.section import Density, Section


class ReductionSettings(Section):
    """Anomalies"""

    density: Density = 2.67
    """Reduction density in g/cm³. 2670 is understood as kg/m³."""
    density_sd: Density = 0.1
    """Its standard error."""
    normal_gravity: Literal["grs80", "wgs84", "grs67", "international1930", "helmert1901"] = "grs80"
    """The formula for normal gravity."""
    free_air: Literal["second_order", "linear", "closed_form"] = "second_order"
    """Hinze's form, 0.3086 mGal/m, or normal gravity at the station's height."""
    atmosphere: bool = True
    """Add the atmospheric correction."""
    bouguer: Literal["cap", "slab"] = "cap"
    """The terrain correction is spherical with the cap and flat with the slab."""
    height_kind: Literal["orthometric", "ellipsoidal"] = "orthometric"
    """Orthometric heights give the anomaly, and ellipsoidal ones the disturbance."""
