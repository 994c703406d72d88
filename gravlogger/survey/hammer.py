"""The heights that a crew estimates in Hammer's zones around a station."""

import re
from dataclasses import dataclass
from functools import cached_property

from gravlogger.errors import InputError
from gravlogger.physics.terrain import HAMMER_ZONES, hammer_zone_mgal

_EXAMPLE = "write the sectors' heights in metres from zone B outwards, as in 'B=1,0,-0.5,2 C=3'"
_HIGHEST_M = 9000


@dataclass(frozen=True)
class HammerZones:
    relief_m: tuple[tuple[float, ...], ...]
    """For each zone from B outwards, its sectors' mean heights above the station."""

    @cached_property
    def per_density_mgal(self) -> float:
        return sum(map(hammer_zone_mgal, HAMMER_ZONES, self.relief_m))

    @cached_property
    def outer_radius_m(self) -> float:
        return list(HAMMER_ZONES.values())[len(self.relief_m) - 1][1]


def parse_hammer(text: str) -> HammerZones:
    """Read ``B=1,0,-0.5,2 C=3``. A single height stands for all the sectors of its zone."""
    before, *parts = re.split(r"([A-Za-z])\s*[=:]", text.replace("−", "-"))
    if before.strip() or not parts:
        raise InputError(f"'{text}' are no Hammer zones: {_EXAMPLE}")
    zones: dict[str, tuple[float, ...]] = {}
    for zone, heights in zip(map(str.upper, parts[::2]), parts[1::2], strict=True):
        if zone not in HAMMER_ZONES:
            raise InputError(f"there is no Hammer zone {zone}: they go from B to M")
        if zone in zones:
            raise InputError(f"Hammer zone {zone} is given twice: give it once")
        zones[zone] = _sectors(zone, heights)
    needed = list(HAMMER_ZONES)[: len(zones)]
    if skipped := next((zone for zone in needed if zone not in zones), None):
        raise InputError(f"Hammer zone {skipped} is left out: write {skipped}=0 if it is flat")
    return HammerZones(tuple(zones[zone] for zone in needed))


def _sectors(zone: str, text: str) -> tuple[float, ...]:
    words = re.findall(r"[^\s,;]+", text)
    for word in words:
        if not re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)", word) or abs(float(word)) > _HIGHEST_M:
            raise InputError(f"Hammer zone {zone}: '{word}' is not a height; {_EXAMPLE}")
    sectors = HAMMER_ZONES[zone][2]
    if len(words) not in (1, sectors):
        raise InputError(
            f"Hammer zone {zone} has {sectors} sectors, not {len(words)}: "
            "give a height for each, or one for all"
        )
    return tuple(map(float, words)) * (sectors // len(words))
