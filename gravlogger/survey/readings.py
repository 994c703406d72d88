"""Readings as they came in, before any correction."""

from dataclasses import dataclass

from gravlogger.survey.arrays import Flags, Floats, Integers, Texts
from gravlogger.survey.columns import Columns, column


@dataclass(frozen=True, eq=False)
class Readings(Columns):
    """The columns of a driver's ``Reading``, and what a field book can add."""

    meter: Texts = column("")
    station: Texts = column("")
    time_s: Floats = column()
    meter_value: Floats = column()
    value_mgal: Floats = column(0.0)
    dial_cu: Floats = column()
    unit_unknown: Flags = column(False)
    """``meter_value`` is the dial if the meter has a table, and needs a setting otherwise."""
    tide_mgal: Floats = column()
    sd_mgal: Floats = column()
    duration_s: Floats = column()
    instrument_height_m: Floats = column()
    pressure_hpa: Floats = column()
    latitude: Floats = column()
    longitude: Floats = column()
    height_m: Floats = column()
    position_from_header: Flags = column(False)
    long_level_arcsec: Floats = column()
    cross_level_arcsec: Floats = column()
    battery_v: Floats = column()
    run: Texts = column("")
    tare: Flags = column(False)
    new_occupation: Flags = column(False)
    """The meter was set up anew, even if at the same station."""
    rejected: Flags = column(False)
    """Kept and shown, but not used."""
    line: Integers = column(0)
    """The line of the file, counted from 1, for messages."""
    arrival_s: Floats = column()
    """The system time at which a port received it. The engine sets this and what follows."""
    origin: Texts = column("")
    entry: Integers = column(0)
    """With the origin, it names the journal entry that the reading came from."""
    index: Integers = column(0)
    """Its place among the readings of that entry."""
