"""Settings for terrain and isostasy."""

from typing import Literal, Self

from pydantic import Field, model_validator

from gravlogger.physics.constants import CAP_RADIUS_M, SEA_WATER_DENSITY
from gravlogger.survey.settings.section import Density, Section


class TerrainSettings(Section):
    """Terrain and isostasy"""

    dem: str | None = None
    """The file of the elevation model."""
    coarse_dem: str | None = None
    """A second model, for wherever `dem` has no height or does not reach, and for isostasy."""
    fine_radius_m: float | None = Field(default=None, gt=0)
    """Beyond this distance from the station, `coarse_dem` comes before `dem`."""
    terrain_radius_m: float = Field(default=22000, ge=1, le=167_000)
    """How far the terrain correction reaches."""
    bend_radius_m: float | None = Field(default=None, ge=1)
    """How far the model is bent to meet the station. With none: 100 m, or three cells if more."""
    dem_crs: str | None = None
    """The coordinate system of a model that states none, such as `EPSG:32633`."""
    dem_height_unit: Literal["m", "ft"] = "m"
    """The unit of the heights in a model that states none."""
    dem_height_kind: Literal["orthometric", "ellipsoidal"] = "orthometric"
    """The kind of the models' heights."""
    bathymetry: bool = False
    """A model's heights below 0 are the floor of the sea, and not dry land."""
    terrain_sd_share: float = Field(default=0.05, ge=0, le=1)
    """The assumed error of a terrain correction from a model or a list, as a share of it."""
    hammer_sd_share: float = Field(default=0.25, ge=0, le=1)
    """The same for Hammer zones."""
    isostasy: Literal["none", "airy", "pratt"] = "none"
    """The model of compensation for the isostatic anomaly."""
    isostasy_radius_m: float = Field(default=CAP_RADIUS_M, ge=CAP_RADIUS_M, le=2_000_000)
    """How far the compensation is summed. The elevation model must reach that far."""
    crust_density: Density = 2.67
    """Of the regional load and its root. It is independent of the reduction's `density`."""
    mantle_density: Density = 3.27
    """Around Airy's root."""
    crust_thickness_m: float = Field(default=30_000, ge=5_000, le=100_000)
    """The depth below sea level at which Airy's root starts."""
    compensation_depth_m: float = Field(default=100_000, ge=20_000, le=500_000)
    """The depth below sea level at which Pratt's columns end."""

    @model_validator(mode="after")
    def _crust_floats(self) -> Self:
        if not SEA_WATER_DENSITY < self.crust_density <= self.mantle_density - 0.05:
            raise ValueError(
                f"crust_density={self.crust_density:g} must be above that of sea water, "
                f"and at least 0.05 below mantle_density={self.mantle_density:g}"
            )
        return self

    def elevation_models(self) -> list[str]:
        """The models' files, the fine one first."""
        return [path for path in (self.dem, self.coarse_dem) if path]
