"""Settings for reading files."""

from typing import Literal

from pydantic import Field

from gravlogger.survey.settings.section import Section


class ReadingSettings(Section):
    """Reading files"""

    timezone: str | None = None
    """An IANA name or an offset, for times that state no zone."""
    date_order: Literal["dmy", "mdy"] | None = None
    """For dates that could be either."""
    columns: dict[str, str] = Field(default_factory=dict)
    """`columns.OURS=THEIRS` names a column that is not recognised."""
