"""The tables that say what the crew does: stations, route, habits, papers and mishaps."""

from typing import Annotated, Literal

from pydantic import Field

from gravlogger_simulator.scenario.instruments import FixQuality
from gravlogger_simulator.scenario.part import Name, Offset, Part, Positive, Size


class StationPlan(Part):
    name: Name
    east_m: Offset = 0
    north_m: Offset = 0
    base: bool = False
    gravity_sd_mgal: Size = 0.01
    """The stated error of a base's value. Each seed draws the value with it."""


class StationLine(Part):
    """Evenly spaced stations. Both ends are [east, north] in metres."""

    prefix: str = ""
    first: int = Field(default=1, ge=0)
    count: int = Field(ge=2, le=100_000)
    start_m: tuple[Offset, Offset]
    end_m: tuple[Offset, Offset]

    def stations(self) -> list[StationPlan]:
        (east_m, north_m), (last_east_m, last_north_m) = self.start_m, self.end_m
        return [
            StationPlan(
                name=f"{self.prefix}{self.first + index}",
                east_m=east_m + (last_east_m - east_m) * index / (self.count - 1),
                north_m=north_m + (last_north_m - north_m) * index / (self.count - 1),
            )
            for index in range(self.count)
        ]


class Route(Part):
    pattern: Literal["loops", "chain"] = "loops"
    stations_per_loop: int = Field(default=8, ge=1)
    stations: tuple[Name, ...] = ()
    """The stations that the pattern takes in, its base first. All of them, if left out."""
    closed: bool = True
    """If false, the crew stops before its last return to the base."""
    order: tuple[Name, ...] = ()
    """The stations as occupied, in place of a pattern."""
    repeats: int = Field(default=1, ge=1, le=1000)
    """Times that the route is walked in a day."""
    days: int = Field(default=1, ge=1, le=366)


class CrewPlan(Part):
    speed_m_per_s: float = Field(default=1.2, ge=0.1)
    packing_s: Size = 30
    settling_s: float = Field(default=40, ge=0, le=3600)
    """From the last touch of the dial to opening the station."""
    reading_s: float = Field(default=90, ge=5)
    """How long a station stays open."""
    levelling_sd_arcsec: Size = 4
    instrument_height_m: float = Field(default=0.2, ge=0.05, le=2)


class Papers(Part):
    """What the crew knows beforehand."""

    positions: Literal["planned", "levelled", "none"] = "planned"
    height_sd_m: Size | None = None
    position_sd_m: Size | None = None
    density: float | None = Field(default=None, ge=0.5, le=6)
    """The density that the crew assumes, if not the ground's."""
    terrain: Literal["none", "list", "model"] = "none"
    """Terrain corrections in the station list, or an elevation model to compute them from."""
    model_cell_m: float = Field(default=10, ge=1)


class _Mishap(Part):
    station: Name
    occupation: int = Field(default=1, ge=1)
    """Which of the occupations of that station."""
    meter: str | None = None
    """Every meter, if left out."""


class Tare(_Mishap):
    """A knock on the way to the station."""

    kind: Literal["tare"]
    size_mgal: float = Field(default=0.1, ge=-50, le=50)


class Earthquake(_Mishap):
    """The surface waves of a distant earthquake arrive as the station is opened."""

    kind: Literal["earthquake"]
    meter: None = None
    amplitude_mgal: Positive = 1
    duration_s: Positive = 600


class MisLevelling(_Mishap):
    kind: Literal["mis_levelling"]
    long_arcsec: float = Field(default=0, ge=-900, le=900)
    cross_arcsec: float = Field(default=90, ge=-900, le=900)


class WrongName(_Mishap):
    kind: Literal["wrong_name"]
    name: Name


class MisreadDial(_Mishap):
    kind: Literal["misread_dial"]
    error_cu: float = 10


class DialTurn(_Mishap):
    """The operator of a feedback meter turns the dial half-way through the occupation."""

    kind: Literal["dial_turn"]
    turn_cu: float = Field(default=1, ge=-100, le=100)


class RangeReset(_Mishap):
    """An Askania's range is reset after this occupation, and the station is read again."""

    kind: Literal["range_reset"]


class PoorFix(_Mishap):
    kind: Literal["poor_fix"]
    meter: None = None
    quality: FixQuality = "autonomous"


Mishap = Annotated[
    Tare | Earthquake | MisLevelling | WrongName | MisreadDial | DialTurn | RangeReset | PoorFix,
    Field(discriminator="kind"),
]
