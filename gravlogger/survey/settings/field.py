"""Settings for the work at a station, and for advice."""

from pydantic import Field

from gravlogger.survey.settings.section import Section


class FieldSettings(Section):
    """At the station"""

    loop_limit_h: float = Field(default=1.5, gt=0)
    """The longest time between two bases."""
    target_sd_mgal: float | None = Field(default=None, gt=0)
    """The error at which an occupation is good enough. The default depends on the kind of meter."""
