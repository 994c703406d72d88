"""The `[ground]` table: terrain, rock, buried bodies and the regional field."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from gravlogger_simulator.scenario.part import Offset, Part, Positive, Size


class Hill(Part):
    """A Gaussian hill, or a hollow if the height is negative."""

    east_m: Offset = 0
    north_m: Offset = 0
    height_m: float = Field(ge=-3000, le=3000)
    width_m: float = Field(ge=10)
    """The standard deviation of the bell."""


class _Body(Part):
    east_m: Offset = 0
    north_m: Offset = 0
    density_contrast: float = Field(ge=-10, le=10)


class RoundBody(_Body):
    """A sphere, or an endless horizontal cylinder. The depth is of its centre, below ground."""

    kind: Literal["sphere", "cylinder"]
    depth_m: Positive
    radius_m: Positive
    strike_deg: float = 0

    @model_validator(mode="after")
    def _is_buried(self) -> Self:
        if self.radius_m > self.depth_m:
            raise ValueError("the body breaks the surface: make depth_m at least radius_m")
        return self


class Step(_Body):
    """A thin horizontal sheet that ends at a straight edge, and lies to the right of its strike."""

    kind: Literal["step"]
    depth_m: Positive
    thickness_m: Positive
    strike_deg: float = 0


Body = Annotated[RoundBody | Step, Field(discriminator="kind")]


class Terrain(Part):
    height_m: float = Field(default=100, ge=0, le=6000)
    """Of the plain that the hills stand on."""
    hills: tuple[Hill, ...] = ()
    radius_m: float = Field(default=22_000, ge=1000, le=166_700)
    """The relief attracts out to this distance from a station."""

    @model_validator(mode="after")
    def _stays_above_the_sea(self) -> Self:
        if self.height_m + sum(min(hill.height_m, 0) for hill in self.hills) < 0:
            raise ValueError("the hollows may reach below sea level: raise height_m")
        return self


class GroundPlan(Part):
    latitude: float = Field(default=48.0, ge=-85, le=85)
    longitude: float = Field(default=8.0, ge=-180, le=180)
    terrain: Terrain = Terrain()
    density: float = Field(default=2.67, ge=0.5, le=6)
    density_sd: float = Field(default=0, ge=0, le=0.5)
    """Each seed draws the true density with this error, which the crew's settings then state."""
    bodies: tuple[Body, ...] = ()
    regional_mgal: float = Field(default=0, ge=-1000, le=1000)
    regional_east_mgal_per_km: float = Field(default=0, ge=-20, le=20)
    regional_north_mgal_per_km: float = Field(default=0, ge=-20, le=20)
    tide: bool = True
    ocean_loading_mgal: Size = 0.001
    """The amplitude of an M2 wave of random phase."""
    microseism_mgal: Size = 0.03
    """The ground's acceleration, root mean square."""
