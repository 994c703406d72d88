import re
from math import isnan

import pytest

from gravlogger_drivers import Doubt, Skipped, dump_kind
from gravlogger_drivers.text import AMBIGUOUS_DATE
from tests.drivers.streams import (
    CG3_HEADER,
    CG6_HEADER,
    LYNX_HEADER,
    STREAMS,
    burris_row,
    cg3_row,
    cg5_header,
    cg5_row,
    cg6_row,
    decode,
    doubts,
    lynx_row,
    only,
    readings,
    reasons,
    utc,
    values,
)

DUMPS = ["cg3", "cg5", "cg6", "cg6_lynx", "burris"]
STAMP_TO_MIDDLE = {"cg3": 0.5, "cg5": 0.5, "cg6": -0.5}
BY_POSITION = {"line": -25.6012345, "station": 28.3012345}


def published(shared):
    """Each dump that SOURCES.md lists: its path, count, and first and last reading."""
    text = (shared / "data/SOURCES.md").read_text()
    end = r"(\S+), (\S+ \S+), ([\d.]+)"
    pattern = (
        rf"### (({'|'.join(DUMPS)})/\S+)\n(?:-.*\n)+?- Content: (\d+) .*first: {end}; last: {end}"
    )
    return re.findall(pattern, text)


def test_every_real_dump_gives_its_published_count_first_and_last(shared):
    dumps = published(shared)
    assert len(dumps) == sum(len(list((shared / "data" / kind).iterdir())) for kind in DUMPS)
    for path, kind, count, *ends in dumps:
        data = (shared / "data" / path).read_bytes()
        assert dump_kind(data[:4000].decode("latin-1")) == kind
        found = readings(kind, data)
        assert len(found) == int(count), path
        for reading, (station, time, value) in (found[0], ends[:3]), (found[-1], ends[3:]):
            shift_s = STAMP_TO_MIDDLE[kind] * reading.duration_s if kind in STAMP_TO_MIDDLE else 0
            assert (reading.station, reading.meter_value) == (station.rstrip("."), float(value))
            assert reading.time_s == utc(time) + shift_s, path


def test_other_real_files_are_not_taken_for_dumps(shared):
    files = [
        path for path in shared.glob("*/*/*") if path.is_file() and path.parent.name not in DUMPS
    ]
    assert files
    assert not [path for path in files if dump_kind(path.read_bytes()[:4000].decode("latin-1"))]


def test_the_real_junk_row_and_disabled_rows_are_reported(shared):
    folder = shared / "data/cg5"
    assert len(reasons("cg5", (folder / "kazakhstan_2023_garbage_last_row.txt").read_bytes())) == 1
    assert len(reasons("cg5", (folder / "vienna_l230406_stationary.TXT").read_bytes())) == 906


def resave(text, separator, comma=False, quote="", trailing="", rows_have_tabs=False):
    """As a spreadsheet would, having split rows at blanks and header lines at tabs."""
    lines = []
    for line in text.splitlines():
        is_row = re.search(r"^ *\d|^P107|/\d\d \d\d:", line) and not rows_have_tabs
        cells = [cell.strip() for cell in (line.split() if is_row else line.split("\t"))]
        if comma:
            cells = [re.sub(r"^(-?\d+)\.(\d+\*?)$", r"\1,\2", cell) for cell in cells]
        cells = [quote + cell.replace('"', "") + quote if cell else "" for cell in cells]
        lines.append(separator.join(cells) + trailing + "\n")
    return "".join(lines)


@pytest.mark.parametrize("kind", DUMPS)
@pytest.mark.parametrize(
    "form",
    [
        {"separator": " "},
        {"separator": "   ", "comma": True, "trailing": " "},
        {"separator": "\t", "trailing": "\t\t"},
        {"separator": "\t", "comma": True},
        {"separator": ";", "comma": True, "trailing": ";;;"},
        {"separator": ";", "quote": '"'},
        {"separator": ",", "trailing": ",,"},
        {"separator": ", "},
        {"separator": ",", "comma": True, "quote": '"'},
    ],
    ids=str,
)
def test_a_dump_saved_by_a_spreadsheet_reads_the_same(kind, form):
    clean = STREAMS[kind].data.decode()
    saved = resave(clean, **form)
    assert dump_kind(saved) == kind
    assert repr(decode(kind, saved)) == repr(decode(kind, clean))


@pytest.mark.parametrize("kind", ["cg5", "cg6", "burris"])
def test_rows_without_a_header_are_recognised(kind):
    assert dump_kind("".join(STREAMS[kind].rows)) == kind


@pytest.mark.parametrize("day", ["3/30/2021", "30/03/2021", "30.03.2021", "2021-03-30"])
def test_a_rewritten_date_is_read_where_it_is_plain(day):
    (reading,) = decode("burris", burris_row().replace("2021/03/30", day))
    assert reading.time_s == utc("2021-03-30 09:00:00")


def test_a_date_that_could_be_either_needs_the_order():
    row = burris_row().replace("2021/03/30", "3/4/2021")
    assert reasons("burris", row) == [AMBIGUOUS_DATE]
    assert readings("burris", row, date_order="dmy")[0].time_s == utc("2021-04-03 09:00:00")
    assert readings("burris", row, date_order="mdy")[0].time_s == utc("2021-03-04 09:00:00")


def test_cg5_is_timed_at_mid_reading_in_utc_and_loses_its_tide():
    (reading,) = decode("cg5", cg5_header() + cg5_row())
    assert (reading.meter, reading.station, reading.meter_value) == ("412", "17", 3100.25)
    assert reading.time_s == utc("2021-03-30 07:00:30")
    assert (reading.value_mgal, reading.sd_mgal) == pytest.approx((3100.2, 0.004), abs=1e-5)
    assert (reading.latitude, reading.longitude, reading.position_from_header) == (
        -25.6,
        28.3,
        True,
    )
    assert isnan(reading.height_m)


def test_cg5_with_its_tide_off_keeps_its_value():
    (reading,) = decode("cg5", cg5_header(tide="NO") + cg5_row())
    assert (reading.value_mgal, reading.tide_mgal) == (3100.25, 0.05)


def test_cg5_without_options_says_once_what_it_assumes():
    text = cg5_header(tide=None) + cg5_row(0) + cg5_row(1)
    (doubt,) = doubts("cg5", text)
    assert "meters.412.tide_applied" in doubt.message
    assert [r.value_mgal for r in decode("cg5", text, tide_applied="false")] == [3100.25] * 2


def test_cg5_gmt_diff_at_odds_with_the_longitude_is_doubted_and_can_be_overridden():
    text = cg5_header("-7.0", "105.2000000 W") + cg5_row(0) + cg5_row(1)
    (doubt,) = doubts("cg5", text)
    assert "meters.412.gmt_diff_h" in doubt.message
    reading, _ = decode("cg5", text, gmt_diff_h="7")
    assert (reading.time_s, reading.value_mgal) == (
        utc("2021-03-30 16:00:30"),
        pytest.approx(3100.2),
    )
    assert isnan(reading.tide_mgal)
    assert not doubts("cg5", cg5_header("-13.0", "172.0000000 W") + cg5_row())


def test_cg5_station_numbers_reused_on_another_line_are_noticed():
    text = cg5_header() + cg5_row(0, line=1) + cg5_row(9, 3101.0, line=2)
    assert [doubt.kind for doubt in doubts("cg5", text)] == ["line_station"]
    assert [r.station for r in decode("cg5", text, station_names="line_station")] == [
        "1/17",
        "2/17",
    ]
    assert not doubts("cg5", cg5_header() + cg5_row(0, line=1) + cg5_row(9, line=2))


def test_cg5_reading_cut_short_is_doubted_and_kept():
    text = cg5_header() + cg5_row(0) + cg5_row(1) + cg5_row(2, duration=12)
    assert len(readings("cg5", text)) == 3
    assert [(d.kind, d.station) for d in doubts("cg5", text)] == [("short_reading", "17")]


def test_cg5_by_position_is_named_by_notes_or_else_by_its_position():
    text = (
        cg5_header()
        + "/\tNote:   \tA-1 46.5 46.1\n"
        + cg5_row(0, **BY_POSITION)
        + "/\tNote:   \t958\n/\tNote:   \twind is rising\n"
        + cg5_row(1, **BY_POSITION)
        + cg5_row(2, line=25.7012345, station=28.3012345)
    )
    found = readings("cg5", text, note_heights=True)
    assert [reading.station for reading in found] == ["A-1", "A-1", "-25.70123_28.30123"]
    assert found[0].instrument_height_m == pytest.approx(0.25)
    assert (found[0].latitude, found[0].position_from_header) == (-25.6012345, False)
    assert isnan(readings("cg5", text)[0].instrument_height_m)
    assert [doubt.kind for doubt in doubts("cg5", text)] == ["note_heights"]


def test_cg5_without_dates_counts_days_from_the_header_and_doubts_a_new_month():
    rows = [cg5_row(day="").replace("44253", str(day)) for day in (7002, 7003, 7005)]
    found = readings("cg5", cg5_header() + "".join(rows[:2]))
    assert [r.time_s for r in found] == [utc("2021-03-30 07:00:30"), utc("2021-03-31 07:00:30")]
    assert not doubts("cg5", cg5_header() + "".join(rows[:2]))
    assert [doubt.kind for doubt in doubts("cg5", cg5_header() + "".join(rows))] == ["date"]


def test_cg5_without_a_line_column():
    header = cg5_header() + "/------STATION-----ALT.------GRAV.---SD.\n"
    (reading,) = decode("cg5", header + cg5_row()[10:].replace("17.0000000", "17.0000000N"))
    assert (reading.station, reading.meter_value) == ("17N", 3100.25)


def test_cg6_is_timed_at_mid_reading_and_loses_only_its_tide():
    (reading,) = decode("cg6", CG6_HEADER + cg6_row(station="007"))
    assert (reading.meter, reading.station) == ("20010123", "007")
    assert reading.time_s == utc("2021-03-30 08:59:30")
    assert (reading.value_mgal, reading.sd_mgal) == (pytest.approx(4000.45, abs=1e-9), 0.002)
    assert (reading.instrument_height_m, reading.height_m) == (0.21, 120.5)


@pytest.mark.parametrize(
    ("flags", "added", "untided"), [("11001", -1.89, 4000.5), ("1011", 0.16, 4000.45)]
)
def test_cg6_flags_say_whether_the_tide_is_inside(flags, added, untided):
    (reading,) = decode("cg6", cg6_row(flags=flags, added=added))
    assert reading.value_mgal == pytest.approx(untided, abs=1e-9)


def test_cg6_doubts_a_wrong_sum_and_a_stale_position_once_for_a_station():
    rows = "".join(cg6_row(minute, added=-1.8, gps="47.900000") for minute in range(3))
    position, corrections = doubts("cg6", rows)
    assert "44.5 km" in position.message
    assert "0.0400 mGal" in corrections.message


def test_cg6_falls_back_on_its_receiver_and_survives_missing_values():
    row = cg6_row().replace("-8.250000", "--").replace("0.0155", "******").replace("125.0", "")
    (reading,) = decode("cg6", row)
    assert (reading.latitude, reading.longitude) == (47.5001, -8.2501)
    assert reasons("cg6", cg6_row().replace("4000.5000", "*********"))


def test_cg6_with_blanks_for_tabs_keeps_a_name_with_blanks_and_an_empty_field():
    row = cg6_row(station="Old Mill 2").replace("125.0", "")
    assert repr(decode("cg6", row.replace("\t", " "))) == repr(decode("cg6", row))
    assert readings("cg6", row)[0].station == "Old Mill 2"


def test_cg6_columns_are_found_by_name_after_an_edit():
    lines = [line.split("\t") for line in (CG6_HEADER.splitlines()[-1][1:], cg6_row().strip())]
    text = "".join("\t".join([*cells[1:4], cells[0], *cells[7:20]]) + "\n" for cells in lines)
    assert values(decode("cg6", text)) == values(decode("cg6", cg6_row()))


def test_cg3_field_mode_takes_the_survey_date_and_a_west_positive_longitude():
    (reading,) = decode("cg3", CG3_HEADER + cg3_row() + "\r\n\x13\r\n")
    assert (reading.meter, reading.station) == ("9408267", "112")
    assert (reading.latitude, reading.longitude) == (-12.5, -70.25)
    assert reading.time_s == utc("1999-03-30 09:00:32")
    assert (reading.value_mgal, reading.sd_mgal) == pytest.approx((5000.075, 0.002), abs=1e-9)


def test_cg3_doubts_what_it_cannot_know():
    text = CG3_HEADER.replace("0.hr", "5.hr") + "".join(
        cg3_row().replace("09:00", clock) for clock in ("23:59", "00:01")
    )
    assert [doubt.kind for doubt in doubts("cg3", text)] == ["gmt_diff", "date"]
    assert "no date" in reasons("cg3", cg3_row())[0]


def test_burris_palm_holds_its_dial_with_or_without_an_operator():
    for row in burris_row(), burris_row().replace(" abc", ""):
        (reading,) = decode("burris", "Station Operator Meter\n" + row)
        assert (reading.station, reading.meter) == ("rg137", "B44")
        assert reading.value_mgal == pytest.approx(2770.48, abs=1e-9)
        assert isnan(reading.dial_cu)


def test_burris_android_hands_on_a_dial_that_is_left_out():
    text = (
        "Station ID,Observer ID,Serial Number,Date,Time,ObsG,Dial,Feedback Correction\n"
        "hill top,,B108,2021/03/30,09:00:00,-0.364,2975,-0.353,-0.011,0,0,0.002,0,1600,35.1,"
        "-106.6,30,0.004,17000,calm and dry\n"
    )
    (reading,) = decode("burris", text)
    assert dump_kind(text) == "burris"
    assert (reading.station, reading.dial_cu, reading.value_mgal) == (
        "hill top",
        2975,
        pytest.approx(-0.353),
    )


def test_burris_doubts_a_row_that_does_not_add_up():
    records = decode("burris", burris_row(0) + burris_row(1).replace("2770.530", "2770.630"))
    assert [doubt.kind for doubt in only(Doubt, records)] == ["corrections"]
    assert not only(Skipped, records)


def test_burris_keeps_every_real_position_however_round(shared):
    for path in (shared / "data/burris").iterdir():
        written = [float(line.split()[-1]) for line in path.read_text().splitlines() if line]
        assert [reading.longitude for reading in readings("burris", path.read_bytes())] == written


def test_burris_android_may_leave_its_last_fields_empty():
    row = burris_row().strip().replace(" ", ",") + ",30,0.004,,\n"
    assert values(decode("burris", "Station ID,ObsG\n" + row)) == values(
        decode("burris", burris_row())
    )
    assert reasons("burris", row)


def test_burris_takes_a_station_that_looks_like_a_date_or_has_blanks():
    for name in "1-2-3", "old mill 1-2-3":
        assert decode("burris", burris_row().replace("rg137", name))[0].station == name


@pytest.mark.parametrize("written", ["4,000.5000", "4.000,5000", "4 000,5000", "4\u00a0000,5"])
def test_thousands_that_a_spreadsheet_set_off_are_read(written):
    assert values(decode("cg6", cg6_row().replace("4000.5000", written))) == values(
        decode("cg6", cg6_row())
    )


def test_a_number_whose_point_a_spreadsheet_took_for_thousands_is_refused():
    assert (
        "not a number"
        in reasons("cg5", cg5_header() + cg5_row().replace("3100.250", "3.100.250"))[0]
    )


def test_cg5_reads_a_padded_date_and_columns_that_run_together():
    row = cg5_row(day="2021/ 3/30").replace("   -1.7", "-1234.7")
    assert values(decode("cg5", cg5_header() + row)) == values(
        decode("cg5", cg5_header() + cg5_row())
    )


def test_cg5_row_that_lost_its_date_after_a_note_is_not_dated_from_the_header():
    text = cg5_header() + cg5_row(day="2021/04/02") + "/\tNote:\tx\n" + cg5_row(1, day="")
    assert reasons("cg5", text) == ["the row is cut short: it has no date"]


@pytest.mark.parametrize("form", [{"separator": ";", "comma": True}, {"separator": ","}], ids=str)
def test_real_dumps_read_the_same_after_a_spreadsheet(shared, form):
    for path, kind, *_ in published(shared):
        lines = (shared / "data" / path).read_text("latin-1").splitlines()[:150]
        clean = "".join(line + "\n" for line in lines)
        saved = resave(clean, **form, rows_have_tabs=kind == "cg6")
        assert dump_kind(saved) == kind, path
        assert repr(readings(kind, "\ufeff" + saved)) == repr(readings(kind, clean)), path


def test_lynx_loses_both_body_tide_and_ocean_load():
    (reading,) = decode("cg6_lynx", LYNX_HEADER + lynx_row())
    assert (reading.meter, reading.station) == ("12", "north 1")
    assert reading.time_s == utc("2021-03-30 09:00:00.5")
    assert (reading.value_mgal, reading.instrument_height_m) == pytest.approx(
        (1500.198, -0.21), abs=1e-9
    )


@pytest.mark.parametrize(
    ("column", "height_m"), [("InstHeight(m)", 0.3), ("InstHeight(cm)", 0.003)]
)
def test_lynx_export_of_readings(column, height_m):
    row = (
        "2021 3 30 9 0 0 0 job P7 1 2 47.5 -8.25 120.5 1500.25 0.002 0.015 1.5 -2.5 61.3 "
        "0.008 0.05 0.002 7.0 0.0 0 0 0 0 0 0 60 0 0.3 -0.003\n"
    )
    header = f"{LYNX_HEADER}/ Ocean Load Correction: Disabled\n/ {column}\n"
    (reading,) = decode("cg6_lynx", header + row)
    assert (reading.station, reading.sd_mgal, reading.duration_s) == ("P7", 0.002, 60)
    assert (reading.value_mgal, reading.instrument_height_m) == pytest.approx(
        (1500.2, height_m), abs=1e-9
    )
    assert decode("cg6_lynx", header + row.replace("P7", "north 1"))[0].station == "north 1"
    assert [doubt.kind for doubt in doubts("cg6_lynx", LYNX_HEADER + row)] == ["instrument_height"]
