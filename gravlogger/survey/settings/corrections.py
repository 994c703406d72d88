"""Settings for the corrections to each reading."""

from typing import Annotated, Any, Literal

from pydantic import Field, field_validator

from gravlogger.survey.settings.section import Section

Latitude = Annotated[float, Field(ge=-90, le=90)]
Longitude = Annotated[float, Field(ge=-180, le=360)]


class CorrectionSettings(Section):
    """Corrections"""

    tide: Literal["ephemeris", "longman", "file", "none"] = "ephemeris"
    """The body tide. `file` is the meter's or the field book's own."""
    longman_factor: float = Field(default=1.16, ge=1, le=1.3)
    """The gravimetric factor of `tide=longman`."""
    position: tuple[Latitude, Longitude, float] | None = None
    """`LAT,LON[,HEIGHT]`, for the tide at stations that have no position."""
    loading_distance_m: float = Field(default=10_000, ge=0)
    """A station with no ocean loading coefficients takes those of a site this near."""
    pressure_admittance_mgal_per_hpa: float = Field(default=0.0003, ge=0, le=0.001)
    """For readings with a pressure. 0 switches the correction off."""
    pole_x_arcsec: float | None = Field(default=None, ge=-1, le=1)
    """The pole's x from the IERS. With y, it switches on the correction for polar motion."""
    pole_y_arcsec: float | None = Field(default=None, ge=-1, le=1)
    """The pole's y."""

    @field_validator("position", mode="before")
    @classmethod
    def _split_position(cls, value: Any) -> Any:
        parts = value.strip("[]() ").split(",") if isinstance(value, str) else value
        if isinstance(parts, list | tuple):
            if len(parts) not in (2, 3):
                raise ValueError("give LAT,LON or LAT,LON,HEIGHT in decimal degrees and metres")
            return (*parts, 0.0)[:3]
        return parts
