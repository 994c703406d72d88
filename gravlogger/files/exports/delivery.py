"""What an export or a report is made from."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import datetime

from gravlogger.survey.arrays import texts
from gravlogger.survey.settings import Settings
from gravlogger.survey.table import Table
from gravlogger.version import VERSION

BOOKS = ("field_book", "station_list")
"""The tables that are written to be read back."""
# The first ending that fits a column's name gives its unit.
_UNITS = {
    "_mgal_per_m": "mGal/m",
    "_mgal_per_h": "mGal/h",
    "_mgal": "mGal",
    "_m": "m",
    "_utc": "UTC",
    "_hpa": "hPa",
    "_arcsec": "arcsec",
    "_cu": "counter units",
    "latitude": "degrees north",
    "longitude": "degrees east",
    "density": "g/cm³",
    "meter_value": "as the meter gave it",
}


@dataclass(frozen=True)
class Delivery:
    title: str
    made: datetime
    settings: Settings
    book_settings: dict[str, str]
    """Those with which the field book and the station list read back."""
    table: Callable[[str], Table]

    @property
    def statistics(self) -> dict[str, str]:
        return dict(self.table("statistics").tuples())

    @property
    def setting_values(self) -> dict[str, str]:
        """Each that has a value, as ``set`` takes it."""
        rows = self.table("settings").rows()
        return {row["key"]: row["value"] for row in rows if row["value"] != ""}

    def about(self) -> dict[str, str]:
        base = self.statistics["relative_to"]
        return {
            "survey": self.title,
            "made_by": f"gravlogger {VERSION}",
            "made_utc": f"{self.made:%Y-%m-%dT%H:%M:%SZ}",
            "gravity": f"relative to station {base}, as are the anomalies" if base else "absolute",
            "positions": "geodetic degrees, taken as WGS 84",
            "heights": f"{self.settings.height_kind}, of the mark",
            "errors": "a column with sd in its name is one standard error",
            "corrections": "each is the amount to add",
        }


def units_of(columns: Iterable[str]) -> dict[str, str]:
    found = ((name, next(filter(name.endswith, _UNITS), "")) for name in columns)
    return {name: _UNITS[ending] for name, ending in found if ending}


def pairs_table(pairs: dict[str, str], key: str, value: str) -> Table:
    return Table({key: texts(pairs), value: texts(pairs.values())})
