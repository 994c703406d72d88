"""Settings for the work at a station, and for advice."""

from pydantic import Field

from gravlogger.survey.settings.section import Section


class FieldSettings(Section):
    """At the station"""

    loop_limit_h: float = Field(default=1.5, gt=0)
    """The longest time between two bases."""
    target_sd_mgal: float | None = Field(default=None, gt=0)
    """The error at which an occupation is good enough. The default depends on the kind of meter."""
    auto_close: bool = False
    """Let the daemon close a station that has settled at the target error and raises no advice."""
    auto_close_after_s: float = Field(default=30, ge=0)
    """How long the readings in use must last before the daemon closes a station."""
    tilt_limit_arcsec: float = Field(default=30, gt=0)
    """More tilt raises advice. A Scintrex meter corrects for tilt, and is allowed twice as much."""
    battery_limit_v: float = Field(default=11, ge=0)
    """A lower voltage raises advice."""
