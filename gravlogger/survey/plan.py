"""The error budget of a survey that is still to be made, and what a target error would take.

The station of the plan is the worst one: in the middle of its loop, and on the highest ground.
It goes through the same loop method and reduction as a measured one.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from math import ceil, hypot, nan, sqrt

import numpy as np

from gravlogger.errors import InputError
from gravlogger.physics.constants import FREE_AIR_MGAL_PER_M, SLAB_MGAL_PER_M
from gravlogger.survey.anomalies import reduce_stations
from gravlogger.survey.budget import REMEDIES, relative_terms
from gravlogger.survey.corrections import WITHOUT_LOADING_SD_MGAL
from gravlogger.survey.fixes import FIX_QUALITIES
from gravlogger.survey.loops import close_loops
from gravlogger.survey.meter_kinds import METER_KINDS, UNCALIBRATED_SCALE_SD
from gravlogger.survey.places import ASSUMED_BASE_SD_MGAL, Places
from gravlogger.survey.settings import Settings
from gravlogger.survey.solution import Meter, Observations, Ties
from gravlogger.survey.table import Table
from gravlogger.survey.terms import TERMS
from gravlogger.survey.terrain import Terrain

_GNSS = FIX_QUALITIES.values()
# A map is Grobelny's of 1:25,000.
HEIGHT_SD_M = {"levelled": 0.01} | {fix.name: fix.height_sd_m for fix in _GNSS} | {"map": 2.5}
POSITION_SD_M = {fix.name: fix.position_sd_m for fix in _GNSS} | {"map": 15.0}
_AVERAGED_TERMS = ("reading", "setup", "drift")


@dataclass(frozen=True)
class Plan:
    meter: str = "lacoste"
    loop_h: float = 1.5
    occupations: int = 1
    """Of each station, in separate loops."""
    height_sd_m: float = HEIGHT_SD_M["rtk"]
    position_sd_m: float = POSITION_SD_M["rtk"]
    latitude: float = 45.0
    height_m: float = 100.0
    """Of the base, on the lowest ground."""
    relief_m: float = 0.0
    terrain_mgal: float = 0.0
    base_sd_mgal: float = ASSUMED_BASE_SD_MGAL
    scale_sd: float = UNCALIBRATED_SCALE_SD

    def __post_init__(self) -> None:
        if self.meter not in METER_KINDS:
            raise InputError(f"unknown meter '{self.meter}': use one of {', '.join(METER_KINDS)}")


def method_sd_m(method: str, known: Mapping[str, float]) -> float:
    """The error of a named method, or one given in metres."""
    try:
        sd_m = known[method] if method in known else float(method)
    except ValueError:
        sd_m = nan
    if not 0 <= sd_m < 1e6:
        raise InputError(
            f"unknown method '{method}': use one of {', '.join(known)}, or an error in metres"
        )
    return sd_m


def plan_table(
    plan: Plan, settings: Settings, target_mgal: float | None = None, *, whole: bool = False
) -> Table:
    """A row for each term and the total. The target is for the relative error, unless ``whole``."""
    row = _station(plan, settings)
    budgets = {
        "sd_mgal": {term: row[f"{term}_sd_mgal"] or 0.0 for term in TERMS},
        "relative_sd_mgal": relative_terms(row),
    }
    for terms in budgets.values():
        for term in _AVERAGED_TERMS:
            terms[term] /= sqrt(plan.occupations)
    columns: dict[str, list[float] | list[str]] = {"term": [*TERMS, "total"]}
    columns |= {name: [*terms.values(), hypot(*terms.values())] for name, terms in budgets.items()}
    if target_mgal is not None:
        terms = budgets["sd_mgal" if whole else "relative_sd_mgal"]
        ceiling_mgal = _ceiling_mgal(list(terms.values()), target_mgal)
        allowed = [min(each, ceiling_mgal) for each in terms.values()]
        needs = [
            _need(term, ceiling_mgal / each, plan, settings) if each > ceiling_mgal else ""
            for term, each in terms.items()
        ]
        verdict = "the changes above meet the target" if any(needs) else "the target is met"
        columns |= {"allowed_sd_mgal": [*allowed, hypot(*allowed)], "needed": [*needs, verdict]}
    return Table(columns)


def _station(plan: Plan, settings: Settings) -> dict[str, float]:
    step_mgal = plan.relief_m * (SLAB_MGAL_PER_M * settings.density - FREE_AIR_MGAL_PER_M)
    places = Places.of(
        2,
        latitude=plan.latitude,
        height_m=[plan.height_m, plan.height_m + plan.relief_m],
        height_sd_m=plan.height_sd_m,
        position_sd_m=plan.position_sd_m,
        base=[True, False],
        gravity_mgal=[0, nan],
        gravity_sd_mgal=plan.base_sd_mgal,
    )
    loop = Observations.of(
        3,
        station=[0, 1, 0],
        time_s=np.linspace(0, plan.loop_h * 3600, 3),
        reading_mgal=[0, step_mgal, 0],
        tide_sd_mgal=WITHOUT_LOADING_SD_MGAL,
    )
    ties = Ties(loop, [Meter("", plan.meter, scale_sd=plan.scale_sd)], [""])
    per_density_mgal = plan.terrain_mgal / (settings.density or np.inf)
    terrain = Terrain.of(
        2,
        per_density_mgal=per_density_mgal,
        per_density_sd_mgal=settings.terrain_sd_share * per_density_mgal,
    )
    return reduce_stations(places, close_loops(ties, places).stations, terrain, settings).rows()[1]


def _ceiling_mgal(terms_mgal: list[float], target_mgal: float) -> float:
    """The size to which the largest terms must all be cut, with the small ones left as they are."""
    left = target_mgal**2
    for done, sd_mgal in enumerate(sorted(terms_mgal)):
        if sd_mgal**2 * (len(terms_mgal) - done) > left:
            return sqrt(left / (len(terms_mgal) - done))
        left -= sd_mgal**2
    return np.inf


def _need(term: str, share: float, plan: Plan, settings: Settings) -> str:
    """What brings a term down to this share of its size."""
    match term:
        case "reading" | "setup":
            occupations = ceil(plan.occupations / share**2)
            return f"{occupations} occupations of each station, or a better meter"
        case "drift":
            return f"loops of {plan.loop_h * share**2:.2g} h"
        case "scale":
            return f"a scale factor calibrated to {plan.scale_sd * share:.1e}"
        case "base":
            return f"a base known to {plan.base_sd_mgal * share:.2g} mGal"
        case "height":
            return _method("heights", plan.height_sd_m * share, HEIGHT_SD_M)
        case "position":
            return _method("positions", plan.position_sd_m * share, POSITION_SD_M)
        case "terrain":
            return f"terrain corrections good to {100 * settings.terrain_sd_share * share:.2g} %"
        case "density":
            return f"a density known to {settings.density_sd * share:.2g} g/cm³"
    return REMEDIES[term]


def _method(what: str, sd_m: float, known: Mapping[str, float]) -> str:
    enough = [name for name in known if known[name] <= sd_m]
    simplest = f" ({max(enough, key=known.__getitem__)})" if enough else ""
    return f"{what} good to {sd_m:.2g} m{simplest}"
