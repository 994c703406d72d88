"""What the fuzzer feeds, and what must hold for any bytes."""

import warnings
from contextlib import suppress

import numpy as np

from gravlogger.errors import InputError
from gravlogger.files.read import read_file, read_points, read_settings
from gravlogger.files.times import parse_time
from gravlogger.survey.settings import Settings
from gravlogger_drivers import Decoder, Skipped, make_driver
from tests.files import samples

_SETTINGS = [
    Settings.from_keys(keys)
    for keys in (
        {},
        {"timezone": "Europe/Vienna", "date_order": "dmy", "repeated_stations": "last"},
        {"timezone": "+6", "decimal_mark": "comma", "reading_unit": "dial", "tsf_channel": "2"},
        {"columns.station": "1", "columns.time_utc": "2", "columns.dial": "3", "epsg": 32633},
    )
]
_LIVE_KINDS = ("aliod", "askania", "nmea")

SEEDS = [
    *(samples.REPORT, samples.BLQ, samples.TSF, samples.BURRIS, samples.CG5, samples.CG6),
    "meter,run,station,time_utc,reading_mgal,sd_mgal,tare,used,lat,lon\n"
    "G1,1,007,2024-03-14T08:00:00Z,3748.981,0.003,0,1,43.5,76.5\n",
    "Meter: G106\nStn;Date;Time;Dial 1;Dial 2;HI\n"
    ';;UTC;;;cm\nA;14.03.2024;8:00;3.748,9;1,5;21\n";;9:00;1;2\n',
    "site\tYear\tMonth\tDay\tHour\tMinute\treading\tknown g\nA\t2024\tMar\t14\t8\t0\t1.5\t979000\n",
    "Station ID  Lat         Lon     Elev (ft)  g (uGal)\n"
    "Hill Top    43°30'1\"N   76.5 E  1,234.5    979691699\n",
    "station,easting,northing,epsg,hammer,base\nA,500000,0,32633,B=1,1\nA,500000,0,,,\n",
    "# meter_id,G7\n# endtime,2013-08-01\ncounter,mgal,factor\n0,0,1.05\n100,105,1.05\n200,210,\n",
    "G7\n0 0 1.05\n100 105 1.05\n88888\nG8\n0 0\n100 101\n200 202\n",
    "distance_m,anomaly_mgal\n0,1\n",
    'method = "network"\n[meters.G1]\nscale = 1.1\n',
    "$G191,+0012.345,+003.0,-008.0,12.4,51.2\r\n",
    "$GPGGA,123519,4807.038,N,01131.000,E,1,08,0.9,545.4,M,46.9,M,,*47\r\n",
    "14 March 2024 3:09 PM +01:00",
]


def feed(data):
    """Any bytes give contents that make sense, or one line of ``InputError``."""
    settings = _SETTINGS[len(data) % len(_SETTINGS)]
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        with suppress(InputError):
            _check(read_file("a.txt", data, settings))
        with suppress(InputError):
            read_settings("a.txt", data)
        with suppress(InputError):
            read_points("a.txt", data, settings)
        with suppress(InputError):
            parse_time(data[:60].decode(errors="replace"), settings)
    for kind in _LIVE_KINDS if b"$" in data else ():
        decoder = Decoder(make_driver(kind))
        _check_no_fault(each.reason for each in decoder.feed(data) if isinstance(each, Skipped))


def _check(contents):
    readings, stations = contents.readings, contents.stations
    assert np.isfinite(readings.time_s).all()
    assert np.isfinite(readings.meter_value).all()
    assert np.isfinite(readings.value_mgal[~readings.rejected]).all()
    assert not (np.abs(readings.latitude) > 90).any()
    assert not (np.abs(stations.latitude) > 90).any()
    assert all(stations.station)
    assert len(set(stations.station)) == len(stations)
    for table in contents.tables:
        assert np.isfinite(table.to_mgal(table.counter_cu)).all()
    _check_no_fault(reason for _, reason in contents.skipped)


def _check_no_fault(reasons):
    """The decoder turns a driver's exception into a skipped line, which would hide it here."""
    for reason in reasons:
        assert "driver could not read the line" not in reason, reason
