"""Settings for terrain and isostasy."""

from pydantic import Field

from gravlogger.survey.settings.section import Section


class TerrainSettings(Section):
    """Terrain and isostasy"""

    dem: str | None = None
    """The file of the elevation model."""
    terrain_radius_m: float = Field(default=22000, gt=0)
    """How far the terrain correction reaches."""
