"""A meter's dump, read by the driver that would read the same lines from a port."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gravlogger.errors import InputError
from gravlogger.files.decoding import Progress, Text
from gravlogger.files.joining import compact_readings
from gravlogger.survey.advice import Advice
from gravlogger.survey.contents import Contents
from gravlogger.survey.readings import Readings
from gravlogger.survey.settings import Settings
from gravlogger_drivers import Driver, Reading, Skipped, bulk, dump_kind, make_driver
from gravlogger_drivers.text import AMBIGUOUS_DATE

OptionsLookup = Callable[[str, str], Mapping[str, Any]]
"""Gives the options for a kind of driver and a meter's name."""

_TITLES = {
    "burris": "Burris dump",
    "cg3": "CG-3 dump",
    "cg5": "CG-5 dump",
    "cg6": "CG-6 dump",
    "cg6_lynx": "CG-6 Lynx export",
}
_YEAR_LAST = re.compile(rb"(?<![\w/.-])(\d\d?)([-/.])(\d\d?)\2(?:\d\d){1,2}(?![\w/.-])")


def kind_of_dump(head: Sequence[str]) -> str | None:
    return dump_kind("\n".join(line[:1000] for line in head))


def read_dump(
    kind: str, text: Text, settings: Settings, driver_options: OptionsLookup | None
) -> Contents:
    """Ambiguous dates take the order that other dates of the file show."""
    dump = _Dump(
        kind,
        text.name,
        text.head,
        text.as_utf8(),
        driver_options or (lambda kind, meter: settings.meter(meter).options_for(kind)),
        settings.date_order if settings.date_order != "ymd" else None,
        text.progress,
    )
    contents = dump.read()
    if unsettled := [line for line, reason in contents.skipped if reason == AMBIGUOUS_DATE]:
        if not (order := _shown_date_order(dump.data)):
            raise InputError(f"{text.name}, line {unsettled[0]}: {AMBIGUOUS_DATE}")
        contents = replace(dump, date_order=order).read()
    if contents.skipped and not len(contents.readings):
        line, reason = contents.skipped[0]
        raise InputError(
            f"{text.name}, line {line}: {reason}, and no other row of this {contents.taken_for} "
            "can be read: give the file as the meter wrote it"
        )
    return contents


def _shown_date_order(data: bytes) -> str | None:
    """A day past the twelfth anywhere in the file settles its other dates."""
    pairs = {(int(first), int(second)) for first, _, second in _YEAR_LAST.findall(data)}
    orders = {"dmy" if first > 12 else "mdy" for first, second in pairs if max(first, second) > 12}
    return orders.pop() if len(orders) == 1 else None


@dataclass(frozen=True)
class _Dump:
    kind: str
    name: str
    head: Sequence[str]
    data: bytes
    options: OptionsLookup
    date_order: str | None
    progress: Progress | None

    def read(self) -> Contents:
        """Options belong to a meter, so a dump of several is read once for each set of them."""
        first = self._first_meter()
        contents = self._read_as(first)
        contents.meter_kinds = dict.fromkeys(contents.readings.meter.tolist(), self.kind)
        for meter in contents.meter_kinds:
            if self.options(self.kind, meter) != self.options(self.kind, first):
                others, own = contents.readings, self._read_as(meter).readings
                both = Readings.join(
                    [others.take(others.meter != meter), own.take(own.meter == meter)]
                )
                contents.readings = both.take(np.argsort(both.line))
        return contents

    def _first_meter(self) -> str:
        scout = self._driver("")
        records = (each for line in self.head for each in scout.parse(line.encode()))
        first = next((each for each in records if isinstance(each, Reading)), None)
        return first.meter if first else str(scout.memory.get("meter", ""))

    def _driver(self, meter: str) -> Driver:
        options = {"date_order": self.date_order, **self.options(self.kind, meter)}
        try:
            return make_driver(self.kind, options)
        except ValueError as error:
            raise InputError(f"{self.name}: the settings of meter {meter}: {error}") from None

    def _read_as(self, meter: str) -> Contents:
        contents, parts = Contents(_TITLES[self.kind]), []
        for block in bulk.read_dump(self._driver(meter), self.data):
            parts.append(compact_readings(block.columns))
            for line, record in block.remarks:
                if isinstance(record, Skipped):
                    contents.skipped.append((line, record.reason))
                else:
                    message = f"{self.name}, line {line}: {record.message}"
                    contents.advice.append(
                        Advice(record.kind, message, record.station, record.time_s)
                    )
            if self.progress:
                self.progress(block.done_bytes, len(self.data))
        contents.readings = Readings.join(parts)
        return contents
