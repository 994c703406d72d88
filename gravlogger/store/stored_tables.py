"""A survey's tables as they are stored, which is far quicker than computing them."""

from gravlogger.engine.reading_tables import in_order_of_time
from gravlogger.store.reader import Reader
from gravlogger.survey.budget import budget_table
from gravlogger.survey.table import Table


def stored_table(reader: Reader, name: str) -> Table | None:
    """Nothing if it is not stored. It may lag behind the journal."""
    if name == "budget":
        stations = reader.table("stations")
        return stations and budget_table(stations)
    if name == "readings":
        readings = reader.table(name)
        return readings and in_order_of_time(readings)
    return reader.table(name)
