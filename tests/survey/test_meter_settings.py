import pytest

from gravlogger.survey.settings.meters import MeterSettings, check_kind


def test_other_keys_are_options_of_the_driver():
    meter = MeterSettings(kind="aliod", scale="1.0019", sign="-1")
    assert (meter.scale, meter.driver_options) == (1.0019, {"sign": "-1"})


def test_options_may_be_set_before_the_kind():
    meter = MeterSettings(sign="-1", gmt_diff_h="7", fields="station,gravity")
    assert meter.options_for("cg5") == {"gmt_diff_h": "7"}


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"scael": 1}, "did you mean 'scale'"),
        ({"kind": "aliod", "sing": 1}, "did you mean 'sign'"),
        ({"kind": "cg5", "mgal_per_volt": 1}, "kind cg5 has no setting"),
        ({"kind": "worden", "colour": "red"}, "no setting 'colour'"),
        ({"sign": "2"}, "1 or -1"),
        ({"kind": "askania", "scale_constant_mgal": "0"}, "not be 0"),
        ({"screw": "70,0.01"}, "period_cu"),
        ({"scale": "0"}, "greater than 0"),
    ],
)
def test_a_bad_key_or_value_is_refused(values, message):
    with pytest.raises(ValueError, match=message):
        MeterSettings(**values)


def test_a_meter_whose_plug_in_is_gone_still_loads_but_its_kind_cannot_be_entered():
    assert MeterSettings(kind="aloid", gain=3).driver_options == {"gain": 3}
    with pytest.raises(ValueError, match="did you mean 'aliod'"):
        check_kind("aloid")


@pytest.mark.parametrize(
    "screw", ["70.9,0.01,30; 35.5,0.02,-5", "[[70.9, 0.01, 30], [35.5, 0.02, -5]]"]
)
def test_screw_terms_are_read_from_text(screw):
    assert MeterSettings(screw=screw).screw == ((70.9, 0.01, 30), (35.5, 0.02, -5))
