"""The morning's checks on a survey: what they read from it, and what they record in it."""

from collections.abc import Iterable
from pathlib import Path
from statistics import median

import numpy as np

from gravlogger.daemon.channel import status_of
from gravlogger.daemon.client import act
from gravlogger.daemon.tables import up_to_date
from gravlogger.engine.gate import driver_of
from gravlogger.errors import InputError
from gravlogger.store.latest import latest_lines
from gravlogger.store.reader import Reader
from gravlogger.store.selection import readings_of
from gravlogger.survey.meter_checks import Verdict, check_drift
from gravlogger.survey.meter_kinds import meter_kind
from gravlogger.survey.settings import Settings
from gravlogger.survey.table import as_seconds
from gravlogger_drivers import Decoder, Driver, Reading, Record, Skipped, make_driver
from gravlogger_drivers.askania import galvanometer_sensitivity

LISTENED_S = 10.0
GALVANOMETER_STEPS = (
    "Level and unclamp. Set the galvanometer a third of the way to one stop, and wait 30 s.",
    "Turn the micrometer until the galvanometer is as far to the other side, and wait 30 s.",
)
_ENTRIES = 2000
_FEWEST_LINES = 4
_CORRECTIONS = ("tide_mgal", "loading_mgal", "pressure_mgal", "pole_mgal")


def record(survey: Path, verdicts: Iterable[Verdict]) -> None:
    for verdict in verdicts:
        outcome = "passed" if verdict.passed else "FAILED"
        act(survey, {"kind": "note", "text": f"{verdict.check} check {outcome}. {verdict.message}"})


def recent_lines(survey: Path, meter: str) -> list[bytes]:
    """What a meter that is sending now has sent in the last few seconds."""
    links = status_of(survey).get("links", ())
    silent_s = next((link["silent_s"] for link in links if link["source"] == meter), None)
    if silent_s is None or silent_s > LISTENED_S:
        raise InputError(f"meter {meter} is not sending: check that it is being logged")
    with Reader(survey) as reader:
        lines = latest_lines(reader, _ENTRIES)
    lines = lines.take(lines["source"] == meter)
    time_s = as_seconds(lines["time_utc"])
    recent = time_s > time_s.max(initial=-np.inf) - LISTENED_S
    recent[-_FEWEST_LINES:] = True
    return [text.encode() for text in lines["text"][recent]]


def recent_value_mgal(survey: Path, settings: Settings, meter: str) -> float:
    """The median of those lines' values. It holds no dial, which must stay as it is."""
    if not (driver := driver_of(settings, meter)):
        raise InputError(f"meter {meter} is read by eye: type its reading")
    records = _decoded(driver, recent_lines(survey, meter))
    if not (values := [each.value_mgal for each in records if isinstance(each, Reading)]):
        raise InputError(f"meter {meter} sent no reading lately: see its raw lines")
    return median(values)


def scale_constant_mgal(settings: Settings, meter: str) -> float:
    own = settings.meter(meter)
    if own.kind != "askania":
        raise InputError(f"meter {meter} is no Askania, and has no galvanometer to measure")
    if not (constant := own.driver_options.get("scale_constant_mgal")):
        raise InputError(f"set meters.{meter}.scale_constant_mgal first, from the certificate")
    return float(constant)


def measure_galvanometer(
    settings: Settings, meter: str, before: list[bytes], after: list[bytes]
) -> Verdict:
    # With any sensitivity at all, the driver tells the lines that are against the stop.
    options = settings.meter(meter).driver_options | {"galvanometer_divisions_per_mgal": 1}
    for lines in (before, after):
        records = _decoded(make_driver("askania", options), lines)
        skipped = [each.reason for each in records if isinstance(each, Skipped)]
        if stop := next((reason for reason in skipped if "its stop" in reason), None):
            raise InputError(f"{stop}, and begin again")
    try:
        found = galvanometer_sensitivity(before, after, scale_constant_mgal(settings, meter))
    except ValueError as error:
        raise InputError(str(error)) from None
    message = (
        f"A step of {abs(found.step_mgal):.2f} mGal gives {found.divisions_per_mgal:.2f} ± "
        f"{found.sd_divisions_per_mgal:.2f} divisions per mGal."
    )
    return Verdict("galvanometer", True, found.divisions_per_mgal, "divisions/mGal", message)


def adopt_galvanometer(survey: Path, meter: str, verdict: Verdict) -> str:
    record(survey, [verdict])
    values = {f"meters.{meter}.galvanometer_divisions_per_mgal": round(verdict.value, 3)}
    return act(survey, {"kind": "set", "values": values})


def drift_at_rest(survey: Path, meter: str | None = None) -> Verdict:
    """Judge the meter's last occupation."""
    with up_to_date(survey) as reader:
        occupations, meters = reader.table("occupations"), reader.table("meters")
        if occupations and meter:
            occupations = occupations.take(occupations["meter"] == meter)
        if not (occupations and occupations.row_count and meters):
            raise InputError("there is no occupation to judge: open a station, wait, and close it")
        readings = readings_of(reader, occupations.take([-1]))
    kind = meters["kind"][meters["meter"] == occupations["meter"][-1]]
    added_mgal = np.nansum([readings[name] for name in _CORRECTIONS], axis=0)
    return check_drift(
        as_seconds(readings["time_utc"]),
        readings["reading_mgal"] + added_mgal,
        meter_kind(next(iter(kind), "")).drift_limit_mgal_per_h,
    )


def _decoded(driver: Driver, lines: list[bytes]) -> list[Record]:
    return Decoder(driver).feed(b"\r\n".join([*lines, b""]))
