"""One survey, written in seeded random mixes of the forms that people use, reads back the same."""

import csv
import io
import random
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from tests.files.reading import read, workbook

ZONE = "America/Denver"
NAMES = ["007", "7", "1E5", "NA", "P-01", "Hill Top", "a,b;c", "O'Neil", 'The "Rock"']
SCRIPTS = {"cp1252": "Mühle", "cp1250": "Łódź", "cp1251": "Алматы", "gbk": "北京西山"}
DATES = [
    "%Y-%m-%d",
    "%Y/%m/%d",
    "%d.%m.%Y",
    "%d/%m/%Y",
    "%m/%d/%Y",
    "%d %b %Y",
    "%B %d, %Y",
    "%Y%m%d",
]
SPELLINGS = {
    "station": ["station", "Stn", "site_id", "Station ID", "Point", "Name"],
    "latitude": ["latitude", "Lat", "Lat (deg)", "Lat_WGS84"],
    "longitude": ["longitude", "Lon", "Long.", "lng"],
}
QUANTITIES = {
    "reading": (["reading", "Meter reading", "Rdg"], {"mGal": 1, "µGal": 1000}, 3),
    "instrument": (["instrument_height", "Inst. Height", "HI"], {"m": 1, "cm": 100, "mm": 1000}, 3),
    "height": (["height", "Elev", "Altitude"], {"m": 1, "ft": 1 / 0.3048}, 5),
    "gravity": (["gravity", "obs_g", "Observed gravity"], {"mGal": 1, "µGal": 1000, "gu": 10}, 3),
}


class Form:
    """One way to write a table."""

    def __init__(self, seed):
        self.random = chance = random.Random(seed)
        self.pick = chance.choice
        self.kind = self.pick([",", ";", "\t", " "] * 3 + ["xlsx", "xls", "ods"])
        self.is_text = len(self.kind) == 1
        self.marks = self.pick(
            [(".", ""), (".", ""), (".", ","), (",", ""), (",", "."), (",", "\xa0")]
        )
        if self.kind == " " and self.marks[1] == "\xa0":
            self.marks = ",", ""
        self.page = self.pick(list(SCRIPTS))
        self.unit_row = self.often(0.3)

    def often(self, share=0.5):
        return self.random.random() < share

    def names(self):
        plain = [name for name in NAMES if self.kind != " " or '"' not in name]
        return [*self.random.sample(plain, 4), SCRIPTS[self.page]]

    def number(self, value, decimals):
        if value is None or not self.is_text:
            return value
        return f"{value:,.{decimals}f}".translate(
            str.maketrans(dict(zip(".,", self.marks, strict=True)))
        )

    def angle(self, value, sides, style):
        minutes, seconds = divmod(round(abs(value) * 3600, 2), 60)
        degrees, minutes = divmod(int(minutes), 60)
        seconds = f"{seconds:.2f}".replace(".", self.marks[0])
        return [
            self.number(value, 9),
            f"{degrees}°{minutes:02}'{seconds}\"{sides[value < 0]}",
            f"{'-' * (value < 0)}{degrees}:{minutes}:{seconds}",
        ][style]

    def quantity(self, name, values):
        headings, units, decimals = QUANTITIES[name]
        unit = self.pick(list(units))
        scaled = [None if value is None else value * units[unit] for value in values]
        shown = unit.replace("µ", "u") if self.page == "gbk" else unit
        return self.pick(headings), shown, [self.number(each, decimals + 1) for each in scaled]

    def times(self, moments):
        zone = self.pick(["UTC", ""])
        moments = [each.astimezone(UTC if zone else ZoneInfo(ZONE)) for each in moments]
        day, clock = self.pick(DATES), self.pick(["%H:%M:%S", "%I:%M:%S %p"])
        layout = self.pick(["iso", "one", "two", "parts"])
        if layout == "iso":
            return [("Timestamp", "", [each.isoformat() for each in moments])]
        if layout == "parts":
            parts = ["year", "month", "day", "hour", "minute", "second"]
            return [
                (part, zone * (part == "hour"), [self._whole(getattr(m, part)) for m in moments])
                for part in parts
            ]
        naive = [each.replace(tzinfo=None) for each in moments]
        days = [f"{each:{day}}" if self.is_text else each.date() for each in naive]
        clocks = [f"{each:{clock}}" if self.is_text else each.time() for each in naive]
        if layout == "two":
            return [("Date", "", days), ("Time", zone, clocks)]
        both = [f"{each:{day} {clock}}" for each in naive] if self.is_text else naive
        return [("DateTime", zone, both)]

    def _whole(self, number):
        return str(number) if self.is_text else number

    def save(self, columns):
        if self.often():
            columns.append(("Remarks", "", [self.pick(["ok", "wind"]) for _ in columns[0][2]]))
        self.random.shuffle(columns)
        if self.kind != " " and self.often(0.3):
            columns.insert(self.random.randrange(3), ("", "", [None] * len(columns[0][2])))
        case = self.pick([str, str.lower, str.upper, str.title])
        style = self.pick(["{} ({})", "{} [{}]", "{}_{}"])
        rows = [
            [
                case(style.format(*each[:2]) if each[1] and not self.unit_row else each[0])
                for each in columns
            ]
        ]
        if self.unit_row:
            rows.append([unit or None for _, unit, _ in columns])
        for row in zip(*(cells for _, _, cells in columns), strict=True):
            rows += [[]] * self.often(0.1) + [list(row)]
        title = [
            ["Gravity survey, station by station"],
            ["Observer", "A. N. Other"],
            [],
        ] * self.often()
        if self.is_text:
            return self._encoded(self._lines(title + rows))
        return workbook(self.kind, {"Cover": [["Spring campaign"]], "Data": title + rows})

    def _lines(self, rows):
        stream = io.StringIO()
        pad = " " * self.often(0.3)
        if self.kind == " ":
            for row in rows:
                cells = [
                    "-" if cell is None else f'"{cell}"' if " " in cell else cell for cell in row
                ]
                print(*(cell.ljust(26 * len(pad)) for cell in cells), file=stream)
        else:
            quoting = self.pick([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
            writer = csv.writer(stream, delimiter=self.kind, quoting=quoting, lineterminator="\n")
            writer.writerows([f"{pad}{cell or ''}{pad}" for cell in row] for row in rows)
        return stream.getvalue()

    def _encoded(self, text):
        text = text.replace("\n", self.pick(["\n", "\r\n", "\r"]))
        encoding = self.pick(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", self.page])
        try:
            return text.encode(encoding)
        except UnicodeError:
            return text.encode()


def check_field_book(seed):
    form = Form(seed)
    stations = form.names() * 2
    start = datetime(2024, form.pick([1, 7]), 13, 20, 0, 5, tzinfo=UTC)
    moments = [start + timedelta(seconds=3011 * row) for row in range(len(stations))]
    level = form.pick([0, 500, 3700])
    values = [round(level + form.random.uniform(-60, 60), 3) for _ in stations]
    heights = [form.pick([None, 0.215, 0.3]) for _ in stations]
    data = form.save(
        [
            (form.pick(SPELLINGS["station"]), "", stations),
            *form.times(moments),
            form.quantity("reading", values),
            form.quantity("instrument", heights),
        ]
    )
    contents = read(data, timezone=ZONE)
    readings = contents.readings
    assert not contents.skipped
    assert readings.station.tolist() == stations
    assert readings.time_s.tolist() == [moment.timestamp() for moment in moments]
    assert readings.value_mgal.tolist() == close_to(values, 1e-9)
    assert readings.instrument_height_m.tolist() == close_to(heights, 1e-9)
    assert {advice.kind for advice in contents.advice} <= {"encoding"}


def check_station_list(seed):
    form = Form(seed)
    names = form.names()
    latitudes, longitudes = (
        [(centre * 3600 + form.random.randrange(-3000, 3000)) / 3600 for _ in names]
        for centre in (form.pick([0, 43, -41]), form.pick([0, 174, -106]))
    )
    heights = [round(form.random.uniform(-50, 3000), 2) for _ in names]
    gravity = [979691.699, *(form.pick([None, 979700.25]) for _ in names[1:])]
    style = form.pick([0, 1, 2])
    data = form.save(
        [
            (form.pick(SPELLINGS["station"]), "", names),
            (form.pick(SPELLINGS["latitude"]), "", [form.angle(x, "NS", style) for x in latitudes]),
            (
                form.pick(SPELLINGS["longitude"]),
                "",
                [form.angle(x, "EW", style) for x in longitudes],
            ),
            form.quantity("height", heights),
            form.quantity("gravity", gravity),
        ]
    )
    contents = read(data)
    stations = contents.stations
    assert stations.station.tolist() == names
    assert stations.latitude.tolist() == close_to(latitudes, 1e-8)
    assert stations.longitude.tolist() == close_to(longitudes, 1e-8)
    assert stations.height_m.tolist() == close_to(heights, 1e-5)
    assert stations.gravity_mgal.tolist() == close_to(gravity, 1e-7)
    assert {advice.kind for advice in contents.advice} <= {"encoding"}


def close_to(values, tolerance):
    expected = [float("nan") if value is None else value for value in values]
    return pytest.approx(expected, abs=tolerance, rel=0, nan_ok=True)


@pytest.mark.parametrize("check", [check_field_book, check_station_list])
@pytest.mark.parametrize("first_seed", range(0, 150, 50))
def test_any_mix_of_forms_reads_back(check, first_seed):
    for seed in range(first_seed, first_seed + 50):
        try:
            check(seed)
        except Exception as error:
            error.add_note(f"seed {seed}")
            raise
