import math

import pytest

from tests.files.reading import read, refusal, warnings, workbook


def test_every_column_of_a_station_list():
    expected = {
        "latitude": 43.5,
        "longitude": 76.5,
        "height_m": 2715.1,
        "gravity_mgal": 979691.699,
        "gravity_sd_mgal": 0,
        "base": 0,
        "planned": 1,
        "height_sd_m": 0.05,
        "density": 2.3,
        "position_sd_m": 3,
        "gradient_mgal_per_m": 0.3338,
        "terrain_mgal": 12.5,
    }
    contents = read(f"station,{','.join(expected)}\nP01,{','.join(map(str, expected.values()))}\n")
    assert {name: getattr(contents.stations, name)[0] for name in expected} == expected
    assert not contents.advice + contents.remarks


def test_the_kind_of_height_is_kept_where_a_heading_states_it():
    stations = read("stn,height_ellipsoidal,elev\nA,120,100\nB,130,\nC,,90\n").stations
    assert stations.height_m.tolist() == [100, 130, 90]
    assert stations.height_kind.tolist() == ["orthometric", "ellipsoidal", ""]
    assert stations.geoid_height_m[0] == 20


def test_in_our_stations_table_only_bases_are_known():
    text = "station,gravity_mgal,state\nA,979691.7,base\nB,979700.1,closed\n"
    assert read(text).stations.base.tolist() == [1, 0]


def test_absolute_values_with_their_dates_are_no_field_book():
    contents = read("station,date,time,gravity\nA,2017-12-01,15:44,979197.9\n")
    assert contents.taken_for == "station list"


def test_rows_of_one_station_complete_each_other():
    stations = read("station,lat,lon,g\nA,43,76,\nB,44,77,\nA,43,76,979691.7\n").stations
    assert stations.station.tolist() == ["A", "B"]
    assert stations.gravity_mgal[0] == 979691.7


@pytest.mark.parametrize("second", ["43.001,76,100,9", "43,76,101,9", "43,76,100,9.01"])
def test_two_positions_or_values_for_one_station_are_refused(second):
    text = f"station,lat,lon,elev,g\nA,43,76,100,9\nA,{second}\n"
    message = refusal(text)
    assert "line 3: station A has two" in message
    assert "line 2" in message
    assert "repeated_stations" in message
    stations = read(text, repeated_stations="last").stations
    found = [stations.latitude[0], stations.longitude[0], stations.height_m[0]]
    assert [*found, stations.gravity_mgal[0]] == [float(each) for each in second.split(",")]


def test_two_sheets_may_not_disagree_either():
    sheets = {
        "Old": [["stn", "lat", "lon"], ["A", 43, 76]],
        "New": [["stn", "lat", "lon"], ["A", 44, 76]],
    }
    assert "repeated_stations" in refusal(workbook("xlsx", sheets), "sites.xlsx")
    assert read(workbook("xlsx", sheets), repeated_stations="last").stations.latitude.tolist() == [
        44
    ]


def test_a_surveyed_position_replaces_a_planned_one():
    stations = read("station,lat,lon,planned\nA,43,76,1\nA,43.01,76,0\n").stations
    assert (stations.latitude[0], stations.planned[0]) == (43.01, False)


def test_swapped_latitude_and_longitude_get_a_warning():
    contents = read("station,lat,lon\nA,-41.2,174.9\nB,174.8,-41.3\n")
    assert math.isnan(contents.stations.latitude[1])
    assert "line 3" in warnings(contents)
    assert "swapped" in warnings(contents)


def test_notes_and_sums_below_the_table_are_no_stations():
    contents = read("station,g\nA,979691.7\nB,\nTotal,979691.7\nMeasured in the dry season\n")
    assert contents.stations.station.tolist() == ["A", "B"]
    assert [line for line, _ in contents.skipped] == [4, 5]


def test_prose_is_no_station_list():
    assert "no header" in refusal(
        "The station gravity was not what we hoped for\nso we went home\n"
    )


@pytest.mark.parametrize(
    ("text", "settings"),
    [
        ("station,easting,northing\nA,500000,0\n", {"epsg": "EPSG:32633"}),
        ("station,X,Y,EPSG\nA,500000,0,32633\n", {}),
        ("CRS: EPSG:32633\nstation,E (km),N (km)\nA,500,0\n", {}),
        ("station,Easting (EPSG:32633),Northing\nA,500000,0\n", {"epsg": 2193}),
    ],
)
def test_projected_coordinates(text, settings):
    pytest.importorskip("pyproj")
    stations = read(text, **settings).stations
    # UTM's false easting lies on the zone's central meridian.
    assert (stations.latitude[0], stations.longitude[0]) == pytest.approx((0, 15), abs=1e-9)


def test_projected_coordinates_need_their_code():
    pytest.importorskip("pyproj")
    text = "station,easting,northing,g\nA,5437658,1762074,980267.9\n"
    assert "set epsg" in warnings(read(text))
    assert "not a known EPSG code" in refusal(text, epsg=1)
    assert "swapped" in warnings(read(text, epsg=2193))


def test_the_crews_eastings_agree_with_their_degrees(shared):
    pytest.importorskip("pyproj")
    data = (shared / "cases/rongotai/original/fieldbook.xlsx").read_bytes()
    given = read(data, timezone="UTC").stations
    hidden = {"columns__latitude": "none", "columns__longitude": "none"}
    projected = read(data, timezone="UTC", epsg=2193, **hidden).stations
    assert projected.latitude[-1] == pytest.approx(given.latitude[-1], abs=1e-6)
    assert projected.longitude[-1] == pytest.approx(given.longitude[-1], abs=1e-6)


def test_a_profile():
    profile = read("Distance (km);Anomaly (µGal);sd (µGal)\n0;125;5\n0,5;-500;5\n").profile
    assert profile.rows()[1] == {"distance_m": 500, "anomaly_mgal": -0.5, "sd_mgal": 0.005}


def test_hammer_zones_are_checked_as_they_are_read():
    assert (
        read('station,hammer\nA,"B=1,0,-0.5,2 C=3"\nB,\n').stations.hammer[0] == "B=1,0,-0.5,2 C=3"
    )
    assert "line 2: Hammer zone B has 4 sectors" in refusal("station,hammer\nA,B=1 2\n")


def test_tabs_that_only_line_up_the_columns():
    stations = read("station\t\tlat\tlon\nA\t\t\t43\t76\nHill Top North\t44\t77\n").stations
    assert (stations.latitude.tolist(), stations.longitude.tolist()) == ([43, 44], [76, 77])


def test_idle_words_in_a_heading_do_no_harm():
    text = "site,Site latitude,GPS lon (deg),Station elevation ft,gravity_obs\nA,43,76,1000,9\n"
    stations = read(text).stations
    assert (stations.latitude[0], stations.longitude[0], stations.gravity_mgal[0]) == (43, 76, 9)
    assert stations.height_m[0] == pytest.approx(304.8)


def test_a_column_that_may_be_the_missing_one_gets_a_warning():
    contents = read("station,lat,lon,IGSN gravity 1971\nA,43,76,979691.7\n")
    assert '--column "gravity_mgal=IGSN gravity 1971"' in warnings(contents)


def test_a_row_with_another_separator_is_no_stations_name():
    contents = read("station,lat,lon\nA;43;76\nB 43 76\nC,44,77\n")
    assert contents.stations.station.tolist() == ["C"]
    assert [line for line, _ in contents.skipped] == [2, 3]


def test_an_absolute_value_is_known_gravity_whatever_it_is_called():
    contents = read("station,value,sigma\nA,979691.7,12\n")
    assert contents.stations.gravity_mgal[0] == 979691.7
    assert "'sigma' is taken to be in mGal, but looks like µGal" in warnings(contents)


def test_a_known_value_that_is_switched_off_is_only_compared():
    stations = read("site_id,gravity,active\nA,979691.7,True\nB,979700.1,False\n").stations
    assert math.isnan(stations.base[0])
    assert stations.base[1] == 0


def test_two_blanks_are_an_empty_cell_only_where_every_row_is_written_so():
    header = "station lat lon elev g\n"
    assert read(f"{header}A 43 76  9\nB 43 76 5 \n").stations.gravity_mgal[0] == 9
    assert read(f"{header}A 43 76  9\nB 43 76 5\n").stations.height_m[0] == 9


@pytest.mark.parametrize(
    "text",
    [
        " station  latitude  height_m  gravity\n     P01      43.1                9.5\n"
        "Hill Top     -4.25     100.5\n",
        'station latitude height_m gravity\nP01 43.1  9.5\n"Hill Top" -4.25 100.5 \n',
        "station latitude height_m gravity\nP01 43.1 NaN 9.5\nHill Top -4.25 100.5\n",
        "station latitude height_m gravity\nP01  43.1  -  9.5\nHill Top  -4.25  100.5  -\n",
    ],
)
def test_empty_cells_between_blanks(text):
    stations = read(text).stations
    assert stations.station.tolist() == ["P01", "Hill Top"]
    assert (stations.gravity_mgal[0], stations.height_m[1]) == (9.5, 100.5)
