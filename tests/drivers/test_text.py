import pytest

from gravlogger_drivers import Decoder, Reading, make_driver
from gravlogger_drivers.text import numbers, plain_name, split_row


@pytest.mark.parametrize("row", ["2769.695\t1,600\t1.250", "2769,695\t1.600\t1,250"])
def test_the_mark_that_is_not_the_rows_decimal_mark_sets_off_thousands(row):
    assert numbers(split_row(row, 3)) == [2769.695, 1600, 1.25]


def test_the_end_of_a_field_is_not_taken_for_an_aliods_prefix():
    line = b"$G191,+0012.345,+003.0,-008.0,+12.4,+51.2,+7.0\r\n"
    for start in range(1, len(line)):
        decoder = Decoder(make_driver("aliod"))
        decoder.connected(mid_line_possible=True)
        records = decoder.feed(line[start:] + line)
        assert {each.meter_value for each in records if isinstance(each, Reading)} == {12.345}


def test_a_driver_that_raises_as_it_finishes_gives_a_reason():
    driver = make_driver("aliod")
    driver.flush = lambda: 1 / 0
    (skipped,) = Decoder(driver).finish()
    assert "ZeroDivisionError" in skipped.reason


@pytest.mark.parametrize(
    ("dumped", "keyed"),
    [("7.0000000", "7"), ("2.0999999", "2.1"), ("1203.2500000", "1203.25"), ("007", "007")],
)
def test_a_stations_number_is_named_as_it_was_keyed_in(dumped, keyed):
    assert plain_name(dumped) == keyed
