"""The beams are measured as a technician would: by their swing, their rest and their null."""

import json
import re
from itertools import pairwise

import pytest

from gravlogger_simulator.meters.beams import ARCSEC, MGAL, AstatizedBeam, TorsionBeam

G = 9.81
DIVISION_RAD = 0.21e-3


def beam_at(long_arcsec=0, cross_arcsec=0, **making):
    beam = AstatizedBeam(G, **making)
    beam.long_rad, beam.cross_rad = long_arcsec * ARCSEC, cross_arcsec * ARCSEC
    return beam


def swing(beam, seconds, step_s):
    angles = []
    for _ in range(round(seconds / step_s)):
        beam.step(step_s)
        angles.append(beam.angle_rad)
    return angles


def null_ugal(beam, line_rad=0.0):
    """Turn the screw until the beam, let go on the line, goes neither up nor down."""
    low, high = -1.0, 1.0
    for _ in range(30):
        middle = (low + high) / 2
        beam.balance(G + middle * MGAL)
        beam.angle_rad, beam.rate = line_rad, 0.0
        beam.step(0.25)
        low, high = (middle, high) if beam.angle_rad > line_rad else (low, middle)
    beam.angle_rad, beam.rate = line_rad, 0.0
    return 1000 * middle


def period_s(beam, step_s=0.05):
    """Between the downward passages of a free swing."""
    null_ugal(beam)
    beam.damping, beam.angle_rad = 0.0, 2e-5
    angles = swing(beam, 2600 * step_s, step_s)
    passages = [
        (index + before / (before - after)) * step_s
        for index, (before, after) in enumerate(pairwise(angles))
        if before < 0 <= after
    ]
    return (passages[-1] - passages[0]) / (len(passages) - 1)


def sensitivity_rad_per_mgal(beam, step_s=0.25):
    null_ugal(beam)
    rests = []
    for change_mgal in (0.01, -0.01):
        beam.gravity = G + change_mgal * MGAL
        rests.append(swing(beam, 3000 * step_s, step_s)[-1])
    return (rests[0] - rests[1]) / 0.02


def settling_s(damping_ratio):
    rad_per_mgal = sensitivity_rad_per_mgal(beam_at())
    beam = beam_at(damping_ratio=damping_ratio)
    beam.angle_rad = 0.5 * rad_per_mgal
    angles = swing(beam, 80, 0.05)
    return 0.05 * max(n for n, angle in enumerate(angles, 1) if abs(angle) > 0.005 * rad_per_mgal)


def anchor_travel_nm():
    beam = beam_at()
    before_m = beam.anchor_height_m
    beam.gravity = G + 0.5 * MGAL
    null_ugal(beam)
    return 2e9 * (beam.anchor_height_m - before_m)


def wrong_line_ugal(long_arcsec):
    return null_ugal(beam_at(long_arcsec), DIVISION_RAD) - null_ugal(beam_at(), DIVISION_RAD)


MEASUREMENTS = {
    r"k": lambda: beam_at().spring_constant,
    r"c_x": lambda: beam_at().anchor_offset_m,
    r"damping D for ratio 0.8": lambda: beam_at().damping,
    r"period(?: by formula)?": lambda: period_s(beam_at()),
    r"sensitivity": lambda: 1e3 * sensitivity_rad_per_mgal(beam_at()),
    r"mass displacement": lambda: 1e6 * beam_at().arm_m * sensitivity_rad_per_mgal(beam_at()),
    r"anchor travel": anchor_travel_nm,
    r"settling .* ratio (.+)": settling_s,
    r"long tilt (.+) arcsec: period": lambda tilt: period_s(beam_at(tilt)),
    r"long tilt (.+) arcsec: sensitivity.*": lambda tilt: (
        sensitivity_rad_per_mgal(beam_at(tilt)) / sensitivity_rad_per_mgal(beam_at())
    ),
    r"long tilt (.+) arcsec: reading error": lambda tilt: null_ugal(beam_at(tilt)),
    r"cross tilt (.+) arcsec: reading error": lambda tilt: null_ugal(beam_at(0, tilt)),
    r"nulled 1 division .* long tilt (.+) arcsec.*": wrong_line_ugal,
    r"period with l0=(.+) m.*": lambda length: period_s(beam_at(spring_length_m=length)),
    r"Gs 11 model, .*: period": lambda: period_s(TorsionBeam(G), 0.005),
    r"Gs 11 model: mass displacement": lambda: (
        1e6 * TorsionBeam(G).arm_m * sensitivity_rad_per_mgal(TorsionBeam(G), 0.05)
    ),
}


def test_measuring_the_beams_gives_every_reference_value(shared):
    results = json.loads((shared / "notes/examples/lcr_simulator.json").read_text())["results"]
    not_of_a_beam = []
    for result in results:
        found = [
            (m, f) for p, f in MEASUREMENTS.items() if (m := re.fullmatch(p, result["quantity"]))
        ]
        if not found:
            not_of_a_beam.append(result["quantity"].split()[0])
        for match, measure in found:
            measured = measure(*map(float, match.groups()))
            assert measured == pytest.approx(result["recomputed"], abs=result["tol"]), result
    assert not_of_a_beam == ["table", "Gs"]


def test_the_level_beam_swings_as_a_pendulum_of_length_arm_over_offset():
    assert period_s(beam_at()) == pytest.approx(15.7804, abs=2e-4)


def test_the_cross_level_leaves_the_period_alone():
    assert period_s(beam_at(0, 60)) == pytest.approx(period_s(beam_at()), abs=1e-4)


@pytest.mark.parametrize("side", [1, -1])
def test_past_the_anchor_offset_the_beam_falls_to_either_stop(side):
    beam = beam_at(-130)
    null_ugal(beam)
    beam.angle_rad = side * 1e-5
    assert swing(beam, 300, 0.25)[-1] == pytest.approx(side * 7 * DIVISION_RAD)


def test_just_short_of_the_anchor_offset_the_beam_still_returns():
    beam = beam_at(-90)
    null_ugal(beam)
    beam.angle_rad = DIVISION_RAD
    assert abs(swing(beam, 300, 0.25)[-1]) < 0.01 * DIVISION_RAD


def test_tilt_hardly_changes_the_sensitivity_of_the_torsion_beam():
    tilted = TorsionBeam(G)
    tilted.long_rad = -90 * ARCSEC
    level = sensitivity_rad_per_mgal(TorsionBeam(G), 0.05)
    assert sensitivity_rad_per_mgal(tilted, 0.05) == pytest.approx(level, rel=0.01)
