"""What the crew is told about its terrain corrections."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gravlogger.survey.advice import Advice
from gravlogger.survey.arrays import Flags
from gravlogger.survey.places import Places
from gravlogger.survey.settings import Settings
from gravlogger.text import counted

_MISFIT_LIMIT_M = 10.0
# No dry land lies deeper than the shore of the Dead Sea.
_LOWEST_LAND_M = -450.0
_STATIONS_NAMED = 20


def advise_on_sources(
    places: Places, corrected: Flags, has_zones: Flags, settings: Settings
) -> list[Advice]:
    """Where a list overrides other sources, or only some stations have a correction."""
    has_model = bool(settings.elevation_models())
    advice = _for_all(
        places,
        "terrain_listed",
        np.isfinite(places.terrain_mgal) & (has_zones | has_model),
        "the station list's terrain_mgal is used, and no model or Hammer zones. "
        "Leave it out of the list to have it computed",
    )
    if corrected.any() and not has_model:
        advice += _for_all(
            places,
            "terrain_uneven",
            ~corrected & np.isfinite(places.height_m),
            "no terrain correction, while other stations have one, so the Bouguer anomalies "
            "do not compare. Give terrain_mgal or Hammer zones, or set dem",
        )
    if settings.isostasy != "none" and not has_model:
        message = "there is no isostatic anomaly without an elevation model: set coarse_dem"
        advice.append(Advice("isostasy_refused", message))
    return advice


def advise_on_model(
    places: Places, results: NDArray[Any], needed: Flags, used: Flags, settings: Settings
) -> list[Advice]:
    """``results`` has the numbers of each place's ``TerrainResult``, unknown if it has none."""
    computed = needed & np.isfinite(results["latitude"])
    unlisted = np.isnan(places.terrain_mgal)

    def gap(row: int) -> str:
        share = 100 * results["missing_share"][row]
        return (
            f"the elevation model has no height for {max(share, 0.01):.3g} % of the ground within "
            f"{settings.terrain_radius_m:g} m (voids, or beyond its edge). That part is estimated, "
            f"and the terrain error is {results['sd_mgal'][row] * settings.density:.3f} mGal or "
            "more. Set coarse_dem, or a smaller terrain_radius_m"
        )

    def misfit(row: int) -> str:
        misfit_m = results["misfit_m"][row]
        return (
            f"its height is {abs(misfit_m):.1f} m {'above' if misfit_m > 0 else 'below'} the "
            "elevation model, which was bent to meet it. Check the position, the height, "
            "and the model's unit and kind of height"
        )

    return [
        *_for_all(
            places,
            "terrain_not_computed",
            needed & ~computed,
            "nothing has been computed from the elevation model for this position and these "
            f"settings. Check that {' and '.join(settings.elevation_models())} can be read",
        ),
        *_for_each(
            places,
            "terrain_off_model",
            computed & unlisted & ~used,
            lambda row: (
                f"the elevation model has no ground at {places.latitude[row]:.5f}, "
                f"{places.longitude[row]:.5f}, and gives no terrain correction. "
                "Check the position, or set a model that covers it"
            ),
        ),
        *_for_each(places, "terrain_gap", used & (results["missing_share"] > 0), gap),
        *_for_each(
            places, "terrain_misfit", used & (np.abs(results["misfit_m"]) > _MISFIT_LIMIT_M), misfit
        ),
        *_for_all(
            places,
            "terrain_sea",
            (results["lowest_m"] < _LOWEST_LAND_M) & (not settings.bathymetry),
            "the elevation model goes far below sea level, and is taken as dry land. "
            "If that is the sea, set bathymetry=true",
        ),
        *_for_all(
            places,
            "isostasy_refused",
            computed & np.isnan(results["compensation_mgal"]) & (settings.isostasy != "none"),
            "no isostatic anomaly, as the elevation model does not show the ground for "
            f"{settings.isostasy_radius_m / 1000:.0f} km all around, and so holds too little of "
            "the root. Set coarse_dem to a larger model without voids",
        ),
    ]


def _for_all(places: Places, kind: str, marked: Flags, message: str) -> list[Advice]:
    """One item for a cause that stations share."""
    if not (count := int(marked.sum())):
        return []
    first = places.station[marked.argmax()]
    who = first if count == 1 else f"{first} and {counted(count - 1, 'other')}"
    return [Advice(kind, f"station {who}: {message}", first if count == 1 else "")]


def _for_each(
    places: Places, kind: str, marked: Flags, describe: Callable[[int], str]
) -> list[Advice]:
    """An item for each of the latest stations, and one for the rest."""
    rows = np.flatnonzero(marked)
    advice = [
        Advice(kind, f"station {places.station[row]}: {describe(row)}", places.station[row])
        for row in rows[-_STATIONS_NAMED:].tolist()
    ]
    if (more := len(rows) - len(advice)) > 0:
        first = places.station[rows[0]]
        message = f"{counted(more, 'more station')} like {first}: {describe(int(rows[0]))}"
        advice.insert(0, Advice(kind, message))
    return advice
