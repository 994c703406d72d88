"""What the loop method and the network take in, and what both give back."""

from dataclasses import dataclass, field

from gravlogger.survey.advice import Advice
from gravlogger.survey.arrays import Flags, Floats, Integers, Texts
from gravlogger.survey.columns import Columns, column
from gravlogger.survey.meter_kinds import UNCALIBRATED_SCALE_SD


@dataclass(frozen=True, eq=False)
class Observations(Columns):
    """Occupations, or single readings, sorted by run and then by time."""

    meter: Integers = column(0)
    run: Integers = column(0)
    """Runs are numbered from 0 in order of their start. Each belongs to one meter."""
    station: Integers = column(0)
    time_s: Floats = column()
    reading_mgal: Floats = column()
    """With the table and the given scale factor, and no tide."""
    correction_mgal: Floats = column(0.0)
    """Tide, loading, pressure, pole and instrument height together."""
    sd_mgal: Floats = column()
    """From the readings' scatter or their stated errors. Unknown where there is neither."""
    count: Integers = column(1)
    """How many readings it is the mean of."""
    tide_sd_mgal: Floats = column(0.0)
    """What the tide model leaves out, such as ocean loading. It changes over hours."""
    instrument_height_m: Floats = column(0.0)
    """Of the sensor above the mark. Its correction is part of ``correction_mgal``."""
    tare: Flags = column(False)
    """A marked step lies between this one and the one before it in its run."""


@dataclass(frozen=True)
class Meter:
    name: str
    kind: str = ""
    scale: float = 1.0
    """Already applied to the readings."""
    scale_sd: float = UNCALIBRATED_SCALE_SD


@dataclass(frozen=True)
class Ties:
    """Everything that was measured."""

    observations: Observations
    meters: list[Meter]
    runs: list[str]
    """The name of each run. Two meters can use the same name."""


@dataclass(frozen=True, eq=False)
class StationValues(Columns):
    """A row for each row of ``Places``. The squares of the six terms sum to the variance."""

    gravity_mgal: Floats = column()
    state: Texts = column("untied")
    reading_sd_mgal: Floats = column(0.0)
    setup_sd_mgal: Floats = column(0.0)
    drift_sd_mgal: Floats = column(0.0)
    tide_sd_mgal: Floats = column(0.0)
    scale_sd_mgal: Floats = column(0.0)
    base_sd_mgal: Floats = column(0.0)
    relative_sd_mgal: Floats = column(0.0)
    """The error of the gravity value without the part that all stations share."""
    assumed: Texts = column("")
    """The terms that rest on a starting value and not on evidence, separated by blanks."""


@dataclass(frozen=True, eq=False)
class ObservationValues(Columns):
    """A row for each row of ``Observations``."""

    drift_mgal: Floats = column()
    """The correction to add for drift since the start of the run."""
    gravity_mgal: Floats = column()
    """The station's gravity according to this observation alone."""
    residual_mgal: Floats = column()
    """That, less the station's value."""
    residual_sd_mgal: Floats = column()
    redundancy: Floats = column()
    flags: Texts = column("")
    """Words separated by blanks: ``provisional``, ``outlier``, ``downweighted``, ``tare``."""


@dataclass(frozen=True, eq=False)
class Loops(Columns):
    first: Integers = column(0)
    """The row of ``Observations`` that opens the loop."""
    last: Integers = column(0)
    misclosure_mgal: Floats = column()
    misclosure_sd_mgal: Floats = column()
    drift_mgal_per_h: Floats = column()


@dataclass(frozen=True, eq=False)
class MeterValues(Columns):
    """A row for each meter."""

    scale: Floats = column(1.0)
    """The given factor times the estimated one."""
    scale_sd: Floats = column()
    occupation_sd_mgal: Floats = column()
    """How well one occupation repeats."""
    variance_factor: Floats = column()


@dataclass(frozen=True)
class Solution:
    stations: StationValues
    observations: ObservationValues
    meters: MeterValues
    loops: Loops = field(default_factory=lambda: Loops.of(0))
    advice: list[Advice] = field(default_factory=list)
    statistics: dict[str, float | str] = field(default_factory=dict)
    """Figures of the whole fit by name, such as ``unit_error`` and ``verdict``."""
