"""Absolute reports, loading coefficients, recordings, settings, encodings and limits."""

import io
import math
import zipfile

import pytest

from gravlogger.files import limits
from gravlogger.files.read import read_settings
from tests.files.reading import posix, read, refusal, warnings, workbook
from tests.files.samples import BLQ, BURRIS, REPORT, TSF


@pytest.mark.parametrize("encoding", ["latin-1", "utf-8", "utf-16", "ascii"])
def test_an_absolute_report_is_a_base_at_the_mark(encoding):
    stations = read(REPORT.encode(encoding, "replace")).stations
    assert (stations.station[0], stations.base[0]) == ("Pier 2", 1)
    assert stations.gravity_mgal[0] == pytest.approx(980123.45678 + 1.3 * 0.25, abs=1e-9)
    assert stations.gravity_sd_mgal[0] == pytest.approx(0.0021)
    assert stations.gradient_mgal_per_m[0] == pytest.approx(0.25)
    assert (stations.latitude[0], stations.longitude[0], stations.height_m[0]) == (47.5, -8.25, 412)


def test_reports_may_be_joined_and_must_be_whole():
    assert read(REPORT + REPORT.replace("Pier 2", "B")).stations.station.tolist() == ["Pier 2", "B"]
    assert "'Total Uncertainty'" in refusal(REPORT.partition("Total")[0])


def test_loading_coefficients_of_one_site():
    (site,) = read(BLQ).loading
    assert (site.name, site.latitude, site.longitude) == ("PIER", -39.5, -4.5)
    assert site.amplitudes_mgal == pytest.approx([number / 1e4 for number in range(1, 12)])
    assert site.phase_lags_deg[:2] == (-101.5, -102.5)


def test_loading_coefficients_are_never_taken_on_trust():
    assert "displacement" in refusal(
        BLQ.replace("gravity+tilt", "displacement").replace("GRAV", "RADI")
    )
    assert "line 6" in refusal(BLQ.replace(" 3.00", " 3.O0", 1))
    assert "6 rows of 11" in refusal(BLQ.rpartition("-101.5")[0])


def test_real_loading_coefficients(shared):
    first, second = read(
        (shared / "cases/tides/tongariro_fes2004_gravity.blq").read_bytes()
    ).loading
    assert (first.name, second.name, second.latitude) == ("TGM01", "TGKB", -39.0647)
    assert (first.amplitudes_mgal[0], first.phase_lags_deg[0]) == pytest.approx((0.004596, 53.3))


def test_a_recording_gives_its_gravity_channel_with_the_pressure():
    contents = read(TSF)
    readings = contents.readings
    assert (readings.station[0], readings.meter[0]) == ("Vault", "gPhone 54")
    assert readings.time_s.tolist() == [posix("2024-03-14T08:00Z"), posix("2024-03-14T08:00:20Z")]
    assert readings.value_mgal.tolist() == pytest.approx([0.1, 0.3])
    assert readings.pressure_hpa.tolist() == pytest.approx([1003, math.nan], nan_ok=True)
    assert contents.skipped == [(15, "the channel has no value")]
    assert not readings.rejected.any()


def test_a_channel_is_chosen_by_name_or_number():
    for wanted in ("model", 1):
        assert read(TSF, tsf_channel=wanted).readings.value_mgal[0] == pytest.approx(-0.06)
    assert "fits 3 channels" in refusal(TSF, tsf_channel="vault")


def test_a_channel_in_counts_is_not_used_until_its_factor_is_set():
    counts = TSF.replace("uGal", "ADU")
    assert read(counts, tsf_channel=2).readings.rejected.all()
    assert "tsf_mgal_per_unit" in warnings(read(counts, tsf_channel=2))
    assert read(counts, tsf_channel=2, tsf_mgal_per_unit=0.5).readings.value_mgal[0] == 50


def test_settings_come_by_dotted_key_whatever_the_file_is_called():
    data = '# Mine\nmethod = "network"\n[meters."G 1.06"]\nscale = 1.0019\n'.encode("utf-16")
    assert read_settings("a.txt", data) == {"method": "network", "meters.G 1.06.scale": 1.0019}
    assert read_settings("a.txt", b"station,gravity\nA,1\n") is None
    assert "nearest known one is 'method'" in refusal('metod = "loop"\n')
    assert "line 2" in refusal('tide = "none"\nmethod = loop\n')


def test_each_meter_of_a_dump_gets_its_own_options():
    readings = read(BURRIS + BURRIS.replace("B7", "B8"), meters__B8__gmt_diff_h=2).readings
    assert (readings.time_s[2:] - readings.time_s[:2]).tolist() == [7200, 7200]
    assert readings.line.tolist() == [1, 2, 3, 4]


def test_a_dumps_rewritten_dates_are_settled_by_a_late_day_or_the_setting():
    either = BURRIS.replace("2024/03/14", "03/04/2024")
    assert "line 1: the date could be day-first or month-first" in refusal(either)
    late = either + BURRIS.replace("2024/03/14", "03/14/2024")
    for contents in (read(either, date_order="mdy"), read(late)):
        assert contents.readings.time_s[0] == posix("2024-03-04T08:00Z")


def test_a_dump_may_be_saved_as_a_workbook():
    rows = [line.split() for line in BURRIS.splitlines()]
    rows = [row[:5] + [float(cell) for cell in row[5:]] for row in rows]
    found = read(workbook("xlsx", {"Dump": rows})).readings
    assert found.value_mgal.tolist() == read(BURRIS).readings.value_mgal.tolist()


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        *[("cp1252", "Mühle Süd"), ("cp1252", "Peñón"), ("cp1250", "Łódź"), ("cp1251", "Алматы")],
        *[("cp1254", "Akçadağ"), ("gbk", "北京西山"), ("cp949", "서울 남산"), ("cp932", "つくば")],
    ],
)
def test_a_code_page_is_found_and_named(encoding, name):
    contents = read(f"station,lat,lon\n{name},43,76\n".encode(encoding))
    assert contents.stations.station[0] == name
    assert "set encoding" in warnings(contents)


def test_the_encoding_setting_settles_a_code_page_but_not_unicode():
    for encoding in ("cp1253", "utf-8", "utf-16-le", "utf-32"):
        contents = read("station,lat,lon\nΑθήνα,38,24\n".encode(encoding), encoding="cp1253")
        assert contents.stations.station[0] == "Αθήνα"
        assert not contents.advice


@pytest.mark.parametrize(
    ("data", "advice"),
    [
        (b"\x08\x10\0\0\x01", "text dump"),
        (b"\x10\x08\0\0\x01", "text dump"),
        (b"", "empty"),
        (b"\0" * 4096, "binary"),
        (bytes(range(256)) * 1000, "binary"),
        (b"PK\x03\x04broken", "not a workbook"),
        (b"II*\0\x08\0", "dem="),
        (b"$GPGGA,1,2*00\r\n", "--gnss"),
    ],
    ids=lambda value: str(value[:6]),
)
def test_other_files_are_told_what_to_do(data, advice):
    assert advice in refusal(data)


def test_past_a_limit_a_file_is_refused(monkeypatch):
    assert "line 2: the line is longer than the limit" in refusal("a\n" + "x" * 300_000)
    assert "columns are over the limit" in refusal("station,lat,lon" + ",x" * 2000 + "\nA,1,2\n")
    monkeypatch.setattr(limits, "FILE_BYTES", 10)
    assert "size limit" in refusal("station,lat,lon\nA,1,2\n")


def test_a_workbook_is_measured_before_it_is_opened(monkeypatch):
    small = workbook("xlsx", {"S": [["station", "g"], ["A", 1]]})
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(small)) as source, zipfile.ZipFile(stream, "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(b'r="B2"', b'r="XFD1048576"'))
    assert "row 1,048,576 and column 16,384" in refusal(stream.getvalue())
    monkeypatch.setattr(limits, "WORKBOOK_UNPACKED_BYTES", 1000)
    assert "unpacked" in refusal(small)
