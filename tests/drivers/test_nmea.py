from math import isnan

import pytest

from gravlogger_drivers import Decoder, Fix, ReceiverTime, Skipped, make_driver
from gravlogger_drivers.nmea import without_week_rollover
from tests.drivers.streams import decode, gga, gst, only, sentence, utc


def real(shared, name):
    records = decode("nmea", (shared / "data/nmea" / name).read_bytes())
    assert not only(Skipped, records)
    return only(Fix, records), only(ReceiverTime, records)


@pytest.mark.parametrize("order", [1, -1])
def test_errors_are_paired_by_time_and_the_fix_is_not_held_longer(order):
    decoder = Decoder(make_driver("nmea"))
    for second in range(4):
        pair = [gga(f"09000{second}.00"), gst(f"09000{second}.00", f"0.0{second + 1}")][::order]
        (fix,) = decoder.feed("".join(pair).encode())
        assert fix == Fix(4, 47.5, -8.25, 120.5, 47.2, 0.012, (second + 1) / 100, 12, 0.8)


def test_a_receiver_without_gst_is_not_waited_for():
    decoder = Decoder(make_driver("nmea"))
    counts = [len(decoder.feed(gga(f"09000{second}").encode())) for second in range(5)]
    assert counts == [0, 1, 2, 1, 1]


def test_errors_of_another_epoch_are_not_used():
    (fix,) = decode("nmea", gst("085959") + gga("090000") + gst("090001"))
    assert isnan(fix.height_sd_m)


def test_a_fix_from_before_a_long_silence_is_not_given_out_after_it():
    records = decode("nmea", gga("090000", 4, "100.0") + gga("093000", 4, "200.0"))
    assert [fix.height_m for fix in only(Fix, records)] == [200]


def test_a_sentence_without_a_checksum_is_read_only_if_it_is_whole():
    line = gga("090000").partition("*")[0]
    assert decode("nmea", line + "\n")[0].height_m == 120.5
    assert not only(Fix, decode("nmea", line[: line.index("120.5") + 2] + "\n"))


@pytest.mark.parametrize(
    "position", ["4730.0,,00815.0,W", "9130.0,N,00815.0,W", "4770.0,N,00815.0,W"]
)
def test_an_impossible_position_is_no_fix(position):
    (record,) = decode("nmea", sentence(f"GPGGA,090000,{position},1,08,1.0,1.0,M,2.0,M,,"))
    assert isinstance(record, Skipped)


def test_time_is_given_only_with_a_fix():
    zda = sentence("GPZDA,090001.50,30,03,2021,00,00")
    void = sentence("GPRMC,090000,V,,,,,,,300321,,,N")
    assert not only(ReceiverTime, decode("nmea", zda + void + zda + gga("090001", 0) + zda))
    times = only(ReceiverTime, decode("nmea", gga("090001") + zda))
    assert times == [ReceiverTime(utc("2021-03-30 09:00:01.5"))]


def test_a_right_date_is_not_moved_by_a_wrong_system_clock():
    now_s = utc("2021-03-30 09:00:00")
    for system in ("1970-01-01", "2019-01-01", "2023-01-01"):
        assert without_week_rollover(now_s, utc(system + " 00:00:00")) == now_s


def test_real_fixes_with_errors(shared):
    fixes, _ = real(shared, "ublox_zed_f9p.log")
    first = fixes[0]
    assert (len(fixes), first.height_m, first.geoid_height_m, fixes[-1].height_m) == (
        29,
        14.2,
        1.8,
        14.8,
    )
    assert first.latitude == pytest.approx(-(45 + 52.65403 / 60), abs=1e-10)
    assert (first.position_sd_m, first.height_sd_m) == (2.3, 4.0)
    assert all(fix.height_sd_m > 0 for fix in fixes)


def test_real_zeros_without_a_fix_are_no_position(shared):
    fixes, times = real(shared, "skytraq_no_fix.log")
    assert (len(fixes), times) == (17, [])
    assert all(fix.quality == 0 and isnan(fix.latitude) and isnan(fix.height_m) for fix in fixes)


def test_a_real_two_dimensional_fix_has_no_height(shared):
    fixes, _ = real(shared, "septentrio_2d_fix.log")
    assert len(fixes) == 5
    assert all(
        fix.longitude < -9 and isnan(fix.height_m) and isnan(fix.height_sd_m) for fix in fixes
    )


def test_a_real_week_rollover_across_midnight(shared):
    fixes, times = real(shared, "ship_week_rollover.log")
    assert (len(fixes), fixes[0].height_m, fixes[-1].height_m) == (1000, 33.6, 34.1)
    logged_s = utc("2014-08-01 00:00:00")
    repaired = [without_week_rollover(time.time_s, logged_s) - logged_s for time in times]
    assert repaired[0] == pytest.approx(-0.774, abs=1e-3)
    assert all(-1 < seconds < 1001 for seconds in repaired)
