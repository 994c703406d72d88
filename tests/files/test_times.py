import pytest

from gravlogger.errors import InputError
from gravlogger.files.times import parse_time
from gravlogger.survey.settings import Settings
from tests.files.reading import posix, read, refusal, warnings

MOMENT = posix("2024-03-14T15:09:00Z")


def book(headings, *times):
    rows = [f"S{number}\t{time}\t{100 + number}" for number, time in enumerate(times)]
    return "\n".join([f"station\t{headings}\treading_mgal", *rows, ""])


def times_of(headings, *times, **settings):
    return read(book(headings, *times), **settings).readings.time_s.tolist()


@pytest.mark.parametrize(
    "text",
    [
        *("2024-03-14T15:09:00Z", "2024-03-14 15:09", "2024/3/14 15:09:00.000", "20240314T150900Z"),
        *("2024-03-14T21:09:00+06:00", "2024-03-14 08:09 -0700", "2024-03-14 20:39 UTC+5:30"),
        *("14.03.2024 15:09", "14/03/2024 15:09", "3/14/2024 3:09 PM", "03/14/24 03:09:00 p.m."),
        *("14 March 2024 15:09", "March 14th, 2024, 3:09pm", "14-Mar-24 15:09", "14MAR2024:15:09"),
        *("14. März 2024 15:09 Uhr", "14 mars 2024 15h09", "14 de marzo de 2024 15:09"),
        *("Thu, 14 Mar 2024 15:09:00 GMT", "Thu Mar 14 15:09:00 UTC 2024", "15:09 14/03/2024"),
        *(
            "2024年3月14日 15:09",
            "14 марта 2024 г. 15:09",
            "2024-03-14 15.09.00",
            "2024-03-14_1509",
        ),
        *("202403141509", "20240314150900", "2024.03.14 15:09", "2024-03-14 15:09:00,0"),
    ],
)
def test_the_usual_spellings_of_a_time(text):
    assert times_of("time_utc", text) == [MOMENT]
    assert parse_time(text, Settings(timezone="UTC")) == MOMENT


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("Date\tTime (UTC)", "2024-03-14\t15:09"),
        ("Date\tUTC", "20240314\t1509"),
        ("Date\tGMT", "2024-03-14 00:00:00\t1899-12-30 15:09:00"),
        ("Date\tTime UTC (hh.mm)", "2024-03-14\t15.09"),
        ("Date\tTime UTC (decimal hours)", "2024-03-14\t15,15"),
        ("Date\tUTC time", "45365\t0.63125"),
        ("Date\tTime (UTC+2)", "2024-03-14\t17:09"),
        ("Date\tLocal time\tTime UTC", "2024-03-14\t16:09\t15:09"),
        ("Date\tTime\tTime zone", "2024-03-14\t16:09\tEurope/Vienna"),
        ("Date (UTC)\tHour\tMinute", "2024-03-14\t15\t9"),
        ("Day\tMonth\tYear\tHour (UTC)\tMin\tSec", "14\tMar\t24\t15\t9\t0"),
        ("YYYY\tMM\tDD\thh UTC\tmm\tss", "2024\t03\t14\t15\t09\t00"),
        ("Year\tDOY\tUTC", "2024\t74\t15:09:00"),
        ("Day\tTime UTC", "2024-03-14\t15:09"),
        ("Date UTC", "2024-03-14 15:09"),
        ("time_utc", "45365.63125"),
        ("unix_time", "1710428940"),
        ("timestamp", "1710428940000"),
    ],
)
def test_a_time_in_one_column_or_several(headings, cells):
    assert times_of(headings, cells) == [MOMENT]


def test_a_time_without_a_zone_asks_for_the_setting():
    text = book("time", "2024-03-14 16:09")
    assert "line 2" in refusal(text)
    assert "set timezone" in refusal(text)
    for zone in ("Europe/Vienna", "europe/vienna", "+01:00", "UTC+1"):
        assert read(text, timezone=zone).readings.time_s[0] == MOMENT


def test_a_stated_zone_outranks_the_setting():
    assert times_of("time_utc", "2024-03-14 15:09", timezone="+06:00") == [MOMENT]
    assert times_of("time", "2024-03-14 15:09Z", timezone="+06:00") == [MOMENT]


def test_a_zones_abbreviation_is_not_guessed():
    assert "set timezone" in refusal(book("time", "2024-03-14 09:09 CST"))


def test_each_row_keeps_its_own_offset():
    written = "2024-03-14T16:09:00+01:00", "2024-03-14T17:09:00+02:00", "2024-03-14T15:09:00Z"
    assert times_of("time", *written) == [MOMENT] * 3


def test_summer_time_follows_the_date():
    found = times_of("time", "2024-03-30 12:00", "2024-03-31 12:00", timezone="Europe/Vienna")
    assert found == [posix("2024-03-30T11:00Z"), posix("2024-03-31T10:00Z")]


@pytest.mark.parametrize("local", ["2024-10-27 02:30", "2024-03-31 02:30"])
def test_a_time_within_a_clock_change_is_refused(local):
    message = refusal(book("time", "2024-01-01 10:00", local), timezone="Europe/Vienna")
    assert "line 3" in message
    assert "clock change: set timezone" in message


def test_a_date_that_could_be_either_asks_for_the_order():
    text = book("time_utc", "01/01/2024 10:00", "03/04/2024 10:00")
    assert "line 3: the date '03/04/2024' could be day-first or month-first" in refusal(text)
    assert "date_order" in refusal(text)
    assert read(text, date_order="dmy").readings.time_s[1] == posix("2024-04-03T10:00Z")
    assert read(text, date_order="mdy").readings.time_s[1] == posix("2024-03-04T10:00Z")


def test_one_late_day_or_the_heading_settles_the_order():
    assert times_of("utc", "03/12/2024 10:00", "03/13/2024 10:00")[0] == posix("2024-03-12T10:00Z")
    assert times_of("Date (dd/mm/yyyy)\tUTC", "03/04/2024\t10:00") == [posix("2024-04-03T10:00Z")]


def test_dates_in_both_orders_are_refused():
    text = book("utc", "13/03/2024 10:00", "03/14/2024 10:00", "03/04/2024 10:00")
    assert "line 3" in refusal(text)


def test_the_order_setting_does_not_lose_a_date_that_shows_its_own():
    written = "13/03/2024 10:00", "03/14/2024 15:09"
    assert times_of("utc", *written, date_order="dmy")[1] == MOMENT


def test_a_dotted_date_is_day_first_with_a_warning():
    contents = read(book("utc", "03.04.2024 10:00"))
    assert contents.readings.time_s[0] == posix("2024-04-03T10:00Z")
    assert "date_order" in warnings(contents)


def test_a_short_year_could_come_first():
    assert "year-first" in refusal(book("utc", "24-03-14 15:09"))
    assert times_of("utc", "24-03-14 15:09", date_order="ymd") == [MOMENT]


def test_a_time_such_as_15_30_could_be_decimal_hours():
    assert "decimal hours" in refusal(book("date\tutc", "2024-03-14\t15.30"))


def test_a_date_written_once_holds_for_the_rows_below():
    found = times_of("date\tutc", "2024-03-14\t15:09", "\t15:10", '"\t15:11')
    assert found == [MOMENT, MOMENT + 60, MOMENT + 120]


def test_a_date_that_stays_across_midnight_gets_a_warning():
    contents = read(book("date\tutc", "2024-03-14\t23:50", "\t00:10"))
    assert "line 3: the clock passes midnight" in warnings(contents)


@pytest.mark.parametrize(
    ("clocks", "warning"),
    [("23:30 24:00 00:25", "passes midnight"), ("11:30 12:15 1:05 1:50", "12-hour watch")],
)
def test_a_clock_that_runs_backward_gets_a_warning(clocks, warning):
    contents = read(book("date\tutc", *(f"2024-03-14\t{clock}" for clock in clocks.split())))
    assert warning in warnings(contents)


def test_one_date_beside_two_clocks_gets_a_warning():
    contents = read(book("date\tlocal time\tutc", "2024-03-14\t08:30\t19:30"))
    assert "If it is the local date" in warnings(contents)


def test_a_mistyped_date_does_not_take_the_date_above():
    contents = read(book("date\tutc", "2024-03-13\t15:09", "2024-03-41\t15:09", "\t15:10"))
    assert len(contents.readings) == 1
    assert [line for line, _ in contents.skipped] == [3, 4]


def test_the_title_may_give_the_date_and_the_zone():
    title = "Date: 14 March 2024\nTime zone: +02:00\n"
    assert read(title + book("time", "17:09")).readings.time_s[0] == MOMENT
    assert "no date" in refusal(book("utc", "15:09"))


@pytest.mark.parametrize("bad", ["2024-02-30 10:00", "2024-03-14 25:00", "2024-03-14", "soon", ""])
def test_a_row_with_no_possible_time_is_skipped_with_its_line(bad):
    contents = read(book("time_utc", "2024-03-14 15:09", bad))
    assert contents.readings.time_s.tolist() == [MOMENT]
    assert [line for line, _ in contents.skipped] == [3]


def test_parse_time_says_what_is_missing():
    assert parse_time("2024-03-14Z") == posix("2024-03-14T00:00Z")
    for text, word in [("2024-03-14 10:00", "timezone"), ("3/4/2024 10:00Z", "date_order")]:
        with pytest.raises(InputError, match=word):
            parse_time(text)
