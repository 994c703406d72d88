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
    gnss_time: bool = True
    """Take the time from the receiver's RMC or ZDA sentences where the computer's is wrong."""
    silence_s: float | None = Field(default=None, ge=0.5)
    """How long an instrument that sends all the time may be silent before its link counts as
    lost and is opened again. The default is its driver's."""
    buffer_mb: float = Field(default=32.0, gt=0, le=4000)
    """How much is held in memory while the survey cannot be written."""
    disk_warning_mb: float = Field(default=200.0, ge=0)
    """The free space below which the daemon warns."""
    backup_folder: str | None = None
    """Where the daemon keeps copies of the survey: best on another disk. It must exist. A
    relative path starts at the survey's folder."""
    backup_interval_min: float = Field(default=60.0, gt=0)
    """The time between those copies."""
    backups_kept: int = Field(default=3, ge=1)
    """How many of them are kept."""
