import math

import pytest

from tests.files.reading import read, refusal, warnings


def column(heading, *cells, separator=";"):
    rows = [f"S{number}{separator}{cell}" for number, cell in enumerate(cells)]
    return "\n".join([f"station{separator}{heading}", *rows, ""])


@pytest.mark.parametrize(
    "cell",
    [
        *("979691.699", "979691,699", "979,691.699", "979.691,699", "979 691,699", "979'691.699"),
        *("979\u202f691.699", "9,79,691.699", "9.79691699e5", "9,79691699E+05", "+979691.699"),
        *(
            "９７９６９１.６９９",
            "979691.699 mGal",
            "979691699 µGal",
            "9.79691699D+05",
            '"979691.699"',
        ),
    ],
)
def test_the_usual_spellings_of_a_number(cell):
    assert read(column("gravity", cell)).stations.gravity_mgal[0] == pytest.approx(
        979691.699, abs=1e-7
    )


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("g (µGal)", "979691699"),
        ("gravity_ugal", "979691699"),
        ("Gravity [nm/s²]", "9796916990"),
        ("g m/s2", "9.79691699"),
        ("obs_g (Gal)", "979.691699"),
        ("Gravity (g.u.)", "9796916.99"),
    ],
)
def test_gravity_in_the_unit_of_its_heading(heading, cell):
    contents = read(column(heading, cell))
    assert contents.stations.gravity_mgal[0] == pytest.approx(979691.699, abs=1e-7)
    assert not contents.advice


def test_an_error_takes_the_unit_of_its_gravity():
    stations = read(column("g (µGal);sd", "979691699;12")).stations
    assert stations.gravity_sd_mgal[0] == pytest.approx(0.012)


def test_microgal_without_a_unit_is_converted_with_a_warning():
    contents = read(column("g;sd", "979691699;12"))
    assert contents.stations.gravity_mgal[0] == pytest.approx(979691.699)
    assert contents.stations.gravity_sd_mgal[0] == pytest.approx(0.012)
    assert "µGal" in warnings(contents)


def test_heights_in_feet():
    for text in (column("Elev (ft)", 1000), column("elev", "1000 ft"), "stn;elev\n;feet\nA;1000\n"):
        assert read(text).stations.height_m[0] == pytest.approx(304.8)


def test_a_unit_of_another_kind_is_refused_and_an_unknown_one_gets_a_warning():
    assert "names no unit that suits" in refusal(column("Elev (hPa)", 1000))
    assert "fathoms" in warnings(read(column("Elev (fathoms)", 100)))


def test_values_that_only_another_unit_explains_are_refused():
    assert "name that in the heading" in refusal(column("gradient", "3.086", "2.91"))
    stations = read(column("gradient (µGal/cm)", "-3.086")).stations
    assert stations.gradient_mgal_per_m[0] == pytest.approx(0.3086)


@pytest.mark.parametrize(
    ("cells", "height_m"),
    [
        (("1,234;43,05",), 1.234),
        (("1.234;43,05",), 1234),
        (("1,234;43.0561",), 1234),
        (("1.234;43.056",), 1.234),
        (("1.234;", "987,5;"), 1234),
        (("1,234;", "987.5;"), 1234),
        (("1,234;", "1,2;"), 1.234),
    ],
)
def test_other_numbers_show_whether_a_mark_is_for_thousands(cells, height_m):
    assert read(column("height_m;lat", *cells)).stations.height_m[0] == height_m


def test_a_comma_that_could_be_either_asks_for_the_setting():
    text = column("height_m", "1,234", separator="\t")
    assert "line 2" in refusal(text)
    assert "decimal_mark" in refusal(text)
    assert read(text, decimal_mark="comma").stations.height_m[0] == 1.234
    assert read(text, decimal_mark="point").stations.height_m[0] == 1234


def test_a_slip_of_the_decimal_mark_is_not_taken_for_thousands():
    assert "decimal_mark" in refusal(column("height_m", "12.31", "12,345", "12.4"))
    assert "decimal_mark" in refusal(column("height_m", "2,31", "2.345", "2,4"))


@pytest.mark.parametrize("cell", ["", "-", "n/a", "NaN", "#N/A", "-9999", "?", "NULL"])
def test_marks_for_no_value(cell):
    contents = read(column("height_m", 5, cell))
    assert math.isnan(contents.stations.height_m[1])
    assert not contents.advice


@pytest.mark.parametrize(
    "cell", ["1O5", "1.2.3", "inf", "1e999", "1_0", "#DIV/0!", "12 34", "99999"]
)
def test_a_mistyped_height_is_left_unknown_with_a_warning(cell):
    contents = read(column("height_m", 5, cell, 6))
    assert math.isnan(contents.stations.height_m[1])
    assert f"line 3: the height_m '{cell}'" in warnings(contents)


def test_a_mistyped_base_value_stops_the_import():
    assert "line 2: the gravity '97969l.7' is not a number" in refusal(
        column("gravity", "97969l.7")
    )


@pytest.mark.parametrize(
    "cells",
    [
        "-0.51;-41.2575",
        "0.51 S;41.2575W",
        "0°30'36\"S;41°15'27\"W",
        "S 0° 30′ 36″;W 41° 15′ 27.0″",
        "-0 30 36;-41 15 27",
        "-0:30:36,0;−41:15:27,0",
        "0°30.6'S;W41 15.45",
        "0d30m36sS;41d15m27s W",
        "0 30 36 S;41-15-27W",
        "-0,51°;318,7425",
        "0º30'36''s;41º15'27''w",
    ],
)
def test_degrees_minutes_and_seconds(cells):
    stations = read(column("lat;lon", cells)).stations
    assert (stations.latitude[0], stations.longitude[0]) == pytest.approx((-0.51, -41.2575))


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("Lat (°S);Lon (°W)", "0.51;41.2575"),
        ("Lat S;Lon W", "0.51 S;-41.2575"),
        ("lat;N/S;lon;E/W", "0.51;S;41.2575;West"),
        ("lat_deg;lat_min;lat_sec;lon_deg;lon_min;lon_sec", "-0;30;36;-41;15;27"),
    ],
)
def test_sides_and_minutes_in_headings_or_columns_of_their_own(headings, cells):
    stations = read(column(headings, cells)).stations
    assert (stations.latitude[0], stations.longitude[0]) == pytest.approx((-0.51, -41.2575))


@pytest.mark.parametrize("cell", ["43 61 00", "43.5 30", "43°30'E", "4303.366"])
def test_an_impossible_latitude_gets_a_warning(cell):
    contents = read(column("lat;lon", "43;76", f"{cell};76", "43;76"))
    assert math.isnan(contents.stations.latitude[1])
    assert "line 3" in warnings(contents)
