import math
from datetime import date, datetime, time

import pytest

from gravlogger.errors import InputError
from gravlogger.files.read import read_file, read_points
from gravlogger.survey.settings import Settings
from gravlogger.survey.table import as_seconds
from tests.files.reading import posix, read, refusal, warnings, workbook

HEADER = "station,time_utc,reading_mgal\n"
ROWS = "A,2024-03-14T08:00Z,3748.981\nB,2024-03-14T09:00Z,3712.125\n"


def test_every_column_of_a_field_book():
    readings = read(
        "meter,run,station,time_utc,reading_mgal,sd_mgal,tide_mgal,instrument_height_m,"
        "pressure_hpa,tare,latitude,longitude,height_m,used\n"
        "G106,1,007,2024-03-14T08:00:00.5Z,3748.981,0.003,-0.06,0.21,1003,1,-41.2,174.9,23.1,0\n"
    ).readings
    row = {name: values[0] for name, values in readings.as_dict().items()}
    expected = {
        "meter": "G106",
        "run": "1",
        "station": "007",
        "line": 2,
        "tare": True,
        "time_s": posix("2024-03-14T08:00:00.5Z"),
        "meter_value": 3748.981,
        "value_mgal": 3748.981,
        "sd_mgal": 0.003,
        "tide_mgal": -0.06,
        "rejected": True,
        "instrument_height_m": 0.21,
        "pressure_hpa": 1003,
        "unit_unknown": False,
        "latitude": -41.2,
        "longitude": 174.9,
        "height_m": 23.1,
    }
    assert {name: row[name] for name in expected} == expected
    assert math.isnan(row["dial_cu"])


@pytest.mark.parametrize(
    ("heading", "settings", "expected"),
    [
        ("Reading (mGal)", {}, (3748.981, None, False)),
        ("Reading (CU)", {}, (0, 3748.981, False)),
        ("Counter reading", {}, (0, 3748.981, False)),
        ("meter_reading", {}, (0, None, True)),
        ("Grav", {}, (0, None, True)),
        ("Reading", {"reading_unit": "dial"}, (0, 3748.981, False)),
        ("Reading", {"reading_unit": "mgal"}, (3748.981, None, False)),
        ("Wert", {"columns__dial": "wert"}, (0, 3748.981, False)),
    ],
)
def test_a_reading_is_dial_or_mgal_only_where_something_says_so(heading, settings, expected):
    found = read(f"station,time_utc,{heading}\n{ROWS}", **settings).readings
    dial_cu = None if math.isnan(found.dial_cu[0]) else found.dial_cu[0]
    assert (found.value_mgal[0], dial_cu, found.unit_unknown[0]) == expected
    assert found.meter_value[0] == 3748.981


def test_feedback_adds_to_the_dial():
    found = read("station,utc,dial,feedback (µGal)\nA,2024-03-14 08:00,3700,-250\n").readings
    assert (found.dial_cu[0], found.value_mgal[0]) == (3700, -0.25)


def test_several_readings_in_a_row_are_all_kept():
    rows = "A,2024-03-14 08:00,37.1,37.2,37.3\nB,2024-03-14 09:00,38.1,,\n"
    found = read("stn,utc,Dial 1,Dial 2,Dial 3\n" + rows).readings
    assert list(zip(found.station, found.dial_cu, strict=True)) == [
        *[("A", 37.1), ("A", 37.2), ("A", 37.3), ("B", 38.1)]
    ]


def test_names_are_text():
    names = [
        "007",
        "7",
        "7.0",
        "1E5",
        "NA",
        "nan",
        "Hill, top",
        "Zoë",
        "站一",
        "=1+1",
        "'Ain",
        "#12",
    ]
    cells = ["'=1+1" if name == "=1+1" else f'"{name}"' for name in names]
    text = HEADER + "".join(f"{cell},2024-03-14T08:00Z,1.5\n" for cell in cells)
    assert read(text).readings.station.tolist() == names


def test_accents_are_composed_and_stray_blanks_go():
    text = HEADER + "\xa0Zoe\u0308 \u200b,2024-03-14T08:00Z,1.5\n"
    assert read(text).readings.station[0] == "Zoë"


def test_a_missing_column_is_named_with_the_option_that_maps_it():
    assert "--column station=" in refusal("where,time_utc,reading_mgal\n" + ROWS)
    assert "--column time=" in refusal("station,when,reading_mgal\n" + ROWS)
    assert "--column reading_mgal=" in refusal("station,time_utc,what\n" + ROWS)
    mapped = {"columns__station": "where", "columns__time_utc": "When", "columns__dial": "3"}
    assert read("where,when,what\n" + ROWS, **mapped).readings.dial_cu.tolist() == [
        3748.981,
        3712.125,
    ]


def test_numbered_columns_need_no_header_and_leave_other_files_alone():
    mapped = {"columns__station": "1", "columns__time": "2", "columns__reading_mgal": "3"}
    assert "--column station=1" in refusal(ROWS)
    for text in (ROWS, ROWS.replace(",", " ")):
        assert read(text, **mapped).readings.station.tolist() == ["A", "B"]
    stations = read("station,lat,lon\nA,43,76\n", **mapped).stations
    assert (stations.latitude[0], stations.longitude[0]) == (43, 76)
    assert read("0,0,1.05\n100,105,1.05\n200,210,\n", **mapped).tables


def test_a_mistyped_reading_is_skipped_with_its_line_and_cause():
    contents = read(HEADER + ROWS + "C,2024-03-14T10:00Z,37l2.5\n\nSigned by the observer\n")
    assert len(contents.readings) == 2
    assert contents.skipped[0] == (4, "the reading_mgal '37l2.5' is not a number")
    assert contents.skipped[1][0] == 6


def test_a_decimal_comma_between_commas_does_not_cut_the_reading():
    for header, end in ((HEADER, ""), (HEADER.replace("\n", ",note\n"), ",windy")):
        rows = ROWS.replace("\n", f"{end}\n")
        contents = read(f"{header}{rows}C,2024-03-14T10:00Z,3712,125{end}\n")
        assert len(contents.readings) == 2
        assert contents.skipped[0][0] == 4


def test_commas_in_a_last_note_do_no_harm():
    text = "station,time_utc,reading_mgal,note\nA,2024-03-14T08:00Z,1.5,wind, rain, 3 cars\n"
    assert read(text).readings.value_mgal.tolist() == [1.5]


def test_a_file_that_is_cut_gets_a_warning():
    rows = "".join(f"S{n},2024-03-14T08:0{n}Z,3748.98{n},0.003\n" for n in range(6))
    text = "station,time_utc,reading_mgal,sd_mgal\n" + rows
    assert not read(text[:-1]).advice
    in_reading = read(text[:-12])
    assert len(in_reading.readings) == 5
    assert "line 7: the file ends in a row that is cut short" in warnings(in_reading)
    assert "line 7: the file's last number may be cut short" in warnings(read(text[:-2]))


def test_joined_files_may_repeat_the_header_or_change_it():
    other = "reading_mgal,station,time_utc\n3700.5,C,2024-03-14T10:00Z\n"
    contents = read(f"{HEADER}{ROWS}\ufeff{HEADER}{ROWS}{other}\nstation,lat,lon\nC,43,76\n")
    assert contents.readings.station.tolist() == ["A", "B", "A", "B", "C"]
    assert contents.readings.value_mgal[-1] == 3700.5
    assert contents.stations.station.tolist() == ["C"]
    assert contents.taken_for == "field book and station list"
    assert not contents.skipped


def test_a_station_written_once_holds_only_while_the_reading_stays():
    rows = ",2024-03-14T09:02Z,3712.128\n,2024-03-14T09:20Z,3690.1\n"
    contents = read(HEADER + ROWS + rows)
    assert contents.readings.station.tolist() == ["A", "B", "B"]
    assert contents.skipped == [(5, "the row has no station")]


def test_the_title_may_name_the_meter():
    assert read("Survey 4, Meter: LCR G-106\n" + HEADER + ROWS).readings.meter[0] == "G106"


def test_two_positions_for_one_station_get_a_warning_and_a_setting():
    text = "station,utc,dial,lat,lon\nA,2024-03-14 08:00,1,43,76\nA,2024-03-14 09:00,1,-43,76\n"
    assert "line 3: station A has two positions" in warnings(read(text))
    assert read(text, repeated_stations="last").readings.latitude.tolist() == [-43, -43]


def test_a_field_book_may_give_its_bases():
    rows = "A,2024-03-14 08:00,1,979691.7\nB,2024-03-14 09:00,2,\nA,2024-03-14 10:00,1,979691.7\n"
    for heading in ("known gravity", "gravity"):
        stations = read(f"station,utc,dial,{heading}\n{rows}").stations
        assert (stations.station.tolist(), stations.gravity_mgal.tolist()) == (["A"], [979691.7])


@pytest.mark.parametrize(
    "text",
    [
        "Station ID   Date         Time (UTC)   Reading (mGal)   Inst. height (cm)   Notes\n"
        "----------   ----------   ----------   --------------   -----------------   -----\n"
        "Hill Top 2   2024-03-14   08:00        3748.981                             very windy\n"
        "B            2024-03-14   09:00        3712.125         21\n",
        "# station time_utc reading_mgal instrument_height_m\n"
        "Hill Top 2 2024-03-14 08:00 3748.981\nB 2024-03-14 09:00:00 3712.125 0.21\n",
        'station date utc reading_mgal hi\n"Hill Top 2" 3/14/2024 8:00 AM 3748.981 -\n'
        "B 3/14/2024 9:00 AM 3712.125 0.21\n",
    ],
)
def test_blanks_may_stand_between_cells_and_inside_them(text):
    contents = read(text)
    readings = contents.readings
    assert readings.station.tolist() == ["Hill Top 2", "B"]
    assert readings.time_s.tolist() == [posix("2024-03-14T08:00Z"), posix("2024-03-14T09:00Z")]
    assert readings.value_mgal.tolist() == [3748.981, 3712.125]
    assert readings.instrument_height_m.tolist() == pytest.approx([math.nan, 0.21], nan_ok=True)
    assert not contents.advice + contents.skipped


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_a_workbook_with_several_sheets(kind):
    sheets = {
        "Read me": [["Gravity survey of the valley"], ["Ask the crew about the station marks"]],
        "G106": [
            ["Day 1"],
            [],
            [None, "Stn", "Date", "Time (UTC)", "Dial"],
            [None, 7, date(2024, 3, 14), time(8, 0, 30), 1.234],
            [None, "007", date(2024, 3, 14), time(9), "oops"],
        ],
        "Day 2": [
            ["site", "utc", "dial"],
            ["A", datetime.fromisoformat("2024-03-15T00:00"), "120,5"],
            ["B", datetime.fromisoformat("2024-03-15T00:20"), None],
        ],
        "Sites": [["site_id", "Lat", "Long"], [7, "43°30'N", 76.5]],
        "Table": [["Counter", "mGal", "Factor"], [0, 0, 1.05], [100, 105, 1.06], [200, 211]],
    }
    contents = read(workbook(kind, sheets), "book.bin")
    readings = contents.readings
    assert (readings.meter.tolist(), readings.station.tolist()) == (["G106", ""], ["7", "A"])
    assert readings.time_s.tolist() == [posix("2024-03-14T08:00:30Z"), posix("2024-03-15T00:00Z")]
    assert readings.dial_cu.tolist() == [1.234, 120.5]
    assert contents.skipped == [
        (5, "sheet 'G106': the Dial 'oops' is not a number"),
        (3, "sheet 'Day 2': the row has no reading"),
    ]
    assert (contents.stations.station[0], contents.stations.latitude[0]) == ("7", 43.5)
    assert contents.tables[0].to_mgal(150) == pytest.approx(158)
    assert "Read me" in " ".join(contents.remarks)
    assert not contents.advice


def test_progress_rises_to_the_whole():
    data, calls = (HEADER + ROWS * 15_000).encode(), []
    contents = read_file("big.csv", data, Settings(), lambda *call: calls.append(call))
    assert len(contents.readings) == 30_000
    assert len(calls) > 2
    assert calls == sorted(calls)
    assert calls[-1] == (len(data), len(data))


def test_points_for_the_tide_keep_their_order_and_repeats():
    data = b"Lon;Lat;UTC;other\n" + b"76,5;43,5;2024-03-14 08:00;x\n" * 2
    points = read_points("points.csv", data, Settings())
    assert as_seconds(points["time_utc"]).tolist() == [posix("2024-03-14T08:00Z")] * 2
    assert (points["latitude"][1], points["longitude"][1]) == (43.5, 76.5)


@pytest.mark.parametrize("row", ["soon,43,76", "2024-03-14 09:00,north,76"])
def test_a_bad_point_is_refused(row):
    data = f"utc,lat,lon\n2024-03-14 08:00,43,76\n{row}\n".encode()
    with pytest.raises(InputError, match="line 3"):
        read_points("points.csv", data, Settings())


def test_a_header_may_take_two_rows():
    header = "Station,Instrument,Instrument,Time,Reading\n,name,height,UTC,µGal\n"
    contents = read(f"{header}A,G1,0.2,2024-03-14 08:00,1500\n" * 2)
    found = contents.readings
    assert (found.station[1], found.meter[1]) == ("A", "G1")
    assert (found.instrument_height_m[1], found.value_mgal[1]) == (0.2, 1.5)
    assert not contents.skipped


def test_a_mistyped_year_stands_out():
    text = HEADER + ROWS + "C,2042-03-14T10:00Z,1\nA,2024-03-14T11:00Z,1\n"
    assert "line 4: the date differs" in warnings(read(text))


def test_lines_that_number_their_own_stations_get_a_warning():
    text = "line,station,utc,dial\n1,5,2024-03-14 08:00,10\n2,5,2024-03-14 09:00,12\n"
    assert "station 5 reads differently on lines 1 and 2" in warnings(read(text))


def test_a_column_that_is_mapped_to_time_utc_is_utc_unless_a_zone_is_set():
    text, mapped = "station,when,dial\nA,2024-03-14 08:00,1\n", {"columns__time_utc": "when"}
    assert read(text, **mapped).readings.time_s[0] == posix("2024-03-14T08:00Z")
    assert read(text, **mapped, timezone="+1").readings.time_s[0] == posix("2024-03-14T07:00Z")


def test_readings_with_positions_but_no_known_time_are_no_station_list():
    assert "--column time=" in refusal("station,when,dial,lat,lon\nA,2024-03-14 08:00,1,43,76\n")


def test_a_title_like_a_meters_does_not_make_a_dump():
    assert read("CG-6 Survey of the valley\n" + HEADER + ROWS).taken_for == "field book"
