"""A survey as a field book, a station list and settings that read back to the same results."""

from collections import Counter

import numpy as np

from gravlogger.engine.results import Results
from gravlogger.physics.terrain import HAMMER_ZONES
from gravlogger.survey.arrays import Floats, Integers, Texts, changes, texts
from gravlogger.survey.corrections import UNCORRECTED_SD_MGAL, Corrections
from gravlogger.survey.hammer import HammerZones
from gravlogger.survey.meter_kinds import METER_KINDS
from gravlogger.survey.places import NORMAL_GRADIENT_MGAL_PER_M
from gravlogger.survey.readings import Readings
from gravlogger.survey.settings.logging import LoggingSettings
from gravlogger.survey.settings.reading import ReadingSettings
from gravlogger.survey.settings.terrain import TerrainSettings
from gravlogger.survey.table import Table, as_utc, join_tables

_SPENT = {*ReadingSettings.model_fields, *LoggingSettings.model_fields} | (
    TerrainSettings.model_fields.keys() - {"terrain_sd_share", "hammer_sd_share"}
)
"""Settings whose work is already in the books' values."""
_SURVEYED = ("list", "operator")


def field_book(results: Results) -> Table:
    """A row for each reading of a file, and for the mean of each occupation that was logged."""
    book = join_tables([_filed_rows(results), _logged_rows(results)])
    book = book.take(np.isfinite(book["reading_mgal"]))
    runs = results.problem.runs.number
    book = book.take(np.lexsort((book["occupation"], runs[book["occupation"]])))
    owners, occupations = book.pop("occupation"), results.measured.occupations
    # A step before an occupation that has no row lies before the next one that has.
    order = np.argsort(runs, kind="stable")
    steps = np.cumsum(occupations.tare[order])[np.argsort(order)]
    return Table(
        {
            "meter": occupations.meter[owners],
            "run": _run_names(results)[runs[owners]],
            "station": occupations.station[owners],
            **book,
            "tare": np.diff(steps[owners], prepend=0) > 0,
            "new_occupation": changes(owners),
        }
    )


def _filed_rows(results: Results) -> Table:
    measured, numbers = results.measured, results.measured.pool_numbers
    pooled = measured.pooled
    owners = np.flatnonzero(numbers >= 0)[np.argsort(numbers[numbers >= 0])]
    owners = owners.repeat(np.diff(np.r_[measured.pool.starts, len(pooled.readings)]))
    reading_mgal = pooled.calibrated.reading_mgal
    return _rows(results, owners, pooled.readings, reading_mgal, pooled.corrections)


def _logged_rows(results: Results) -> Table:
    measured = results.measured
    owners = np.flatnonzero(measured.pool_numbers < 0)
    means = measured.occupations.take(owners)
    offsets_m = [results.settings.meter(name).sensor_offset_m for name in means.meter]
    readings = Readings.of(
        len(means),
        meter=means.meter,
        time_s=means.time_s,
        sd_mgal=means.sd_mgal,
        tide_mgal=np.where(means.tide_sd_mgal < UNCORRECTED_SD_MGAL / 2, means.tide_mgal, np.nan),
        instrument_height_m=means.instrument_height_m - offsets_m,
        rejected=means.count == 0,
    )
    sites = measured.sites.take(np.array([measured.rows[s] for s in means.station], np.int64))
    corrections = measured.method.corrector().correct(readings, sites)
    # The mean tide is not quite the tide at the mean time. The reading is brought to that time.
    reading_mgal = means.reading_mgal + means.total_mgal - corrections.total_mgal
    return _rows(results, owners, readings, reading_mgal, corrections)


def _rows(
    results: Results,
    owners: Integers,
    readings: Readings,
    reading_mgal: Floats,
    corrections: Corrections,
) -> Table:
    has_tide = (corrections.tide_sd_mgal < UNCORRECTED_SD_MGAL) & (results.settings.tide != "none")
    return Table(
        {
            "occupation": owners,
            "time_utc": as_utc(readings.time_s),
            "reading_mgal": reading_mgal,
            "sd_mgal": readings.sd_mgal,
            "tide_mgal": np.where(
                has_tide, corrections.tide_mgal + corrections.loading_mgal, np.nan
            ),
            "instrument_height_m": corrections.instrument_height_m,
            "pressure_hpa": readings.pressure_hpa,
            "used": ~readings.rejected,
        }
    )


def _run_names(results: Results) -> Texts:
    """Within one book, two runs of a meter need two names."""
    runs = results.problem.runs
    meters = results.measured.occupations.meter[np.unique(runs.number, return_index=True)[1]]
    seen: Counter[tuple[str, str]] = Counter()
    names = []
    for key in zip(meters, runs.names, strict=True):
        seen[key] += 1
        names.append(key[1] if seen[key] == 1 else f"{key[1]} ({seen[key]})")
    return texts(names)


def station_list(results: Results) -> Table:
    """A base has its known value, or none. A measured station has its result, and ``base`` 0."""
    places, stations = results.measured.places, results.table("stations")

    def spread(values: Floats) -> Floats:
        """The places include planned stations, which have no results yet."""
        found = np.full(len(places), np.nan)
        found[results.problem.place_rows] = values
        return found

    def known_or_measured(name: str) -> Floats:
        read = np.zeros(len(places), dtype=bool)
        read[results.problem.place_rows[results.ties.observations.station]] = True
        return np.where(read & ~places.base, spread(stations[name]), getattr(places, name))

    def error_m(name: str, source: Texts) -> Floats:
        """What is assumed for a rough source would be forgotten in a list."""
        stated = getattr(places, name)
        rough = np.isnan(stated) & ~np.isin(source, _SURVEYED)
        return np.where(rough, spread(stations[f"station_{name}"]), stated)

    terrain, hammer = results.terrain[0], results.measured.listing.hammer
    modelled = np.isin(terrain.source, ("model", "hammer+model"))
    model_mgal = np.where(modelled, terrain.per_density_mgal * results.settings.density, np.nan)
    ellipsoidal = results.settings.height_kind == "ellipsoidal"
    gradient = places.gradient_mgal_per_m
    optional = {
        "height_sd_m": error_m("height_sd_m", places.height_source),
        "position_sd_m": error_m("position_sd_m", places.position_source),
        "gradient_mgal_per_m": np.where(gradient == NORMAL_GRADIENT_MGAL_PER_M, np.nan, gradient),
        "terrain_mgal": np.fmax(places.terrain_mgal, spread(model_mgal)),
        "density": places.density,
        "local_level_m": places.local_level_m,
    }
    columns = {
        "station": places.station,
        "latitude": places.latitude,
        "longitude": places.longitude,
        "height_ellipsoidal_m" if ellipsoidal else "height_m": places.height_m,
        "gravity_mgal": known_or_measured("gravity_mgal"),
        "gravity_sd_mgal": known_or_measured("gravity_sd_mgal"),
        "base": places.base,
        "planned": places.position_source == "planned",
        **{name: values for name, values in optional.items() if np.isfinite(values).any()},
    }
    if hammer:
        columns["hammer"] = texts(_hammer_text(hammer.get(name)) for name in places.station)
    return Table(columns)


def _hammer_text(zones: HammerZones | None) -> str:
    heights = (",".join(f"{each:g}" for each in zone) for zone in zones.relief_m) if zones else ()
    return " ".join(f"{zone}={text}" for zone, text in zip(HAMMER_ZONES, heights, strict=False))


def book_settings(results: Results) -> dict[str, str]:
    """What the books need. Tables and scale factors are in their readings already."""
    table, settings = results.table("settings"), results.settings
    given = table.take(table["given"])
    values = {
        key: value
        for key, value in zip(given["key"], given["value"], strict=True)
        if key.partition(".")[0] not in {*_SPENT, "meters"}
    }
    if (results.measured.sites.loading >= 0).any() and settings.tide != "none":
        values["tide"] = "file"  # The book's tide holds the ocean loading.
    for meter in results.ties.meters:
        if meter.kind in METER_KINDS:
            values[f"meters.{meter.name}.kind"] = meter.kind
        if settings.meter(meter.name).scale_sd is not None or meter.scale != 1:
            values[f"meters.{meter.name}.scale_sd"] = repr(meter.scale_sd / meter.scale)
    for name, unique in zip(results.problem.runs.names, _run_names(results), strict=True):
        if name in settings.drift_degree_by_run:
            values[f"drift_degree_by_run.{unique}"] = str(settings.drift_degree_by_run[name])
    return values
