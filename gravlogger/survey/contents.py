"""What one file holds."""

from dataclasses import dataclass, field
from typing import Any

from gravlogger.physics.loading import LoadingSite
from gravlogger.survey.advice import Advice
from gravlogger.survey.calibration import CalibrationTable
from gravlogger.survey.readings import Readings
from gravlogger.survey.station_list import StationList
from gravlogger.survey.table import Table


@dataclass
class Contents:
    taken_for: str
    """For the import's summary: ``CG-6 dump``, ``field book and station list``."""
    readings: Readings = field(default_factory=lambda: Readings.of(0))
    """In file order, duplicates included."""
    meter_kinds: dict[str, str] = field(default_factory=dict)
    stations: StationList = field(default_factory=lambda: StationList.of(0))
    tables: list[CalibrationTable] = field(default_factory=list)
    loading: list[LoadingSite] = field(default_factory=list)
    settings: dict[str, Any] = field(default_factory=dict)
    """By dotted key."""
    profile: Table | None = None
    """``distance_m``, ``anomaly_mgal`` and perhaps ``sd_mgal``."""
    skipped: list[tuple[int, str]] = field(default_factory=list)
    """Line numbers, each with the reason."""
    remarks: list[str] = field(default_factory=list)
    """What was assumed without cause for alarm, such as the encoding. For the summary only."""
    advice: list[Advice] = field(default_factory=list)
