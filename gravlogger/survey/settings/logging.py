"""Settings for the daemon."""

from pydantic import Field

from gravlogger.survey.settings.section import Section


class LoggingSettings(Section):
    """Logging"""

    gnss_port: str | None = None
    """The port of the GNSS receiver."""
    gnss_baud: int = Field(default=4800, gt=0)
    """Its baud rate."""
    antenna_height_m: float = 0.0
    """Height of the GNSS antenna above the mark."""
