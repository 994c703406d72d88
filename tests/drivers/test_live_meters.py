import random
import re
import tomllib
from math import isnan
from pathlib import Path

import pytest

from gravlogger_drivers import Decoder, make_driver
from gravlogger_drivers.askania import galvanometer_sensitivity
from tests.drivers.streams import ASKANIA, askania_line, decode, readings, reasons, sentence, utc


@pytest.mark.parametrize(
    "line",
    [
        "$G191,-0012.345,+003.0,-008.0,12.4,51.2",
        "$D127 -12.345,3,-8,12.4,51.2",
        "$D127:  -12.345,   3.0,  -8.0, 12.4, 51.2",
        "$G19,-12.345,3.0,-8.0,12.4,51.2,7.0",
        "G:-12.345,3.0,-8.0,12.4,51.2",
        "D2-12.345,3.0,-8.0,12.4,51.2",
        "09-12.345,3.0,-8.0,12.4,51.2,",
        "  -12.345,3.0,-8.0,12.4,51.2",
        "AB,-12.345,3.0,-8.0,12.4,51.2",
    ],
)
@pytest.mark.parametrize("sign", ["-", "+"])
def test_aliod_reads_both_prefix_forms_at_any_width(line, sign):
    (reading,) = decode("aliod", line.replace("-", sign, 1) + "\n")
    assert reading.value_mgal == float(sign + "12.345")
    assert (reading.cross_level_arcsec, reading.long_level_arcsec) == (3, -8)
    assert reading.battery_v == 12.4
    assert isnan(reading.time_s)


@pytest.mark.parametrize("prefix", ["$G191,", "G:", "D2", "  ", "AB"])
def test_aliod_keeps_every_line_when_widths_vary(prefix):
    rng = random.Random(3)
    sent = [round(rng.gauss(0, 8), 3) for _ in range(300)]
    text = "".join(f"{prefix}{v},{rng.gauss(0, 9):.1f},0.0,12.4,51.2\n" for v in sent)
    assert [reading.value_mgal for reading in readings("aliod", text)] == sent


def test_aliod_takes_sign_scale_and_field_order_as_text():
    options = {"sign": "-1", "feedback_scale": "0.5", "fields": "volts, skip, gravity, long, cross"}
    (reading,) = decode("aliod", "$G191,12.4,51.2,3.000,1.0,2.0\n", **options)
    assert (reading.meter_value, reading.value_mgal) == (3, -1.5)
    assert (reading.battery_v, reading.long_level_arcsec) == (12.4, 1)


def test_aliod_does_not_take_digits_for_a_prefix_unless_told():
    line = "-12.345,3.0,-8.0,12.4,51.2\n"
    assert "prefix" in reasons("aliod", line)[0]
    assert readings("aliod", line, prefix="")[0].value_mgal == -12.345


def test_aliod_follows_a_lasting_change_of_layout():
    text = "$G191,+0012.345,+003.0,-008.0,12.4,51.2\n" * 9 + "$G191,1.50,3,8,12.4,51.2\n" * 9
    assert [r.value_mgal for r in readings("aliod", text)] == [12.345] * 9 + [1.5] * 8


def test_askania_adds_micrometer_and_galvanometer():
    (reading,) = decode("askania", askania_line(1, 41.25, -3.0), **ASKANIA)
    assert reading.value_mgal == pytest.approx(330 - 0.15)
    assert (reading.long_level_arcsec, reading.cross_level_arcsec) == (1, -2)


def test_askania_marks_the_first_reading_after_a_range_reset():
    text = "".join(askania_line(n, 40, 0, number) for n, number in enumerate([3, 3, 4, 4]))
    assert [r.tare for r in readings("askania", text, **ASKANIA)] == [False, False, True, False]


def test_askania_gives_no_reading_against_the_stop():
    text = askania_line(1, 40, -50)
    assert "stop" in reasons("askania", text, **ASKANIA, galvanometer_range_divisions=50)[0]


@pytest.mark.parametrize("missing", ASKANIA)
def test_askania_names_the_constant_that_is_missing(missing):
    options = {key: value for key, value in ASKANIA.items() if key != missing}
    assert missing in reasons("askania", askania_line(1, 40, 0), **options)[0]


def test_a_micrometer_step_gives_the_sensitivity_with_a_true_error():
    rng = random.Random(4)

    def lines(micrometer):
        deflection = 20 * (320.5 - 8 * micrometer)
        return [askania_line(n, micrometer, rng.gauss(deflection, 0.3)).encode() for n in range(15)]

    results = [
        galvanometer_sensitivity(lines(40), [b"noise", *lines(40.125)], 8) for _ in range(100)
    ]
    scores = [(r.divisions_per_mgal - 20) / r.sd_divisions_per_mgal for r in results]
    assert results[0].step_mgal == pytest.approx(1)
    assert sum(score**2 for score in scores) / 100 == pytest.approx(1, abs=0.35)


@pytest.mark.parametrize(
    ("after", "cause"),
    [((40, 5, 1), "micrometer"), ((41, 0, 1), "galvanometer"), ((41, 5, 2), "range")],
)
def test_a_useless_micrometer_step_is_refused(after, cause):
    with pytest.raises(ValueError, match=cause):
        galvanometer_sensitivity(
            [askania_line(1, 40, 0).encode()] * 5, [askania_line(2, *after).encode()] * 5, 8
        )


@pytest.mark.parametrize("answer", ["+5.00000000E-01", "5.0e-1", "0.5", " 500.000e-3 V DC"])
def test_voltmeter_turns_volts_into_feedback(answer):
    options = {"mgal_per_volt": "2", "mgal_per_volt_squared": "0.04", "sign": "-1"}
    (reading,) = decode("voltmeter", answer + "\r\n", **options)
    assert (reading.meter_value, reading.value_mgal) == (0.5, pytest.approx(-1.01))


@pytest.mark.parametrize("answer", ["+9.90000000E+37", "OVLOAD", "0.5 V AC", '-113,"Undefined"'])
def test_voltmeter_makes_nothing_of_an_overload_or_an_error(answer):
    assert reasons("voltmeter", answer + "\n", mgal_per_volt=2)


def test_voltmeter_polls_and_ignores_its_echo():
    driver = make_driver("voltmeter", {"query": "READ?", "poll_interval_s": "4"})
    assert (driver.poll, driver.poll_interval_s) == (b"READ?\n", 4)
    (skipped,) = Decoder(driver).feed(b"READ?\n+1.0E+00\n")
    assert "mgal_per_volt" in skipped.reason


def test_voltmeter_keeps_answers_that_change_sign():
    sent = [0.2, 0.1, 0.3, -0.1, 0.0, 1.5, -2.0]
    for form in ("+.6E", ".6E", ".4f"):
        text = "".join(f"{volts:{form}}\n" for volts in sent)
        assert [r.meter_value for r in readings("voltmeter", text, mgal_per_volt=1)] == sent


AT1M = {
    "prefix": "$UW",
    "fields": "skip,gravity,skip*11,checksum,skip*5",
    "checksum": "sum",
    "checksum_fields": "2-12",
}


def test_line_reads_a_real_at1m_capture(shared):
    data = (shared / "data/dynamic/dgs_at1m_raw_serial.txt").read_bytes()
    counts = [record.meter_value for record in decode("line", data, **AT1M)]
    assert counts == [int(line.split(b",")[1]) for line in data.splitlines()]
    assert (len(counts), counts[0], counts[-1]) == (3805, 81242, 81247)
    damaged = data.replace(b"$UW,81242,-1948", b"$UW,81243,-1948", 1)
    assert reasons("line", damaged, **AT1M) == ["the checksum is wrong"]


def test_line_reads_stations_times_units_and_a_tide():
    options = {
        "separator": ";",
        "fields": "station,date,time,gravity,sd,tide,battery",
        "unit": "µGal",
        "time_format": "%d.%m.%Y %H:%M:%S",
        "gmt_diff_h": "-1",
    }
    (reading,) = decode("line", "Süd 7;30.03.2021;10:00:00;1500,5;4;50;\n", **options)
    assert make_driver("line", options).names_stations
    assert (reading.station, reading.time_s) == ("Süd 7", utc("2021-03-30 09:00:00"))
    assert (reading.value_mgal, reading.tide_mgal, reading.sd_mgal) == pytest.approx(
        (1.4505, 0.05, 0.004)
    )


def test_line_reads_a_pattern_with_a_dial():
    pattern = r"D=(?P<dial>\S+) F=(?P<gravity>\S+) T=(?P<time>\S+)"
    good, bad = decode(
        "line", "D=2800.5 F=-1.25 T=2021-03-30T11:00+02:00\nD=1 F=x T=1\n", pattern=pattern
    )
    assert (good.dial_cu, good.value_mgal) == (2800.5, -1.25)
    assert good.time_s == utc("2021-03-30 09:00:00")
    assert "not a number" in bad.reason


def test_line_asks_for_its_declaration():
    assert "fields" in reasons("line", sentence("X,1"))[0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"fields": "skip,gravty"}, "did you mean 'gravity'"),
        ({"fields": "gravity,gravity"}, "twice"),
        ({"pattern": "(?P<gravity>"}, "regular expression"),
        ({"unit": "furlong"}, "mgal_per_unit"),
        ({"time_format": "%H:%M"}, "year"),
        ({"seperator": ";"}, "did you mean 'separator'"),
    ],
)
def test_a_bad_declaration_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        make_driver("line", options)


def test_the_manuals_examples_are_read():
    manual = (Path(__file__).resolve().parents[2] / "docs/meters.md").read_text(encoding="utf-8")
    aliod, askania = re.findall(r"^\$G.*\n", manual, re.M)
    assert decode("aliod", aliod)[0].value_mgal == 12.345
    assert decode("askania", askania, **ASKANIA)[0].value_mgal == pytest.approx(8 * 41.25 - 3 / 20)
    declared = tomllib.loads(re.search("```toml(.*?)```", manual, re.S)[1])["meters"]["AT1M"]
    assert AT1M.items() <= declared.items()
