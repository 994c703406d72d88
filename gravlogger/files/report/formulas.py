"""The formulas and constants that a survey's settings put to use."""

from collections.abc import Iterator

import numpy as np

from gravlogger.files.exports.delivery import Delivery
from gravlogger.physics import constants as physical
from gravlogger.physics.normal_gravity import POTSDAM_FORMULAS

Step = tuple[str, str, str]
"""Its name, its formula, and a remark or source."""

_NORMAL_GRAVITY = {
    "grs80": (
        "γ = 978032.67715 (1 + 0.001931851353 sin²φ) / √(1 − 0.00669438002290 sin²φ)",
        "GRS80, Moritz 1980",
    ),
    "wgs84": (
        "γ = 978032.53359 (1 + 0.00193185265241 sin²φ) / √(1 − 0.00669437999013 sin²φ)",
        "WGS84",
    ),
    "grs67": ("γ = 978031.846 (1 + 0.005278895 sin²φ + 0.000023462 sin⁴φ)", "GRS67"),
    "international1930": (
        "γ = 978049 (1 + 0.0052884 sin²φ − 0.0000059 sin²2φ)",
        "International formula of 1930",
    ),
    "helmert1901": ("γ = 978030 (1 + 0.005302 sin²φ − 0.000007 sin²2φ)", "Helmert 1901"),
}
_FREE_AIR = {
    "second_order": ("F = (0.3087691 − 0.0004398 sin²φ) H − 7.2125·10⁻⁸ H²", "Hinze et al. 2005"),
    "linear": (f"F = {physical.FREE_AIR_MGAL_PER_M} H", ""),
    "closed_form": ("F = γ(φ, 0) − γ(φ, H)", "Li and Götze 2001"),
}
_ROCK = {
    "slab": ("B = 2πGρH", "An endless slab"),
    "cap": (
        "B = 2πGρ r ∫ u² [1 + (u − cos α) / √(1 − 2u cos α + u²)] du",
        "A spherical cap of half-angle α, with r = R + H and u from R/r to 1",
    ),
}


def formulas(delivery: Delivery) -> list[Step]:
    measured = _of_gravity(delivery) if delivery.table("occupations").row_count else ()
    return [*measured, *_of_anomalies(delivery)]


def constants() -> dict[str, str]:
    return {
        "G": f"{physical.GRAVITATIONAL_CONSTANT * 1e11:.5f}·10⁻¹¹ m³/(kg s²), CODATA 2018",
        "2πG": f"{physical.SLAB_MGAL_PER_M:.7f} mGal/m for each g/cm³",
        "Earth's radius R": f"{physical.MEAN_RADIUS_M / 1000:g} km",
        "Reach of the cap Rα": f"{physical.CAP_RADIUS_M / 1000:g} km",
        "Usual vertical gradient": f"{physical.FREE_AIR_MGAL_PER_M} mGal/m",
        "1 mGal": "10⁻⁵ m/s²",
    }


def _of_gravity(delivery: Delivery) -> Iterator[Step]:
    settings, occupations = delivery.settings, delivery.table("occupations")
    yield "Reading", "r = scale × (table(dial) + screw(dial) + value in mGal)", ""
    tides = {
        "ephemeris": (
            "upward gradient of Σ δₙₘ GM rⁿ/dⁿ⁺¹ Pₙ(cos z)",
            "Moon to degree 4, Sun to 2; elastic Earth; zero-tide convention",
        ),
        "longman": (f"{settings.longman_factor:g} × the tide of a rigid Earth", "Longman 1959"),
        "file": ("as the meter or the field book gave it", ""),
        "none": ("not corrected", ""),
    }
    yield "Tide", *tides[settings.tide]
    admittance = settings.pressure_admittance_mgal_per_hpa
    further = {
        "loading_mgal": ("Ocean loading", "sum of the waves of the site's coefficients", ""),
        "pressure_mgal": ("Air pressure", f"{admittance:g} mGal/hPa × (p − normal pressure)", ""),
        "pole_mgal": ("Polar motion", "from the pole's x and y in the settings", ""),
        "instrument_height_mgal": ("Instrument height", "height × the station's gradient", ""),
    }
    yield from (step for name, step in further.items() if np.nan_to_num(occupations[name]).any())
    if settings.method == "loop":
        yield (
            "Loop method",
            "g = r + corrections − offset(t)",
            "The offset is linear between bases; repeats are weighted by inverse variance",
        )
    else:
        yield (
            "Network",
            "scale × r + corrections = g + offset + drift(t) + tares",
            f"Weighted least squares over all {settings.observations}, with a drift of degree "
            f"{settings.drift_degree} in each run",
        )


def _of_anomalies(delivery: Delivery) -> Iterator[Step]:
    settings, stations = delivery.settings, delivery.table("stations")
    yield "Normal gravity", *_NORMAL_GRAVITY[settings.normal_gravity]
    yield "Free air", *_FREE_AIR[settings.free_air]
    potsdam = settings.normal_gravity in POTSDAM_FORMULAS
    air = settings.atmosphere and not potsdam
    if air:
        yield "Atmosphere", "A = 0.874 − 9.9·10⁻⁵ H + 3.56·10⁻⁹ H²", "Hinze et al. 2005"
    if settings.gravity_datum and potsdam != (settings.gravity_datum == "potsdam"):
        shift = f"g {'+' if potsdam else '−'} {settings.potsdam_shift_mgal:g} mGal"
        yield "Gravity datum", shift, "Between Potsdam and IGSN71, in the anomalies alone"
    yield "Rock", *_ROCK[settings.bouguer]
    if settings.local_level_m is not None or settings.lower_density is not None:
        yield "Two levels", "ρ down to the local level, and ρ₀ below it", "Grobelny 1966"
    sources = " ".join(set(stations["terrain_source"].tolist()))
    terrain = {
        "list": ("T as the station list gives it", ""),
        "hammer": ("T = Σ 2πGρ/n [r₂ − r₁ + √(r₁² + Δh²) − √(r₂² + Δh²)]", "Hammer 1939"),
        "model": (
            "T = Gρ ∬ [1/√(r² + d²) − 1/√(r² + (Δh − d)²)] dA",
            f"To {settings.terrain_radius_m / 1000:g} km, with "
            f"d = {'r²/2R' if settings.bouguer == 'cap' else '0'}",
        ),
    }
    yield from (("Terrain", *step) for source, step in terrain.items() if source in sources)
    relative = "Less the base's" if delivery.statistics["relative_to"] else ""
    yield "Free-air anomaly", f"g − γ + F{' + A' * air}", relative
    yield "Bouguer anomaly", f"free-air anomaly − B{' + T' * bool(sources.strip())}", relative
